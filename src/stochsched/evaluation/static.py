"""Scoring an assignment that is fixed before any job starts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stochsched.evaluation.assignments import drawn_machines, is_random, likeliest
from stochsched.evaluation.closed_form import sequences, static_cost
from stochsched.evaluation.plan import Plan, Run, Schedule, SimulatedRuns
from stochsched.evaluation.priorities import PriorityPlan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class StaticPlan(Plan):
    """A plan in which each machine runs the jobs assigned to it in WSEPT order.

    `assignment` is a machine for each job, or shares by machine and job.
    """

    assignment: Ints | Floats

    @property
    def may_draw(self) -> bool:
        return is_random(self.assignment)

    def exact_cost(self) -> float:
        """Return the expected cost by its closed form, which holds under every law."""
        return static_cost(self.instance, self.assignment)

    def evaluate(self, sampling: Sampling) -> Estimate:
        # The paper simulates only the draw of the machines.
        if sampling.plain and self.assignment.ndim == 1:
            sampling = replace(sampling, plain=False)
        return super().evaluate(sampling)

    def plain_runs(self, sampling: Sampling) -> Floats:
        """Draw the machines and add up mean times (Bontekoe 2017, Algorithm 3)."""
        instance = self.instance
        if self.assignment.ndim == 1:
            return np.full(sampling.runs, self.exact_cost())
        cumulative = np.cumsum(self.assignment, axis=0)
        cumulative = cumulative / cumulative[-1]
        orders = instance.per_machine(instance.wsept_order)
        costs = []
        for u in sampling.uniforms(instance.jobs):
            cost = np.zeros(len(u))
            for i, order in enumerate(orders):
                below = cumulative[i - 1] if i else 0
                here = ((u < cumulative[i]) & (u >= below))[:, order]
                ends = np.cumsum(np.where(here, instance.mean[i, order], 0), axis=1)
                cost += (ends * here) @ instance.weights[order]
            costs.append(cost)
        return np.concatenate(costs)

    def simulate(self, sampling: Sampling) -> SimulatedRuns:
        """Simulate runs. The expected cost is exact, so `smooth` is just the cost."""
        instance = self.instance
        choices = sampling.choices()

        def run(u: Floats) -> Floats:
            if not self.may_draw:
                return self._realised(u)
            return np.hstack([self._drawn_plan(choices)._realised(row[None]) for row in u])

        cost, makespan, weight = replace(sampling, cores=1).simulate(instance, run)
        return SimulatedRuns(cost, cost, makespan, weight)

    def quick_runs(self) -> float:
        if self.may_draw:
            return 0.05 / (1e-4 + 2e-5 * self.instance.machines + 5e-8 * self.instance.mean.size)
        return super().quick_runs()

    def machines(self) -> Ints:
        return likeliest(self.assignment)

    def run_at_means(self) -> tuple[Ints, Floats]:
        machine_of = self.machines()
        return machine_of, _starts(self._queues, self._taken(self.instance.mean, machine_of))

    def play(self, times: Floats, choices: np.random.Generator) -> Run:
        if self.may_draw:
            return self._drawn_plan(choices).play(times, choices)
        taken = self._taken(times, self.machines())
        starts = _starts(self._queues, taken)
        return Run(self.machines(), starts, starts + taken)

    def schedule(self, exact: bool = False) -> Schedule | None:
        if self.may_draw:
            return None
        instance = self.instance
        machine_of = self.machines()
        turn = instance.per_machine(instance.rank)[machine_of, np.arange(instance.jobs)]
        return Schedule(machine_of, turn, np.zeros(instance.jobs))

    @cached_property
    def _queues(self) -> list[Ints]:
        return sequences(self.instance, self.machines())

    def _drawn_plan(self, choices: np.random.Generator) -> "StaticPlan":
        return StaticPlan(self.instance, drawn_machines(self.assignment, choices))

    def _realised(self, u: Floats) -> Floats:
        """Return two rows by run: the cost and the last end."""
        instance = self.instance
        rows = np.zeros((2, len(u)))
        times = instance.times.quantile(self.machines(), np.arange(instance.jobs), u)
        for jobs in filter(len, self._queues):
            ends = times[:, jobs].cumsum(axis=1)
            rows[0] += ends @ instance.weights[jobs]
            rows[1] = np.maximum(rows[1], ends[:, -1])
        return rows


def assignment_plan(instance: Instance, assignment: Ints | Floats) -> Plan:
    """Return the plan that follows an assignment.

    With release dates, a free machine takes its released job of highest weight over mean.
    """
    if instance.dates is None:
        return StaticPlan(instance, assignment)
    return PriorityPlan(instance, instance.rank, assignment)


def _starts(queues: list[Ints], taken: Floats) -> Floats:
    """Return each job's start, if the queues run without a pause and job j takes taken[j]."""
    starts = np.zeros(len(taken))
    for jobs in queues:
        starts[jobs[1:]] = taken[jobs[:-1]].cumsum()
    return starts
