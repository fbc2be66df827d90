"""What the online-time policies keep for each machine: the jobs still open in a schedule of means.

An arrival brings only its own data and changes only this, so no policy sees a job to come.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import inner


class Virtual(NamedTuple):
    """Machine i has reached `clock[i]`, with the open jobs job[i, :held[i]].

    Such a job has `work` to do at the weight over mean `density`, and one more number, `mark`. In
    the end, job j has `machine_of[j]` and may start at `moment[j]`.
    """

    clock: Floats
    held: Ints
    job: Ints
    work: Floats
    density: Floats
    mark: Floats
    machine_of: Ints
    moment: Floats


def empty_virtual(instance: Instance) -> Virtual:
    """Memory that is never written costs nothing."""
    machines, jobs = shape = instance.machines, instance.jobs
    return Virtual(
        np.zeros(machines),
        np.zeros(machines, np.int64),
        np.empty(shape, np.int32),
        np.empty(shape),
        np.empty(shape),
        np.empty(shape),
        np.empty(jobs, np.int64),
        np.empty(jobs),
    )


@inner
def _delays(work: Floats, density: Floats, own: float) -> float:
    # Four sums, so that no addition waits for the one before it.
    a = b = c = d = 0.0
    fours = len(work) // 4
    for k in range(fours):
        a += work[4 * k] * min(density[4 * k], own)
        b += work[4 * k + 1] * min(density[4 * k + 1], own)
        c += work[4 * k + 2] * min(density[4 * k + 2], own)
        d += work[4 * k + 3] * min(density[4 * k + 3], own)
    for k in range(4 * fours, len(work)):
        a += work[k] * min(density[k], own)
    return (a + b) + (c + d)


@inner
def delays(virtual: Virtual, i: int, weight: float, mean: float) -> float:
    """What a new job and the open ones cost each other, with the denser of two going first."""
    held = virtual.held[i]
    return mean * _delays(virtual.work[i, :held], virtual.density[i, :held], weight / mean)


@inner
def open_job(virtual: Virtual, i: int, job: int, weight: float, mean: float, mark: float) -> None:
    k = virtual.held[i]
    virtual.job[i, k], virtual.work[i, k], virtual.density[i, k] = job, mean, weight / mean
    virtual.mark[i, k], virtual.machine_of[job], virtual.held[i] = mark, i, k + 1


@inner
def close_job(virtual: Virtual, i: int, k: int) -> None:
    last = virtual.held[i] = virtual.held[i] - 1
    virtual.job[i, k], virtual.work[i, k] = virtual.job[i, last], virtual.work[i, last]
    virtual.density[i, k], virtual.mark[i, k] = virtual.density[i, last], virtual.mark[i, last]


@inner
def densest(virtual: Virtual, i: int, up_to: float) -> int:
    """Of the open jobs whose mark is at most this; the lowest job in a tie, and -1 if none."""
    best, most = -1, 0.0
    for k in range(virtual.held[i]):
        density = virtual.density[i, k]
        if virtual.mark[i, k] <= up_to and density >= most * (1 - TIE):
            lower = best >= 0 and virtual.job[i, k] < virtual.job[i, best]
            best, most = (k, density) if density > most * (1 + TIE) or lower else (best, most)
    return best
