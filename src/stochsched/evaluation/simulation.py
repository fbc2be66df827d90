"""The cost of any adaptive policy by simulation. The drawn times never leave this module."""

import numpy as np

from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.state import IDLE, Decide, History, State, checked_starts
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats


def simulate(instance: Instance, decide: Decide, sampling: Sampling) -> Floats:
    """Three rows with one column a run: the cost, and two parts of it whose mean is zero.

    Both parts weigh each job's surprise, time minus mean, by something known when it started:
    the first by its own weight, the second by the weight still waiting.
    """
    machine, job = np.nonzero(np.isfinite(instance.times.mean))
    times = np.full(instance.times.mean.shape, np.inf)
    choices = sampling.choices()
    runs = []
    for block in sampling.uniforms(instance.jobs):
        for u in block:
            # A job is as lucky on one machine as on another, so policies differ by less noise.
            times[machine, job] = instance.times.quantile(machine, job, u[None, job])[0]
            runs.append(one_run(instance, decide, instance.per_machine(times), choices))
    return np.array(runs).T


def one_run(
    instance: Instance, decide: Decide, times: Floats, choices: np.random.Generator
) -> tuple[float, float, float]:
    waiting = np.ones(instance.jobs, bool)
    running = np.full(instance.machines, IDLE)
    started, ends = np.zeros(instance.machines), np.full(instance.machines, np.inf)
    weights, behind = instance.weights, float(instance.weights.sum())
    now = cost = own = others = 0.0
    while len(left := waiting.nonzero()[0]):
        history = History(now, np.where(running == IDLE, 0, now - started), choices)
        answer = decide(State(instance, left, running.copy(), history))
        starts = checked_starts(instance, answer, waiting.item, running.tolist())
        behind -= sum(weights[job] for _, job in starts)
        for machine, job in starts:
            waiting[job], running[machine] = False, job
            started[machine], ends[machine] = now, now + times[machine, job]
            surprise = times[machine, job] - instance.mean[machine, job]
            cost += weights[job] * ends[machine]
            own += weights[job] * surprise
            others += behind * surprise
        now = float(ends.min())
        ended = ends <= now * (1 + TIE)
        running[ended], ends[ended] = IDLE, np.inf
    return cost, own, others


def controlled(runs: Floats) -> Estimate:
    """The mean cost with the two zero-mean parts taken out as control variates.

    Each half of the runs uses the slope fitted on the other half, which keeps it unbiased.
    """
    cost, own, others = runs
    smooth = cost - own
    halves = np.arange(len(cost)) % 2 == 0
    adjusted = smooth.copy()
    for half in (halves, ~halves):
        x, y = others[~half], smooth[~half]
        if (spread := ((x - x.mean()) ** 2).sum()) > TIE * (x**2).sum():
            # No job delays those behind it by less than nothing, or by more than its own time.
            slope = np.clip((x - x.mean()) @ (y - y.mean()) / spread, 0, 1)
            adjusted[half] -= slope * others[half]
    return Estimate.from_runs(adjusted)
