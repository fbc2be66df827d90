"""Searching for good prices: each job's minimum is softened, ever less, and L-BFGS climbs.

The search turns a last bit into another path. So all that it computes, and all that it is given,
must avoid the BLAS and numpy's `exp` and `log`; `numerics/` has what to use instead.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from stochsched.bounds.price_grid import Grid, coefficients, release_of
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.numerics.compiled import inner, lean
from stochsched.numerics.elementary import scalar_log
from stochsched.numerics.lbfgs import minimise

# The softness, in a job's weight times its mean, and the steps at each.
STAGES = ((0.3, 15), (0.1, 25), (0.1, 25), (0.03, 40), (0.03, 40), (0.01, 60), (0.003, 60))
# A start this many times the softness above a job's best counts for nothing.
FAR = 9.0
# A pair stays in the search while it is this near to the job's best, in the same unit.
NEAR = 0.15
# `_add_payments` takes so many coefficients at a time.
UNROLLED = 4


class CandidatePairs(NamedTuple):
    """The pairs that take part in the search.

    Job j has the pairs first[j]:first[j + 1]. Each may start `part` of the way into `slot`.
    """

    first: Ints
    machine: Ints
    mean: Floats
    slot: Ints
    part: Floats
    coefficients: Floats


class SoftenedJobs(NamedTuple):
    """Each job's weight, and by how much its minimum is softened, as a cost."""

    weights: Floats
    softness: Floats


class PriceTable(NamedTuple):
    """The prices, summed over the offsets ahead of each point.

    A start on machine i at points[t] pays its pair's coefficients times ahead[i, :, t].

    pull[i, t] gathers the derivative of the total by those.
    """

    points: Floats
    ahead: Floats
    pull: Floats


class Choices(NamedTuple):
    """For each pair, the share of its job that it gets, and its least cost over all starts."""

    share: Floats
    cost: Floats

    @classmethod
    def empty(cls, pairs: CandidatePairs) -> "Choices":
        return cls(np.empty(len(pairs.machine)), np.empty(len(pairs.machine)))


class Scratch(NamedTuple):
    """Working memory for one job: a number for each of its first counts[i] starts on machine i."""

    values: Floats
    counts: Ints


@inner
def _decay(x: float) -> float:
    """exp(−x) to 1e-9, for x from 0 to FAR. Without tables or branches, loops over it vectorise."""
    y = -x / 32
    y = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(5):
        y *= y
    return y


@inner
def _add_payments(costs: Floats, coefficients: Floats, ahead: Floats, first: int) -> None:
    """Add to `costs` what the starts from point `first` on pay, at one machine's `ahead`.

    The inner loop runs over the starts, so it vectorises with each sum in a fixed order.
    """
    for q in range(0, len(coefficients), UNROLLED):
        a, b, c, d = coefficients[q], coefficients[q + 1], coefficients[q + 2], coefficients[q + 3]
        row_a, row_b = ahead[q, first:], ahead[q + 1, first:]
        row_c, row_d = ahead[q + 2, first:], ahead[q + 3, first:]
        for t in range(len(costs)):
            costs[t] += (a * row_a[t] + b * row_b[t]) + (c * row_c[t] + d * row_d[t])


@inner
def _price_starts(
    pairs: CandidatePairs, p: int, weight: float, table: PriceTable, ceiling: float, costs: Floats
) -> int:
    """Fill `costs` for the starts of pair p that may cost less than `ceiling`, and count them.

    The first is the start at the pair's release, between two points.
    """
    first, mean, part = pairs.slot[p], pairs.mean[p], pairs.part[p]
    points, count = table.points[first:], 0
    while count < 2 or (count < len(points) and weight * (points[count] + mean) <= ceiling):
        costs[count] = weight * (points[count] + mean)
        count += 1
    _add_payments(costs[:count], pairs.coefficients[p], table.ahead[pairs.machine[p]], first)
    costs[0] = (1 - part) * costs[0] + part * costs[1]
    return count


@inner
def _pull(pairs: CandidatePairs, p: int, chances: Floats, share: float, pull: Floats) -> None:
    """Add the derivative of what pair p pays, if it takes each start with `share` × its chance."""
    chances[1] += pairs.part[p] * chances[0]
    chances[0] *= 1 - pairs.part[p]
    coefficients = pairs.coefficients[p]
    for t in range(len(chances)):
        if chances[t]:
            chance, row = share * chances[t], pull[pairs.machine[p], pairs.slot[p] + t]
            for q in range(len(row)):
                row[q] += chance * coefficients[q]


@lean
def _soft_minima(
    pairs: CandidatePairs, jobs: SoftenedJobs, table: PriceTable, choices: Choices, scratch: Scratch
) -> float:
    """The sum of the jobs' softened least costs. It fills `choices` and adds to `table.pull`."""
    first, machine = pairs.first, pairs.machine
    values, counts = scratch
    total = 0.0
    for j in range(len(jobs.weights)):
        weight, softness = jobs.weights[j], jobs.softness[j]
        far, sharpness = FAR * softness, 1 / softness
        # The cost of any one start limits how late a good one can be.
        _price_starts(pairs, first[j], weight, table, 0.0, values[0])
        best = values[0, 0]
        for p in range(first[j], first[j + 1]):
            i, least = machine[p], np.inf
            counts[i] = _price_starts(pairs, p, weight, table, best + far, values[i])
            for t in range(counts[i]):
                least = min(least, values[i, t])
            choices.cost[p], best = least, min(best, least)
        mass = 0.0
        for p in range(first[j], first[j + 1]):
            odds, share = values[machine[p], : counts[machine[p]]], 0.0
            if choices.cost[p] <= best + far:
                for t in range(len(odds)):
                    above = (odds[t] - best) * sharpness
                    odds[t] = _decay(above) if above < FAR else 0.0
                for t in range(len(odds)):
                    share += odds[t]
            choices.share[p] = share
            mass += share
        total += best - softness * scalar_log(mass)
        for p in range(first[j], first[j + 1]):
            if choices.share[p]:
                choices.share[p] /= mass
                _pull(pairs, p, values[machine[p], : counts[machine[p]]], 1 / mass, table.pull)
    return total


def _between(grid: Grid) -> csr_array:
    """From running sums at the slots' ends to their increase over each offset from each point."""
    points = grid.points
    place = np.interp(points[:, None] + grid.offsets, points, np.arange(len(points)))
    below = np.minimum(place.astype(int), len(points) - 2)
    part, rows = place - below, np.arange(place[:, 1:].size)
    entries = [1 - part[:, 1:], part[:, 1:], part[:, :-1] - 1, -part[:, :-1]]
    columns = [below[:, 1:], below[:, 1:] + 1, below[:, :-1], below[:, :-1] + 1]
    index = np.tile(rows, 4), np.concatenate(columns, axis=None)
    matrix = csr_array((np.concatenate(entries, axis=None), index), (len(rows), len(points)))
    matrix.data[abs(matrix.data) < 1e-9] = 0
    matrix.eliminate_zeros()
    return matrix[:, 1:]


class _Search:
    """The softened bound as a loss to minimise, with its gradient.

    The variables are the prices if they may rise, and else their steps down.
    """

    def __init__(self, instance: Instance, grid: Grid) -> None:
        self.instance, self.grid = instance, grid
        points, mean = grid.points, instance.times.mean
        self.widths, self.between = np.diff(points), _between(grid)
        self.back = self.between.T.tocsr()
        self.capacity, self.weights = instance.machines / len(mean), instance.weights.copy()
        earliest = release_of(instance) + mean
        # The softness must show beside the cost of a late job that takes no time.
        self.scale = self.weights * np.maximum(mean.min(axis=0), 1e-9 * earliest.min(axis=0))
        # An early step down acts on less time, so it may be larger.
        self.unit = 1.0 if grid.rising else np.sqrt(points[-1] / points[1:])
        # Starting after the last slot is free.
        in_time = release_of(instance) < points[-1]
        free = (points[-1] + mean).min(axis=0, where=in_time, initial=np.inf)
        job, machine = np.nonzero((in_time & (earliest <= free)).T)
        order = np.lexsort((earliest[machine, job], job))
        self.job, machine = job[order], machine[order]
        release = release_of(instance)[machine, self.job]
        slot = points.searchsorted(release, "right") - 1
        blocks = (slice(k, k + 20_000) for k in range(0, len(job), 20_000))
        table = np.concatenate(
            [coefficients(instance, grid, machine[b], self.job[b]) for b in blocks]
        )
        self.terms = table.shape[1]
        table = np.pad(table, ((0, 0), (0, -self.terms % UNROLLED)))
        shape = len(mean), table.shape[1], len(points)
        self.ahead = np.zeros(shape)
        self.scratch = Scratch(np.empty((len(mean), len(points))), np.empty(len(mean), np.int64))
        part = (release - points[slot]) / self.widths[slot]
        self.every_pair = CandidatePairs(
            first=self._first(self.job),
            machine=machine,
            mean=mean[machine, self.job],
            slot=slot,
            part=part,
            coefficients=np.ascontiguousarray(table),
        )

    def _first(self, job: Ints) -> Ints:
        return job.searchsorted(np.arange(self.instance.jobs + 1))

    def pairs(self, kept: Bools) -> CandidatePairs:
        every = self.every_pair
        return CandidatePairs(
            first=self._first(self.job[kept]),
            machine=every.machine[kept],
            mean=every.mean[kept],
            slot=every.slot[kept],
            part=every.part[kept],
            coefficients=every.coefficients[kept],
        )

    def prices(self, x: Floats) -> Floats:
        x = x.reshape(-1, len(self.widths)) * self.unit
        return x if self.grid.rising else x[:, ::-1].cumsum(axis=1)[:, ::-1]

    def loss(
        self, x: Floats, pairs: CandidatePairs, softness: float, choices: Choices
    ) -> tuple[float, Floats]:
        prices, points = self.prices(x), self.grid.points
        rows, sums = len(prices), [np.cumsum(prices * self.widths, axis=1)]
        if self.grid.rising:
            change = np.diff(prices, prepend=prices[:, :1])
            blur = softness * self.weights.mean() / 3
            size = np.sqrt(change * change + blur * blur)
            sums.append(np.cumsum((change + size) / 2, axis=1))
        # Each sum has its own block of terms: one for each offset.
        ahead = self.between @ np.concatenate(sums).T
        ahead = ahead.reshape(len(points), -1, len(sums), rows)
        self.ahead[:, : self.terms] = ahead.transpose(3, 2, 1, 0).reshape(rows, self.terms, -1)
        table = PriceTable(points, self.ahead, pull=np.zeros((rows, len(points), self.terms)))
        jobs = SoftenedJobs(self.weights, softness * self.scale)
        value = _soft_minima(pairs, jobs, table, choices, self.scratch)
        pulled = table.pull.reshape(rows, len(points), len(sums), -1).transpose(1, 3, 2, 0)
        by_sum = self.back @ pulled.reshape(-1, len(sums) * rows)
        later = by_sum[::-1].cumsum(axis=0)[::-1].T
        slope = (later[:rows] - self.capacity) * self.widths
        if self.grid.rising:
            by_change = later[rows:] * (1 + change / size) / 2
            by_change[:, 0] = 0
            slope -= np.diff(by_change, append=0)
        else:
            slope = slope.cumsum(axis=1)
        return self.capacity * sums[0][:, -1].sum() - value, -(slope * self.unit).ravel()


def find_prices(instance: Instance, grid: Grid, prices: Floats) -> tuple[Floats, Floats]:
    """Improve on these prices. Return the best found, and the shares of each job at them."""
    search = _Search(instance, grid)
    x = (prices if grid.rising else np.maximum(-np.diff(prices, append=0), 0) / search.unit).ravel()
    every, found = search.every_pair, Choices.empty(search.every_pair)
    kept = np.zeros(len(search.job), bool)
    best_value, best_x, best_share = -np.inf, x, found.share
    for softness, steps in (*STAGES, (STAGES[-1][0], 0)):
        search.loss(x, every, softness, found)
        least = np.minimum.reduceat(found.cost, every.first[:-1])
        value = least.sum() - search.capacity * (search.prices(x) * search.widths).sum()
        near = found.cost <= (least + (NEAR + 5 * softness) * search.scale)[search.job]
        if value > best_value:
            best_value, best_x, best_share = value, x, found.share.copy()
            kept = near
        else:  # a pair that was left out may have spoilt these prices
            x, kept = best_x, kept | near
        if steps:
            pairs = search.pairs(kept)
            choices = Choices.empty(pairs)
            loss = partial(search.loss, pairs=pairs, softness=softness, choices=choices)
            x = minimise(loss, x, steps)
    share = np.zeros(instance.times.mean.shape)
    share[every.machine, search.job] = best_share
    return search.prices(best_x), share / share.sum(axis=0)
