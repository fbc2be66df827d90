"""The expected time left of a job that has run for a while, under every law."""

import math
from typing import NamedTuple

from stochsched.model.distributions import CODE
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import compiled, inner
from stochsched.numerics.special import gamma_excess, gamma_factor, gamma_series

EXPONENTIAL = CODE["exponential"]
TWO_POINT = CODE["two_point"]
UNIFORM = CODE["uniform"]
LOGNORMAL = CODE["lognormal"]
GAMMA = CODE["gamma"]
EMPIRICAL = CODE["empirical"]


class Laws(NamedTuple):
    """The arrays of `Times` for kernels, flattened row by row. One of length 1 serves all pairs."""

    mean: Floats
    law: Ints
    cv2: Floats
    low: Floats
    offsets: Ints
    observed: Floats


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
def time_left(laws: Laws, pair: int, age: float) -> float:
    """Return E[P − age | P > age] for the time P of this pair, numbered row by row.

    A job that has run past its longest possible time is expected to need its overrun once more.
    """
    mean = laws.mean[pair]
    law = laws.law[min(pair, len(laws.law) - 1)]
    cv2 = laws.cv2[min(pair, len(laws.cv2) - 1)]
    low = laws.low[min(pair, len(laws.low) - 1)]
    if law == EXPONENTIAL or (age <= 0 and law in (GAMMA, LOGNORMAL)):
        return mean
    if law == GAMMA and cv2 > 1e-6:
        return mean * cv2 * _gamma(1 / cv2, age / (mean * cv2))
    if law in (GAMMA, LOGNORMAL):  # at so small a spread the two are alike
        return _lognormal(mean, cv2, age)
    end = mean
    if law == TWO_POINT and low <= age * (1 + TIE):
        end = mean + cv2 * (mean * mean) / (mean - low)
    elif law == UNIFORM:
        half = mean * min(math.sqrt(3 * cv2), 1)
        end = (min(max(mean - half, age), mean + half) + mean + half) / 2
    elif law == EMPIRICAL:
        first, last = laws.offsets[pair], laws.offsets[pair + 1] - 1
        total = laws.observed[last]
        k = last
        while k > first and laws.observed[k - 1] > age * (1 + TIE):
            k -= 1
            total += laws.observed[k]
        end = total / (last - k + 1)
    return abs(end - age)


@compiled
def times_left(laws: Laws, pairs: Ints, ages: Floats) -> Floats:
    """Return `time_left` for each of these pairs, at its age."""
    left = ages.copy()
    for k in range(len(pairs)):
        left[k] = time_left(laws, pairs[k], ages[k])
    return left
