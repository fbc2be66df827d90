"""List scheduling of exponential times on identical machines, exactly, by Markov chain."""

from collections import defaultdict

import numpy as np

from stochsched.numerics.arrays import Floats

MAX_STATES = 500


def is_small(mean: Floats, machines: int) -> bool:
    """Return whether the chain is small enough: the running means form few enough multisets."""
    if len(mean) <= machines:
        return True
    ways = np.ones(1)
    for count in np.unique(mean, return_counts=True)[1]:
        ways = np.minimum(np.convolve(ways, np.ones(count + 1))[: machines + 1], MAX_STATES + 1)
    return bool(ways[machines] <= MAX_STATES)


def expected_starts(mean: Floats, machines: int) -> Floats:
    """Return E[start] of each job of the list, given their means in its order.

    The state of the chain is the multiset of the running jobs' means.
    """
    means = mean.tolist()
    starts = np.zeros(len(means))
    states = {tuple(sorted(means[:machines])): 1.0}
    now = 0.0
    for position in range(machines, len(means)):
        following: dict[tuple[float, ...], float] = defaultdict(float)
        for running, chance in states.items():
            wait = 1 / sum(1 / mu for mu in running)
            now += chance * wait
            for ending in dict.fromkeys(running):
                after = list(running)
                after[after.index(ending)] = means[position]
                following[tuple(sorted(after))] += chance * wait * running.count(ending) / ending
        starts[position] = now
        states = following
    return starts
