"""Jäger's online policy by α-points (arXiv 2208.06815), reconstructed without the full text."""

import numpy as np

from stochsched.errors import InputError
from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import inner, lean
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.virtual import (
    Virtual,
    arrivals,
    close_job,
    delays,
    densest,
    empty_virtual,
    open_job,
)

LABEL, LOOK = "α-point", ("#009E73", "^")
ALPHA = (5**0.5 - 1) / 2


@inner
def _advance(virtual: Virtual, i: int, now: float) -> None:
    """Run the densest job, with preemption. A job's mark is its work left at its α-point."""
    while virtual.held[i] and virtual.clock[i] < now:
        k, clock = densest(virtual, i, np.inf), virtual.clock[i]
        work, done = virtual.work[i, k], min(virtual.work[i, k], now - clock)
        if work > virtual.mark[i, k] >= work - done:
            virtual.moment[virtual.job[i, k]] = clock + work - virtual.mark[i, k]
        virtual.work[i, k], virtual.clock[i] = work - done, clock + done if done == work else now
        if done == work:
            close_job(virtual, i, k)
    virtual.clock[i] = now


@inner
def _arrive(virtual: Virtual, job: int, weight: float, means: Floats, now: float) -> None:
    least, best, mean = np.inf, 0, 0.0
    for i in range(len(virtual.clock)):
        mu = means[min(i, len(means) - 1)]
        if weight * mu < least:
            _advance(virtual, i, now)
            cost = weight * mu + delays(virtual, i, weight, mu)
            if cost < least * (1 - 100 * TIE):
                least, best, mean = cost, i, mu
    open_job(virtual, best, job, weight, mean, (1 - ALPHA) * mean)


@lean
def _schedule(virtual: Virtual, order: Ints, weights: Floats, means: Floats, dates: Floats) -> None:
    for job in order:
        _arrive(virtual, job, weights[job], means[job], dates[job, 0])
    for i in range(len(virtual.clock)):
        _advance(virtual, i, np.inf)


@planned_policy
def alpha_point(instance: Instance) -> SequencePlan:
    """Each machine keeps a preemptive schedule of the means, by highest w/μ.

    A job joins the machine whose Σ w (mean busy time + μ/2) it raises least. Jobs run in the order
    of their α-points, when a share α is done in that schedule, and none before it.
    """
    if instance.dates is not None and len(instance.dates) > 1:
        raise InputError(
            "alpha_point cannot handle dates that differ by machine; choose greedy_time."
        )
    _schedule(virtual := empty_virtual(instance), *arrivals(instance))
    holds = np.maximum(virtual.moment, instance.arrival)
    return SequencePlan(instance, virtual.machine_of, holds, holds)


def guarantee(delta: float) -> float:
    return (3 + 5**0.5) * (2 + delta)


dated_guarantee = guarantee
