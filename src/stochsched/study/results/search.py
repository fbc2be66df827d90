"""Searching means and weights for a large ratio, by annealing a shrinking population.

A table has the weights in row 0 and then one row of means a machine, inf where a job cannot run.
A last row may hold release dates.
"""

import math
from collections.abc import Callable
from random import Random

import numpy as np

from stochsched.numerics.arrays import Floats

RatioOfTable = Callable[[Floats], float]
# Each round drops the worse half of the chains, and cools the others.
HOT, COLD = 0.005, 0.0002
SHORTEST_CHAIN = 100
# The share of moves that follow the chain's own recent path.
ALONG = 0.2
RANGE = 1e3
# Ratios this close are equal, so that the last bits of a sum do not steer the search.
SAME = 1e-10


def search(
    ratio: RatioOfTable, rows: int, jobs: int, evaluations: int, rng: Random, dated: bool
) -> Floats:
    """Return the best table met in at most `evaluations` calls of `ratio`."""
    rounds = max(
        (r for r in range(1, 20) if r * 2 ** (r - 1) * SHORTEST_CHAIN <= evaluations),
        default=1,
    )
    starts = [_nested(rows, jobs, rng) for _ in range(2 ** (rounds - 1))]
    if dated:
        starts = [np.vstack([t, sorted(10 ** rng.uniform(-2, 0.3) for _ in t.T)]) for t in starts]
    chains = [(ratio(table), table) for table in starts]
    each_round = (evaluations - len(starts)) // rounds
    for temperature in np.geomspace(COLD, HOT, rounds)[::-1].tolist():
        steps = each_round // len(chains)
        chains = [_anneal(ratio, *chain, steps, temperature, rows, rng) for chain in chains]
        chains = best_first(chains)[: max(len(chains) // 2, 1)]
    return chains[0][1]


def best_first(tables: list[tuple[float, Floats]]) -> list[tuple[float, Floats]]:
    """Sort tables by the ratio that stands before each. Those of equal ratio keep their order."""

    def places_down(entry: tuple[float, Floats]) -> int:
        return sum(ratio > entry[0] + SAME for ratio, _ in tables)

    return sorted(tables, key=places_down)


def _nested(rows: int, jobs: int, rng: Random) -> Floats:
    """Unit jobs on ever lower machines: on all up to some machine, or on the last two of those."""
    draws = (min(rng.randrange(rows), rng.randrange(rows + 1)) for _ in range(jobs))
    last, machine = np.array(sorted(draws, reverse=True)), np.arange(rows)[:, None]
    first = last - [rng.choice([1, 1, rows]) for _ in range(jobs)]
    return np.vstack([np.ones(jobs), np.where((first <= machine) & (machine <= last), 1, np.inf)])


def _anneal(
    ratio: RatioOfTable,
    value: float,
    table: Floats,
    steps: int,
    temperature: float,
    rows: int,
    rng: Random,
) -> tuple[float, Floats]:
    best, path = (value, table), [table]
    for _ in range(steps):
        trial = _neighbour(path, rows, rng)
        found = ratio(trial)
        if found > value + temperature * math.log(1 - rng.random()):
            if abs(found - value) > 1e-9:
                path.append(trial)
            value, path[-1] = found, trial
            best = (value, trial) if value > best[0] + SAME else best
    return best


def _neighbour(path: list[Floats], rows: int, rng: Random) -> Floats:
    """Return a random neighbour of the last table of the path, within the allowed range."""
    table, moved = path[-1], path[-1]
    while True:
        if rng.random() < ALONG:
            # Two tables on a ridge give its direction.
            earlier = path[max(len(path) - 1 - int(2 ** rng.uniform(1, 6)), 0)]
            both = (table < np.inf) & (earlier < np.inf)
            step = np.divide(table, earlier, np.ones(table.shape), where=both)
            moved = table * step ** rng.gauss(0.2, 0.5)
        else:
            moved = _changed(table.copy(), rows, rng)
        finite = moved < np.inf
        values = moved[finite].tolist()
        if (
            min(values) >= 1 / RANGE
            and max(values) <= RANGE
            and all(finite[1 + rows :].flat)
            and np.count_nonzero(finite[1 : 1 + rows].any(axis=0)) == table.shape[1]
            and moved.tobytes() != table.tobytes()
        ):
            return moved


def _changed(table: Floats, machines: int, rng: Random) -> Floats:
    """Return the table after one random change.

    Bad instances sit on ties, so most moves scale a whole block and keep the ties in it.
    """
    rows, jobs = table.shape
    factor = math.exp(rng.gauss(0, 1) * 10 ** rng.uniform(-2.5, 0.3))
    i, j, k = rng.randrange(1, rows), rng.randrange(jobs), rng.randrange(jobs)
    block = rng.choice([slice(j, j + 1)] * 2 + [slice(j, None), slice(min(j, k), max(j, k) + 1)])
    fastest = min(table[1 : 1 + machines, j].tolist())
    match rng.randrange(14):
        case 0:
            table[i, j] = factor * (table[i, j] if table[i, j] < np.inf else fastest)
        case 1:
            table[1:, block] *= factor
        case 2:
            table[0, block] *= factor
        case 3 | 4:
            table[:, block] *= factor
        case 5:
            table[1:, block] *= factor
            table[0, block] /= factor
        case 6:
            table[i, block] *= factor
        case 7:
            table[i] *= factor
        case 8 | 9:
            table[i, j] = rng.choice([np.inf, fastest])
        case 10:
            table[:, j] = table[:, k]
        case 11 | 12:
            table[1 : 1 + machines, j] += fastest * (factor - 1)
        case _:
            table[:, [j, k]] = table[:, [k, j]]
    return table
