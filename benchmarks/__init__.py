"""Speed and memory against the paper's method. Run `python -m benchmarks`."""
