"""ASSIGN(X) with release dates: each run draws every job's machine and its place in the order."""

from dataclasses import dataclass, replace

import numpy as np

from stochsched.evaluation.plan import Plan, Run, Schedule, SimulatedRuns
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.sequences import SequencePlan, starts_in_order
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints


def stationary_ages(times: Times, machine: Ints, job: Ints, u: Floats) -> Floats:
    """Turn uniform numbers u into draws from the density P[P > s]/μ.

    P is a pair's time, and μ its mean. The distribution function is inverted by bisection.
    """
    mean = times.mean[machine % len(times.mean), job]
    if times.laws == ("exponential",):
        return -mean * np.log1p(-u)
    low, high = u * mean, mean * 1e15
    for _ in range(24):
        middle = np.sqrt(np.maximum(low, 1e-12 * mean) * high)
        below = times.apply("limited", machine, job, middle[None])[0] < u * mean
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


@dataclass(frozen=True)
class DrawnSequences(Plan):
    """A plan that draws each job's machine and start from a solution of the LP.

    Each row of `starts` holds a machine, a job, a start time and its probability.
    """

    starts: Floats

    @property
    def may_draw(self) -> bool:
        return True

    def run_at_means(self) -> tuple[Ints, Floats]:
        return self._drawn_plan(Sampling().choices()).run_at_means()

    def play(self, times: Floats, choices: np.random.Generator) -> Run:
        return self._drawn_plan(choices).play(times, choices)

    def _drawn_plan(self, rng: np.random.Generator) -> SequencePlan:
        """Draw the fixed sequences of one run."""
        machine_of, turn = (table[0] for table in self._draw(rng, 1))
        holds = self.instance.ready[machine_of, np.arange(self.instance.jobs)]
        return SequencePlan(self.instance, Schedule(machine_of, turn, holds))

    def _draw(self, rng: np.random.Generator, runs: int) -> tuple[Ints, Floats]:
        """Draw each job's machine, and the key by which it is ordered there, by run and job."""
        machine, job, time, chance = self.starts[np.argsort(self.starts[:, 1], kind="stable")].T
        jobs = np.arange(self.instance.jobs)
        u = rng.random((runs, 2, self.instance.jobs))
        cumulative = (chance / np.bincount(job.astype(int), chance)[job.astype(int)]).cumsum()
        ends = job.searchsorted(jobs), job.searchsorted(jobs, "right") - 1
        row = np.clip(cumulative.searchsorted(jobs + u[:, 0]), *ends)
        drawn = machine[row].astype(np.int64)
        ages = stationary_ages(
            self.instance.times, drawn.ravel(), np.tile(jobs, runs), u[:, 1].ravel()
        )
        return drawn, time[row] + ages.reshape(runs, -1)

    def simulate(self, sampling: Sampling) -> SimulatedRuns:
        instance = self.instance
        choices = sampling.choices()
        jobs = np.arange(self.instance.jobs)

        def run(u: Floats) -> Floats:
            machines, turns = self._draw(choices, len(u))
            flat = machines.ravel(), np.tile(jobs, len(u)), u.reshape(1, -1)
            times = np.array(instance.times.quantile(*flat)).reshape(u.shape)
            # All runs as one, with machines of their own.
            own = (machines + instance.machines * np.arange(len(u))[:, None]).ravel()
            holds = instance.ready[machines, jobs].ravel()
            starts = starts_in_order(
                np.lexsort((turns.ravel(), own)), own, holds, times.reshape(1, -1)
            )
            ends = starts.reshape(u.shape) + np.stack([times, instance.mean[machines, jobs]])
            return np.vstack([(ends * instance.weights).sum(axis=2), ends[0].max(axis=1)])

        serial = replace(sampling, cores=1)  # its choices must come in one order
        block = 20_000 // instance.jobs
        cost, smooth, makespan, weight = serial.simulate(instance, run, block)
        return SimulatedRuns(cost, smooth, makespan, weight)
