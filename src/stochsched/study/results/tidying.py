"""Rounding a table that the search found to few digits, so that no tie decides its ratio."""

from random import Random

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.study.results.search import SAME, RatioOfTable, best_first

DIGITS = (2, 3, 4, 5)
# The share of the ratio that fewer digits may cost.
LOSS = 5e-4
# Far above the tolerance of any tie, and far below the last digit.
SHAKE = 1e-7
SHAKES = 12


def tidy(ratio: RatioOfTable, table: Floats, rows: int, evaluations: int, rng: Random) -> Floats:
    """Round a table to the fewest digits that keep its ratio, in so many calls of `ratio`."""
    target = ratio(table) * (1 - LOSS)
    table = np.vstack([table[0] / table[0].min(), table[1:] / table[1 : 1 + rows].min()])
    tries = (evaluations - 1) // len(DIGITS)
    found = []
    for digits in DIGITS:
        found.append(_round(ratio, table, digits, tries, rng))
        if found[-1][0] >= target:
            break
    return best_first(found)[0][1]


def _round(
    ratio: RatioOfTable, table: Floats, digits: int, tries: int, rng: Random
) -> tuple[float, Floats]:
    """Climb by steps in the last digit, counting each table at the worst of its shaken ratios."""
    noise = np.random.default_rng(rng.getrandbits(64))
    shakes = 1 + SHAKE * noise.normal(size=(SHAKES // 2, *table.shape))
    shakes = np.concatenate([[shake, 2 - shake] for shake in shakes])
    best, kept = -np.inf, _to_digits(table, digits)
    trial = kept
    while tries > SHAKES:
        values = []
        for shake in (1, *shakes):
            values.append(ratio(trial * shake))
            if values[-1] <= best * (1 + 10 * SHAKE):
                break
        else:
            # A table that a tie decides still leads the way to one that it does not.
            decided_by_tie = max(values) - min(values) > 100 * SHAKE * values[0]
            if (value := min(values) / (1 + decided_by_tie)) > best + SAME:
                best, kept = value, trial
        tries -= len(values)
        centre = rng.choice([table, kept, kept])
        moved = noise.random(table.shape) < rng.choice([0.1, 0.3, 1])
        steps = noise.normal(size=table.shape) * moved * 10 ** (rng.uniform(0, 1) - digits)
        trial = _to_digits(centre * np.exp(steps), digits)
    return best, kept


def _to_digits(table: Floats, digits: int) -> Floats:
    return np.array([[float(f"{value:.{digits}g}") for value in row] for row in table])
