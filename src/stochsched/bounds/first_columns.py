"""The columns that the LP solver starts from. They change its speed, never its answer."""

import numpy as np

from stochsched.bounds.time_grid import TimeGrid
from stochsched.numerics.arrays import Bools, Floats

ALL_UP_TO = 1500
# On a shorter horizon the columns are sparse, and generating them all by price is faster.
GUESS_FROM_HORIZON = 40


def promising_columns(grid: TimeGrid) -> Bools:
    """Mark the columns to start from: all of a small LP, or those cheap at guessed prices."""
    if np.count_nonzero(grid.useful) <= ALL_UP_TO:
        return grid.useful
    chosen = np.zeros_like(grid.useful)
    if grid.horizon >= GUESS_FROM_HORIZON:
        priced = grid.priced(_guess_prices(grid))
        reduced = np.where(grid.useful, priced - priced.min(axis=(0, 2))[:, None], np.inf)
        count = min(2 * (grid.jobs + grid.rows * grid.horizon), reduced.size - 1)
        chosen.put(np.argpartition(reduced.ravel(), count)[:count], True)
    # A start at the horizon for every job keeps the program feasible.
    chosen[grid.cost[:, :, -1].argmin(axis=0), np.arange(grid.jobs), -1] = True
    return chosen & grid.useful


def _guess_prices(grid: TimeGrid) -> Floats:
    """Maximise the Lagrangian bound roughly, with each job's minimum made a soft one."""
    from scipy.optimize import minimize

    def loss(prices: Floats, softness: float) -> tuple[float, Floats]:
        priced = grid.priced(prices.reshape(grid.rows, -1))
        lowest = priced.min(axis=(0, 2))
        odds = np.exp(np.maximum((lowest[:, None] - priced) / softness, -30))
        total = odds.sum(axis=(0, 2))
        bound = (lowest - softness * np.log(total)).sum() - grid.capacity * prices.sum()
        return -bound, grid.capacity - grid.usage(odds / total[:, None]).ravel()

    prices = np.zeros(grid.rows * grid.horizon)
    for share_of_horizon in (0.05, 0.005):
        prices = minimize(
            loss,
            prices,
            args=(share_of_horizon * grid.horizon,),
            jac=True,
            method="L-BFGS-B",
            bounds=[(0, None)] * len(prices),
            options={"maxiter": 40},
        ).x
    return prices.reshape(grid.rows, -1)
