"""A distribution of scipy.stats that a user gives, as the simplest of our laws that it equals."""

import math
from typing import Any, NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.model.scipy_laws import (
    ScipyLaw,
    first_values,
    is_discrete,
    moments_of,
    named_law,
    parameters_of,
    trusted,
)

# These are laws of ours too, if they start at 0. A uniform one may start later.
_OURS = {"expon": "exponential", "gamma": "gamma", "lognorm": "lognormal", "uniform": "uniform"}
# A discrete distribution is listed if so many values hold all of it, but for rounding.
MOST_VALUES, ROUNDING = 10_000, 1e-17


class Moments(NamedTuple):
    """A time that is given by the name of its law, its mean and its CV²."""

    law: str
    mean: float
    cv2: float
    scipy: ScipyLaw | None = None


def is_scipy(given: Any) -> bool:
    """Return whether this is a distribution of scipy.stats, of the older or the newer kind."""
    return hasattr(given, "support") and (hasattr(given, "sf") or hasattr(given, "ccdf"))


def from_scipy(given: Any) -> Moments | dict[float, float]:
    """Return a distribution by its moments, or as {time: chance} if it has few values."""
    if getattr(given, "numargs", 0):
        raise InputError(
            f"{given.name} lacks its parameters; give them, as in {given.name}({given.shapes})."
        )
    with trusted():
        given = given.freeze() if hasattr(given, "freeze") else given
        name, parameters = _described(given)
        if is_discrete(given) and (listed := _listed(given)):
            return listed
        if name in _OURS and (name == "uniform" or not parameters.get("loc")):
            mean, cv2 = moments_of(given)
            return Moments(_OURS[name], mean, 1.0 if name == "expon" else cv2)
        if not name:
            law = ScipyLaw(given)
            return Moments("scipy", law.mean, law.cv2, law)
        # Times that differ only in their scale share one law, and so one table.
        scale = parameters.pop("scale", 1.0)
        if not 0 < scale < math.inf:
            raise InputError(f"its scale is {scale:g}; it must be positive.")
        if shift := parameters.pop("loc", 0.0):
            moments_of(given)  # so that an error speaks of the user's own numbers
            parameters["loc"] = shift / scale
        law = named_law(name, parameters)
        return Moments("scipy", scale * law.mean, law.cv2, law)


def _described(given: Any) -> tuple[str, dict[str, float]]:
    """Return the name and the parameters by which scipy.stats builds a distribution, if any."""
    from scipy import stats

    family = getattr(given, "dist", None)
    if family is None or type(vars(stats).get(family.name)) is not type(family):
        return "", {}
    parameters = parameters_of(given)
    if any(map(np.ndim, parameters.values())):
        return "", {}
    return family.name, {name: float(value) for name, value in parameters.items()}


def _listed(given: Any) -> dict[float, float] | None:
    """Return the values of a discrete distribution with their chances, unless they are many."""
    mean, cv2 = moments_of(given)
    values, chances = first_values(given, MOST_VALUES)
    squares = chances * (values / mean) ** 2
    if abs(chances.sum() - 1) > 1e-12 or abs(squares.sum() / (1 + cv2) - 1) > 1e-12:
        return None
    matters = (given.support()[1] < math.inf) | (squares[::-1].cumsum()[::-1] > ROUNDING)
    return dict(zip(values[matters].tolist(), chances[matters].tolist(), strict=True))
