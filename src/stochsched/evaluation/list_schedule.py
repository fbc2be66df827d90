"""Scoring list scheduling on identical machines by the best method that applies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stochsched.evaluation import list_binomial, list_chain, list_simulation
from stochsched.evaluation.machine_lists import MachineLists
from stochsched.evaluation.plan import Plan, Run, SimulatedRuns
from stochsched.evaluation.sampling import Sampling
from stochsched.model.distributions import TwoPoint
from stochsched.model.estimate import Estimate
from stochsched.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class ListPlan(Plan):
    """A list on identical machines: whenever one is free, it takes the next job of `order`."""

    order: Ints

    def exact_cost(self) -> float | None:
        instance, order = self.instance, self.order
        if instance.deterministic:
            return float(self.realised_costs(Sampling(runs=1))[0])
        starts = self._exact_starts()
        if starts is None:
            return self._by_events.exact_cost() if instance.finite else None
        return float(instance.weights[order] @ (starts + instance.mean[0, order]))

    def simulate(self, sampling: Sampling) -> SimulatedRuns:
        return list_simulation.simulate(self.instance, self.order, sampling)

    def guarded_estimate(self, runs: SimulatedRuns, sampling: Sampling) -> Estimate:
        if self.instance.exponential:  # here `smooth` hides no rare run
            return Estimate.from_runs(runs.smooth, runs.weight)
        return super().guarded_estimate(runs, sampling)

    def run_at_means(self) -> tuple[Ints, Floats]:
        free = np.zeros(self.instance.machines)
        machine_of = np.empty(len(self.order), np.int64)
        starts = np.empty(len(self.order))
        for job in self.order.tolist():
            machine = machine_of[job] = free.argmin()
            starts[job] = free[machine]
            free[machine] += self.instance.mean[machine, job]
        return machine_of, starts

    def play(self, times: Floats, choices: np.random.Generator) -> Run:
        return self._by_events.play(times, choices)

    @cached_property
    def _by_events(self) -> MachineLists:
        """The same list as a plan for the event loop."""
        return MachineLists(self.instance, self.order[None])

    def _exact_starts(self) -> Floats | None:
        """Return E[start] of each job of the list, or None if no exact method applies."""
        times, machines, jobs = self.instance.times, self.instance.machines, self.instance.jobs
        mean = times.mean[0, self.order]
        if machines >= jobs:
            return np.zeros(jobs)
        if machines == 1:
            return np.concatenate([[0], np.cumsum(mean[:-1])])
        if self.instance.exponential and list_chain.is_small(mean, machines):
            return list_chain.expected_starts(mean, machines)
        alike = not any(np.ptp(table) for table in (times.mean, times.cv2, times.low))
        if times.laws == ("two_point",) and alike and jobs <= list_binomial.MAX_JOBS:
            pair = times.pairs(np.zeros(1, int))
            high, chance = TwoPoint.high_and_chance(pair)
            return list_binomial.expected_starts(jobs, machines, pair.low[0], high[0], chance[0])
        return None
