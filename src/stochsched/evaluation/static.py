"""Scoring an assignment that is fixed before any job starts."""

from dataclasses import dataclass

import numpy as np

from stochsched.arrays import Floats, Ints
from stochsched.estimate import Estimate
from stochsched.evaluation.closed_form import expected_cost
from stochsched.evaluation.sampling import Sampling
from stochsched.instance import Instance


@dataclass(frozen=True)
class StaticPlan:
    """`assignment` is a machine for each job, or shares by machine and job."""

    instance: Instance
    assignment: Ints | Floats

    def evaluate(self, sampling: Sampling) -> Estimate:
        if sampling.plain and self.assignment.ndim == 2:
            return Estimate.from_runs(self.plain_runs(sampling))
        return Estimate(expected_cost(self.instance, self.assignment))

    def plain_runs(self, sampling: Sampling) -> Floats:
        """Draw the machines and add up mean times (Bontekoe 2017, Algorithm 3)."""
        instance = self.instance
        if self.assignment.ndim == 1:
            return np.full(sampling.runs, expected_cost(instance, self.assignment))
        reach = np.cumsum(self.assignment, axis=0)
        reach = reach / reach[-1]
        orders = instance.per_machine(instance.wsept_order)
        costs = []
        for u in sampling.uniforms(instance.jobs):
            cost = np.zeros(len(u))
            for i, order in enumerate(orders):
                here = ((u < reach[i]) & (u >= (reach[i - 1] if i else 0)))[:, order]
                ends = np.cumsum(np.where(here, instance.mean[i, order], 0), axis=1)
                cost += (ends * here) @ instance.weights[order]
            costs.append(cost)
        return np.concatenate(costs)
