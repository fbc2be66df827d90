"""The laws (families of distributions) that a processing time P can follow.

Each is given by its mean and its CV², the variance over the squared mean. A pair is one job on one
machine.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from stochsched.model.scipy_laws import ScipyLaw
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.elementary import exp, expm1, log, log1p
from stochsched.numerics.special import gamma_tails, normal_cdf


class PairParameters(NamedTuple):
    """Parameters of some pairs of machine and job that follow one law, as flat arrays."""

    mean: Floats
    cv2: Floats
    low: Floats  # two_point: the smaller value
    first: Ints  # empirical: a pair's sorted values are observed[first:stop]
    stop: Ints
    observed: Floats
    chances: Floats  # of each value; empty if a pair's values are equally likely
    at_most: Floats  # those chances, added up within each pair
    which: Ints  # scipy: a pair's law is scipy[which]
    scipy: tuple[ScipyLaw, ...]


class Law(Protocol):
    """A family of distributions. Arguments and results have one column a pair, and any rows.

    `at_least` and `limited` reach the search for prices, so they must give the same bits on every
    processor. A last bit of `quantile` stays a last bit, so it may use numpy's and scipy's code.
    Only `Scipy` cannot keep to this.
    """

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        """Return P[P ≥ t] for t > 0. An atom at t counts, whatever the rounding of either."""

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        """Turn uniform numbers u into times, by the inverse distribution function."""

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        """Return E[min(P, t)], the limited expected value, for t > 0."""


def _reaches(atom: Floats, t: Floats) -> Floats:
    """Return 1 where `atom` is at least t but for rounding, and 0 elsewhere."""
    return (atom >= t * (1 - TIE)).astype(float)


class Exponential:
    """The exponential law, whose CV² is 1."""

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        return exp(-t / pairs.mean)

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        return -pairs.mean * np.log1p(-u)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        return -pairs.mean * expm1(-t / pairs.mean)


class Deterministic:
    """A time that always equals its mean."""

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        return _reaches(pairs.mean, t)

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        return np.broadcast_to(pairs.mean, u.shape)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        return np.minimum(pairs.mean, t)


class TwoPoint:
    """A time that is either `low` or one larger value, which mean and CV² then determine."""

    @staticmethod
    def high_and_chance(pairs: PairParameters) -> tuple[Floats, Floats]:
        """Return the larger value and its probability."""
        above_low = pairs.mean - pairs.low
        high = pairs.mean + pairs.cv2 * pairs.mean**2 / above_low
        return high, above_low / (high - pairs.low)

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        high, chance = self.high_and_chance(pairs)
        return np.maximum(_reaches(pairs.low, t), chance * _reaches(high, t))

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        high, chance = self.high_and_chance(pairs)
        return np.where(u < 1 - chance, pairs.low, high)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        high, chance = self.high_and_chance(pairs)
        return (1 - chance) * np.minimum(pairs.low, t) + chance * np.minimum(high, t)


class Uniform:
    """The uniform law on mean · (1 ± √(3 CV²))."""

    @staticmethod
    def _ends(pairs: PairParameters) -> tuple[Floats, Floats]:
        half = pairs.mean * np.minimum(np.sqrt(3 * pairs.cv2), 1)
        return pairs.mean - half, pairs.mean + half

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        low, high = self._ends(pairs)
        return np.clip((high - t) / (high - low), 0, 1)

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        low, high = self._ends(pairs)
        return low + u * (high - low)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        low, high = self._ends(pairs)
        return np.minimum(t, high) - (np.clip(t, low, high) - low) ** 2 / (2 * (high - low))


# scipy.special is imported where it is used: it would double the start-up of most workflow jobs.
class Lognormal:
    """The lognormal law: log P is normal, with variance σ² = log(1 + CV²)."""

    @staticmethod
    def _score(pairs: PairParameters, t: Floats) -> tuple[Floats, Floats]:
        """Return the z for which P[P ≥ t] is the standard normal Φ(z), and σ."""
        sigma = np.sqrt(log1p(pairs.cv2))
        with np.errstate(divide="ignore"):
            return log(pairs.mean / t) / sigma - sigma / 2, sigma

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        return normal_cdf(self._score(pairs, t)[0])

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        from scipy.special import ndtri

        variance = np.log1p(pairs.cv2)
        return pairs.mean * np.exp(np.sqrt(variance) * ndtri(u) - variance / 2)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        score, sigma = self._score(pairs, t)
        return pairs.mean * normal_cdf(-score - sigma) + t * normal_cdf(score)


class Gamma:
    """The gamma law with shape 1/CV² and scale mean · CV²."""

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        _, above = gamma_tails(1 / pairs.cv2, t / (pairs.mean * pairs.cv2))
        return above

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        from scipy.special import gammaincinv

        return pairs.mean * pairs.cv2 * gammaincinv(1 / pairs.cv2, u)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        below, _ = gamma_tails(1 / pairs.cv2 + 1, t / (pairs.mean * pairs.cv2))
        return pairs.mean * below + t * self.at_least(pairs, t)


class Empirical:
    """A time that is one of a list of values: measurements, or values with given chances."""

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        return self._average(pairs, t, _reaches)

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        if not len(pairs.chances):
            return pairs.observed[pairs.first + (u * (pairs.stop - pairs.first)).astype(int)]
        low, high = (np.broadcast_to(end, u.shape) for end in (pairs.first, pairs.stop - 1))
        while (unsettled := low < high).any():  # bisection, for all pairs at once
            middle = (low + high) // 2
            later = unsettled & (pairs.at_most[middle] <= u)
            low, high = np.where(later, middle + 1, low), np.where(later, high, middle)
        return pairs.observed[low]

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        return self._average(pairs, t, np.minimum)

    @staticmethod
    def _average(
        pairs: PairParameters, t: Floats, of: Callable[[Floats, Floats], Floats]
    ) -> Floats:
        """Return the expected `of(value, t)` of each pair."""
        counts = pairs.stop - pairs.first
        owner = np.repeat(np.arange(len(counts)), counts)
        own = np.arange(len(owner)) + (pairs.stop - counts.cumsum())[owner]
        seen = pairs.observed[own]
        weight = pairs.chances[own] if len(pairs.chances) else np.ones(len(own))
        sums = [np.bincount(owner, weight * of(seen, row[owner]), len(counts)) for row in t]
        return np.reshape(sums, t.shape) / np.bincount(owner, weight, len(counts))


class Scipy:
    """A time that is its mean times a factor, which follows a distribution of scipy.stats."""

    def at_least(self, pairs: PairParameters, t: Floats) -> Floats:
        return self._by_law(pairs, ScipyLaw.at_least, t / pairs.mean)

    def quantile(self, pairs: PairParameters, u: Floats) -> Floats:
        return pairs.mean * self._by_law(pairs, ScipyLaw.quantile, u)

    def limited(self, pairs: PairParameters, t: Floats) -> Floats:
        return pairs.mean * self._by_law(pairs, ScipyLaw.limited, t / pairs.mean)

    @staticmethod
    def _by_law(
        pairs: PairParameters, method: Callable[[ScipyLaw, Floats], Floats], argument: Floats
    ) -> Floats:
        """Call a method of each pair's law on that pair's column of the argument."""
        result = np.empty(argument.shape)
        for k in np.unique(pairs.which).tolist():
            own = pairs.which == k
            result[:, own] = method(pairs.scipy[k], argument[:, own])
        return result


# A law's position is its code in stored instances: add new ones at the end.
LAWS: dict[str, Law] = {
    "exponential": Exponential(),
    "deterministic": Deterministic(),
    "two_point": TwoPoint(),
    "uniform": Uniform(),
    "lognormal": Lognormal(),
    "gamma": Gamma(),
    "empirical": Empirical(),
    "scipy": Scipy(),
}
CODE = {name: code for code, name in enumerate(LAWS)}
# Those that a user may ask for by name.
NAMED_LAWS = tuple(name for name in LAWS if name != "scipy")
# Those that a mean and a cv settle.
LAWS_OF_MEANS = tuple(name for name in NAMED_LAWS if name != "empirical")
# Their times take finitely many values.
FINITE_LAWS = ("deterministic", "two_point", "empirical")
FIXED_CV = {"exponential": 1.0, "deterministic": 0.0}
WIDEST_CV = 1e6
# A more variable uniform time would be negative now and then.
WIDEST_UNIFORM_CV = math.sqrt(1 / 3)


def default_cv(distribution: str) -> float:
    """Return the coefficient of variation that is assumed when none is given."""
    return WIDEST_UNIFORM_CV if distribution == "uniform" else FIXED_CV.get(distribution, 1.0)


def cv_problem(distribution: str, cv: float) -> str | None:
    """Say why this law cannot have this coefficient of variation; return None if it can."""
    if not 0 <= cv <= WIDEST_CV:
        return f"the cv is {cv:g}; it must lie between 0 and 1e6"
    if FIXED_CV.get(distribution, cv) != cv:
        return (
            f"the cv is {cv:g}, but {distribution} times have cv {FIXED_CV[distribution]:g}; "
            "leave it out, or choose gamma or lognormal"
        )
    if distribution == "uniform" and cv > WIDEST_UNIFORM_CV * (1 + TIE):
        return f"the cv is {cv:g}; a uniform time allows at most 0.577, so choose gamma instead"
    return None
