"""Lower bounds on the expected cost of any policy."""
