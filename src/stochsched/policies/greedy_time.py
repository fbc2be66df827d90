"""Greedy in online time, by Gupta, Moseley, Uetz and Xie (arXiv 1703.01634v4, section 6)."""

import math

import numpy as np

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

LABEL, LOOK = "Online Greedy", ("#D55E00", "o")
C = 2 / 3


@inner
def _advance(nominal: Virtual, i: int, now: float) -> None:
    """Make the nominal starts before now. A job's mark is the end of its hold."""
    while nominal.held[i] and nominal.clock[i] < now * (1 - TIE):
        first = np.inf
        for k in range(nominal.held[i]):
            first = min(first, nominal.mark[i, k])
        start = max(first, nominal.clock[i])
        if start >= now * (1 - TIE):
            return
        k = densest(nominal, i, start * (1 + TIE))
        start = max(start, nominal.mark[i, k])
        nominal.moment[nominal.job[i, k]], nominal.clock[i] = start, start + nominal.work[i, k]
        close_job(nominal, i, k)


@inner
def _arrive(nominal: Virtual, job: int, weight: float, means: Floats, dates: Floats) -> None:
    now, least, best, mean, hold = np.inf, np.inf, 0, 0.0, 0.0
    for date in dates:
        now = min(now, date)
    for i in range(len(nominal.clock)):
        mu = means[min(i, len(means) - 1)]
        held_until = max(dates[min(i, len(dates) - 1)], C * mu)
        # The cost is counted from now, so that a late date does not hide a difference.
        cost = weight * ((1 + 1 / C) * (held_until - now) + mu)
        if cost < least:
            _advance(nominal, i, now)
            cost += delays(nominal, i, weight, mu)
            if cost < least * (1 - 100 * TIE):
                least, best, mean, hold = cost, i, mu, held_until
    open_job(nominal, best, job, weight, mean, hold)


@lean
def _schedule(nominal: Virtual, order: Ints, weights: Floats, means: Floats, dates: Floats) -> None:
    for job in order:
        _arrive(nominal, job, weights[job], means[job], dates[job])
    for i in range(len(nominal.clock)):
        _advance(nominal, i, np.inf)


@planned_policy
def greedy_time(instance: Instance) -> SequencePlan:
    """Hold job j on machine i until r_ij = max(r_j, c μ_ij), and keep a nominal schedule of means.

    It joins the machine with the least w_j ((1 + 1/c) r_ij + μ_ij) + Σ_k min(w_j μ_ik, w_k μ_ij),
    over the jobs k that have not started there nominally. No job starts before its nominal start.
    """
    _schedule(nominal := empty_virtual(instance), *arrivals(instance))
    return SequencePlan(instance, nominal.machine_of, nominal.moment, nominal.moment)


def guarantee(delta: float) -> float:
    h = 1 + math.sqrt(delta) / 2 if delta <= 1 else 1 + delta / (delta + 1)
    return (7.216 + 3.608 * delta) * h


dated_guarantee = guarantee
