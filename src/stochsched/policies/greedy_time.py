"""Greedy in online time, by Gupta, Moseley, Uetz and Xie (arXiv 1703.01634v4, section 6)."""

import math

import numpy as np

from stochsched.evaluation.plan import Schedule
from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.clock import last_instant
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

# The constant c: a job is held at least until c times its mean.
C = 2 / 3


@inner
def _advance(nominal: VirtualSchedule, i: int, now: float) -> None:
    """Make machine i's nominal starts before `now`. A job's mark is the end of its hold."""
    while nominal.held[i] and last_instant(nominal.clock[i]) < now:
        first = np.inf
        for k in range(nominal.held[i]):
            first = min(first, nominal.mark[i, k])
        start = max(first, nominal.clock[i])
        if last_instant(start) >= now:
            return
        k = densest(nominal, i, last_instant(start))
        start = max(start, nominal.mark[i, k])
        nominal.moment[nominal.job[i, k]] = start
        nominal.clock[i] = start + nominal.work[i, k]
        close_job(nominal, i, k)


@inner
def _arrive(
    nominal: VirtualSchedule, job: int, weight: float, means: Floats, dates: Floats
) -> None:
    """Put an arriving job on the machine where it adds least to the nominal schedule."""
    now = np.inf
    least = np.inf
    best = 0
    mean = 0.0
    hold = 0.0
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
                least = cost
                best = i
                mean = mu
                hold = held_until
    open_job(nominal, best, job, weight, mean, hold)


@lean
def _schedule(nominal: VirtualSchedule, jobs: Arrivals) -> None:
    """Let all jobs arrive in turn, and run the nominal schedule to its end."""
    for job in jobs.order:
        _arrive(nominal, job, jobs.weights[job], jobs.mean[job], jobs.ready[job])
    for i in range(len(nominal.clock)):
        _advance(nominal, i, np.inf)


def _guarantee(delta: float) -> float:
    """Return the proven ratio to the optimum, if no time's CV² exceeds Δ."""
    h = 1 + math.sqrt(delta) / 2 if delta <= 1 else 1 + delta / (delta + 1)
    return (7.216 + 3.608 * delta) * h


TRAITS = Traits(
    label="Online Greedy",
    plot_style=("#D55E00", "o"),
    sort_order=20,
    runs_by_default=with_dates,
    guarantee=_guarantee,
    dated_guarantee=_guarantee,
)


@declares(TRAITS)
@planned_policy
def greedy_time(instance: Instance) -> SequencePlan:
    """Put each job, as it arrives, where it adds least to a nominal schedule of the means.

    Job j has weight w_j, release date r_j, and mean μ_ij on machine i. There it would be held until
    r_ij = max(r_j, c μ_ij). It joins the machine with the least

        w_j ((1 + 1/c) r_ij + μ_ij) + Σ_k min(w_j μ_ik, w_k μ_ij),

    over the jobs k that have not started there nominally. No job starts before its nominal start.
    """
    nominal = empty_virtual(instance)
    _schedule(nominal, arrivals(instance))
    return SequencePlan(instance, Schedule(nominal.machine_of, nominal.moment, nominal.moment))
