"""From one table of jobs to a schedule, with proof of how good it is."""
