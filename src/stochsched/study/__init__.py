"""The study: its config, its results, the verdicts on the paper, the workflow and the report."""
