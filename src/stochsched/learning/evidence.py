"""What the model is given, and what it is asked, as arrays."""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Bools, Floats, Ints

# Sizes are extrapolated as far as those seen lie apart, and this much further: a factor of 10.
FURTHER = 2.302585


class Catalogue(NamedTuple):
    """The numbers of jobs, past and present, and of machines.

    `kind` is that of each job, or None if no job has one. A run ends at the time `limit` at the
    latest. `kind_size` is each kind's average log size, and NaN if it has none.
    """

    jobs: int
    machines: int
    kind: Ints | None = None
    limit: float = np.inf
    kind_size: Floats | None = None

    def kind_of(self, job: Ints) -> Ints:
        return np.zeros_like(job) if self.kind is None else self.kind[job]

    def with_copies(self, job: Ints) -> "Catalogue":
        """Add a new job of the same kind for each of these."""
        kind = None if self.kind is None else np.append(self.kind, self.kind[job])
        return self._replace(jobs=self.jobs + len(job), kind=kind)

    @property
    def kinds(self) -> int:
        return 1 if self.kind is None else int(self.kind.max()) + 1


class Evidence(NamedTuple):
    """The past runs, with one entry a run in each array, in the order of `when` they ran.

    A run that was cut off took at least its `log_time`. `size` is the logarithm of its size less
    the average for its kind, or 0 if it has none.
    Without dates `when` is 0, and the order is that of the file.
    """

    job: Ints
    machine: Ints
    log_time: Floats
    cut_off: Bools
    size: Floats
    when: Floats

    def where(self, kept: Ints | slice) -> "Evidence":
        return Evidence._make(column[kept] for column in self)

    def in_order_of_time(self, catalogue: Catalogue) -> bool:
        """Whether the runs have dates, or else are not sorted by job, kind or machine."""
        columns = self.job, catalogue.kind_of(self.job), self.machine
        return bool(np.ptp(self.when)) or not any(map(_is_grouped, columns))


def _is_grouped(column: Ints) -> bool:
    """Whether there are several values, which repeat, and each stands in one stretch."""
    values = len(np.unique(column))
    return 1 < values < len(column) and np.count_nonzero(np.diff(column)) == values - 1


class Wanted(NamedTuple):
    """The jobs to forecast. `beyond` is the part of `size` outside the sizes of its kind's runs."""

    job: Ints
    size: Floats
    beyond: Floats

    @classmethod
    def of(cls, job: Ints, size: Floats, runs: Evidence, catalogue: Catalogue) -> "Wanted":
        """Set log sizes against those of the runs. One that is too far beyond them is drawn in.

        The sizes of a new kind lie no further from its average than those of any other kind do.
        """
        kind, own = catalogue.kind_of(runs.job), catalogue.kind_of(job)
        smallest, largest = np.full((2, catalogue.kinds), [[np.inf], [-np.inf]])
        np.minimum.at(smallest, kind, runs.size)
        np.maximum.at(largest, kind, runs.size)
        has_runs = np.isin(own, kind)
        low = np.where(has_runs, smallest[own], runs.size.min())
        high = np.where(has_runs, largest[own], runs.size.max())
        inside = np.clip(size, low, high)
        beyond = np.clip(size - inside, low - high - FURTHER, high - low + FURTHER)
        beyond[(abs(beyond) < 1e-9) | ~has_runs] = 0
        return cls(job, inside + beyond, beyond)


def averages(group: Ints, values: Floats, groups: int) -> Floats:
    """Return the average value in each group, and 0 for a group without values."""
    return np.bincount(group, values, groups) / np.maximum(np.bincount(group, minlength=groups), 1)
