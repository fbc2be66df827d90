"""A random online assignment, whose guarantee is the best possible up to Δ = ½."""

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled, inner
from stochsched.numerics.fenwick import add, empty_trees, weight_after, work_up_to
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits


def guarantee(delta: float) -> float:
    """Return the proven ratio to the optimum, if no time's CV² exceeds Δ.

    results/proofs.html has the proof.
    """
    return max(4, 3 + 2 * delta)


TRAITS = Traits(
    label="Water filling",
    plot_style=("#117733", "h"),
    sort_order=12,
    yields_name=True,
    dates="none",
    instead="greedy_time",
    randomised=True,
    guarantee=guarantee,
)


@declares(TRAITS)
@static_policy
def water_filling(instance: Instance) -> Floats:
    """Split each job in turn over the machines with the lowest marginal price, and draw one.

    At the share y, job j's price on a machine is (½ + y) w μ, plus what it and the earlier jobs'
    shares there cost each other. Takes O(nm log n) time.
    """
    share = np.zeros((instance.machines, instance.jobs))
    trees = empty_trees(instance.machines, instance.rank)
    _fill(instance.times.mean, instance.weights, instance.rank, trees, share)
    return share


@compiled
def _fill(mean: Floats, weights: Floats, rank: Ints, trees: Floats, share: Floats) -> None:
    """Write each job's shares. `trees` holds an empty Fenwick tree for each machine."""
    last_row = len(mean) - 1
    price, slope = np.empty(len(trees)), np.empty(len(trees))
    for j, weight in enumerate(weights):
        for i, tree in enumerate(trees):
            mu, place = mean[min(i, last_row), j], rank[min(i, last_row), j]
            slope[i] = weight * mu
            price[i] = slope[i] / 2
            if mu < np.inf:
                price[i] += mu * weight_after(tree, place) + weight * work_up_to(tree, place)
        _level(price, slope, share[:, j])
        for i, tree in enumerate(trees):
            if share[i, j] > 0:
                mu, place = mean[min(i, last_row), j], rank[min(i, last_row), j]
                add(tree, place, share[i, j] * mu, share[i, j] * weight)


@inner
def _level(price: Floats, slope: Floats, share: Floats) -> None:
    """Write the shares, of sum 1, at which price + slope × share is level wherever it is used.

    Each pass levels the machines below the last level. That lowers it, until no machine drops out.
    """
    lowest = np.inf
    for each in price:
        lowest = min(lowest, each)
    # Heights count from the lowest price, which can be far larger than any slope.
    last, level = np.inf, np.inf
    for i in range(len(price)):
        level = min(level, price[i] - lowest + slope[i])
    while level < last:
        volume, width = 1.0, 0.0
        for i in range(len(price)):
            if price[i] - lowest < level:
                volume += (price[i] - lowest) / slope[i]
                width += 1 / slope[i]
        last, level = level, min(level, volume / width)
    total = 0.0
    for i in range(len(price)):
        share[i] = max(level - (price[i] - lowest), 0) / slope[i]
        total += share[i]
    for i in range(len(price)):
        share[i] /= total
