"""The lower bound that any prices prove. It takes nothing else from the search for them."""

import numpy as np

from stochsched.bounds.price_grid import Grid, coefficients, release_of
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

BLOCK = 500


def certificate(instance: Instance, grid: Grid, prices: Floats) -> float:
    """Return Σ_j min over i and t ≥ r_ij of [w_j (t + μ_ij) + the payment at t] − Σ_i ∫ λ_i.

    Where prices fall, the payment is concave within a slot, so its least value is on the grid. Each
    rise adds a convex part, whose dip below the chord is taken off.
    """
    assert (prices >= 0).all()
    assert grid.rising or (np.diff(prices) <= 0).all()
    points, mean, release = grid.points, instance.times.mean, release_of(instance)
    least = np.full(instance.jobs, np.inf)
    paid = float((prices @ np.diff(points)).sum()) * instance.machines / len(prices)
    for i, price in enumerate(prices):
        ahead = _ahead(grid, price)
        jobs = np.flatnonzero(instance.weights * (release[i] + mean[i]) < least)
        jobs = jobs[np.argsort(release[i, jobs], kind="stable")]
        for block in (jobs[k : k + BLOCK] for k in range(0, len(jobs), BLOCK)):
            found = _least_on_machine(instance, grid, i, block, ahead, price.max())
            least[block] = np.minimum(least[block], found)
    # Differences of running sums lose a few bits.
    return float(least.sum() - paid * (1 + 1e-14 * instance.jobs))


def brackets(instance: Instance, grid: Grid, price: Floats, i: int, jobs: Ints) -> Floats:
    """Return what each job expects to pay for a start on machine i, by job and point.

    The chords between these values lie below w (t + μ) + the payment, at every t.
    """
    return _brackets(instance, grid, i, jobs, _ahead(grid, price), slice(None))


def _ahead(grid: Grid, price: Floats) -> Floats:
    """From each point, the prices between each two offsets; if they may rise, the rises too."""
    points = grid.points
    spent = np.append(0, np.cumsum(price * np.diff(points)))
    ahead = np.diff(np.interp(points[:, None] + grid.offsets, points, spent))
    if not grid.rising:
        return ahead
    # risen[k] counts the rises before point k.
    risen = np.append([0, 0], np.cumsum(np.maximum(np.diff(price), 0)))
    index = np.arange(len(points))[:, None] + np.rint(grid.offsets / grid.offsets[1])
    return np.hstack([ahead, np.diff(risen.take(index.astype(int), mode="clip"))])


def _brackets(
    instance: Instance, grid: Grid, i: int, jobs: Ints, ahead: Floats, window: Ints | slice
) -> Floats:
    payment = coefficients(instance, grid, np.full(len(jobs), i), jobs) @ ahead[window].T
    ends = grid.points[window] + instance.times.mean[i, jobs, None]
    return payment + instance.weights[jobs, None] * ends


def _least_on_machine(
    instance: Instance, grid: Grid, i: int, jobs: Ints, ahead: Floats, dearest: float
) -> Floats:
    points, weight = grid.points, instance.weights[jobs]
    mean, release = instance.times.mean[i, jobs], release_of(instance)[i, jobs]
    slot = np.minimum(points.searchsorted(release, "right") - 1, len(points) - 2)
    stop = points.searchsorted((release + dearest * mean / weight).max()) + 2
    window = np.arange(slot.min(), min(stop, len(points)))
    value = _brackets(instance, grid, i, jobs, ahead, window)
    row, own = np.arange(len(jobs)), slot - window[0]
    part = np.minimum((release - points[slot]) / np.diff(points)[slot], 1)
    at_release = (1 - part) * value[row, own] + part * value[row, own + 1]
    found = np.minimum(at_release, value.min(axis=1, where=window > slot[:, None], initial=np.inf))
    # No payment is negative, which also covers the starts after the window.
    found = np.minimum(found, weight * (points[window[-1]] + mean))
    return np.maximum(found, weight * (release + mean))
