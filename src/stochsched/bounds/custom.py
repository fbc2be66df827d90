"""Bounds that users write. Nothing proves them, so they are never called certified."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

from stochsched.bounds.bound import Bound
from stochsched.bounds.traits import BoundMethod, BoundTraits
from stochsched.errors import InputError
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance


class CustomBound(BoundMethod[...]):
    """A user's function that returns a number below which, they say, no policy's cost lies."""

    fault = InputError
    given = ()

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, BoundTraits(label="own bound", title="own bound", own=True))

    @property
    def settings(self) -> list[str]:
        """None: all its parameters are options, whatever their names."""
        return []

    def compute(self, instance: Instance, **settings: Any) -> Bound:
        try:
            value = self.ask(instance, **self.preset)
        except InputError as error:
            raise InputError(f"your bound {self.name}: {error}") from error
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and 0 < value < math.inf):
            raise InputError(
                f"your bound {self.name}: it returned {value!r:.60}; return a positive number."
            )
        return Bound(Estimate(float(value) - instance.before_origin, "bound"))


def custom_bound(function: Callable[..., Any]) -> CustomBound:
    """Mark a function as a lower bound, which then serves wherever the name of a bound does.

    Results label it as yours, and never as certified. If it lies above a policy's exact cost, or
    far above a simulated one, the work stops with an InputError.

    Args:
        function: `function(instance)` returns a positive number below which no policy's expected
            cost lies. Further parameters are options, which `with_options` sets.
    """
    if not callable(function):
        raise InputError(f"custom_bound got {function!r:.60}; put @custom_bound above a function.")
    return CustomBound(function)
