"""List scheduling of equal two-point times on identical machines, exactly, by binomial sums."""

import numpy as np

from stochsched.numerics.arrays import Floats

MAX_JOBS = 250


def expected_starts(jobs: int, machines: int, low: float, high: float, chance: float) -> Floats:
    """Return E[start] of each job when a time is `high` with this chance, and else `low`.

    Each machine is an independent renewal process, and waiting job k has started by time t if the
    machines have ended k jobs between them. One machine has ended r jobs by t if r·low + (high −
    low)·Bin(r, chance) ≤ t. This changes at finitely many t, so E[start] = ∫ P[fewer than k ended
    by t] dt is a finite sum.
    """
    waiting = max(jobs - machines, 0)
    starts = np.zeros(jobs)
    if not waiting:
        return starts
    # mass[r, b]: the chance that b of r jobs are long; they then end at ends[r, b].
    mass = np.zeros((waiting + 1, waiting + 1))
    mass[0, 0] = 1
    for r in range(waiting):
        mass[r + 1] = np.convolve(mass[r], [1 - chance, chance])[:-1]
    count, long = np.arange(waiting + 1)[:, None], np.arange(waiting + 1)
    ends = (count - long) * low + long * high
    latest = (jobs - 1) // machines * high
    moments = np.unique(ends[(long <= count) & (ends <= latest)])
    for t, length in zip(moments, np.diff(moments), strict=False):
        at_most = (mass * (ends > t)).sum(axis=1)[1:]
        in_all = _sum_of_copies(np.diff(at_most, prepend=0), machines)
        starts[machines:] += length * np.cumsum(in_all)
    return starts


def _sum_of_copies(mass: Floats, copies: int) -> Floats:
    """Return the distribution of a sum of independent counts, each distributed as `mass`.

    Only its first len(mass) entries are computed.
    """
    if copies == 1:
        return mass
    half = _sum_of_copies(mass, copies // 2)
    total = np.convolve(half, half)[: len(mass)]
    return np.convolve(total, mass)[: len(mass)] if copies % 2 else total
