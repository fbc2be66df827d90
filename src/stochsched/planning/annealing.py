"""Simulated annealing over moves and swaps, to get past the first local optimum."""

import numpy as np

from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import lean
from stochsched.numerics.elementary import scalar_exp
from stochsched.planning.descent import GAIN, JobLayout, pair_cost, place

# Temperatures, as shares of a job's average weight times mean.
HOT, COLD = 0.25, 0.01
# The number of machines that each job may try.
NEAR = 5
# The temperature falls after about so many trials, or sooner in short searches.
BLOCK = 100_000


def anneal(layout: JobLayout, trials: int) -> None:
    """Make so many random trials, and leave the layout at the cheapest assignment met.

    That may be the one that it had.
    """
    jobs = np.arange(len(layout.weights))
    scale = float(layout.weights @ layout.mean[layout.machine_of, jobs]) / len(jobs)
    # Only a job's cheapest few machines are tried; in a tie the lowest, whatever the unit.
    relative = (layout.price / layout.price.min(axis=0)).astype(np.float32)
    near = np.ascontiguousarray(np.argsort(relative, axis=0, kind="stable")[:NEAR].T)
    rng = np.random.default_rng(0)
    best = layout.machine_of.copy()
    excess = 0.0
    rounds = max(trials // BLOCK, 20)
    for temperature in scale * np.geomspace(HOT, COLD, rounds):
        draws = rng.random((trials // rounds, 4))
        excess = _trials(layout, near, draws, temperature, best, excess)
    for job in np.flatnonzero(best != layout.machine_of).tolist():
        place(layout, job, int(best[job]))


@lean
def _trials(
    layout: JobLayout, near: Ints, draws: Floats, temperature: float, best: Ints, excess: float
) -> float:
    """Try a move or a swap for each row of `draws`, at one temperature. Return the new `excess`.

    `excess` is the layout's cost above that of `best`, the cheapest assignment met, which is kept
    up to date. `near[j]` lists the machines that job j may try. A row of draws chooses the job, its
    target machine, its partner if any, and whether to accept.
    """
    weights, price = layout.weights, layout.price
    machine_of, members, held = layout.machine_of, layout.members, layout.held
    for trial in range(len(draws)):
        job = int(draws[trial, 0] * len(weights))
        choice = draws[trial, 1] * draws[trial, 1]
        source = machine_of[job]
        target = near[job, int(choice * near.shape[1])]
        if source == target:
            continue
        change = price[target, job] - price[source, job]
        partner = -1
        if draws[trial, 2] < 0.75 and held[target]:
            partner = members[target, int(draws[trial, 2] / 0.75 * held[target])]
            change += price[source, partner] - price[target, partner]
            on_source = pair_cost(layout, source, job, partner)
            on_target = pair_cost(layout, target, job, partner)
            change -= on_source + on_target
        if change < 12 * temperature and draws[trial, 3] < scalar_exp(-change / temperature):
            place(layout, job, target)
            if partner >= 0:
                place(layout, partner, source)
            excess += change
            if excess < -GAIN * 1000 * price[target, job]:
                excess = 0.0
                for k in range(len(best)):
                    best[k] = machine_of[k]
    return excess
