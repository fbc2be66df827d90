"""How the work of the studies is cut into jobs, and when a job is out of date."""
