"""Turning the arrays that a user gives into floats and indices."""

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError
from stochsched.numerics.arrays import Floats, Ints


def indices(name: str, values: ArrayLike, count: int) -> Ints:
    """Return indices of machines or jobs as an array, or raise an InputError."""
    given = np.asarray(values)
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= count):
        raise InputError(f"the {name} is {values!s:.60}; give an index from 0 to {count - 1}.")
    return given.astype(np.int64)


def numbers(name: str, values: ArrayLike, dimensions: int) -> Floats:
    """Return the argument `name` as a new array of floats, or raise an InputError.

    numpy's durations and dates become seconds. A plain cast would count their ticks.
    """
    try:
        given = np.asarray(values)
        if given.dtype.kind == "M":
            given = given - np.datetime64(0, "s")
        if given.dtype.kind == "m":
            given = given / np.timedelta64(1, "s")
        if given.dtype.kind == "O" and any(isinstance(x, np.timedelta64) for x in given.flat):
            raise TypeError("it mixes durations with plain numbers")
        return np.array(given, dtype=float, ndmin=dimensions, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}.") from None
