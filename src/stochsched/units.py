"""The units of time."""

# Whole numbers, so that 250 ms is exactly 0.25 s.
NANOSECONDS = {"ns": 1, "µs": 10**3, "ms": 10**6, "s": 10**9, "min": 60 * 10**9}
NANOSECONDS |= {"h": 3600 * 10**9, "days": 86_400 * 10**9, "weeks": 604_800 * 10**9}


def per_second(unit: str | None) -> float:
    """Return how many of this unit make a second. Times without a unit count as seconds."""
    return NANOSECONDS["s"] / NANOSECONDS[unit or "s"]
