"""The jobs that run, and how long each is believed to need still."""

import numpy as np

from stochsched.jobs.dispatching.jobs import Job
from stochsched.model.remaining import EXPONENTIAL, GAMMA, LOGNORMAL, Laws, time_left
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats
from stochsched.numerics.compiled import inner, lean

# A law without a longest time is no longer believed so many standard deviations past its mean.
FAR = 8


@inner
def _believed_left(laws: Laws, pair: int, age: float) -> float:
    """Return a job's expected time left, once it has run for `age`.

    A job that has overrun what its law allows for is given that overrun once more.
    """
    left = time_left(laws, pair, age)
    if laws.law[pair] in (EXPONENTIAL, GAMMA, LOGNORMAL):
        return max(left, age - laws.mean[pair] * (1 + FAR * np.sqrt(laws.cv2[pair])))
    return left


@lean
def _all_left(laws: Laws, since: Floats, now: float, left: Floats) -> None:
    for i in range(len(since)):
        left[i] = -1.0 if since[i] == np.inf else _believed_left(laws, 2 * i, now - since[i])


@lean
def _first_excess(laws: Laws, since: Floats, now: float, limits: Floats) -> float:
    """Find by bisection the first moment at which a job's time left passes its limit."""
    first = np.inf
    for i in range(len(since)):
        if since[i] == np.inf or limits[i] == np.inf:
            continue
        pair = 2 * i
        limit = limits[i]
        early = now - since[i]
        late = early + max(early, laws.mean[pair]) / 8
        while _believed_left(laws, pair, late) <= limit:
            early = late
            late = late + max(late, laws.mean[pair]) / 8
        # If it is past the limit already, the next call must still lie some way ahead.
        halvings = 20 if _believed_left(laws, pair, early) <= limit else 0
        for _ in range(halvings):
            middle = (early + late) / 2
            if _believed_left(laws, pair, middle) <= limit:
                early = middle
            else:
                late = middle
        first = min(first, since[i] + late)
    return first


class Running:
    """The job on each busy machine, with its start `since` and its distribution.

    `since` is infinite on an idle machine.

    The law of the job on machine i is pair 2i of `laws`. The pair after it only ends its range in
    the listed values of `times`, the table's.
    """

    def __init__(self, machines: int, times: Times | None) -> None:
        self.jobs: dict[int, Job] = {}
        self.since = np.full(machines, np.inf)
        mean, cv2, low = np.zeros((3, 2 * machines))
        law, offsets = np.zeros((2, 2 * machines), np.int64)
        listed = (times.flat.observed, times.chances) if times else (np.zeros(0), np.zeros(0))
        self.laws = Laws(mean, law, cv2, low, offsets, *map(np.array, listed))

    def add_machine(self) -> None:
        self.since = np.append(self.since, np.inf)
        *by_pair, observed, chances = self.laws
        padded = [np.pad(entries, (0, 2)) for entries in by_pair]
        self.laws = Laws._make([*padded, observed, chances])

    def start(self, i: int, job: Job, row: int, now: float) -> None:
        """Start a job on machine i, whose row in the job's times is `row`."""
        self.jobs[i] = job
        self.since[i] = now
        times = job.times
        pair = row * times.mean.shape[1] + job.column
        for name in ("mean", "law", "cv2", "low"):
            table = getattr(times.flat if times.scipy else times, name)
            getattr(self.laws, name)[2 * i] = table.item(min(pair, table.size - 1))
        if len(times.offsets):
            self.laws.offsets[2 * i : 2 * i + 2] = times.offsets[pair : pair + 2]

    def end(self, i: int) -> Job:
        """Free machine i, and return its job."""
        self.since[i] = np.inf
        return self.jobs.pop(i)

    def left(self, now: float) -> Floats:
        """Return each machine's expected time left, and -1 for an idle one."""
        left = np.empty(len(self.since))
        _all_left(self.laws, self.since, now, left)
        return left

    def first_excess(self, now: float, limits: Floats) -> float:
        """When a job that still runs will first be believed to need more than its limit."""
        return max(_first_excess(self.laws, self.since, now, limits), np.nextafter(now, np.inf))
