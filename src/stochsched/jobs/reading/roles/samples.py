"""What the values of a column show, which may speak against its header.

The first rows tell what kind of values it holds. How its rows differ is judged by all of them.
"""

import re
from functools import cache
from itertools import filterfalse

import numpy as np

from stochsched.jobs.reading.cells import is_blank, is_date
from stochsched.jobs.reading.durations import unix_unit
from stochsched.jobs.reading.outcomes import NO, STATUS, YES, Outcome, in_place_of_time
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.table import DECIMAL, TOP_ROWS
from stochsched.jobs.reading.vocabulary import folded, unit_of
from stochsched.numerics.arrays import Floats

# The readings in one log lie within a few years, which is this share of the time since 1970.
_CLOSE = 0.05


def _numbers(cells: list[str]) -> Floats:
    """Return plain numbers, or none if any cell is something else."""
    try:
        return np.array([float(cell.strip(DECIMAL).replace(",", ".")) for cell in cells])
    except ValueError:
        return np.zeros(0)


def is_clock(header: Header, column: int) -> bool:
    """Say whether a column holds dates, or Unix times that its header does not call durations."""
    cells = header.first_values(column)
    if cells and all(map(is_date, cells)):
        return True
    values = _numbers(cells)
    unit, named = unix_unit(values), unit_of(header.names[column])[0]
    return unit is not None and named in (None, unit) and max(values) < min(values) * (1 + _CLOSE)


def is_words(header: Header, column: int) -> bool:
    """Say whether a column holds text, other than dates and the words that stand for a time."""
    if not header.is_text(column) or is_clock(header, column):
        return False
    return not all(map(in_place_of_time, header.first_values(column)))


def is_yes_or_no(header: Header, column: int) -> bool:
    """Say whether a column holds only answers such as true, n or 0."""
    return all(re.fullmatch(f"{YES}|{NO}", folded(cell)) for cell in header.first_values(column))


def is_flag(header: Header, column: int) -> bool:
    """Say whether a column holds only whole words such as true and no."""
    return min(map(len, header.first_values(column)), default=0) > 1 and is_yes_or_no(
        header, column
    )


def is_status(roles: Roles, column: int) -> bool:
    """Say whether the rows with a time have words for success and failure here, and no others.

    A stray word far down does not end that doubt, so only the first rows must be free of others.
    """
    header, outcome = roles.header, cache(STATUS.outcome)
    if set(map(outcome, header.first_values(column))) == {Outcome.UNKNOWN} or is_flag(
        header, column
    ):
        return False
    cells, times = header.column(column), header.column(roles.of.get("time", column))
    for some in (
        cells,
        [cell for cell, time in zip(cells, times, strict=True) if not is_blank(time)],
    ):
        seen = list(map(outcome, filterfalse(is_blank, some)))
        if (
            Outcome.FINISHED in seen
            and max(seen) > Outcome.UNKNOWN
            and Outcome.UNKNOWN not in seen[:TOP_ROWS]
        ):
            return True
    return False


def is_local_host(header: Header, column: int) -> bool:
    """Say whether a column has only the ":" of GNU parallel, however many jobs ran at once."""
    return set(header.sample(column)) == {":"} == set(filled(header, column))


def total_among(header: Header, columns: list[int]) -> int | None:
    """Return the one of these columns that is the sum of the others in each row, or None."""
    samples = [_numbers(header.sample(column)) for column in columns[:50]]
    if len(samples) < 3 or {len(sample) for sample in samples} != {len(header.below)}:
        return None
    table = np.array(samples)
    if len(header.below) < 3 or not np.isfinite(table).all() or not table.any(axis=0).all():
        return None
    # Machines whose speeds are as 6, 3 and 2 show such a sum too, but in fixed shares.
    shares = table / abs(table).sum(axis=0)
    is_total = (abs(shares - 0.5) < 0.002).all(axis=1) & (np.ptp(shares, axis=1).max() > 0.01)
    return columns[is_total.argmax()] if is_total.any() else None


def filled(header: Header, column: int) -> list[str]:
    """Return all cells of a column that are not empty."""
    return list(filter(None, header.column(column)))


def repeats(header: Header, column: int) -> bool:
    """Say whether a value comes twice in a column."""
    cells = filled(header, column)
    return len(set(cells)) < len(cells)


def distinct(header: Header, *columns: int) -> int:
    """Count the rows that differ in these columns."""
    return len(set(map(hash, zip(*map(header.column, columns), strict=True))))


def splits(header: Header, column: int, by: int) -> bool:
    """Say whether rows that agree in one column differ in the other."""
    return distinct(header, column, by) > distinct(header, column)
