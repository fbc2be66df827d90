"""Each machine runs its jobs in a fixed order, none before its own moment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stochsched.evaluation.plan import Timeline
from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled

# For exponential times the value is exact up to so many jobs, and a spread of means up to this.
EXACT_JOBS, EXACT_QUEUE, EXACT_SPREAD = 400, 60, 1e8


@compiled
def starts_in_order(order: Ints, machine_of: Ints, holds: Floats, times: Floats) -> Floats:
    """By run and job. `order` lists the jobs machine by machine."""
    starts = np.empty(times.shape)
    for run in range(len(times)):
        machine, free = -1, 0.0
        for job in order:
            start = holds[job] if machine_of[job] != machine else max(holds[job], free)
            starts[run, job], machine, free = start, machine_of[job], start + times[run, job]
    return starts


@dataclass(frozen=True)
class SequencePlan:
    """Job j runs on machine_of[j], by rising `turn`, and starts no earlier than holds[j]."""

    instance: Instance
    machine_of: Ints
    turn: Floats
    holds: Floats

    @classmethod
    def holding(cls, instance: Instance, timeline: Timeline) -> "SequencePlan":
        """The same order, and no job earlier."""
        _, machine, start, end = np.transpose(sorted(timeline))
        machine = machine.astype(np.int64)
        turn = np.lexsort((end, start)).argsort().astype(float)
        return cls(instance, machine, turn, start.copy())

    @cached_property
    def order(self) -> Ints:
        return np.lexsort((self.turn, self.machine_of))

    @cached_property
    def queues(self) -> list[Ints]:
        counts = np.bincount(self.machine_of, minlength=self.instance.machines)
        return np.split(self.order, counts.cumsum()[:-1])

    @cached_property
    def mean(self) -> Floats:
        return self.instance.mean[self.machine_of, np.arange(self.instance.jobs)]

    def evaluate(self, sampling: Sampling) -> Estimate:
        if (starts := self._exact_starts()) is not None:
            return Estimate(float(self.instance.weights @ (starts + self.mean)))
        cost, smooth, weights = self._simulate(sampling)
        return Estimate.from_runs(smooth, weights, cost)

    def expected_starts(self, sampling: Sampling) -> Floats:
        if (starts := self._exact_starts()) is not None:
            return starts
        few = replace(sampling, runs=min(sampling.runs, max(10**7 // self.instance.jobs, 10)))
        runs = few.simulate(self.instance.times, lambda u: self._starts(self._times(u)).T)
        starts = np.maximum(np.average(runs[:-1], axis=1, weights=runs[-1]), self.holds)
        # Noise must not put a start before the end that precedes it.
        return starts_in_order(self.order, self.machine_of, starts, self.mean[None])[0]

    def plain_runs(self, sampling: Sampling) -> Floats:
        return self._simulate(replace(sampling, plain=True))[0]

    def timeline(self) -> Timeline:
        starts = self._starts(self.mean[None])[0]
        columns = self.machine_of.tolist(), starts.tolist(), (starts + self.mean).tolist()
        return list(zip(range(len(starts)), *columns, strict=True))

    def _starts(self, times: Floats) -> Floats:
        return starts_in_order(self.order, self.machine_of, self.holds, times)

    def _times(self, u: Floats) -> Floats:
        drawn = self.instance.times.quantile(self.machine_of, np.arange(self.instance.jobs), u)
        return np.array(drawn, order="C")

    def _simulate(self, sampling: Sampling) -> Floats:
        def run(u: Floats) -> Floats:
            starts = self._starts(times := self._times(u))
            return (
                (starts + np.stack([times, times * 0 + self.mean])) * self.instance.weights
            ).sum(axis=2)

        return sampling.simulate(self.instance.times, run)

    def _exact_starts(self) -> Floats | None:
        longest = max(map(len, self.queues))
        if self.instance.deterministic or longest == 1:
            return self._starts(self.mean[None])[0]
        small = self.instance.jobs <= EXACT_JOBS and longest <= EXACT_QUEUE
        if not (
            self.instance.exponential
            and small
            and self.mean.max() <= EXACT_SPREAD * self.mean.min()
        ):
            return None
        starts = np.empty(self.instance.jobs)
        for jobs in self.queues:
            starts[jobs] = _exponential_starts(
                self.mean[jobs], np.maximum.accumulate(self.holds[jobs])
            )
        return starts


def _exponential_starts(mean: Floats, holds: Floats) -> Floats:
    """At its moment, job k waits for the whole means of the jobs before it that have not ended.

    `ended[c]` is the chance that c jobs have ended by then, which is a pure birth process.
    """
    from scipy.linalg import expm

    ended, starts = np.ones(1), holds.copy()
    for k in range(1, len(mean)):
        ended = np.append(ended, 0)
        if passed := holds[k] - holds[k - 1]:
            rates = np.minimum(passed / mean[:k], 1e12)
            ended = ended @ expm(np.diag(rates, 1) - np.diag(np.append(rates, 0)))
        starts[k] += ended[:k] @ mean[:k][::-1].cumsum()[::-1]
    return starts
