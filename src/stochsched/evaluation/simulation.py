"""The cost of any adaptive policy by simulation. The drawn times never leave this module."""

from dataclasses import replace

import numpy as np

from stochsched.evaluation.sampling import Sampling, drawn_times
from stochsched.evaluation.state import IDLE, Decide, History, State, checked_starts
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats


def simulate(instance: Instance, decide: Decide, sampling: Sampling) -> Floats:
    """Four rows with one column a run: the cost, two parts of it whose mean is zero, its weight.

    Both parts weigh each job's surprise, time minus mean, by something known when it started:
    the first by its own weight, the second by the weight still waiting.
    """
    choices, times = sampling.choices(), instance.times

    def run(u: Floats) -> Floats:
        drawn = (instance.per_machine(each) for each in drawn_times(times, u))
        return np.transpose([one_run(instance, decide, each, choices) for each in drawn])

    # A user's function need not be safe in threads.
    return replace(sampling, cores=1).simulate(times, run, 2**20 // times.mean.size)


def one_run(
    instance: Instance, decide: Decide, times: Floats, choices: np.random.Generator
) -> tuple[float, float, float]:
    waiting = np.ones(instance.jobs, bool)
    running = np.full(instance.machines, IDLE)
    started, ends = np.zeros(instance.machines), np.full(instance.machines, np.inf)
    weights, behind = instance.weights, float(instance.weights.sum())
    dated = instance.dates is not None
    dates = (
        [np.inf, *np.unique(instance.release[: len(instance.times.mean)])[::-1].tolist()]
        if dated
        else [np.inf, 0.0]
    )
    cost = own = others = 0.0
    while len(left := waiting.nonzero()[0]):
        now = min(float(ends.min()), dates[-1])
        while dates[-1] <= now * (1 + TIE):
            now = max(now, dates.pop())
        ended = ends <= now * (1 + TIE)
        running[ended], ends[ended] = IDLE, np.inf
        if dated:
            left = left[instance.arrival[left] <= now]
            behind = float(weights[left].sum())
        history = History(now, np.where(running == IDLE, 0, now - started), choices)
        state = State(instance, left, running.copy(), history)
        if not (len(left) and len(state.idle)):
            continue
        answer = decide(state)
        starts = checked_starts(
            instance, answer, waiting.item, running.tolist(), now, len(dates) > 1
        )
        behind -= sum(weights[job] for _, job in starts)
        for machine, job in starts:
            waiting[job], running[machine] = False, job
            started[machine], ends[machine] = now, now + times[machine, job]
            surprise = times[machine, job] - instance.mean[machine, job]
            cost += weights[job] * ends[machine]
            own += weights[job] * surprise
            others += behind * surprise
    return cost, own, others


def controlled(runs: Floats) -> Estimate:
    """The mean cost with the two zero-mean parts taken out as control variates.

    Each half of the runs uses the slope fitted on the other half, which keeps it unbiased.
    """
    cost, own, others, weights = runs
    smooth = cost - own
    halves = np.arange(len(cost)) % 2 == 0
    adjusted = smooth.copy()
    for half in (halves, ~halves):
        x, y, w = others[~half], smooth[~half], weights[~half] ** 2
        dx, dy = x - np.average(x, weights=w), y - np.average(y, weights=w)
        if (spread := w @ dx**2) > TIE * (w @ x**2):
            # No job delays those behind it by less than nothing, or by more than its own time.
            adjusted[half] -= np.clip((w * dx) @ dy / spread, 0, 1) * others[half]
    return Estimate.from_runs(adjusted, weights, cost)
