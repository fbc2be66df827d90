"""Searching for good prices: each job's minimum is softened, ever less, and L-BFGS-B climbs."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import fmin_l_bfgs_b
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from stochsched.bounds.price_grid import Grid, coefficients, release_of
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import vectorised

# The softness, in a job's weight times its mean, and the steps at each.
STAGES = ((0.3, 15), (0.1, 25), (0.1, 25), (0.03, 40), (0.03, 40), (0.01, 60), (0.003, 60))
# A start this many times the softness above a job's best counts for nothing.
FAR = 9.0
# A pair stays in the search while it is this near to the job's best, in the same unit.
NEAR = 0.15


class Pairs(NamedTuple):
    """Job j has the pairs first[j]:first[j + 1]. Each may start `part` of the way into `slot`."""

    first: Ints
    machine: Ints
    mean: Floats
    slot: Ints
    part: Floats
    coefficients: Floats


@vectorised
def _soft_minima(
    pairs: Pairs,
    weights: Floats,
    softness: Floats,
    points: Floats,
    ahead: Floats,
    pull: Floats,
    out: Floats,
) -> float:
    """Adds the derivative by `ahead` to `pull`. `out` gets each pair's share and least cost."""
    first, machine, mean, slot, part, coefficients = pairs
    value = np.empty((len(ahead), len(points)))
    stop = np.empty(len(ahead), np.int64)
    total = 0.0
    for j in range(len(weights)):
        best, far = np.inf, FAR * softness[j]
        for p in range(first[j], first[j + 1]):
            i, t, least = machine[p], slot[p], np.inf
            while t < len(points):
                bare = cost = weights[j] * (points[t] + mean[p])
                for q in range(coefficients.shape[1]):
                    cost += coefficients[p, q] * ahead[i, t, q]
                value[i, t] = cost
                if t == slot[p] + 1:
                    least = value[i, t - 1] = (1 - part[p]) * value[i, t - 1] + part[p] * cost
                t += 1
                if t > slot[p] + 1:
                    least = min(least, cost)
                    if bare > min(best, least) + far:
                        break
            stop[i], out[1, p], best = t, least, min(best, least)
        mass = 0.0
        for p in range(first[j], first[j + 1]):
            i = machine[p]
            out[0, p] = 0.0
            if out[1, p] <= best + far:
                for t in range(slot[p], stop[i]):
                    above = value[i, t] - best
                    value[i, t] = math.exp(-above / softness[j]) if above < far else 0.0
                    out[0, p] += value[i, t]
                mass += out[0, p]
        total += best - softness[j] * math.log(mass)
        for p in range(first[j], first[j + 1]):
            if out[0, p]:
                i, t = machine[p], slot[p]
                out[0, p] /= mass
                value[i, t + 1] += part[p] * value[i, t]
                value[i, t] *= 1 - part[p]
                for t in range(slot[p], stop[i]):
                    chance = value[i, t] / mass
                    if chance:
                        for q in range(coefficients.shape[1]):
                            pull[i, t, q] += chance * coefficients[p, q]
    return total


def _between(grid: Grid) -> csr_array:
    """From running sums at the points to their increase over each offset from each point."""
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
    return matrix


class Search:
    """The variables are the prices if they may rise, and else their steps down."""

    def __init__(self, instance: Instance, grid: Grid) -> None:
        self.instance, self.grid = instance, grid
        points, mean = grid.points, instance.times.mean
        self.widths, self.between = np.diff(points), _between(grid)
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
        part = (release - points[slot]) / self.widths[slot]
        self.columns: tuple[Any, ...] = (
            machine,
            mean[machine, self.job],
            slot,
            part,
            np.ascontiguousarray(table),
        )

    def pairs(self, kept: np.ndarray | slice) -> Pairs:
        first = self.job[kept].searchsorted(np.arange(self.instance.jobs + 1))
        return Pairs(first, *(column[kept] for column in self.columns))

    def prices(self, x: Floats) -> Floats:
        x = x.reshape(-1, len(self.widths)) * self.unit
        return x if self.grid.rising else x[:, ::-1].cumsum(axis=1)[:, ::-1]

    def loss(self, x: Floats, pairs: Pairs, softness: float, out: Floats) -> tuple[float, Floats]:
        prices, points = self.prices(x), self.grid.points
        rows, sums = len(prices), [np.cumsum(prices * self.widths, axis=1)]
        if self.grid.rising:
            change = np.diff(prices, prepend=prices[:, :1])
            size = np.hypot(change, softness * self.weights.mean() / 3)
            sums.append(np.cumsum((change + size) / 2, axis=1))
        padded = np.pad(np.concatenate(sums), ((0, 0), (1, 0)))
        ahead = (self.between @ padded.T).T.reshape(len(sums), rows, len(points), -1)
        ahead = np.ascontiguousarray(np.concatenate(ahead, axis=2))
        pull = np.zeros(ahead.shape)
        value = _soft_minima(pairs, self.weights, softness * self.scale, points, ahead, pull, out)
        pulled = np.concatenate(np.split(pull, len(sums), axis=2)).reshape(len(padded), -1)
        later = (pulled @ self.between)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        slope = (later[:rows] - self.capacity) * self.widths
        if self.grid.rising:
            by_change = later[rows:] * (1 + change / size) / 2
            by_change[:, 0] = 0
            slope -= np.diff(by_change, append=0)
        else:
            slope = slope.cumsum(axis=1)
        return self.capacity * sums[0][:, -1].sum() - value, -(slope * self.unit).ravel()


def find_prices(instance: Instance, grid: Grid, prices: Floats) -> tuple[Floats, Floats]:
    """Better prices than these, and the shares of each job at them."""
    search = Search(instance, grid)
    x = (prices if grid.rising else np.maximum(-np.diff(prices, append=0), 0) / search.unit).ravel()
    every, found = search.pairs(slice(None)), np.empty((2, len(search.job)))
    kept, best = np.zeros(len(search.job), bool), (-np.inf, x, found[0])
    # A second thread would change the last bits, and so the path.
    with threadpool_limits(1, "blas"):
        for softness, steps in (*STAGES, (STAGES[-1][0], 0)):
            search.loss(x, every, softness, found)
            least = np.minimum.reduceat(found[1], every.first[:-1])
            value = least.sum() - search.capacity * (search.prices(x) @ search.widths).sum()
            near = found[1] <= (least + (NEAR + 5 * softness) * search.scale)[search.job]
            if value > best[0]:
                best, kept = (value, x, found[0].copy()), near
            else:  # a pair that was left out may have spoilt these prices
                x, kept = best[1], kept | near
            if steps:
                given = search.pairs(kept), softness, np.empty((2, np.count_nonzero(kept)))
                limits = {"bounds": [(0, None)] * len(x), "maxfun": steps, "factr": 10}
                x = np.maximum(fmin_l_bfgs_b(search.loss, x, args=given, **limits)[0], 0)
    share = np.zeros(instance.times.mean.shape)
    share[every.machine, search.job] = best[2]
    return search.prices(best[1]), share / share.sum(axis=0)
