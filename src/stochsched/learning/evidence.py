"""What the model is given, and what it is asked, as arrays."""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Bools, Floats, Ints


class Evidence(NamedTuple):
    """The past runs, with one entry a run in each array.

    A run that was cut off took at least its `log_time`. `size` is the logarithm of its size less
    the average for its kind, or 0 if it has none. A run counts by its `weight`, which is at most 1.
    """

    job: Ints
    machine: Ints
    log_time: Floats
    cut_off: Bools
    size: Floats
    weight: Floats

    def where(self, kept: Bools) -> "Evidence":
        return Evidence._make(column[kept] for column in self)


class Catalogue(NamedTuple):
    """The numbers of jobs, past and present, and of machines.

    `kind` is that of each job, or None if no job has one. A run ends at the time `limit` at the
    latest.
    """

    jobs: int
    machines: int
    kind: Ints | None = None
    limit: float = np.inf

    def kind_of(self, job: Ints) -> Ints:
        return np.zeros_like(job) if self.kind is None else self.kind[job]

    @property
    def kinds(self) -> int:
        return 1 if self.kind is None else int(self.kind.max()) + 1


class Wanted(NamedTuple):
    """The jobs to forecast. `beyond` is the part of `size` outside the sizes of its kind's runs."""

    job: Ints
    size: Floats
    beyond: Floats


def averages(group: Ints, values: Floats, groups: int) -> Floats:
    """Return the average value in each group, and 0 for a group without values."""
    return np.bincount(group, values, groups) / np.maximum(np.bincount(group, minlength=groups), 1)


def unexplained(runs: Evidence, cell: Ints, sloped: Ints) -> Floats:
    """Log times less their cell's average, and less a line in size for each `sloped` group."""
    cells = int(cell.max()) + 1
    time, size = (x - averages(cell, x, cells)[cell] for x in (runs.log_time, runs.size))
    slope = np.bincount(sloped, time * size) / (np.bincount(sloped, size**2) + 1e-9)
    return time - slope[sloped] * size
