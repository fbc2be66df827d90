"""The decisions of `hedge`: Replan's plan, improved for the fact that a job that waits can move.

Replan holds that job k loses w_k μ_ij behind job j on machine i. But if j runs long, k goes
elsewhere. So it loses only w_k E[min(P_ij, r_ik)], where the *cap* r_ik is how much later it would
end on its next best machine. See "Hedge" in docs/study/methods.md.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.remaining import Laws, limited_mean, saved_by_leaving
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import inner
from stochsched.planning.descent import empty_layout
from stochsched.planning.planner import FEW, Planner, lay_out_best


class Hedging(NamedTuple):
    """A second plan for at most FEW waiting jobs, under capped losses. Each start gets a new one.

    Attributes:
        capped: That plan. It shares its jobs and delays with Replan's. Its `late` also takes off
            what a job saves of a delay, by moving once the running job turns out long.
        cap: The cap of column k on machine i.
        running, age: The job on each busy machine, and how long it has run.
        stretch: The factor by which all caps are lengthened.
        jobs: The number of jobs in the instance, by which `Laws` numbers its pairs.
    """

    capped: Planner
    cap: Floats
    running: Ints
    age: Floats
    stretch: float
    jobs: int


def new_hedging(planner: Planner, stretch: float) -> Hedging:
    """Return room to hedge the plans of this planner, which has room for all jobs."""
    given = planner.layout
    machines, jobs = given.mean.shape
    few = min(jobs, FEW)
    layout = empty_layout(machines, few)._replace(
        loss=np.zeros((machines, few, few)),
        mean=given.mean,
        weights=given.weights,
        delay=given.delay,
        toll=given.toll,
        size=given.size,
    )
    return Hedging(
        capped=planner._replace(layout=layout, late=np.zeros((machines, few))),
        cap=np.zeros((machines, few)),
        running=np.zeros(machines, np.int64),
        age=np.zeros(machines),
        stretch=stretch,
        jobs=jobs,
    )


@inner
def hedged_start(
    hedging: Hedging, planner: Planner, laws: Laws, now: float, left: Floats
) -> tuple[int, int]:
    """Return the idle machine that starts a job next and that job's column, or -1 twice.

    Replan's plan must have been mended. Of several jobs, the one with most to lose goes first.
    """
    for k in range(planner.layout.size[0]):
        _cap_losses(hedging, planner, laws, k)
        hedging.capped.layout.machine_of[k] = planner.layout.machine_of[k]
    lay_out_best(hedging.capped)
    machine = column = -1
    most = -1.0
    for i in range(len(left)):
        k = _head(hedging.capped, i, now) if left[i] < 0 else -1
        if k >= 0 and planner.layout.weights[k] * hedging.cap[i, k] > most * (1 + TIE):
            machine, column, most = i, k, planner.layout.weights[k] * hedging.cap[i, k]
    return machine, column


@inner
def _cap_losses(hedging: Hedging, planner: Planner, laws: Laws, k: int) -> None:
    """Find the caps of column k, and what it loses behind each other job, waiting or running.

    Its end on a machine is its price there over its weight, so the harm to others counts too.
    """
    layout, loss = planner.layout, hedging.capped.layout.loss
    weight = layout.weights[k]
    soonest = second = np.inf
    for i in range(len(loss)):
        end = layout.delay[i] + layout.price[i, k] / weight
        soonest, second = min(soonest, end), min(second, max(soonest, end))
    for i in range(len(loss)):
        end = layout.delay[i] + layout.price[i, k] / weight
        elsewhere = second if end == soonest else soonest
        later = elsewhere - layout.mean[i, k] if elsewhere > layout.mean[i, k] * (1 + TIE) else 0.0
        cap = hedging.cap[i, k] = hedging.stretch * later
        row = i * hedging.jobs % len(laws.mean)  # one row may serve all machines
        for j in range(layout.size[0]):
            loss[i, j, k] = weight * limited_mean(laws, row + planner.ids[j], cap)
        late = planner.late[i, k] if len(planner.late) else 0.0
        if layout.delay[i] > 0 and late == 0:
            late = -weight * saved_by_leaving(laws, row + hedging.running[i], hedging.age[i], later)
        hedging.capped.late[i, k] = late


@inner
def _head(capped: Planner, i: int, now: float) -> int:
    """Return the released column of machine i that costs least by going first, or -1.

    In a tie it is the job of highest weight over mean, and then the lowest.
    """
    layout = capped.layout
    best, least, least_ratio = -1, np.inf, np.inf
    for j in range(layout.size[0]):
        if layout.machine_of[j] != i or (len(capped.release) and capped.release[i, j] > now):
            continue
        regret = noise = 0.0
        for slot in range(layout.held[i]):
            k = layout.members[i, slot]
            regret += max(layout.loss[i, j, k] - layout.loss[i, k, j], 0.0)
            noise += TIE * layout.weights[k] * layout.mean[i, j]
        ratio = layout.mean[i, j] / layout.weights[j]
        if regret < least - noise or (regret < least + noise and ratio < least_ratio * (1 - TIE)):
            best, least, least_ratio = j, regret, ratio
    return best
