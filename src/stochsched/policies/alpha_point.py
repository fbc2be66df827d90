"""Jäger's online policy by α-points (arXiv 2208.06815), reconstructed without the full text."""

import numpy as np

from stochsched.evaluation.plan import Schedule
from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats
from stochsched.numerics.compiled import inner, lean
from stochsched.planning.arrivals import Arrivals, arrivals
from stochsched.planning.virtual import (
    VirtualSchedule,
    close_job,
    delays,
    densest,
    empty_virtual,
    open_job,
)
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.kinds.traits import Traits, with_dates

ALPHA = (5**0.5 - 1) / 2


@inner
def _advance(virtual: VirtualSchedule, i: int, now: float) -> None:
    """Run machine i's virtual schedule up to `now`: the densest job first, with preemption.

    A job's mark is its work left at its α-point, and its moment is when it gets there.
    """
    while virtual.held[i] and virtual.clock[i] < now:
        k = densest(virtual, i, np.inf)
        clock = virtual.clock[i]
        work = virtual.work[i, k]
        done = min(work, now - clock)
        if work > virtual.mark[i, k] >= work - done:
            virtual.moment[virtual.job[i, k]] = clock + work - virtual.mark[i, k]
        virtual.work[i, k] = work - done
        virtual.clock[i] = clock + done if done == work else now
        if done == work:
            close_job(virtual, i, k)
    virtual.clock[i] = now


@inner
def _arrive(virtual: VirtualSchedule, job: int, weight: float, means: Floats, now: float) -> None:
    """Put an arriving job on the machine where it adds least to the virtual schedule."""
    least = np.inf
    best = 0
    mean = 0.0
    for i in range(len(virtual.clock)):
        mu = means[min(i, len(means) - 1)]
        if weight * mu < least:
            _advance(virtual, i, now)
            cost = weight * mu + delays(virtual, i, weight, mu)
            if cost < least * (1 - 100 * TIE):
                least = cost
                best = i
                mean = mu
    open_job(virtual, best, job, weight, mean, (1 - ALPHA) * mean)


@lean
def _schedule(virtual: VirtualSchedule, jobs: Arrivals) -> None:
    """Let all jobs arrive in turn, and run the virtual schedule to its end."""
    for job in jobs.order:
        _arrive(virtual, job, jobs.weights[job], jobs.mean[job], jobs.known[job])
    for i in range(len(virtual.clock)):
        _advance(virtual, i, np.inf)


def _guarantee(delta: float) -> float:
    """Return the proven ratio to the optimum, if no time's CV² exceeds Δ."""
    return (3 + 5**0.5) * (2 + delta)


TRAITS = Traits(
    label="α-point",
    plot_style=("#009E73", "^"),
    sort_order=22,
    dates="by_job",
    instead="greedy_time",
    runs_by_default=with_dates,
    guarantee=_guarantee,
    dated_guarantee=_guarantee,
)


@declares(TRAITS)
@planned_policy
def alpha_point(instance: Instance) -> SequencePlan:
    """Assign and order the jobs by a preemptive schedule of the means on each machine.

    That schedule runs the job of highest weight w over mean μ. A job joins the machine whose Σ w
    (mean busy time + μ/2) it raises least. Its α-point is when a share α of it is done in that
    schedule. Jobs run in the order of their α-points, and none before its own.
    """
    virtual = empty_virtual(instance)
    _schedule(virtual, arrivals(instance))
    holds = np.maximum(virtual.moment, instance.known)
    return SequencePlan(instance, Schedule(virtual.machine_of, holds, holds))
