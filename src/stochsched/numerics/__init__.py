"""Compiling, array types and Fenwick trees. Nothing here knows of scheduling."""
