"""The largest instance that a user's input may ask for."""

from stochsched.wording import too_large

MAX_PAIRS = 50_000_000
MAX_JOBS = MAX_MACHINES = 2_000_000


def check_size(name: str, machines: int, jobs: int) -> None:
    """Raise TooLargeError if the input of this name has too many jobs, machines or pairs."""
    if jobs > MAX_JOBS:
        raise too_large(name, f"{MAX_JOBS:,} jobs")
    if machines * jobs > MAX_PAIRS:
        raise too_large(name, f"{MAX_PAIRS:,} pairs of job and machine")
    if machines > MAX_MACHINES:
        raise too_large(name, f"{MAX_MACHINES:,} machines")
