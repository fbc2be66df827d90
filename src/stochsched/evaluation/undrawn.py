"""What the long times that a simulation did not draw could add to its estimate.

The spread of the runs cannot show that, but the distributions can. A time is cut into *layers*, at
the values that it passes with the chances 1/4, 1/16 and so on. Each layer delays the weight behind
the job, by a known amount on average. Where the runs hold far less than that, the rest is missing.
"""

from collections.abc import Iterable

import numpy as np

from stochsched.evaluation.rare_times import TAILS
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

# A layer is missing so far as the runs hold less than this share of it.
ENOUGH = 1 / 4
# Layers whose effects are within about this factor stand in for each other. It is irrational, so
# that no round number lies between two groups.
ALIKE = np.pi + 1


def undrawn_cost(
    instance: Instance, queues: list[Ints], starts: Floats, draws: Iterable[tuple[Floats, Floats]]
) -> float:
    """Return the cost that the draws may lack, by the machines and starts of one run.

    `queues` holds the jobs of each machine in their order. `draws` are blocks of uniform numbers,
    by run and job, with the weight of each run.
    """
    machine_of = np.empty(instance.jobs, np.int64)
    for machine, queue in enumerate(queues):
        machine_of[queue] = machine
    cuts, layers = _layers(instance, machine_of)
    behind = _weight_behind(instance, queues, starts + cuts[1:])
    due = behind * layers
    if not due.any():
        return 0.0
    drawn = _drawn_layers(instance, machine_of, cuts, draws) * behind
    layer, job = np.nonzero(due)
    size = np.floor(np.log(due.max() / due[layer, job]) / np.log(ALIKE)).astype(int)
    lacking = np.bincount(size * len(due) + layer, (due - drawn / ENOUGH)[layer, job])
    return float(np.maximum(lacking, 0).sum())


def _layers(instance: Instance, machine_of: Ints) -> tuple[Floats, Floats]:
    """Return the times at which each job's time is cut, and the mean of each layer in between."""
    times, jobs = instance.times, np.arange(instance.jobs)
    own = jobs[:1] if times.alike else jobs
    cuts = times.quantile(machine_of[own], own, np.repeat(1 - TAILS[:, None], len(own), axis=1))
    below = times.apply("limited", machine_of[own], own, np.maximum(cuts, 1e-200))
    scale = instance.mean[machine_of, jobs] / instance.mean[machine_of[own], own]
    layers = np.diff(below, axis=0) * (np.diff(cuts, axis=0) > 0)
    return cuts * scale, np.maximum(layers, 0) * scale


def _weight_behind(instance: Instance, queues: list[Ints], ends: Floats) -> Floats:
    """Return the weight that each job would hold up on its machine, for each row of `ends`."""
    behind = np.zeros(ends.shape)
    for machine, queue in enumerate(queues):
        passed = instance.weights[queue].cumsum()
        # From each place on, no job is released before this.
        opens = np.minimum.accumulate(instance.ready[machine, queue][::-1])[::-1]
        last = np.maximum(opens.searchsorted(ends[:, queue]) - 1, np.arange(len(queue)))
        behind[:, queue] = passed[last] - passed
    return behind


def _drawn_layers(
    instance: Instance, machine_of: Ints, cuts: Floats, draws: Iterable[tuple[Floats, Floats]]
) -> Floats:
    """Return the weighted average of each layer of each job's time, over the runs."""
    sums, total = np.zeros((len(cuts) - 1, instance.jobs)), 0.0
    for u, weights in draws:
        total += weights.sum()
        run, job = np.nonzero(u > 1 - TAILS[0])
        time = instance.times.quantile(machine_of[job], job, u[None, run, job])[0]
        for k in range(len(sums)):
            within = np.clip(time, cuts[k, job], cuts[k + 1, job]) - cuts[k, job]
            sums[k] += np.bincount(job, weights[run] * within, instance.jobs)
            longer = time > cuts[k + 1, job]
            run, job, time = run[longer], job[longer], time[longer]
            if not len(job):
                break
    return sums / total
