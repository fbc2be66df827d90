"""Scoring an assignment that is fixed before any job starts."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from stochsched.evaluation.closed_form import expected_cost, sequences
from stochsched.evaluation.plan import Plan, Timeline
from stochsched.evaluation.priorities import PriorityPlan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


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

    def timeline(self) -> Timeline:
        chosen = self.assignment
        rows: Timeline = []
        queues = sequences(self.instance, chosen.argmax(axis=0) if chosen.ndim == 2 else chosen)  # type: ignore[arg-type]
        for machine, jobs in enumerate(queues):
            clock = [0.0, *np.cumsum(self.instance.mean[machine, jobs]).tolist()]
            rows += [(job, machine, clock[k], clock[k + 1]) for k, job in enumerate(jobs.tolist())]
        return rows

    def realised_costs(self, sampling: Sampling) -> Floats:
        """The cost in each run with drawn times. Only their spread needs these."""
        instance, choices = self.instance, sampling.choices()
        if self.assignment.ndim == 1:
            blocks = sampling.uniforms(instance.jobs)
            return np.concatenate([_realised(instance, self.assignment, u) for u in blocks])
        reach = np.cumsum(self.assignment, axis=0)
        runs = (u[None] for block in sampling.uniforms(instance.jobs) for u in block)
        draws = ((reach <= choices.random(instance.jobs) * reach[-1]).sum(axis=0) for _ in count())
        return np.concatenate([_realised(instance, next(draws), u) for u in runs])


def assignment_plan(instance: Instance, assignment: Ints | Floats) -> Plan:
    """With release dates, a free machine takes its released job of highest w/μ."""
    if instance.dates is None:
        return StaticPlan(instance, assignment)
    return PriorityPlan(instance, instance.rank, assignment)


def _realised(instance: Instance, machine_of: np.ndarray, u: Floats) -> Floats:
    times = instance.times.quantile(machine_of, np.arange(instance.jobs), u)
    queues = sequences(instance, machine_of)
    return np.sum(
        [times[:, jobs].cumsum(axis=1) @ instance.weights[jobs] for jobs in queues], axis=0
    )
