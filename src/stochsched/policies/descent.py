"""Improving an assignment by moving one job, or swapping it with one that then moves on.

On one machine in WSEPT order, two jobs cost each other min(w_j μ_k, w_k μ_j). `price[i, j]` is
what job j adds on machine i with all others where they are, so a move or swap is priced at once.
"""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled

# A smaller relative gain is rounding noise, which must decide nothing.
GAIN = 1e-9
# After this many steps the descent stops where it is, which takes tens of thousands of jobs.
WORK = 3e9


class Layout(NamedTuple):
    """Machine i holds the jobs members[i, :held[i]], and job j stands at `slot[j]` in its row."""

    mean: Floats
    weights: Floats
    price: Floats
    machine_of: Ints
    members: Ints
    held: Ints
    slot: Ints


@compiled
def empty_layout(mean: Floats, weights: Floats, delay: Floats) -> Layout:
    """No job placed yet, and machine i busy until `delay[i]`."""
    machines, jobs = mean.shape
    price = np.empty((machines, jobs))
    for i in range(machines):
        for j in range(jobs):
            price[i, j] = weights[j] * (delay[i] + mean[i, j])
    members, held = np.empty((machines, jobs), np.int32), np.zeros(machines, np.int64)
    return Layout(mean, weights, price, np.full(jobs, -1), members, held, np.empty(jobs, np.int64))


@compiled
def _charge(layout: Layout, i: int, job: int, sign: float) -> None:
    mean, weights, price = layout.mean[i], layout.weights, layout.price[i]
    own, mu, weight = price[job], mean[job], weights[job]
    for k in range(len(price)):
        price[k] += sign * min(weights[k] * mu, weight * mean[k])
    price[job] = own


@compiled
def place(layout: Layout, job: int, machine: int) -> None:
    members, held, slot = layout.members, layout.held, layout.slot
    old = layout.machine_of[job]
    if old >= 0:
        _charge(layout, old, job, -1.0)
        held[old] -= 1
        last = members[old, held[old]]
        members[old, slot[job]] = last
        slot[last] = slot[job]
    _charge(layout, machine, job, 1.0)
    members[machine, held[machine]], slot[job] = job, held[machine]
    held[machine] += 1
    layout.machine_of[job] = machine


@compiled
def cheapest_machine(price: Floats, job: int, barred: int) -> int:
    """Any machine but `barred`, unless that is the only one."""
    best, least = max(barred, 0), np.inf
    for i in range(len(price)):
        if i != barred and price[i, job] < least * (1 - GAIN):
            best, least = i, price[i, job]
    return best


@compiled
def pair_cost(mean: Floats, weights: Floats, i: int, j: int, k: int) -> float:
    return min(weights[j] * mean[i, k], weights[k] * mean[i, j])


@compiled
def descend(layout: Layout) -> None:
    """Make every move or swap that gains, until none does.

    The job that a swap displaces may take the other's machine, or its own next best.
    """
    mean, weights, price, machine_of = layout.mean, layout.weights, layout.price, layout.machine_of
    members, held = layout.members, layout.held
    machines, jobs = mean.shape
    # A loop, since `weights.max()` alone takes half a second to compile.
    heaviest, next_best = 0.0, np.empty(jobs, np.int64)
    for k in range(jobs):
        heaviest = max(heaviest, weights[k])
        next_best[k] = cheapest_machine(price, k, machine_of[k])
    work, job, settled = 0, 0, 0
    while settled < jobs and work < WORK:
        a = machine_of[job]
        next_best[job] = cheapest_machine(price, job, a)
        target, partner, onward, best = next_best[job], -1, -1, 0.0
        if price[target, job] >= price[a, job] * (1 - GAIN):
            target = -1
            for b in range(machines):
                # A swap gains only if one of the two would gain by moving, but for the other.
                moving = price[b, job] - price[a, job]
                if b == a or moving > heaviest * mean[b, job] + GAIN * price[a, job]:
                    continue
                work += 4 * held[b]
                for k in members[b, : held[b]]:
                    c, landing = a, price[a, k] - pair_cost(mean, weights, a, job, k)
                    if next_best[k] != b and price[next_best[k], k] < landing * (1 - GAIN):
                        c, landing = next_best[k], price[next_best[k], k]
                    change = moving - pair_cost(mean, weights, b, job, k) + landing - price[b, k]
                    if change < best - GAIN * (price[a, job] + price[b, k]):
                        best, target, partner, onward = change, b, k, c
        settled += 1
        if target >= 0:
            place(layout, job, target)
            if partner >= 0:
                place(layout, partner, onward)
            settled, work = 0, work + jobs
        job, work = (job + 1) % jobs, work + 4 * machines
