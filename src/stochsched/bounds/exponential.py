"""The optimum of an instance with exponential times, and the policy that attains it.

Such times have no memory. So a state is the number of waiting jobs of each type and the loading of
the machines, and decisions are needed only when a job ends. Before the last release date they may
be needed at any moment.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from stochsched.bounds.before_dates import AGREEMENT, costs_over_time, dated_cost
from stochsched.bounds.loadings import too_many_states
from stochsched.bounds.situation import Situation
from stochsched.bounds.states import Costs, JobTypes, States, enumerate_states, least_costs
from stochsched.model.clock import ROUNDING
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


class ExponentialSolution:
    """A `Solution` for exponential times, by dynamic program over all states.

    With release dates the cost is good to a relative 1e-4, and the policy acts on a grid of times.
    """

    def __init__(self, instance: Instance, max_states: int) -> None:
        self._instance, self._max_states = instance, max_states
        rows, dated = len(instance.times.mean), instance.dates is not None
        per_pair = [instance.times.mean, instance.ready[:rows]] if dated else [instance.times.mean]
        columns, self._job_type = _types(np.vstack([instance.weights, *per_pair]).T, max_states)
        jobs = np.bincount(self._job_type)
        # Every count of waiting jobs is a state, so large instances need no closer look.
        if np.log(jobs + 1).sum() > np.log(max_states):
            raise too_many_states(max_states)
        by_type, of_row = _types(np.hstack(np.split(columns[:, 1:].T, len(per_pair))), np.inf)
        self._machine_type = np.repeat(of_row, instance.machines // rows)
        self._types = JobTypes(by_type[:, : len(jobs)].copy(), columns[:, 0].copy())
        self._dates = by_type[:, len(jobs) :]
        allowed, machines = np.isfinite(self._types.mean), np.bincount(self._machine_type)
        self._states = enumerate_states(allowed, machines, jobs, max_states)
        self._last = least_costs(self._states, self._types)
        self.states = self._states.size
        self.cost, self.error = self._last.at_start, 0.0
        if dated:
            self.cost = dated_cost(self._states, self._types, self._dates, self._last)
            self.error = 2 * AGREEMENT

    @cached_property
    def _costs(self) -> dict[float, Costs]:
        """The cost of each state, by the moment from which it holds, rising."""
        if self._instance.dates is None:
            return {0.0: self._last}
        return costs_over_time(self._states, self._types, self._dates, self._last, self._max_states)

    @cached_property
    def moments(self) -> Floats:
        return np.array(list(self._costs))

    def starts(self, situation: Situation) -> dict[int, int]:
        value, base = self._costs[
            self.moments[self.moments.searchsorted(situation.now, "right") - 1]
        ]
        moves, stride = self._states.starts, self._states.stride
        waiting = int(stride[self._job_type[list(situation.unstarted)]].sum())
        loading = group = 0
        for i, (job, _) in situation.running.items():
            move = self._move(loading, i, job)
            loading, group = moves.target[move], moves.group[move]
        least = value[base[waiting, group] + loading] * (1 + ROUNDING)
        starts: dict[int, int] = {}
        while True:
            for i, job in self._possible_starts(situation.with_starts(starts)):
                move, left = self._move(loading, i, job), waiting - stride[self._job_type[job]]
                if value[base[left, moves.group[move]] + moves.target[move]] <= least:
                    starts[i], waiting, loading = job, left, moves.target[move]
                    break
            else:
                return starts

    def following(self, before: Situation, starts: dict[int, int]) -> Iterator[Situation]:
        after = before.with_starts(starts)
        for i in after.running:
            yield after.later(after.now, [i])
        for moment in self.moments[self.moments > after.now][:1].tolist():
            yield after.later(moment, [])

    def _possible_starts(self, situation: Situation) -> Iterator[tuple[int, int]]:
        """Yield each free machine, with each job that may start on it."""
        instance = self._instance
        for i in range(instance.machines):
            for job in [] if i in situation.running else sorted(situation.unstarted):
                if instance.mean[i, job] < np.inf and instance.ready[i, job] <= situation.now:
                    yield i, job

    def _move(self, loading: int, i: int, job: int) -> int:
        """Return the number of the move that adds this job on machine i to a loading."""
        moves = self._states.starts
        own = slice(moves.first[loading], moves.first[loading + 1])
        machine_fits = moves.machine_type[own] == self._machine_type[i]
        return int(
            own.start + (machine_fits & (moves.job_type[own] == self._job_type[job])).argmax()
        )


def least_cost(states: States, mean: Floats, weights: Floats, dates: Floats | None) -> float:
    """Run the dynamic program over these states, for means, weights and dates by type."""
    types = JobTypes(mean, weights)
    last = least_costs(states, types)
    if dates is None:
        return last.at_start
    return dated_cost(states, types, np.broadcast_to(dates, mean.shape), last)


def distinct_states(allowed: np.ndarray, machines: int, max_states: int) -> States:
    """List the states with no jobs merged, which serve all instances that allow these pairs.

    A single row stands for identical machines.
    """
    rows, jobs = allowed.shape
    counts = np.full(rows, machines // rows), np.ones(jobs, np.int64)
    return enumerate_states(allowed, *counts, max_states)


def _types(rows: Floats, max_states: float) -> tuple[Floats, Ints]:
    """Return the distinct rows, and which of them each row is."""
    types: dict[bytes, int] = {}
    of_row = []
    for row in rows:
        of_row.append(types.setdefault(row.tobytes(), len(types)))
        if len(types) > np.log2(max_states):
            raise too_many_states(int(max_states))
    return np.array([np.frombuffer(key) for key in types]), np.array(of_row)
