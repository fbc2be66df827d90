"""The expected time left of a job that has run for a while, and its like, for kernels."""

import math
from typing import NamedTuple

from stochsched.model.distributions import CODE
from stochsched.model.scipy_laws import KNOTS
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import compiled, inner
from stochsched.numerics.special import gamma_excess, gamma_factor, gamma_series

EXPONENTIAL = CODE["exponential"]
TWO_POINT = CODE["two_point"]
UNIFORM = CODE["uniform"]
LOGNORMAL = CODE["lognormal"]
GAMMA = CODE["gamma"]
EMPIRICAL = CODE["empirical"]
SCIPY = CODE["scipy"]


class Laws(NamedTuple):
    """The arrays of `Times` for kernels, flattened row by row. One of length 1 serves all pairs.

    For a law of scipy, `low` says where its `ScipyLaw.table` begins in `observed`.
    """

    mean: Floats
    law: Ints
    cv2: Floats
    low: Floats
    offsets: Ints
    observed: Floats
    chances: Floats


@inner
def _parameters(laws: Laws, pair: int) -> tuple[float, int, float, float]:
    """Return the mean, the law, the CV² and the low value of a pair."""
    law = laws.law[min(pair, len(laws.law) - 1)]
    cv2 = laws.cv2[min(pair, len(laws.cv2) - 1)]
    return laws.mean[pair], law, cv2, laws.low[min(pair, len(laws.low) - 1)]


@inner
def _lognormal(mean: float, cv2: float, age: float) -> float:
    """Return the expected time left of a lognormal time that has lasted `age`."""
    sigma = math.sqrt(math.log1p(cv2))
    score = math.log(age / mean) / sigma + sigma / 2
    if score > 30:  # both tails would vanish
        return age * sigma / (score - sigma)
    return mean * math.erfc((score - sigma) / 2**0.5) / math.erfc(score / 2**0.5) - age


@inner
def _gamma(shape: float, x: float) -> float:
    """Return the expected time left of a gamma time of scale 1 that has lasted x.

    It is shape − x + x^shape e^(−x) / Γ(shape, x), with Γ the upper incomplete gamma function.
    """
    if x >= shape + 1:
        return gamma_excess(shape, x)
    factor = gamma_factor(shape, x)
    return shape - x + factor / (1 - factor * gamma_series(shape, x))


@inner
def _from_table(laws: Laws, first: int, column: int, x: float) -> float:
    """Interpolate a column of the table of a law of scipy at x."""
    table = laws.observed
    below, above = first, first + KNOTS - 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if table[middle] <= x else (below, middle)
    if x >= table[above]:
        return table[above + column * KNOTS]
    part = (x - table[below]) / (table[above] - table[below])
    return (1 - part) * table[below + column * KNOTS] + part * table[above + column * KNOTS]


@inner
def time_left(laws: Laws, pair: int, age: float) -> float:
    """Return E[P − age | P > age] for the time P of this pair, numbered row by row.

    A job that has run past its longest possible time is expected to need its overrun once more.
    """
    mean, law, cv2, low = _parameters(laws, pair)
    if law == EXPONENTIAL or (age <= 0 and law in (GAMMA, LOGNORMAL)):
        return mean
    if law == GAMMA and cv2 > 1e-6:
        return mean * cv2 * _gamma(1 / cv2, age / (mean * cv2))
    if law in (GAMMA, LOGNORMAL):  # at so small a spread the two are alike
        return _lognormal(mean, cv2, age)
    end = mean
    if law == SCIPY:
        end = mean * laws.observed[int(low) + KNOTS - 1]
        if age < end:
            return mean * _from_table(laws, int(low), 2, age / mean)
    elif law == TWO_POINT and low <= age * (1 + TIE):
        end = mean + cv2 * (mean * mean) / (mean - low)
    elif law == UNIFORM:
        half = mean * min(math.sqrt(3 * cv2), 1)
        end = (min(max(mean - half, age), mean + half) + mean + half) / 2
    elif law == EMPIRICAL:
        first, last = laws.offsets[pair], laws.offsets[pair + 1] - 1
        total = weights = 0.0
        for k in range(last, first - 1, -1):
            if k < last and laws.observed[k] <= age * (1 + TIE):
                break
            weight = laws.chances[k] if len(laws.chances) else 1.0
            total += weight * laws.observed[k]
            weights += weight
        end = total / weights
    return abs(end - age)


@inner
def limited_mean(laws: Laws, pair: int, t: float) -> float:
    """Return E[min(P, t)] for the time P of this pair, or inf if the pair is not allowed."""
    mean, law, cv2, low = _parameters(laws, pair)
    if mean == math.inf or t == math.inf:
        return mean
    if t == 0:
        return 0.0
    if law == EXPONENTIAL:
        return -mean * math.expm1(-t / mean)
    if law == GAMMA and cv2 > 1e-6:
        shape, x = 1 / cv2, t / (mean * cv2)
        left = _gamma(shape, x)
        return mean * (1 - cv2 * left * gamma_factor(shape, x) / (left + x - shape))
    if law in (GAMMA, LOGNORMAL):
        sigma = math.sqrt(math.log1p(cv2))
        score = math.log(t / mean) / sigma + sigma / 2
        return (mean * math.erfc((sigma - score) / 2**0.5) + t * math.erfc(score / 2**0.5)) / 2
    if law == TWO_POINT and low < t:
        high = mean + cv2 * (mean * mean) / (mean - low)
        return low + (min(high, t) - low) * (mean - low) / (high - low)
    if law == UNIFORM:
        half = mean * min(math.sqrt(3 * cv2), 1)
        past = min(max(t - (mean - half), 0), 2 * half)
        return min(t, mean + half) - past * past / (4 * half)
    if law == EMPIRICAL:
        total = weights = 0.0
        for k in range(laws.offsets[pair], laws.offsets[pair + 1]):
            weight = laws.chances[k] if len(laws.chances) else 1.0
            total += weight * min(laws.observed[k], t)
            weights += weight
        return total / weights
    if law == SCIPY:
        return mean * _from_table(laws, int(low), 1, t / mean)
    return min(mean, t)


@inner
def saved_by_leaving(laws: Laws, pair: int, age: float, penalty: float) -> float:
    """Return how much of the wait for a running job one expects to save, by leaving in time.

    One may leave at any time at which the job could have ended and did not, for this `penalty`.
    """
    mean, law, cv2, low = _parameters(laws, pair)
    most = 0.0
    if law == TWO_POINT and low > age * (1 + TIE):
        high = mean + cv2 * (mean * mean) / (mean - low)
        most = max(high - low - penalty, 0.0) * (mean - low) / (high - low)
    elif law == EMPIRICAL:
        total = weights = 0.0
        for k in range(laws.offsets[pair + 1] - 1, laws.offsets[pair] - 1, -1):
            if laws.observed[k] <= age * (1 + TIE):
                break
            if weights:
                most = max(most, total - weights * (laws.observed[k] + penalty))
            weight = laws.chances[k] if len(laws.chances) else 1.0
            total += weight * laws.observed[k]
            weights += weight
        most = most / weights if weights else 0.0
    return most


@compiled
def times_left(laws: Laws, pairs: Ints, ages: Floats) -> Floats:
    """Return `time_left` for each of these pairs, at its age."""
    left = ages.copy()
    for k in range(len(pairs)):
        left[k] = time_left(laws, pairs[k], ages[k])
    return left
