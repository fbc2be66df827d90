"""The price bound: the Lagrangian of the machines' capacity, in continuous time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stochsched.bounds.bound import Bound, alone
from stochsched.bounds.price_certificate import certificate
from stochsched.bounds.price_grid import Grid, first_guess
from stochsched.bounds.price_search import find_prices
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.errors import TooLargeError
from stochsched.model.estimate import Estimate
from stochsched.model.instance import LARGEST, SMALLEST, Instance
from stochsched.numerics.arrays import Floats

MAX_PAIRS = 1_200_000
# Up to these sizes it takes seconds. The jobs are without and with release dates.
QUICK_JOBS, QUICK_DATED_JOBS = 5000, 40_000
QUICK_MACHINES, QUICK_PAIRS = 2000, 400_000


def _is_needed(instance: Instance, found: Sequence[Bound]) -> bool:
    """Whether no bound with shares is at hand. The exponential optimum does too, without dates."""
    if instance.dates is None and instance.exponential:
        return not found
    return all(bound.share is None for bound in found)


def _is_quick(instance: Instance) -> bool:
    most = QUICK_JOBS if instance.dates is None else QUICK_DATED_JOBS
    rows, jobs = instance.times.mean.shape
    return jobs <= most and rows <= QUICK_MACHINES and rows * jobs <= QUICK_PAIRS


TRAITS = BoundTraits(
    label="price bound",
    title="price bound",
    origin="prices on machine time",
    plot_style=("#777777", "1"),
    sort_order=30,
    gives_shares=True,
    runs_by_default=_is_needed,
    affordable=_is_quick,
)


class Prices(NamedTuple):
    """Prices on machine time, which are constant in each slot of `grid`.

    `by_slot` has a row a machine, or one for all. They prove `value`, and suggest `share`.
    """

    grid: Grid
    by_slot: Floats
    value: float
    share: Floats


@declares(TRAITS)
def price(instance: Instance, even: bool = False) -> Bound:
    """Compute the price bound, at the best prices that a search finds.

    For any prices λ_i(t) ≥ 0 on machine i at time t, every policy costs at least

        Σ_j min over i and t ≥ r_ij of [w_j (t + μ_ij) + ∫ λ_i(t + u) P[P_ij > u] du] − Σ_i ∫ λ_i,

    since a machine runs one job at a time, and a time is independent of its start. `even` asks for
    slots of one width.
    """
    prices = best_prices(instance, even)
    return Bound(Estimate(prices.value, "bound"), prices.share)


def best_prices(instance: Instance, even: bool = False) -> Prices:
    """Search for good prices, and certify the bound that they give."""
    mean, weights = instance.times.mean, instance.weights
    if mean.size > MAX_PAIRS:
        raise TooLargeError(
            f"the price bound takes at most {MAX_PAIRS:,} pairs of job and machine; "
            "leave the choice of the bound to auto."
        )
    time, weight = float(mean.min(axis=0).mean()), float(weights.mean())
    model = _in_units(instance, time, weight)
    grid, guess = first_guess(model, even)
    prices, share = find_prices(model, grid, guess)
    points = time * grid.points
    grid = grid._replace(points=np.unique(points), offsets=time * grid.offsets)
    prices = weight * prices[:, np.diff(points) > 0]  # rounding may swallow a narrow slot
    value = max(certificate(instance, grid, prices), alone(instance).value)
    share = instance.per_machine(share) * len(mean) / instance.machines
    return Prices(grid, prices, value, share)


def _in_units(instance: Instance, time: float, weight: float) -> Instance:
    """Rescale an instance and round it to 7 digits, so that all units give the same search."""

    def rounded(values: Floats, unit: float, least: float = 0) -> Floats:
        within = np.where(values < np.inf, np.clip(values / unit, least, LARGEST / 2), np.inf)
        return within.astype(np.float32).astype(float)

    times = instance.times
    release = None if instance.dates is None else rounded(instance.dates, time)
    scaled = replace(
        times,
        mean=rounded(times.mean, time, 2 * SMALLEST),
        cv2=rounded(times.cv2, 1),
        low=rounded(times.low, time),
        observed=rounded(times.observed, time),
    )
    weights = rounded(instance.weights, weight, 2 * SMALLEST)
    return Instance(scaled, weights, instance.machines, release)
