"""Scheduling policies, one a file. Each is the function that is named like its file."""
