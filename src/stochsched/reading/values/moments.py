"""Moments in a table, as numbers in its unit of time."""

import numpy as np

from stochsched.model.instance import LARGEST
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.durations import BARE, LOCAL_STAMP, TWO_PARTS, unix_unit
from stochsched.reading.values.numbers import Numbers
from stochsched.units import NANOSECONDS


def moments(
    values: Floats,
    given: Ints,
    numbers: Numbers,
    first: int,
    units: tuple[str | None, str | None],
    origin: float | None,
) -> tuple[Floats, float | None]:
    """Return these columns as numbers, and the Unix time that counts as 0 if they are dates.

    `units` are that of their bare numbers and that of the times. `origin` is 0 if it is settled.
    """
    own, unit = units
    numbers.refuse(
        (values < 0) & (given == BARE) | (values > LARGEST),
        values,
        first,
        "{} is no moment; give a number from 0, or a timestamp.",
    )
    known, stamps = ~np.isnan(values), given >= LOCAL_STAMP
    unix = unix_unit(float(values.min(initial=np.inf, where=known)))
    # A header that names another unit overrules the size of the numbers.
    if unix and own in (None, unix) and not given.any():
        values, stamps = values / (NANOSECONDS["s"] // NANOSECONDS[unix]), known
    if stamps.any():
        odd = known & (given != given[stamps][0])
        problem = "it is not written like the other timestamps; give all with a time zone, or none."
        numbers.refuse(odd, values, first, problem)
    if unit is None:
        problem = (
            "the times have no unit to set this moment against; "
            "name it in their header, as in time (min)."
        )
        numbers.refuse((given > BARE) | stamps | (known & bool(own)), values, first, problem)
        return values, None
    if stamps.any():
        origin = float(np.nanmin(values)) if origin is None else origin
        return (values - origin) * NANOSECONDS["s"] / NANOSECONDS[unit], origin
    # As a moment, 8:30 is a time of day.
    size = np.where(given == BARE, NANOSECONDS[own or unit], NANOSECONDS["s"])
    size = np.where(given == TWO_PARTS, NANOSECONDS["min"], size)
    return values * (size / NANOSECONDS[unit]), None
