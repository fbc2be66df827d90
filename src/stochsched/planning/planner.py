"""The plan that `replan` and `toll` hold for the waiting jobs, and mend at each event.

It knows only the jobs that were admitted. Mending never raises the plan's expected cost, so without
tolls the policy does at least as well as the plan that it began with.
"""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import inner, lean
from stochsched.planning.descent import (
    GAIN,
    JobLayout,
    cheapest_machine,
    clear,
    descend,
    empty_layout,
    pair_cost,
    place,
    set_toll,
    wake,
)
from stochsched.planning.tolls import DELAY_DISCOUNT, RATE, Stream, new_stream, observe, strength

# With this few jobs all prices are found afresh, and a plan from nothing is tried too. The
# decision then follows from the plan and the delays alone.
FEW = 24
# In a tie a job waits for the busy machine, since it can still change its mind. The number is
# irrational, so that round times never put it level with GAIN.
TIE_DISCOUNT = 1 - np.pi * 1e-8


class Planner(NamedTuple):
    """The waiting jobs, each planned on a machine, and what is needed to mend that plan.

    Attributes:
        layout: The plan. Its column k is job ids[k].
        stream: The past arrivals, from which the tolls follow.
        ids: The job in each column.
        release: When column k may start on machine i. It has no rows unless dates differ by
            machine.
        late: What waiting for that release adds to the price, in the same shape.
        serving: The weight of the job that each machine started last.
        plans, weight_held: Room to work in, for `mend` and `charge`.
    """

    layout: JobLayout
    stream: Stream
    ids: Ints
    release: Floats
    late: Floats
    serving: Floats
    plans: Ints
    weight_held: Floats


def new_planner(machines: int, room: int, dates_by_machine: bool) -> Planner:
    """Return a planner without jobs that has room for so many."""
    release, late = np.zeros((2, machines if dates_by_machine else 0, room))
    return Planner(
        layout=empty_layout(machines, room),
        stream=new_stream(machines),
        ids=np.zeros(room, np.int64),
        release=release,
        late=late,
        serving=np.zeros(machines),
        plans=np.zeros((2, FEW), np.int64),
        weight_held=np.zeros(machines),
    )


def enlarged(planner: Planner, machines: int, room: int) -> Planner:
    """Return a copy with more machines or more room. The prices of a new machine are not set."""
    larger = new_planner(machines, room, len(planner.release) > 0)
    for old, new in zip(_arrays(planner), _arrays(larger), strict=True):
        new[tuple(map(slice, old.shape))] = old
    return larger


def _arrays(planner: Planner) -> list[np.ndarray]:
    layout, stream, *others = planner
    return [*layout, *stream, *others]


@lean
def admit(
    planner: Planner, job: int, mean: Floats, weight: float, release: Floats, machine: int
) -> None:
    """Add a job to the plan: on this machine, or with -1 where it adds least.

    `mean` and `release` have one entry a machine, or one for all.
    """
    layout = planner.layout
    k = layout.size[0]
    layout.size[0] += 1
    planner.ids[k] = job
    layout.weights[k] = weight
    layout.machine_of[k] = -1
    layout.awake[k] = True
    for i in range(len(layout.mean)):
        layout.mean[i, k] = mean[min(i, len(mean) - 1)]
        layout.price[i, k] = (weight + layout.toll[i]) * layout.mean[i, k]
        for slot in range(layout.held[i]):
            layout.price[i, k] += pair_cost(layout, i, k, layout.members[i, slot])
    for i in range(len(planner.release)):
        planner.release[i, k] = release[min(i, len(release) - 1)]
        planner.late[i, k] = 0.0
    layout.next_best[k] = cheapest_machine(layout, k, machine)
    place(layout, k, machine if machine >= 0 else layout.next_best[k])


@lean
def charge(planner: Planner, now: float, arrived: int, left: Floats) -> None:
    """Bring the tolls up to date, after `arrived` jobs were admitted. `left` is as for `mend`."""
    layout, stream, weight_held = planner.layout, planner.stream, planner.weight_held
    if arrived:
        for i in range(len(left)):
            weight_held[i] = planner.serving[i] if left[i] >= 0 else 0.0
        for k in range(layout.size[0]):
            weight_held[layout.machine_of[k]] += layout.weights[k]
        observe(stream, now, arrived, weight_held)
    factor = RATE * strength(stream, now)
    for i in range(len(left)):
        set_toll(layout, i, factor * stream.held[i])


@inner
def _exchange(planner: Planner, j: int, k: int) -> None:
    """Exchange columns j and k. Both jobs keep their machines."""
    layout = planner.layout
    for table in (layout.mean, layout.price, planner.release, planner.late):
        for i in range(len(table)):
            table[i, j], table[i, k] = table[i, k], table[i, j]
    for row in (layout.machine_of, layout.slot, layout.next_best):
        row[j], row[k] = row[k], row[j]
    planner.ids[j], planner.ids[k] = planner.ids[k], planner.ids[j]
    layout.weights[j], layout.weights[k] = layout.weights[k], layout.weights[j]
    layout.awake[j], layout.awake[k] = layout.awake[k], layout.awake[j]
    for column in (np.int64(j), np.int64(k)):
        if layout.machine_of[column] >= 0:
            layout.members[layout.machine_of[column], layout.slot[column]] = column


@lean
def dismiss(planner: Planner, column: int) -> None:
    """Take the job in this column out of the plan. The last column takes its place."""
    place(planner.layout, column, -1)
    planner.layout.size[0] -= 1
    _exchange(planner, column, planner.layout.size[0])


@inner
def _lay_out(planner: Planner, plan: Ints, improve: bool) -> float:
    """Place the jobs afresh on the machines in `plan`, and return the cost.

    A job with -1 goes where it adds least. If `improve`, a descent follows. The resulting machines
    are written to `plan`.
    """
    layout = planner.layout
    total = 0.0
    clear(layout)
    for i in range(len(planner.late)):
        for k in range(len(plan)):
            layout.price[i, k] += planner.late[i, k]
    for k in range(len(plan)):
        machine = plan[k] if plan[k] >= 0 else cheapest_machine(layout, k, -1)
        place(layout, k, machine)
    if improve:
        descend(layout, True)
    for k in range(len(plan)):
        i = plan[k] = layout.machine_of[k]
        total += layout.price[i, k] + layout.weights[k] * (layout.mean[i, k] + 2 * layout.delay[i])
        total += layout.toll[i] * layout.mean[i, k]
        total += planner.late[i, k] if len(planner.late) else 0.0
    # The prices count each pair of jobs twice, so all else was counted twice too.
    return total / 2


@lean
def delay_counted(planner: Planner, now: float) -> float:
    """Return the part of a running job's time left that counts as its machine's delay."""
    return TIE_DISCOUNT * (1 - DELAY_DISCOUNT * strength(planner.stream, now))


@inner
def mend(planner: Planner, now: float, left: Floats) -> None:
    """Improve the plan for the machines' present delays.

    `left` is the expected time left on each machine, and -1 on an idle one.
    """
    layout = planner.layout
    jobs = planner.layout.size[0]
    counted = delay_counted(planner, now)
    for i in range(len(left)):
        layout.delay[i] = max(left[i], 0.0) * counted
    for i in range(len(planner.late)):
        for k in range(jobs):
            late = layout.weights[k] * max(planner.release[i, k] - now - layout.delay[i], 0.0)
            layout.awake[k] |= late != planner.late[i, k]
            layout.price[i, k] += late - planner.late[i, k]
            planner.late[i, k] = late
    if jobs > FEW:
        for i in range(len(left)):
            if left[i] < 0:
                wake(layout, i)
        descend(layout, False)
        return
    # Sort the columns by job, so that their past order decides nothing.
    for k in range(1, jobs):
        j = k
        while j and planner.ids[j - 1] > planner.ids[j]:
            _exchange(planner, j - 1, j)
            j -= 1
    lay_out_best(planner)


@inner
def lay_out_best(planner: Planner) -> None:
    """Descend from the present plan and from one made afresh, and keep the cheaper result."""
    layout, plans = planner.layout, planner.plans
    jobs = layout.size[0]
    for k in range(jobs):
        plans[0, k] = layout.machine_of[k]
        plans[1, k] = -1
    mended_cost = _lay_out(planner, plans[0, :jobs], True)
    fresh_cost = _lay_out(planner, plans[1, :jobs], True)
    if fresh_cost >= mended_cost * (1 - GAIN):
        _lay_out(planner, plans[0, :jobs], False)


@inner
def head(planner: Planner, i: int, now: float) -> int:
    """Return the column of machine i's released job of highest weight over mean, or -1.

    A tie goes to the lowest job.
    """
    layout = planner.layout
    best = -1
    least = np.inf
    for slot in range(layout.held[i]):
        k = layout.members[i, slot]
        if len(planner.release) == 0 or planner.release[i, k] <= now:
            ratio = layout.mean[i, k] / layout.weights[k]
            tied = ratio <= least * (1 + TIE) and planner.ids[k] < planner.ids[best]
            if ratio < least * (1 - TIE) or tied:
                best, least = k, ratio
    return best


@lean
def decide(planner: Planner, now: float, left: Floats, starts: Ints, take: bool) -> None:
    """Mend the plan if a machine is idle, and write to `starts` the job that each starts, or -1.

    Those jobs leave the plan. Without `take`, none starts. `left` is as for `mend`.
    """
    idle = False
    for i in range(len(left)):
        starts[i] = -1
        idle = idle or left[i] < 0
    if idle and planner.layout.size[0]:
        mend(planner, now, left)
        for i in range(len(left)):
            column = head(planner, i, now) if take and left[i] < 0 else -1
            if column >= 0:
                starts[i] = planner.ids[column]
                planner.serving[i] = planner.layout.weights[column]
                dismiss(planner, column)
