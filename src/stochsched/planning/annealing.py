"""Simulated annealing over moves and swaps, to get past the first local optimum."""

import numpy as np

from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import lean
from stochsched.numerics.elementary import scalar_exp
from stochsched.planning.descent import GAIN, Layout, pair_cost, place

# Temperatures, as shares of a job's average weight times mean.
HOT, COLD = 0.25, 0.01
NEAR = 5
BLOCK = 100_000


def anneal(layout: Layout, trials: int) -> None:
    """Leave the layout at the cheapest assignment met, which may be the one it had."""
    jobs = np.arange(len(layout.weights))
    scale = float(layout.weights @ layout.mean[layout.machine_of, jobs]) / len(jobs)
    # Only a job's cheapest few machines are tried; in a tie the lowest, whatever the unit.
    relative = (layout.price / layout.price.min(axis=0)).astype(np.float32)
    near = np.ascontiguousarray(np.argsort(relative, axis=0, kind="stable")[:NEAR].T)
    rng, best, excess = np.random.default_rng(0), layout.machine_of.copy(), 0.0
    rounds = max(trials // BLOCK, 20)
    for temperature in scale * np.geomspace(HOT, COLD, rounds):
        draws = rng.random((trials // rounds, 4))
        excess = _trials(layout, near, draws, temperature, best, excess)
    for job in np.flatnonzero(best != layout.machine_of).tolist():
        place(layout, job, int(best[job]))


@lean
def _trials(
    layout: Layout, near: Ints, draws: Floats, temperature: float, best: Ints, excess: float
) -> float:
    """`excess` is the cost above that of `best`, which is kept up to date."""
    mean, weights, price, machine_of = layout.mean, layout.weights, layout.price, layout.machine_of
    members, held = layout.members, layout.held
    for trial in range(len(draws)):
        job = int(draws[trial, 0] * len(weights))
        choice = draws[trial, 1] * draws[trial, 1]
        a, b = machine_of[job], near[job, int(choice * near.shape[1])]
        if a == b:
            continue
        change, partner = price[b, job] - price[a, job], -1
        if draws[trial, 2] < 0.75 and held[b]:
            partner = members[b, int(draws[trial, 2] / 0.75 * held[b])]
            change += price[a, partner] - price[b, partner]
            on_a = pair_cost(mean, weights, a, job, partner)
            change -= on_a + pair_cost(mean, weights, b, job, partner)
        if change < 12 * temperature and draws[trial, 3] < scalar_exp(-change / temperature):
            place(layout, job, b)
            if partner >= 0:
                place(layout, partner, a)
            excess += change
            if excess < -GAIN * 1000 * price[b, job]:
                excess = 0.0
                for k in range(len(best)):
                    best[k] = machine_of[k]
    return excess
