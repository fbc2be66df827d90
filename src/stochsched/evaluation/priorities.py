"""List scheduling with release dates: a free machine takes the first released job of its list."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from stochsched.evaluation.assignments import drawn_machines, is_random, likeliest
from stochsched.evaluation.event_loop import IDLE, Shop, next_event, open_shop, start
from stochsched.evaluation.event_plan import EventPlan, Play
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inner, lean


class Offers(NamedTuple):
    """The releases of jobs to queues, by date, and the queues that they fill during a run.

    Each machine has a queue, or all share one.

    Attributes:
        date: The date of each offer, rising, and then infinity.
        queue: The queue that each offer goes to.
        key: The job's rank times the number of jobs, plus the job. The least key starts first.
        first, heaps, size: Queue q is a heap of size[q] keys, from heaps[first[q]] on.
        weight: The total weight of the jobs in each queue.
    """

    date: Floats
    queue: Ints
    key: Ints
    first: Ints
    heaps: Ints
    size: Ints
    weight: Floats


@inner
def _push(heap: Ints, size: int, key: int) -> None:
    """Add a key to a binary heap that holds `size` keys before the call."""
    while size and heap[(size - 1) // 2] > key:
        parent = (size - 1) // 2
        heap[size] = heap[parent]
        size = parent
    heap[size] = key


@inner
def _pop(heap: Ints, size: int) -> int:
    """Remove and return the least key of a binary heap that holds `size` keys after the call."""
    least = heap[0]
    node = 0
    child = 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= heap[size]:
            break
        heap[node] = heap[child]
        node = child
        child = 2 * child + 1
    heap[node] = heap[size]
    return least


@lean
def _play(shop: Shop, offers: Offers, factors: Floats) -> float:
    """Play one run, and return its control variate, as `Play` describes.

    The shop's moments must be the dates of the offers.
    """
    jobs = len(shop.weights)
    first, heaps, size = offers.first, offers.heaps, offers.size
    for queue in range(len(size)):
        size[queue] = 0
        offers.weight[queue] = 0.0
    control = 0.0
    offered = 0
    open_shop(shop)
    while next_event(shop):
        while offered < shop.passed[0]:
            queue = offers.queue[offered]
            key = offers.key[offered]
            _push(heaps[first[queue] :], size[queue], key)
            size[queue] += 1
            offers.weight[queue] += shop.weights[key % jobs]
            offered += 1
        for i in range(len(shop.running)):
            queue = min(i, len(size) - 1)
            if len(size) == 1 and size[0] == 0:
                break
            while shop.running[i] == IDLE and size[queue]:
                size[queue] -= 1
                job = _pop(heaps[first[queue] :], size[queue]) % jobs
                offers.weight[queue] -= shop.weights[job]
                if shop.machine_of[job] == IDLE:  # else another machine has taken it
                    control += offers.weight[queue] * start(shop, i, job, factors)
    return control


@dataclass(frozen=True)
class PriorityPlan(EventPlan):
    """A plan in which a free machine takes its released job of lowest rank.

    `rank[i, j]` orders the jobs for machine i; a single row is one list for all. With an
    `assignment`, a job is offered only to its machine, or to one drawn from its shares.
    """

    rank: Ints
    assignment: Floats | Ints | None = None

    @property
    def may_draw(self) -> bool:
        return self.assignment is not None and is_random(self.assignment)

    def player(self, shop: Shop, choices: np.random.Generator | None) -> Play:
        def playing(offers: Offers) -> Play:
            empty = {name: getattr(offers, name).copy() for name in ("heaps", "size", "weight")}
            return partial(_play, shop._replace(moments=offers.date), offers._replace(**empty))

        shares = self.assignment
        if choices is None or shares is None or not self.may_draw:
            return playing(self._usual_offers)
        return lambda factors: playing(self._offers(drawn_machines(shares, choices)))(factors)

    @cached_property
    def _usual_offers(self) -> Offers:
        """The offers of every run that draws no machines."""
        return self._offers(None if self.assignment is None else likeliest(self.assignment))

    def _offers(self, machine_of: Ints | None) -> Offers:
        """Return offers of each job to its machine, or with None to all that can run it."""
        instance = self.instance
        machine: Ints
        if machine_of is None:
            machine, job = np.nonzero(np.isfinite(instance.times.mean))
            queues = len(instance.times.mean)
        else:
            machine = machine_of
            job = np.arange(instance.jobs)
            queues = instance.machines
        order = np.argsort(instance.ready[machine, job], kind="stable")
        machine = machine[order].astype(np.int64)
        job = job[order]
        rank = instance.per_machine(self.rank)[machine, job].astype(np.int64)
        return Offers(
            date=np.append(instance.ready[machine, job], np.inf),
            queue=machine,
            key=rank * instance.jobs + job,
            first=np.cumsum([0, *np.bincount(machine, minlength=queues)]),
            heaps=np.empty(len(job), np.int64),
            size=np.empty(queues, np.int64),
            weight=np.empty(queues),
        )
