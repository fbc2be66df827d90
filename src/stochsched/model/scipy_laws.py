"""Distributions of scipy.stats as laws of a time.

scipy's survival function, quantiles, mean and variance are taken as true. All that needs an
integral comes from a table of the survival function.
"""

import copy
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.numerics.arrays import TIE, Floats

# The table has so many steps from each of these quantiles to the next. They are given by the chance
# of a longer time, which falls to 1e-12.
_LONGER = np.concatenate([1 - 2.0 ** -np.arange(30, 6, -4), np.arange(63, 8, -1) / 64])
_LONGER = np.append(_LONGER, 2.0 ** -np.arange(3, 40.5, 0.5))
_STEPS = 32
KNOTS = _STEPS * len(_LONGER) + 1
# How far scipy's moments may lie outside what its survival function allows.
_SLACK = 1e-6

Parameters = tuple[tuple[str, float], ...]


class ScipyLaw:
    """A distribution of scipy.stats, rescaled to a mean of 1. Its methods take such times.

    Attributes:
        name, parameters: How scipy.stats builds it. The name is empty if it has none there.
        mean: Its mean before it was rescaled.
        cv2: Its variance over its squared mean.
        knots, longer: The table: rising times from 0, and the chance of a longer time than each.
    """

    def __init__(self, distribution: Any, name: str = "", parameters: Parameters = ()) -> None:
        self.name, self.parameters = name, dict(parameters)
        self._rounds_down = False
        with trusted():
            self.mean, self.cv2 = moments_of(distribution)
            self._distribution = _Summed.of(distribution) or distribution
            ends = np.append(0, self._method("isf", "iccdf")(_LONGER)) / self.mean
            steps = np.arange(KNOTS) / _STEPS
            self.knots = np.interp(steps, np.arange(len(ends)), np.maximum.accumulate(ends))
            longer = self._method("sf", "ccdf")(self.knots * self.mean)
            self.longer = np.minimum.accumulate(np.clip(longer, 0, 1))
        self._check_table()

    def _method(self, name: str, newer_name: str) -> Callable[[Floats], Floats]:
        """Return a method of the distribution. scipy's newer classes have other names for some."""
        return getattr(self._distribution, name, None) or getattr(self._distribution, newer_name)

    def _check_table(self) -> None:
        """Raise an InputError if the survival function refutes the moments.

        Some of scipy's formulas give a finite number where a moment is infinite.
        """
        least_mean, least_square = (np.diff(self.knots**k) @ self.longer[1:] for k in (1, 2))
        most_mean = np.diff(self.knots) @ self.longer[:-1]
        fits = least_mean <= 1 + _SLACK and least_square <= (1 + self.cv2) * (1 + _SLACK)
        if not (fits and most_mean >= 1 - 10 * _SLACK):
            raise InputError(
                "the mean and variance that scipy gives do not fit its survival function, so they "
                "may be infinite; choose a distribution with a lighter tail."
            )

    def at_least(self, t: Floats) -> Floats:
        """Return P[P ≥ t]."""
        if self._rounds_down:
            return np.append(self.longer, 0)[self.knots.searchsorted(t)]
        with np.errstate(all="ignore"):
            chance = self._method("sf", "ccdf")(t * (1 - TIE) * self.mean)
        # Far past the table, some formulas overflow.
        return np.clip(np.where(np.isnan(chance) & (t > self.knots[-1]), 0, chance), 0, 1)

    def quantile(self, u: Floats) -> Floats:
        """Turn uniform numbers into times."""
        times = self._method("ppf", "icdf")(u) / self.mean
        return np.where(np.isfinite(times), np.maximum(times, 0), self.knots[-1])

    def limited(self, t: Floats) -> Floats:
        """Return E[min(P, t)]: by the trapezoid rule, or exactly for times that round down."""
        return np.interp(t, self.knots, np.append(0, self._areas().cumsum()))

    def _areas(self) -> Floats:
        """Return the integral of the survival function from each knot to the next."""
        height = self.longer[1:] if self._rounds_down else (self.longer[:-1] + self.longer[1:]) / 2
        return np.diff(self.knots) * height

    @cached_property
    def rounded_down(self) -> "ScipyLaw":
        """The same times, each rounded down to a knot. Its integrals have no error."""
        law = copy.copy(self)
        law._rounds_down = True
        return law

    def table(self) -> Floats:
        """Return the knots, then `limited` at each, and then the expected time left at each."""
        ahead = np.append(self._areas()[::-1].cumsum()[::-1], 0)
        left = ahead / np.maximum(self.longer, 1e-300)
        return np.concatenate([self.knots, self.limited(self.knots), left])


class _Summed(NamedTuple):
    """A discrete distribution by the sums of its chances, up to a tail that no run would draw.

    For some of them, scipy sums anew for each time, and gives up far out.
    """

    values: Floats
    longer: Floats

    @classmethod
    def of(cls, distribution: Any) -> "_Summed | None":
        """Return it for a discrete distribution, unless it takes millions of values."""
        for count in (2**14, 2**18, 2**22) if is_discrete(distribution) else ():
            values, chances = first_values(distribution, count)
            if chances.sum() > 1 - _LONGER[-1]:
                return cls(
                    values,
                    np.append(chances[::-1].cumsum(dtype=np.longdouble)[::-1], 0).astype(float),
                )
        return None

    def sf(self, t: Floats) -> Floats:
        return self.longer[self.values.searchsorted(t, "right")]

    def isf(self, chance: Floats) -> Floats:
        return self.values[np.searchsorted(-self.longer[1:], -chance)]

    def ppf(self, u: Floats) -> Floats:
        return self.isf(1 - u)


def is_discrete(distribution: Any) -> bool:
    """Return whether it may take single values with a positive chance."""
    return hasattr(getattr(distribution, "dist", distribution), "pmf")


def first_values(distribution: Any, count: int) -> tuple[Floats, Floats]:
    """Return up to so many of the least values of a discrete distribution, with their chances."""
    shift = 0
    if hasattr(distribution, "dist"):
        # Its values may be whole numbers only before the shift, which rounding would spoil.
        parameters = parameters_of(distribution)
        shift = parameters.pop("loc", 0)
        distribution = distribution.dist(**parameters)
    least, most = distribution.support()
    values = least + np.arange(min(most - least + 1, count), dtype=float)
    values = getattr(getattr(distribution, "dist", None), "xk", values)
    return values + shift, distribution.pmf(values)


def parameters_of(frozen: Any) -> dict[str, Any]:
    """Return the parameters with which a distribution was frozen, by name and in scipy's order."""
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return {name: given[name] for name in names if name in given}


@contextmanager
def trusted() -> Iterator[None]:
    """Turn scipy's failures in a block, and its doubts about an integral, into an InputError."""
    from scipy.integrate import IntegrationWarning

    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", IntegrationWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())
        raise InputError(
            f"scipy cannot work with this distribution ({reason:.100}); check its parameters, and "
            "that its variance is finite."
        ) from error


def moments_of(distribution: Any) -> tuple[float, float]:
    """Return the mean and the CV² of a distribution, or raise an InputError if it is no time."""
    least = distribution.support()[0]
    if np.ndim(least):
        raise InputError("its parameters are arrays; give each time a distribution of its own.")
    if math.isnan(least):
        raise InputError("scipy does not allow its parameters; check them.")
    if least < 0:
        raise InputError(
            f"it can be negative, down to {least:g}; choose a distribution that starts at 0 or "
            "later, such as truncnorm in place of norm."
        )
    mean = float(distribution.mean())
    variance = float(distribution.var() if hasattr(distribution, "sf") else distribution.variance())
    if not (0 <= mean < math.inf and 0 <= variance < math.inf):
        raise InputError("its variance is not finite; choose a lighter tail, or truncate it.")
    if mean == 0:
        raise InputError("it is always 0; a time needs a positive mean.")
    return mean, variance / mean**2


def described(laws: tuple[ScipyLaw, ...]) -> list[dict[str, Any]]:
    """Return the name and parameters of each law, or raise an InputError if one has no name."""
    if not all(law.name for law in laws):
        raise InputError(
            "one of its distributions has no name in scipy.stats, and so cannot be stored without "
            "code; give a named one such as weibull_min(2), or a list of measurements."
        )
    return [{"name": law.name, "parameters": law.parameters} for law in laws]


def named_law(name: str, parameters: dict[str, float]) -> ScipyLaw:
    """Return the law of scipy.stats.NAME(**parameters). No other name of that module is called."""
    return _named_law(name, tuple(parameters.items()))


@lru_cache(maxsize=1024)
def _named_law(name: str, parameters: Parameters) -> ScipyLaw:
    from scipy import stats

    family = vars(stats).get(name)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(f"scipy.stats has no distribution {name!r:.60}; check the name.")
    with trusted():
        return ScipyLaw(family(**dict(parameters)), name, parameters)
