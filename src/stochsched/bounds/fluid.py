"""The fluid (mean-busy-time) bound, which needs no time grid and only means and variances."""

from typing import NamedTuple

import numpy as np

from stochsched.bounds.bound import Bound
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled, inner
from stochsched.numerics.fenwick import add, empty_trees, weight_after, work_up_to

# The search stops at this relative Frank-Wolfe gap, or after this many visits to a pair.
GAP = 1e-6
WORK = 1.5e8
SWEEPS = 8
# Smaller shares and relative differences must not steer the search, or the unit of time would.
NOISE = 1e-9
# What a round costs in visits, for each hundred machines however few the jobs.
ROUND = 5e4

TRAITS = BoundTraits(
    label="Fluid",
    title="fluid bound",
    origin="the fluid relaxation",
    plot_style=("#999999", "+"),
    sort_order=50,
    gives_shares=True,
    handles_dates=False,
    instead="price or lp",
    runs_by_default=lambda instance, found: instance.dates is None,
)


class Objective(NamedTuple):
    """The function that `fluid` minimises. `linear` is w_j μ_ij (1 − CV²_ij) / 2."""

    mean: Floats
    weights: Floats
    rank: Ints
    linear: Floats


class Candidates(NamedTuple):
    """The machines worth trying for each job: for job j, machine[first[j]:first[j + 1]]."""

    first: Ints
    machine: Ints


@declares(TRAITS)
def fluid(instance: Instance) -> Bound:
    """Minimise over shares x the convex function

        Σ_i Σ_j w_j x_ij (Σ_{k before j} μ_ik x_ik + μ_ij x_ij / 2 + μ_ij (1 − CV²_ij) / 2),

    where x_ij is the part of job j on machine i, and each machine has its jobs in WSEPT order, by
    falling w_j / μ_ij. The value at the last x less its Frank-Wolfe gap is a bound however far the
    search got. With very variable times it is weak, even negative, so the bound is at least
    Σ_j w_j min_i μ_ij.
    """
    mean, weights, rank = instance.times.mean, instance.weights, instance.rank
    allowed = np.isfinite(mean)
    linear = np.where(
        allowed, np.where(allowed, mean, 0) * weights * (1 - instance.times.cv2) / 2, np.inf
    )
    objective = Objective(mean, weights, rank, linear)
    # By symmetry and convexity, identical machines do best to share every job evenly.
    share = np.full(mean.shape, 1 / instance.machines if instance.identical else 0.0)
    if instance.identical:
        slope = _slopes(objective, share)
        best = float(((slope + linear) * share).sum()) * instance.machines / 2
    else:
        best = _minimise(objective, share)
    value = max(best, float(weights @ mean.min(axis=0)))
    return Bound(Estimate(value, "bound"), np.ascontiguousarray(instance.per_machine(share)))


def _minimise(objective: Objective, share: Floats) -> float:
    """Descend job by job, mostly on the few pairs that are in use or cheaper than one in use."""
    mean, weights, rank, linear = objective
    candidate = np.isfinite(mean)
    best, work, sweeps = -np.inf, 0.0, 1
    while True:
        job, machine = np.nonzero(candidate.T)
        first = np.searchsorted(job, np.arange(len(weights) + 1))
        trees = empty_trees(len(mean), rank)
        _descend(objective, Candidates(first, machine.copy()), share, trees, sweeps)
        slope = _slopes(objective, share)
        used = share > 0
        tangent, own = float(slope[used] @ share[used]), float(linear[used] @ share[used])
        gap = tangent - float(slope.min(axis=0).sum())
        best = max(best, (tangent + own) / 2 - gap)
        work += ROUND * max(len(mean) / 100, 1) + mean.size + 3 * sweeps * len(job)
        if gap <= GAP * (tangent - own) or work > WORK:
            return best
        dearest = slope.max(axis=0, where=used, initial=-np.inf)
        candidate, sweeps = slope <= dearest + NOISE * np.abs(dearest), SWEEPS


def _slopes(objective: Objective, share: Floats) -> Floats:
    """Compute the gradient, from each machine's work up to a job and its weight after it."""
    mean, weights, rank, linear = objective
    slope = np.empty(mean.shape)
    for i, (mu, place, x) in enumerate(zip(mean, rank, share, strict=True)):
        used, ranks = np.flatnonzero(x), place.max() + 2
        work = np.bincount(place[used], x[used] * mu[used], ranks).cumsum()
        weight = np.bincount(place[used], x[used] * weights[used], ranks)[::-1].cumsum()[::-1]
        slope[i] = (
            linear[i] + weights * work[place] + np.where(mu < np.inf, mu, 0) * weight[place + 1]
        )
    return slope


@inner
def _pour(bottom: Floats, width: Floats, depth: Floats) -> None:
    """Minimise Σ bottom·x + x²/(2·width) over the simplex by water-filling, into `depth`."""
    lowest = np.inf
    for k in range(len(bottom)):
        lowest = min(lowest, bottom[k])
    for k in range(len(bottom)):
        bottom[k] -= lowest
    level, count = np.inf, len(bottom) + 1
    while True:
        area, volume, wet = 0.0, 1.0, 0
        for k in range(len(bottom)):
            if bottom[k] < level:
                area, volume, wet = area + width[k], volume + width[k] * bottom[k], wet + 1
        if wet >= count:
            break
        level, count = volume / area, wet
    total = 0.0
    for k in range(len(bottom)):
        depth[k] = (level - bottom[k]) * width[k]
        if depth[k] < NOISE:
            depth[k] = 0.0
        total += depth[k]
    for k in range(len(bottom)):
        depth[k] /= total


@compiled
def _descend(
    objective: Objective, candidates: Candidates, share: Floats, trees: Floats, sweeps: int
) -> None:
    """Give each job in turn its best shares among its candidates. `trees` come in empty."""
    mean, weights, rank, linear = objective
    first, machine = candidates
    for j in range(len(weights)):
        for i in machine[first[j] : first[j + 1]]:
            if share[i, j] > 0:
                add(trees[i], rank[i, j], share[i, j] * mean[i, j], share[i, j] * weights[j])
    bottom, width, depth = np.empty((3, len(mean)))
    for _ in range(sweeps):
        for j in range(len(weights)):
            options = machine[first[j] : first[j + 1]]
            count = len(options)
            if count == 1 and share[options[0], j] == 1:
                continue
            for k, i in enumerate(options):
                curvature = weights[j] * mean[i, j]
                bottom[k] = linear[i, j] - curvature * share[i, j]
                bottom[k] += weights[j] * work_up_to(trees[i], rank[i, j])
                bottom[k] += mean[i, j] * weight_after(trees[i], rank[i, j])
                width[k] = 1 / curvature
            _pour(bottom[:count], width[:count], depth[:count])
            for k, i in enumerate(options):
                change = depth[k] - share[i, j]
                if change:
                    add(trees[i], rank[i, j], change * mean[i, j], change * weights[j])
                    share[i, j] = depth[k]
