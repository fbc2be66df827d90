"""The values that times take with a positive chance, which are called their atoms."""

from typing import NamedTuple

import numpy as np

from stochsched.model.distributions import CODE, TwoPoint
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints


class Atoms(NamedTuple):
    """The atoms of all pairs, which are numbered row by row.

    Pair k has the distinct and rising values[first[k]:first[k + 1]], with these `chances`. It has
    none if it is not allowed, or if its law is continuous.
    """

    first: Ints
    values: Floats
    chances: Floats
    jobs: int

    def of(self, i: int, j: int) -> tuple[list[float], list[float]]:
        """Return the values of job j on machine i, and their chances."""
        pair = (i * self.jobs + j) % (len(self.first) - 1)  # one row may serve all machines
        own = slice(self.first[pair], self.first[pair + 1])
        return self.values[own].tolist(), self.chances[own].tolist()


def atoms_of(times: Times) -> Atoms:
    """List the atoms of every pair, whichever law it follows."""
    law = np.where(np.isfinite(times.mean), times.law, -1).ravel()
    fixed = np.flatnonzero(law == CODE["deterministic"])
    parts: list[tuple[Ints, Floats, Floats]] = [
        (fixed, times.mean.take(fixed), np.ones(len(fixed)))
    ]
    two = np.flatnonzero(law == CODE["two_point"])
    high, chance = TwoPoint.high_and_chance(times.pairs(two))
    parts += [(two, times.pairs(two).low, 1 - chance), (two, high, chance)]
    if "empirical" in times.laws:
        counts = np.diff(times.offsets)
        owner = np.repeat(np.arange(len(counts)), counts)
        shares = times.chances if len(times.chances) else 1 / counts[owner]
        own = law[owner] == CODE["empirical"]
        parts.append((owner[own], times.observed[own], shares[own]))
    pair, values, chances = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(pair, kind="stable")
    order = order[chances[order] > 0]
    pair, values, chances = pair[order], values[order], chances[order]
    new = (np.diff(pair, prepend=-1) != 0) | (np.diff(values, prepend=-1) != 0)
    first = pair[new].searchsorted(np.arange(len(law) + 1))
    merged = np.bincount(new.cumsum() - 1, chances).astype(float)
    return Atoms(first, values[new], merged, times.mean.shape[1])
