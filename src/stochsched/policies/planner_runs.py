"""The expected cost of following a planner: by compiled simulation, or exactly by Markov chain."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stochsched.evaluation.markov import MAX_STATES
from stochsched.evaluation.plan import Timeline
from stochsched.evaluation.sampling import Sampling, drawn_factors
from stochsched.evaluation.simulation import controlled
from stochsched.model.distributions import CODE
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.model.remaining import Laws, time_left
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import lean
from stochsched.policies.descent import clear
from stochsched.policies.planner import FEW, Planner, admit, decide, new_planner


class Arrivals(NamedTuple):
    """One row a job. Job order[k] becomes known at known[k], and is put on start[job].

    There, -1 leaves the choice to the planner. `moments` are all release dates, and then infinity.
    """

    mean: Floats
    weights: Floats
    release: Floats
    start: Ints
    order: Ints
    known: Floats
    moments: Floats


class Shop(NamedTuple):
    """The machines during a run. `log` gets each job's machine and start."""

    running: Ints
    starts: Ints
    left: Floats
    ends: Floats
    expected: Floats
    behind: Floats
    log: Floats


@lean
def _run(
    planner: Planner, jobs: Arrivals, laws: Laws, factors: Floats, shop: Shop
) -> tuple[float, float, float]:
    """The cost, and two parts of it whose mean is zero.

    A running job's expected end moves without drift. The parts weigh its moves by the job's own
    weight, and by the weight that the plan has behind it.
    """
    layout, count, rows = planner.layout, len(jobs.weights), jobs.mean.shape[1]
    machines = len(layout.delay)
    running, starts, left, ends, expected, behind, log = shop
    layout.size[0] = 0
    clear(layout)
    for i in range(machines):
        running[i], layout.delay[i] = -1, 0.0
    cost = own = others = 0.0
    now, admitted, moment = jobs.moments[0], 0, 0
    while now < np.inf:
        for i in range(machines):
            job, left[i] = running[i], -1.0
            if job >= 0:
                end = ends[i]
                if end > now * (1 + TIE):
                    left[i] = time_left(laws, min(i, rows - 1) * count + job, now - log[1, job])
                    end = now + left[i]
                else:
                    running[i] = -1
                others += behind[i] * (end - expected[i])
                expected[i] = end
            layout.delay[i] = max(left[i], 0.0)
        while jobs.moments[moment] <= now * (1 + TIE):
            now, moment = max(now, jobs.moments[moment]), moment + 1
        while admitted < count and jobs.known[admitted] <= now:
            job, admitted = jobs.order[admitted], admitted + 1
            admit(
                planner, job, jobs.mean[job], jobs.weights[job], jobs.release[job], jobs.start[job]
            )
        decide(planner, now, left, starts, True)
        following = jobs.moments[moment]
        for i in range(machines):
            job, behind[i] = starts[i], 0.0
            if job >= 0:
                mean = jobs.mean[job, min(i, rows - 1)]
                running[i], log[0, job], log[1, job], expected[i] = job, i, now, now + mean
                ends[i] = now + mean * factors[min(i, len(factors) - 1), job]
                cost += jobs.weights[job] * ends[i]
                own += jobs.weights[job] * (ends[i] - expected[i])
            if running[i] >= 0:
                following = min(following, ends[i])
        for k in range(layout.size[0]):
            behind[layout.machine_of[k]] += layout.weights[k]
        now = following if layout.size[0] or admitted < count else np.inf
    return cost, own, others


@lean
def _layer(
    planner: Planner,
    jobs: Arrivals,
    states: Ints,
    chances: Floats,
    after: Ints,
    flows: Floats,
    shop: Shop,
) -> float:
    """What these states cost until the next job ends; after[k, i] follows if it ends on machine i.

    A state has for each job its machine if it waits, m more if it runs, and -1 if it is done.
    """
    layout, rows, cost = planner.layout, jobs.mean.shape[1], 0.0
    machines = len(layout.delay)
    left, starts = shop.left, shop.starts
    for k in range(len(states)):
        state, layout.size[0] = states[k], 0
        clear(layout)
        for i in range(machines):
            left[i] = -1.0
        for job in range(len(state)):
            if state[job] >= machines:
                left[state[job] - machines] = jobs.mean[job, min(state[job] - machines, rows - 1)]
            elif state[job] >= 0:
                admit(
                    planner, job, jobs.mean[job], jobs.weights[job], jobs.release[job], state[job]
                )
        decide(planner, 0.0, left, starts, True)
        rate = waiting = 0.0
        for i in range(machines):
            if starts[i] >= 0:
                state[starts[i]], left[i] = machines + i, jobs.mean[starts[i], min(i, rows - 1)]
                cost += chances[k] * jobs.weights[starts[i]] * left[i]
            rate += max(1 / left[i], 0.0)
        for column in range(layout.size[0]):
            state[planner.ids[column]] = layout.machine_of[column]
            waiting += layout.weights[column]
        cost += chances[k] * waiting / rate
        for i in range(machines):
            flows[k, i] = chances[k] / rate / left[i] if waiting and left[i] > 0 else 0.0
            for job in range(len(state)):
                after[k, i, job] = -1 if state[job] == machines + i else state[job]
    return cost


@dataclass(frozen=True)
class PlannerPlan:
    """`start` is the planner's first assignment, with -1 for a job that it must place."""

    instance: Instance
    start: Ints

    @cached_property
    def _jobs(self) -> Arrivals:
        instance, mean = self.instance, self.instance.times.mean
        dates = np.zeros((1, instance.jobs)) if instance.dates is None else instance.dates
        order = np.argsort(instance.arrival, kind="stable")
        moments = np.unique(np.broadcast_to(dates, mean.shape)[np.isfinite(mean)])
        tables = mean.T, instance.weights, dates.T, self.start.astype(np.int64), order
        times = instance.arrival[order], np.append(moments, np.inf)
        return Arrivals(*(np.array(array, order="C") for array in (*tables, *times)))

    def _planner(self) -> Planner:
        dated = self._jobs.release.shape[1] > 1
        return new_planner(self.instance.machines, self.instance.jobs, dated)

    def _shop(self) -> Shop:
        machines, log = self.instance.machines, np.zeros((2, self.instance.jobs))
        return Shop(*np.zeros((2, machines), np.int64), *np.zeros((4, machines)), log)  # type: ignore[call-arg]

    def evaluate(self, sampling: Sampling) -> Estimate:
        instance = self.instance
        if instance.deterministic or (instance.machines == 1 and instance.dates is None):
            ends = [(instance.weights[job], end) for job, _, _, end in self.timeline()]
            return Estimate(float(np.prod(ends, axis=1).sum()))
        if instance.exponential and instance.dates is None and (cost := self.chain_cost()):
            return Estimate(cost)
        return controlled(self._simulate(sampling))

    def plain_runs(self, sampling: Sampling) -> Floats:
        return self._simulate(replace(sampling, plain=True))[0]

    def timeline(self) -> Timeline:
        instance, shop = self.instance, self._shop()
        fixed = instance.times.flat._replace(law=np.array([CODE["deterministic"]]))
        _run(self._planner(), self._jobs, fixed, np.ones((1, instance.jobs)), shop)
        rows = ((job, int(i), start) for job, (i, start) in enumerate(shop.log.T.tolist()))
        return [(job, i, start, start + float(instance.mean[i, job])) for job, i, start in rows]

    def _simulate(self, sampling: Sampling) -> Floats:
        times, jobs, laws = self.instance.times, self._jobs, self.instance.times.flat

        def run(u: Floats) -> Floats:
            planner, shop = self._planner(), self._shop()
            return np.transpose(
                [_run(planner, jobs, laws, f, shop) for f in drawn_factors(times, u)]
            )

        return sampling.simulate(times, run, 20_000 // self.instance.mean.size)

    def chain_cost(self) -> float | None:
        """For exponential times; None if the chain is too large."""
        machines, count, planner = self.instance.machines, self.instance.jobs, self._planner()
        shop = self._shop()
        if count > FEW or self.start.min() < 0:
            return None
        states, chances, cost, visited = self.start[None].astype(np.int32), np.ones(1), 0.0, 0
        while len(states):
            # Later layers are seldom smaller, so give up as soon as the total is out of reach.
            ahead = np.count_nonzero((states >= 0) & (states < machines))
            if visited + ahead > 2 * MAX_STATES or states.size * machines > 10**7:
                return None
            visited += len(states)
            after, flows = (
                np.empty((len(states), machines, count), np.int32),
                np.empty((len(states), machines)),
            )
            cost += _layer(planner, self._jobs, states, chances, after, flows, shop)
            rows, same = np.unique(after[flows > 0].view(f"V{4 * count}"), return_inverse=True)
            states = rows.view(np.int32).reshape(-1, count)
            chances = np.bincount(same.ravel(), flows[flows > 0]).astype(float)
        return float(cost)
