"""The exact cost of a plan for times with finitely many values, by playing out every outcome."""

from collections.abc import Callable

import numpy as np

from stochsched.evaluation.event_loop import Shop
from stochsched.model.clock import last_instant
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats

MAX_OUTCOMES = 10_000


def count_outcomes(instance: Instance) -> float:
    """Return the most runs that `expected_over_outcomes` can take, whatever the plan."""
    values = np.diff(instance.atoms.first).reshape(-1, instance.jobs).max(axis=0)
    # No start depends on the time of the job that starts last.
    with np.errstate(over="ignore"):
        return float(np.sort(values)[1:].prod(dtype=float))


def expected_over_outcomes(
    instance: Instance, shop: Shop, play: Callable[[Floats], float]
) -> float:
    """Return the expected cost of the runs that `play` makes in the shop. It may not draw.

    A start depends only on the times of the jobs that started before. So the runs form a tree,
    which branches on the time of each job in the order of their starts.
    """
    atoms, mean = instance.atoms, shop.mean
    counts = np.diff(atoms.first).reshape(mean.shape)
    shortest = atoms.values.take(atoms.first[:-1], mode="clip").reshape(mean.shape) / mean
    factors = shortest.copy()

    def expected(started: int) -> tuple[float, float]:
        """Return the cost and the latest start, given the times of the first so many jobs.

        The shop holds the run in which all later jobs take their shortest times.
        """
        for position in range(started, instance.jobs - 1):
            job = shop.order.item(position)
            row = min(shop.machine_of.item(job), len(mean) - 1)
            if counts.item(row, job) > 1:
                return over_times_of(position, row, job)
        return shop.cost.item() - shop.surprise.item(), shop.now.item()

    def over_times_of(position: int, row: int, job: int) -> tuple[float, float]:
        """Return the same, averaged over the times of the job that starts in this position."""
        values, chances = atoms.of(row, job)
        start = shop.starts.item(job)
        total = latest = 0.0
        for k, value in enumerate(values):
            if k:
                factors[row, job] = value / mean[row, job]
                play(factors)
            cost, last_start = expected(position + 1)
            latest = max(latest, last_start)
            # No start waited for its end, so a longer time changes none.
            if start + value > last_instant.py_func(last_instant.py_func(last_start)):
                total += sum(chances[k:]) * cost
                break
            total += chances[k] * cost
        factors[row, job] = shortest[row, job]
        return total, latest

    play(factors)
    return expected(0)[0]
