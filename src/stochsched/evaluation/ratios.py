"""One method's cost over another's, averaged over instances, with its error."""

import math
from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Floats


class Interval(NamedTuple):
    """A value with its 95 % interval."""

    value: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        """The distance from the value to the upper end."""
        return self.high - self.value

    @classmethod
    def around(cls, value: float, stderr: float = 0.0, freedom: float = math.inf) -> "Interval":
        """Make Student's t interval, with so many degrees of freedom."""
        from scipy.special import stdtrit

        margin = float(stdtrit(min(freedom, 1e6), 0.975)) * stderr
        return cls(value, value - margin, value + margin)


def errors_of_average(ratio: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the ratios' deviation, their average's standard error, and simulation's part of it.

    The last axis runs over the instances. `noise` is each ratio's own standard error, which the
    spread between the instances already holds, unless they are few.
    """
    samples = ratio.shape[-1]
    simulation = np.sqrt((noise**2).sum(axis=-1)) / samples
    sd = ratio.std(axis=-1, ddof=min(samples - 1, 1))
    return sd, np.maximum(sd / samples**0.5, simulation), simulation
