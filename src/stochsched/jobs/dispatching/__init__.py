"""Deciding live what to start, while the jobs really run."""
