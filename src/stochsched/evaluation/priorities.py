"""Release dates: a free machine takes the first job of its list that is released on it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from stochsched.evaluation.plan import Timeline
from stochsched.evaluation.sampling import Sampling, drawn_factors
from stochsched.evaluation.simulation import controlled
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import compiled, inner


class Offers(NamedTuple):
    """By date. Each puts job `key % jobs` in a queue, where the least key comes first."""

    date: Floats
    queue: Ints
    key: Ints
    first: Ints


@inner
def _push(heap: Ints, size: int, key: int) -> None:
    while size and heap[(size - 1) // 2] > key:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size] = key


@inner
def _pop(heap: Ints, size: int) -> int:
    """`size` is that after it."""
    least, node, child = heap[0], 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= heap[size]:
            break
        heap[node], node, child = heap[child], child, 2 * child + 1
    heap[node] = heap[size]
    return least


@compiled
def _run(
    offers: Offers, mean: Floats, weights: Floats, factors: Floats, machines: int, log: Floats
) -> tuple[float, float, float]:
    """As `simulation.one_run`. `log` gets each job's machine and start."""
    date, queue, key, first = offers
    jobs, queues = len(weights), len(first) - 1
    heaps, sizes = np.empty(len(key), np.int64), np.zeros(queues, np.int64)
    free, queued = np.zeros(machines), np.zeros(queues)
    for job in range(jobs):
        log[0, job] = -1
    cost = own = others = 0.0
    now, offered, started = date[0], 0, 0
    while started < jobs:
        while offered < len(date) and date[offered] <= now * (1 + TIE):
            q, now = queue[offered], max(now, date[offered])
            _push(heaps[first[q] :], sizes[q], key[offered])
            sizes[q], queued[q], offered = (
                sizes[q] + 1,
                queued[q] + weights[key[offered] % jobs],
                offered + 1,
            )
        following = date[offered] if offered < len(date) else np.inf
        for i in range(machines):
            q, busy = min(i, queues - 1), free[i] > now * (1 + TIE)
            while sizes[q] and not busy:
                sizes[q] -= 1
                job = _pop(heaps[first[q] :], sizes[q]) % jobs
                queued[q] -= weights[job]
                if log[0, job] < 0:
                    mu = mean[min(i, len(mean) - 1), job]
                    time = mu * factors[min(i, len(factors) - 1), job]
                    log[0, job], log[1, job], free[i], busy = i, now, now + time, True
                    cost, own = cost + weights[job] * free[i], own + weights[job] * (time - mu)
                    others, started = others + queued[q] * (time - mu), started + 1
            following = min(following, free[i]) if busy else following
        now = following
    return cost, own, others


@dataclass(frozen=True)
class PriorityPlan:
    """`rank[i, j]` orders the jobs for machine i; a single row is one list for all.

    With `shares`, a job is offered only to the machine that it draws from them.
    """

    instance: Instance
    rank: Ints
    shares: Floats | Ints | None = None

    def evaluate(self, sampling: Sampling) -> Estimate:
        if self.instance.deterministic and not self._is_random:
            return Estimate(float(self.plain_runs(replace(sampling, runs=1))[0]))
        return controlled(self._simulate(sampling))

    def plain_runs(self, sampling: Sampling) -> Floats:
        return self._simulate(replace(sampling, plain=True))[0]

    def timeline(self) -> Timeline:
        instance, log = self.instance, np.empty((2, self.instance.jobs))
        means = instance.times.mean, instance.weights, np.ones((1, instance.jobs))
        _run(self._offers(None), *means, int(instance.machines), log)
        rows = ((job, int(i), start) for job, (i, start) in enumerate(log.T.tolist()))
        return [(job, i, start, start + float(instance.mean[i, job])) for job, i, start in rows]

    @property
    def _is_random(self) -> bool:
        shares = self.shares
        return (
            shares is not None and shares.ndim == 2 and np.count_nonzero(shares) > shares.shape[1]
        )

    def _offers(self, rng: np.random.Generator | None) -> Offers:
        instance, job = self.instance, np.arange(self.instance.jobs)
        machine: Any = self.shares
        if machine is None:
            machine, job = np.nonzero(np.isfinite(instance.times.mean))
        elif machine.ndim == 2 and rng:
            machine = (machine.cumsum(axis=0) <= rng.random(len(job)) * machine.sum(axis=0)).sum(
                axis=0
            )
        elif machine.ndim == 2:
            machine = machine.argmax(axis=0)
        queues = len(instance.times.mean) if self.shares is None else instance.machines
        order = np.argsort(instance.release[machine, job], kind="stable")
        machine, job = machine[order].astype(np.int64), job[order]
        key = instance.per_machine(self.rank)[machine, job].astype(np.int64) * instance.jobs + job
        first = np.cumsum([0, *np.bincount(machine, minlength=queues)])
        return Offers(instance.release[machine, job], machine, key, first)

    def _simulate(self, sampling: Sampling) -> Floats:
        instance, times = self.instance, self.instance.times
        fixed, choices = None if self._is_random else self._offers(None), sampling.choices()

        def run(u: Floats) -> Floats:
            shop = int(instance.machines), np.empty((2, instance.jobs))
            runs = (
                _run(fixed or self._offers(choices), times.mean, instance.weights, factors, *shop)
                for factors in drawn_factors(times, u)
            )
            return np.transpose(list(runs))

        sampling = sampling if fixed else replace(sampling, cores=1)
        return sampling.simulate(times, run, 2**18 // times.mean.size)
