"""Improving an assignment by moving one job, or swapping it with one that then moves on.

On one machine in WSEPT order, jobs j and k with weights w and means μ cost each other min(w_j μ_k,
w_k μ_j). `price[i, j]` is what job j adds on machine i with all others where they are, so a move or
swap is priced at once.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.numerics.compiled import inner, inner_inlined, lean

# A smaller relative gain is rounding noise, which must decide nothing.
GAIN = 1e-9
# After this many steps the descent stops where it is, which takes tens of thousands of jobs.
# Twice as many gain less than a relative 1e-6 there.
WORK = 1.5e9
# A change wakes a job elsewhere if moving there would cost it less than this of its own w·μ.
WAKE_BELOW = 0.3
# Jobs further back than this will be looked at again before they start.
FRONT = 3
# Jobs that are alike would all wake at once. After this many, only one with a cheaper move does.
MANY_WOKEN = 16


class JobLayout(NamedTuple):
    """An assignment of jobs to machines, with the price of each job on each machine.

    Attributes:
        mean, weights: The mean times [i, j] and the weights [j].
        price: What job j adds to the cost on machine i, with the toll but without the delay.
        delay: How long each machine is still busy before it can start one of these jobs.
        toll: What a job pays for each unit of a machine's time that it takes.
        size: One number: how many of the columns are jobs. The rest is spare room.
        machine_of: The machine of each job, or -1.
        members, held: Machine i holds the jobs members[i, :held[i]], in no order.
        longest: The longest mean time that each machine holds.
        slot: Where each job stands in its row of `members`.
        next_best: Each job's best other machine, when it was last looked at.
        awake: Whether each job may have a move that gains.
        loss: If it has rows, job k loses loss[i, j, k] behind job j, and not all of w_k μ_ij.
    """

    mean: Floats
    weights: Floats
    price: Floats
    delay: Floats
    toll: Floats
    size: Ints
    machine_of: Ints
    members: Ints
    held: Ints
    longest: Floats
    slot: Ints
    next_best: Ints
    awake: Bools
    loss: Floats


def empty_layout(machines: int, room: int) -> JobLayout:
    """Return a layout without jobs that has room for so many."""
    return JobLayout(
        mean=np.zeros((machines, room)),
        weights=np.zeros(room),
        price=np.zeros((machines, room)),
        delay=np.zeros(machines),
        toll=np.zeros(machines),
        size=np.zeros(1, np.int32),
        machine_of=np.zeros(room, np.int32),
        members=np.zeros((machines, room), np.int32),
        held=np.zeros(machines, np.int32),
        longest=np.zeros(machines),
        slot=np.zeros(room, np.int32),
        next_best=np.zeros(room, np.int32),
        awake=np.zeros(room, bool),
        loss=np.zeros((0, 0, 0)),
    )


def layout_of(instance: Instance, machine_of: Ints) -> JobLayout:
    """Return the layout of an instance's jobs under this assignment."""
    layout = empty_layout(instance.machines, instance.jobs)
    layout.mean[:] = instance.mean
    layout.weights[:] = instance.weights
    layout.size[0] = instance.jobs
    clear(layout)
    for job, machine in enumerate(machine_of.tolist()):
        place(layout, job, machine)
    return layout


@lean
def clear(layout: JobLayout) -> None:
    """Take every job off its machine."""
    for i in range(len(layout.held)):
        layout.held[i] = 0
        layout.longest[i] = 0.0
        for j in range(layout.size[0]):
            layout.price[i, j] = (layout.weights[j] + layout.toll[i]) * layout.mean[i, j]
    for j in range(layout.size[0]):
        layout.machine_of[j] = -1


@inner
def set_toll(layout: JobLayout, i: int, toll: float) -> None:
    """Set machine i's toll, and update the prices on it."""
    change = toll - layout.toll[i]
    layout.toll[i] = toll
    if change != 0:
        mean = layout.mean[i]
        price = layout.price[i]
        for k in range(layout.size[0]):
            price[k] += change * mean[k] if mean[k] < np.inf else 0.0


@inner_inlined
def pair_cost(layout: JobLayout, i: int, j: int, k: int) -> float:
    """Return what jobs j and k cost each other if both are on machine i."""
    if len(layout.loss):
        return min(layout.loss[i, j, k], layout.loss[i, k, j])
    return min(layout.weights[j] * layout.mean[i, k], layout.weights[k] * layout.mean[i, j])


@inner
def _add_pair_costs(layout: JobLayout, i: int, job: int, sign: float) -> None:
    """Update the others' prices on machine i, as a job joins (`sign` 1) or leaves it (-1)."""
    mean = layout.mean[i]
    weights = layout.weights
    price = layout.price[i]
    own = price[job]
    mu = mean[job]
    weight = weights[job]
    if len(layout.loss):
        for k in range(layout.size[0]):
            price[k] += sign * pair_cost(layout, i, job, k)
    else:  # the same, in a form that compiles to vector instructions
        for k in range(layout.size[0]):
            price[k] += sign * min(weights[k] * mu, weight * mean[k])
    price[job] = own


@lean
def place(layout: JobLayout, job: int, machine: int) -> None:
    """Move a job to a machine, or with -1 take it off its own, and update the prices."""
    members, held, slot, longest = layout.members, layout.held, layout.slot, layout.longest
    old = layout.machine_of[job]
    if old >= 0:
        _add_pair_costs(layout, old, job, -1.0)
        held[old] -= 1
        last = members[old, held[old]]
        members[old, slot[job]] = last
        slot[last] = slot[job]
        longest[old] = 0.0
        for k in members[old, : held[old]]:
            longest[old] = max(longest[old], layout.mean[old, k])
    if machine >= 0:
        _add_pair_costs(layout, machine, job, 1.0)
        members[machine, held[machine]] = job
        slot[job] = held[machine]
        held[machine] += 1
        longest[machine] = max(longest[machine], layout.mean[machine, job])
    layout.machine_of[job] = machine


@inner
def cheapest_machine(layout: JobLayout, job: int, barred: int) -> int:
    """Return the machine on which a job adds least, other than `barred`.

    With -1 none is barred. If the job can run on no other machine, return `barred`.
    """
    price = layout.price
    delay = layout.delay
    weight = layout.weights[job]
    best, least = max(barred, 0), np.inf
    for i in range(len(price)):
        cost = price[i, job] + weight * delay[i]
        if i != barred and cost < least * (1 - GAIN):
            best, least = i, cost
    return best


@inner
def wake(layout: JobLayout, i: int) -> None:
    """Mark as awake the first few jobs on machine i, and those that may gain by joining them."""
    mean = layout.mean[i]
    weights = layout.weights
    price = layout.price
    delay = layout.delay
    machine_of, awake = layout.machine_of, layout.awake
    # Find the ratio of mean to weight up to which a job is among the first few.
    front = 0.0
    for _ in range(FRONT):
        passed = front
        front = np.inf
        for slot in range(layout.held[i]):
            k = layout.members[i, slot]
            if mean[k] > passed * weights[k]:
                front = min(front, mean[k] / weights[k] * (1 + GAIN))
    woken = 0
    cheapest_move = np.inf
    for k in range(layout.size[0]):
        if mean[k] > front * weights[k]:
            continue
        source = machine_of[k]
        moving = price[i, k] - price[source, k] + weights[k] * (delay[i] - delay[source])
        moving /= weights[k] * mean[k]
        limit = (
            WAKE_BELOW * (1 + 1000 * GAIN) if woken < MANY_WOKEN else cheapest_move - 1000 * GAIN
        )
        if source == i:
            awake[k] = True
        elif moving < limit:
            awake[k] = True
            woken += 1
            cheapest_move = min(cheapest_move, moving)


@lean
def descend(layout: JobLayout, everywhere: bool) -> None:
    """Make moves and swaps that lower the cost, until none does or `WORK` is spent.

    Unless `everywhere`, only the jobs that are awake are tried. The job that a swap displaces may
    take the other's machine, or its own next best.
    """
    mean, weights, price, delay = layout.mean, layout.weights, layout.price, layout.delay
    machine_of, members, held = layout.machine_of, layout.members, layout.held
    next_best, awake = layout.next_best, layout.awake
    machines, jobs = len(mean), layout.size[0]
    # A loop, since `weights.max()` alone takes half a second to compile.
    heaviest = 0.0
    for k in range(jobs):
        heaviest = max(heaviest, weights[k])
        if everywhere:
            next_best[k] = cheapest_machine(layout, k, machine_of[k])
    work = 0
    job = -1
    settled = 0
    while settled < jobs and work < WORK:
        job = job + 1 if job + 1 < jobs else 0
        settled += 1
        if not (everywhere or awake[job]):
            continue
        source = machine_of[job]
        awake[job] = False
        work += 4 * machines
        here = price[source, job] + weights[job] * delay[source]
        target = next_best[job] = cheapest_machine(layout, job, source)
        partner = onward = -1
        best = 0.0
        if price[target, job] + weights[job] * delay[target] >= here * (1 - GAIN):
            # No move gains, so try swaps: the job goes to machine i, and job k there goes on.
            target = -1
            for i in range(machines):
                # A swap gains only if one of the two would gain by moving, but for the other. It
                # is found when that one has its turn.
                moving = price[i, job] + weights[job] * delay[i] - here
                saved = min(heaviest * mean[i, job], weights[job] * layout.longest[i])
                if i == source or moving > saved - GAIN * here:
                    continue
                work += 4 * held[i]
                for slot in range(held[i]):
                    k = members[i, slot]
                    third = next_best[k]
                    weight = weights[k]
                    there = price[i, k] + weight * delay[i]
                    landing = price[third, k] + weight * delay[third]
                    back = price[source, k] + weight * delay[source]
                    back -= pair_cost(layout, source, job, k)
                    if third == i or not landing < back * (1 - GAIN):
                        third = source
                        landing = back
                    change = moving - pair_cost(layout, i, job, k) + landing - there
                    if change < best - GAIN * (here + there):
                        best = change
                        target = i
                        partner = k
                        onward = third
        if target >= 0:
            place(layout, job, target)
            if partner >= 0:
                place(layout, partner, onward)
            if not everywhere:
                wake(layout, source)
                awake[job] = awake[max(partner, 0)] = True
            settled = 0
            work += jobs
