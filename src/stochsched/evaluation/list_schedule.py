"""Scoring list scheduling on identical machines by the best method that applies."""

from dataclasses import dataclass, replace

import numpy as np

from stochsched.evaluation import list_binomial, list_chain
from stochsched.evaluation.list_simulation import simulate
from stochsched.evaluation.plan import Timeline
from stochsched.evaluation.sampling import Sampling
from stochsched.model.distributions import TwoPoint
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class ListPlan:
    """Whenever a machine is free, it takes the next job of `order`."""

    instance: Instance
    order: Ints

    def evaluate(self, sampling: Sampling) -> Estimate:
        instance, order = self.instance, self.order
        if sampling.plain:
            return Estimate.from_runs(self.plain_runs(sampling))
        if instance.deterministic:
            return Estimate(float(self.plain_runs(replace(sampling, runs=1))[0]))
        if (starts := self._exact_starts()) is not None:
            return Estimate(float(instance.weights[order] @ (starts + instance.mean[0, order])))
        costs, smooth, weights = simulate(instance, order, sampling)
        return Estimate.from_runs(smooth, weights, None if instance.exponential else costs)

    def plain_runs(self, sampling: Sampling) -> Floats:
        return simulate(self.instance, self.order, replace(sampling, plain=True))[0]

    def timeline(self) -> Timeline:
        free, rows = np.zeros(self.instance.machines), []
        for job in self.order.tolist():
            start = float(free[machine := int(free.argmin())])
            free[machine] += self.instance.mean[machine, job]
            rows.append((job, machine, start, float(free[machine])))
        return rows

    def _exact_starts(self) -> Floats | None:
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
