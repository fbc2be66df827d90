"""The virtual schedule of the online policies with release dates: jobs that take their means.

An arrival brings only its own data and changes only this, so no policy sees a job to come.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import inner


class VirtualSchedule(NamedTuple):
    """A schedule of the means on each machine, as far as it has been run.

    A job is open from its arrival until the policy closes it. The k-th open job of machine i has
    the entries [i, k] of `job`, `work`, `density` and `mark`.

    Attributes:
        clock: The time that each machine has reached.
        held: The number of open jobs on each machine.
        job: The index of an open job.
        work: The part of its mean that is still to do.
        density: Its weight over its mean.
        mark: One more number, which is the policy's to use.
        machine_of, moment: The result: job j goes to machine_of[j], and may start at moment[j].
    """

    clock: Floats
    held: Ints
    job: Ints
    work: Floats
    density: Floats
    mark: Floats
    machine_of: Ints
    moment: Floats


def empty_virtual(instance: Instance) -> VirtualSchedule:
    """Return a virtual schedule without jobs.

    Each machine has room for all jobs, since memory that is never written costs nothing.
    """
    machines, jobs = shape = instance.machines, instance.jobs
    return VirtualSchedule(
        clock=np.zeros(machines),
        held=np.zeros(machines, np.int64),
        job=np.empty(shape, np.int32),
        work=np.empty(shape),
        density=np.empty(shape),
        mark=np.empty(shape),
        machine_of=np.empty(jobs, np.int64),
        moment=np.empty(jobs),
    )


@inner
def _delays(work: Floats, density: Floats, own: float) -> float:
    """Return Σ_k work[k] · min(density[k], own)."""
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
def delays(virtual: VirtualSchedule, i: int, weight: float, mean: float) -> float:
    """Return what a new job and machine i's open ones cost each other, the denser going first."""
    held = virtual.held[i]
    return mean * _delays(virtual.work[i, :held], virtual.density[i, :held], weight / mean)


@inner
def open_job(
    virtual: VirtualSchedule, i: int, job: int, weight: float, mean: float, mark: float
) -> None:
    """Add a job to the open jobs of machine i."""
    k = virtual.held[i]
    virtual.job[i, k] = job
    virtual.work[i, k] = mean
    virtual.density[i, k] = weight / mean
    virtual.mark[i, k] = mark
    virtual.machine_of[job] = i
    virtual.held[i] = k + 1


@inner
def close_job(virtual: VirtualSchedule, i: int, k: int) -> None:
    """Remove the k-th open job of machine i. The last one takes its place."""
    last = virtual.held[i] = virtual.held[i] - 1
    virtual.job[i, k] = virtual.job[i, last]
    virtual.work[i, k] = virtual.work[i, last]
    virtual.density[i, k] = virtual.density[i, last]
    virtual.mark[i, k] = virtual.mark[i, last]


@inner
def densest(virtual: VirtualSchedule, i: int, up_to: float) -> int:
    """Return the place k of machine i's densest open job with a mark of at most `up_to`, or -1.

    A tie goes to the lowest job.
    """
    best, most = -1, 0.0
    for k in range(virtual.held[i]):
        density = virtual.density[i, k]
        if virtual.mark[i, k] <= up_to and density >= most * (1 - TIE):
            lower = best >= 0 and virtual.job[i, k] < virtual.job[i, best]
            if density > most * (1 + TIE) or lower:
                best, most = k, density
    return best
