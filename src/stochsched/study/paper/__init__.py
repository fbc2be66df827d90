"""What Bontekoe (2017) prints and claims, and the verdicts on it."""
