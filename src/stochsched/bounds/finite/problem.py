"""An instance as the search sees it: in whole ticks, with equal jobs and equal machines merged."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stochsched.errors import TooLargeError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats

# A set of waiting jobs is one number of so many bits, with a field for each type of job.
SET_BITS = 32
# Times count as multiples of one tick if the shortest has at most so many, but for this rounding.
MOST_TICKS, NOISE = 10**7, 1e-14
# Else the shortest gets so many, which moves no time by more than 2e-13 of itself.
FINE_TICKS = 2**42

JOB = np.dtype([("weight", "f8"), ("shift", "i8"), ("mask", "i8")])
PAIR = np.dtype(
    [(name, "f8") for name in ("mean", "release", "instant", "lasting", "left")] + [("tail", "i8")]
)
TAIL = np.dtype([("ends", "f8"), ("goes_on", "f8"), ("gap", "f8"), ("next", "i8")])
# The tail of a job that is sure to end when it next can.
SURE = 0


class Problem(NamedTuple):
    """The jobs and machines by type. Times are whole numbers of ticks, held as floats.

    A *tail* is what may happen to a running job from the next moment at which it can end.

    Attributes:
        jobs: The weight of each type. Set w has (w >> shift) & mask jobs of that type waiting.
        pairs: By machine and type of job: the mean, which is inf if it cannot run, and the release
            date. It takes no time with the chance `instant`. Else, with the chance `lasting`, it
            can first end after the time `left`, with the tail `tail`.
        tails: The chances that a job `ends` or `goes_on`. It can then end a `gap` later, with the
            tail `next`.
        twin: Whether each machine equals the one before it.
        dates: The release dates, rising.
    """

    jobs: np.ndarray
    pairs: np.ndarray
    tails: np.ndarray
    twin: np.ndarray
    dates: Floats


class Merged:
    """The `problem` of an instance, with what leads back from it.

    Attributes:
        jobs: The instance's jobs of each type.
        machines: The instance's machine in each row of the problem.
        tick: The length of a tick.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.jobs = _job_types(instance)
        first = [jobs[0] for jobs in self.jobs]
        equal = _equal(range(instance.machines), lambda i: [_pair(instance, i, j) for j in first])
        equal = [machines[: instance.jobs] for machines in equal]  # no more can be busy
        self.machines = [i for machines in equal for i in machines]
        self._shortest, self._parts = _grid(
            np.append(instance.atoms.values, instance.clock.moments)
        )
        self.tick = self._shortest / self._parts
        self._tails = {(1.0, 0.0, 0.0, SURE): SURE}
        pairs = np.array([[self._entry(i, j) for j in first] for i in self.machines], PAIR)
        bits = np.array([len(jobs).bit_length() for jobs in self.jobs])
        jobs = zip(instance.weights[first], bits.cumsum() - bits, 2**bits - 1, strict=True)
        self.problem = Problem(
            jobs=np.array(list(jobs), JOB),
            pairs=pairs,
            tails=np.array(list(self._tails), TAIL),
            twin=np.array([k > 0 for machines in equal for k in range(len(machines))]),
            dates=np.array(sorted(set(map(self.ticks, instance.clock.moments.tolist())))),
        )

    def ticks(self, time: float) -> float:
        """Round a time to ticks."""
        return float(round(time / self._shortest * self._parts))

    def waiting_set(self, unstarted: frozenset[int]) -> int:
        """Return the number of the set in which these jobs wait."""
        fields = zip(self.jobs, self.problem.jobs["shift"].tolist(), strict=True)
        return sum(len(unstarted.intersection(jobs)) << shift for jobs, shift in fields)

    def tail(self, values: list[float], chances: list[float]) -> int:
        """Return the number of the tail of a job that can still take these times."""
        tail, later = SURE, chances[-1]
        for k in reversed(range(len(values) - 1)):
            both = chances[k] + later
            gap = self.ticks(values[k + 1]) - self.ticks(values[k])
            entry = chances[k] / both, later / both, gap, tail
            tail, later = self._tails.setdefault(entry, len(self._tails)), both
        return tail

    def _entry(self, i: int, j: int) -> tuple[float, float, float, float, float, int]:
        """Return the fields of PAIR for job j on machine i."""
        values, chances = self._instance.atoms.of(i, j)
        if not values:
            return math.inf, 0, 0, 0, 0, SURE
        mean = math.fsum(self.ticks(t) * p for t, p in zip(values, chances, strict=True))
        release = self.ticks(self._instance.ready.item(i, j))
        instant = 0.0
        if values[0] == 0:
            instant, values, chances = chances[0], values[1:], chances[1:]
        lasting = math.fsum(chances) if instant else 1.0
        return mean, release, instant, lasting, self.ticks(values[0]), self.tail(values, chances)


def _job_types(instance: Instance) -> list[list[int]]:
    """Group the jobs that are equal. Raise a TooLargeError as soon as their sets are too many."""
    rows = range(len(instance.times.mean))
    types = defaultdict[Hashable, list[int]](list)
    bits = 0
    for j, weight in enumerate(instance.weights.tolist()):
        jobs = types[weight, *(_pair(instance, i, j) for i in rows)]
        jobs.append(j)
        bits += len(jobs).bit_length() - (len(jobs) - 1).bit_length()
        if bits > SET_BITS:
            raise TooLargeError(
                f"the exact optimum can tell only 2^{SET_BITS} sets of waiting jobs apart, as "
                f"{SET_BITS} different jobs have; choose the lp or price bound."
            )
    return list(types.values())


def _pair(instance: Instance, i: int, j: int) -> Hashable:
    """Return all that there is to know of job j on machine i."""
    values, chances = instance.atoms.of(i, j)
    return (*values, *chances, instance.ready.item(i, j)) if values else ()


def _equal(items: Iterable[int], describe: Callable[[int], list[Hashable]]) -> list[list[int]]:
    """Group the items that have the same description."""
    groups = defaultdict[Hashable, list[int]](list)
    for item in items:
        groups[tuple(describe(item))].append(item)
    return list(groups.values())


def _grid(times: Floats) -> tuple[float, int]:
    """Return the shortest positive time, and into how many ticks to divide it.

    On a grid that holds all times, 0.1 + 0.2 equals 0.3, and so their states merge.
    """
    shortest, *others = np.unique(times[times > 0]).tolist()
    parts = 1
    for time in others:
        ticks = time / shortest * parts
        if abs(ticks - round(ticks)) > NOISE * ticks:
            fraction = Fraction(ticks).limit_denominator(MOST_TICKS // parts)
            if abs(ticks - fraction) > NOISE * ticks:
                return shortest, FINE_TICKS
            parts *= fraction.denominator
    return shortest, parts
