"""Numerical tools that know nothing of scheduling: compiling, arrays, reproducible functions."""
