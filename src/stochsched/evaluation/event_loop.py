"""The one event loop. A policy starts jobs between its steps:

open_shop(shop)
while next_event(shop):
    start(shop, machine, job, factors)
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.clock import last_instant
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inlined, lean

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
        now: The present.
        passed: How many of the `moments` have come.
        unstarted: How many jobs have not started.
        cost: The weighted completion time of the jobs that have started.
        surprise: The part of the `cost` by which jobs took longer than their means.
    """

    moments: Floats
    mean: Floats
    weights: Floats
    running: Ints
    ends: Floats
    machine_of: Ints
    starts: Floats
    now: Floats
    passed: Ints
    unstarted: Ints
    cost: Floats
    surprise: Floats


def new_shop(instance: Instance) -> Shop:
    """Allocate a shop for the instance. Each run in it begins with `open_shop`."""
    machines, jobs = instance.machines, instance.jobs
    return Shop(
        moments=np.append(instance.clock.moments, np.inf),
        mean=instance.times.flat.mean.reshape(-1, jobs),
        weights=instance.weights.copy(),
        running=np.empty(machines, np.int64),
        ends=np.empty(machines),
        machine_of=np.empty(jobs, np.int64),
        starts=np.zeros(jobs),
        now=np.empty(1),
        passed=np.empty(1, np.int64),
        unstarted=np.empty(1, np.int64),
        cost=np.empty(1),
        surprise=np.empty(1),
    )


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
    """Move to the next end or release, and take in all events that coincide with it.

    The clock stops at the last of them, so that no job starts before its machine is free. Return
    False once all jobs have started, or no event is left.
    """
    moments, ends = shop.moments, shop.ends
    now = moments[shop.passed[0]]
    for end in ends:
        now = end if end < now else now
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
    shop.now[0] = now
    return True


@inlined
def start(shop: Shop, machine: int, job: int, factors: Floats) -> float:
    """Start a job on an idle machine now. Return by how much its time exceeds its mean.

    It takes its mean times factors[machine, job]. One row of factors serves all machines.
    """
    mean = shop.mean[min(machine, len(shop.mean) - 1), job]
    time = mean * factors[min(machine, len(factors) - 1), job]
    shop.running[machine], shop.ends[machine] = job, shop.now[0] + time
    shop.machine_of[job], shop.starts[job] = machine, shop.now[0]
    shop.unstarted[0] -= 1
    shop.cost[0] += shop.weights[job] * shop.ends[machine]
    shop.surprise[0] += shop.weights[job] * (time - mean)
    return time - mean
