"""List scheduling on identical machines by simulation."""

import numpy as np

from stochsched.evaluation.plan import SimulatedRuns
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled


@compiled
def _run(times: Floats, mean: Floats, weights: Floats, machines: int) -> Floats:
    """Return three rows by run: the cost, its stand-in for exponential times, and the last end.

    `times` has a row for each run. All arrays have the jobs in the order of the list.
    """
    costs = np.zeros((3, len(times)))
    # A binary heap of the machines by the time at which they fall free, with each one's mean.
    free = np.empty(machines + 1)
    held_mean = np.empty(machines + 1)
    for run in range(len(times)):
        free[:] = 0.0
        held_mean[:] = 0.0
        free[machines] = np.inf
        ended = plain = smooth = last_end = 0.0
        for job in range(len(mean)):
            ended += held_mean[0]
            end = free[0] + times[run, job]
            last_end = max(last_end, end)
            plain += weights[job] * end
            smooth_start = ended / machines if job >= machines else 0.0
            smooth += weights[job] * (mean[job] + smooth_start)
            node, child = 0, 1
            while child < machines:
                child += free[child + 1] < free[child]
                if free[child] >= end:
                    break
                free[node] = free[child]
                held_mean[node] = held_mean[child]
                node, child = child, 2 * child + 1
            free[node] = end
            held_mean[node] = mean[job]
        costs[0, run] = plain
        costs[1, run] = smooth
        costs[2, run] = last_end
    return costs


def simulate(instance: Instance, order: Ints, sampling: Sampling) -> SimulatedRuns:
    """Simulate the list (Bontekoe 2017, Algorithm 1).

    The field `smooth` comes about as follows. With exponential times, all m machines are busy until
    a waiting job starts, and the m − 1 jobs still running then have their whole means ahead of
    them. So m·E[start] is the expected sum of the means of the jobs that have ended. Under other
    laws, a job counts as ending its mean after its start.
    """
    mean = instance.mean[0, order]
    weights = instance.weights[order]

    def run(u: Floats) -> Floats:
        times = np.array(instance.times.quantile(order * 0, order, u[:, order]), order="C")
        costs = _run(times, mean, weights, int(instance.machines))
        if not instance.exponential:
            costs[1] = costs[0] - ((times - mean) * weights).sum(axis=1)
        return costs

    cost, smooth, makespan, weight = sampling.simulate(instance, run)
    return SimulatedRuns(cost, smooth, makespan, weight)
