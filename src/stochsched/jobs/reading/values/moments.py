"""Moments as numbers in the unit of the times, and a run's time as its end less its start."""

import re

import numpy as np

from stochsched.jobs.reading.durations import BARE, LOCAL_STAMP, TWO_PARTS, unix_unit
from stochsched.jobs.reading.notes import Notes, Remark
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.numbers import Cells, Numbers
from stochsched.jobs.reading.values.units import declared_units
from stochsched.model.instance import LARGEST
from stochsched.numerics.arrays import Floats, Ints
from stochsched.units import NANOSECONDS, per_second

# Year, month, day, hour, minute and perhaps second. Unix times have other numbers of digits.
_PACKED_DATE = re.compile(r"(19|20)\d\d(0\d|1[012])[0-3]\d[0-2]\d([0-5]\d){1,2}")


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
    if not (own or given.any()) and _are_packed_dates(values[known]):
        problem = "these numbers look like dates; give their --date-format, as in '%Y%m%d%H%M'."
        numbers.refuse(known, values, first, problem, is_of_rows=False)
    unix = unix_unit(values)
    # A header that names another unit overrules the size of the numbers.
    if unix and own in (None, unix) and not given.any():
        values, stamps = values / per_second(unix), known
    if stamps.any():
        odd = known & (given != given[stamps][0])
        problem = "it is not written like the other timestamps; give all with a time zone, or none."
        numbers.refuse(odd, values, first, problem)
    if unit is None:
        problem = (
            "the times have no unit to set this moment against; "
            "name it in their header, as in time (min)."
        )
        with_unit = (given > BARE) | stamps | (known & bool(own))
        numbers.refuse(with_unit, values, first, problem, is_of_rows=False)
        return values, None
    if stamps.any():
        origin = float(np.nanmin(values)) if origin is None else origin
        return (values - origin) * NANOSECONDS["s"] / NANOSECONDS[unit], origin
    # As a moment, 8:30 is a time of day.
    size = np.where(given == BARE, NANOSECONDS[own or unit], NANOSECONDS["s"])
    size = np.where(given == TWO_PARTS, NANOSECONDS["min"], size)
    return values * (size / NANOSECONDS[unit]), None


def _are_packed_dates(values: Floats) -> bool:
    """Say whether the first of these numbers are all like 202603040800."""
    return len(values) > 0 and all(_PACKED_DATE.fullmatch(f"{v:.15g}") for v in values[:100])


def to_durations(cells: Cells, numbers: Numbers, roles: Roles) -> tuple[str | None, Notes]:
    """Take the starts in the second column from the ends in the first. Return the unit."""
    values, given = cells.values[:, :2], cells.given[:, :2]
    values[np.isinf(values)] = np.nan
    of_end, of_start = declared_units(roles, [roles.of["end"], roles.of["start"]])
    if of_end and of_start and of_end != of_start:
        raise numbers.error(0, 0, f"it is in {of_end}, and the start in {of_start}; use one unit.")
    own, known = of_end or of_start, ~np.isnan(values)
    unix = unix_unit(values[values > 0])
    unit = own or ("s" if (given > BARE).any() or unix else None)
    if unix:  # a clock that was never read
        values[values == 0] = np.nan
    if (given > BARE).any() and not own:
        problem = "{} has no unit, but other moments are times of day or dates; write all alike."
        numbers.refuse(known & (given == BARE) & (values != 0), values, 0, problem)
    end, start = moments(values, given, numbers, 0, (own, unit), None)[0].T
    # A large reading of a clock has lost its last digits.
    values[:, 0] = np.round(end - start, 6) if unix and unit == "s" else end - start
    problem = "this lies before the start; correct it, and give dates if a run passes midnight."
    numbers.refuse(values[:, 0] < 0, values[:, 0], 0, problem)
    notes: Notes = []
    if unit is None:
        notes.append(Remark("Start and end have no unit; start (min) in the header gives one."))
    if (given == TWO_PARTS).any():
        notes.append(Remark("A start or an end at 8:30 is at 8 hours and 30 minutes."))
    return unit, notes
