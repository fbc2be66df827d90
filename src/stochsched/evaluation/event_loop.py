"""The one event loop. A policy starts jobs between its steps:

open_shop(shop)
while next_event(shop):
    start(shop, machine, job, factors)

An event is the end or the release of a job. For a *watchful* policy, so is each moment at which a
running job could have ended and did not. If a job may take no time, one follows its start at once.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.clock import last_instant
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inlined, inner_inlined, lean

IDLE = -1


class Shop(NamedTuple):
    """The machines and the clock during one run.

    An array of one entry holds a number that changes, since a tuple's fields cannot.

    Attributes:
        moments: The release dates, rising, and then infinity.
        mean: The mean times, with one row a machine, or one for all.
        weights: The weight of each job.
        running: The job on each machine, or IDLE.
        ends: When each machine's job ends, which no policy may see.
        machine_of, starts: Where and when each job started. Until then its machine is IDLE.
        order: The jobs in the order in which they started.
        now: The present.
        passed: How many of the `moments` have come.
        unstarted: How many jobs have not started.
        cost: The weighted completion time of the jobs that have started.
        surprise: The part of the `cost` by which jobs took longer than their means.
        early_ends, first_early: The times at which pair k may end, but need not, are listed from
            early_ends[first_early[k]] on, up to an inf. The second is empty unless it is watchful.
        next_early: Which of the `early_ends` is next for each machine's job.
    """

    moments: Floats
    mean: Floats
    weights: Floats
    running: Ints
    ends: Floats
    machine_of: Ints
    starts: Floats
    order: Ints
    now: Floats
    passed: Ints
    unstarted: Ints
    cost: Floats
    surprise: Floats
    early_ends: Floats
    first_early: Ints
    next_early: Ints


def new_shop(instance: Instance, watchful: bool = False) -> Shop:
    """Allocate a shop for the instance. Each run in it begins with `open_shop`."""
    machines, jobs = instance.machines, instance.jobs
    early_ends, first_early = (
        _early_ends(instance) if watchful else (np.zeros(0), np.zeros(0, np.int64))
    )
    return Shop(
        moments=np.append(instance.clock.moments, np.inf),
        mean=instance.times.flat.mean.reshape(-1, jobs),
        weights=instance.weights.copy(),
        running=np.empty(machines, np.int64),
        ends=np.empty(machines),
        machine_of=np.empty(jobs, np.int64),
        starts=np.zeros(jobs),
        order=np.zeros(jobs, np.int64),
        now=np.empty(1),
        passed=np.empty(1, np.int64),
        unstarted=np.empty(1, np.int64),
        cost=np.empty(1),
        surprise=np.empty(1),
        early_ends=early_ends,
        first_early=first_early,
        next_early=np.zeros(machines, np.int64),
    )


def _early_ends(instance: Instance) -> tuple[Floats, Ints]:
    """Return `early_ends` and `first_early`: the atoms, with inf in place of each pair's last."""
    first = instance.atoms.first
    has_atoms = np.diff(first) > 0
    ends = np.append(instance.atoms.values, np.inf)
    ends[first[1:][has_atoms] - 1] = np.inf
    return ends, np.where(has_atoms, first[:-1], len(ends) - 1).astype(np.int64)


@lean
def open_shop(shop: Shop) -> None:
    """Begin a run: all machines are idle, and no job has started."""
    for i in range(len(shop.running)):
        shop.running[i], shop.ends[i] = IDLE, np.inf
    for job in range(len(shop.weights)):
        shop.machine_of[job], shop.starts[job] = IDLE, 0.0
    shop.passed[0], shop.unstarted[0] = 0, len(shop.weights)
    shop.now[0] = shop.cost[0] = shop.surprise[0] = 0.0


@inlined
def next_event(shop: Shop) -> bool:
    """Move to the next event, and take in all that coincide with it.

    The clock stops at the last of them, so that no job starts before its machine is free. Return
    False once all jobs have started, or no event is left.
    """
    moments, ends = shop.moments, shop.ends
    now = moments[shop.passed[0]]
    for end in ends:
        now = end if end < now else now
    watched = len(ends) if len(shop.first_early) else 0
    for i in range(watched):
        now = min(now, _next_early_end(shop, i))
    if shop.unstarted[0] == 0 or now == np.inf:
        return False
    last = last_instant(now)
    while moments[shop.passed[0]] <= last:
        now = max(now, moments[shop.passed[0]])
        shop.passed[0] += 1
    for i in range(len(ends)):
        if ends[i] <= last:
            now = max(now, ends[i])
            shop.running[i], ends[i] = IDLE, np.inf
    for i in range(watched):
        while _next_early_end(shop, i) <= last:
            now = max(now, _next_early_end(shop, i))
            shop.next_early[i] += 1
    shop.now[0] = now
    return True


@inner_inlined
def _next_early_end(shop: Shop, machine: int) -> float:
    """Return when a machine's job next may end but need not, or inf."""
    job = shop.running[machine]
    return np.inf if job == IDLE else shop.starts[job] + shop.early_ends[shop.next_early[machine]]


@inlined
def must_look(shop: Shop, machine: int) -> bool:
    """Return whether a watchful policy is asked again at once, as this job may take no time."""
    return len(shop.first_early) > 0 and _next_early_end(shop, machine) <= shop.now[0]


@inlined
def start(shop: Shop, machine: int, job: int, factors: Floats) -> float:
    """Start a job on an idle machine now. Return by how much its time exceeds its mean.

    It takes its mean times factors[machine, job]. One row of factors serves all machines.
    """
    row, jobs = min(machine, len(shop.mean) - 1), len(shop.weights)
    mean = shop.mean[row, job]
    time = mean * factors[min(machine, len(factors) - 1), job]
    shop.running[machine], shop.ends[machine] = job, shop.now[0] + time
    shop.machine_of[job], shop.starts[job] = machine, shop.now[0]
    shop.order[jobs - shop.unstarted[0]] = job
    shop.unstarted[0] -= 1
    if len(shop.first_early):
        shop.next_early[machine] = shop.first_early[row * jobs + job]
    shop.cost[0] += shop.weights[job] * shop.ends[machine]
    shop.surprise[0] += shop.weights[job] * (time - mean)
    return time - mean
