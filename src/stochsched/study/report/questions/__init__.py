"""The questions that the report answers, one file each. `listed.py` puts them in order."""
