"""Fixed sequences: each machine runs its jobs in a fixed order, each held until a given time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stochsched.evaluation.plan import Plan, Run, Schedule, SimulatedRuns
from stochsched.evaluation.sampling import Sampling
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled

# For exponential times the value is exact up to so many jobs, and a spread of means up to this.
EXACT_JOBS = 400
EXACT_QUEUE = 60
EXACT_SPREAD = 1e8


@compiled
def starts_in_order(order: Ints, machine_of: Ints, holds: Floats, times: Floats) -> Floats:
    """Return the start of each job, by run and job, for `times` of the same shape.

    `order` lists the jobs machine by machine. Job j starts no earlier than holds[j].
    """
    starts = np.empty(times.shape)
    for run in range(len(times)):
        machine = -1
        free = 0.0
        for job in order:
            start = holds[job] if machine_of[job] != machine else max(holds[job], free)
            starts[run, job] = start
            machine = machine_of[job]
            free = start + times[run, job]
    return starts


@dataclass(frozen=True)
class SequencePlan(Plan):
    """A plan that follows the schedule `fixed` in every run."""

    fixed: Schedule

    @cached_property
    def order(self) -> Ints:
        """The jobs, machine by machine."""
        return self.fixed.order

    @cached_property
    def mean(self) -> Floats:
        """The mean time of each job on its machine."""
        return self.instance.mean[self.fixed.machine_of, np.arange(self.instance.jobs)]

    def schedule(self, exact: bool = False) -> Schedule:
        return self.fixed

    def exact_cost(self) -> float | None:
        starts = self._exact_starts()
        if starts is None:
            return None
        return float(self.instance.weights @ (starts + self.mean))

    def simulate(self, sampling: Sampling) -> SimulatedRuns:
        def run(u: Floats) -> Floats:
            times = self._times(u)
            starts = self._starts(times)
            ends = np.stack([starts + times, starts + self.mean])
            return np.vstack([(ends * self.instance.weights).sum(axis=2), ends[0].max(axis=1)])

        cost, smooth, makespan, weight = sampling.simulate(self.instance, run)
        return SimulatedRuns(cost, smooth, makespan, weight)

    def run_at_means(self) -> tuple[Ints, Floats]:
        return self.fixed.machine_of, self._starts(self.mean[None])[0]

    def play(self, times: Floats, choices: np.random.Generator) -> Run:
        taken = self._taken(times, self.fixed.machine_of).astype(float)
        starts = self._starts(taken[None])[0]
        return Run(self.fixed.machine_of, starts, starts + taken)

    def expected_starts(self, sampling: Sampling) -> Floats:
        """Return each job's expected start: exact where possible, else simulated."""
        exact = self._exact_starts()
        if exact is not None:
            return exact
        few = replace(sampling, runs=min(sampling.runs, max(10**7 // self.instance.jobs, 10)))
        rows = few.simulate(self.instance, lambda u: self._starts(self._times(u)).T)
        average = np.average(rows[:-1], axis=1, weights=rows[-1])
        starts = np.maximum(average, self.fixed.holds)
        # Noise must not put a start before the end that precedes it.
        return starts_in_order(self.order, self.fixed.machine_of, starts, self.mean[None])[0]

    def _starts(self, times: Floats) -> Floats:
        return starts_in_order(self.order, self.fixed.machine_of, self.fixed.holds, times)

    def _times(self, u: Floats) -> Floats:
        """Turn uniform numbers into the time of each job on its machine, by run and job."""
        jobs = np.arange(self.instance.jobs)
        return np.array(self.instance.times.quantile(self.fixed.machine_of, jobs, u), order="C")

    def _exact_starts(self) -> Floats | None:
        """Return each job's expected start, or None if no exact method applies."""
        instance = self.instance
        holds = self.fixed.holds
        queues = self.fixed.queues(instance.machines)
        longest = max(map(len, queues))
        # Without holds a start is a sum of times, whose mean is the sum of their means.
        if instance.deterministic or longest == 1 or not holds.any():
            return self.run_at_means()[1]
        small = instance.jobs <= EXACT_JOBS and longest <= EXACT_QUEUE
        alike = self.mean.max() <= EXACT_SPREAD * self.mean.min()
        if not (instance.exponential and small and alike):
            return None
        starts = np.empty(instance.jobs)
        for jobs in queues:
            starts[jobs] = _exponential_starts(self.mean[jobs], np.maximum.accumulate(holds[jobs]))
        return starts


def _exponential_starts(mean: Floats, holds: Floats) -> Floats:
    """Return the expected starts of one machine's jobs, for exponential times.

    The `holds` must not fall. At holds[k], job k waits for the whole means of the jobs before it
    that have not ended. `ended[c]` is the chance that c jobs have ended by then, which is a pure
    birth process.
    """
    from scipy.linalg import expm

    ended = np.ones(1)
    starts = holds.copy()
    for k in range(1, len(mean)):
        ended = np.append(ended, 0)
        passed = holds[k] - holds[k - 1]
        if passed:
            rates = np.minimum(passed / mean[:k], 1e12)
            ended = ended @ expm(np.diag(rates, 1) - np.diag(np.append(rates, 0)))
        starts[k] += ended[:k] @ mean[:k][::-1].cumsum()[::-1]
    return starts
