"""Dates that are not written as ISO 8601 has them, as Unix seconds."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from stochsched.jobs.reading.options import with_year
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted

# For days in which all marks are made spaces. The last ones leave no doubt of their order.
_ORDERS = {
    "day, month and year": ("%d %m %Y", "%d %m %y"),
    "month, day and year": ("%m %d %Y", "%m %d %y"),
    "year, month and day": ("%y %m %d",),
}
_PLAIN = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_TIMES = ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p")
_DAY_AND_TIME = re.compile(r"\s*(.*?)(?:(?:,? +|T|:)(\d\d?:\d\d.*?))?\s*", re.DOTALL)


class Dates(NamedTuple):
    """Unix seconds, and NaN for a cell that is no such date. `order` is the one that they show."""

    seconds: Floats
    has_zone: bool = False
    order: str = ""


def in_format(cells: list[str], date_format: str) -> Dates:
    """Read the cells that have the format which the user states."""
    import pandas as pd

    whole_format, year = with_year(date_format)
    dates = [cell.strip() + year for cell in cells]
    moments = pd.to_datetime(dates, format=whole_format, errors="coerce", utc=True)
    seconds = (moments - pd.Timestamp(0, tz=UTC)).total_seconds().to_numpy()
    return Dates(seconds, has_zone="%z" in date_format.casefold())


def by_their_values(cells: list[str]) -> Dates:
    """Read dates in the one order of day and month that fits them all, or raise ValueError."""
    code_of: dict[str, int] = {}
    codes, times = np.empty(len(cells), np.int64), np.empty(len(cells))
    time_of_day = cache(_time_of_day)
    for k, cell in enumerate(cells):
        parts = _DAY_AND_TIME.fullmatch(cell[:100])
        assert parts
        codes[k], times[k] = code_of.setdefault(parts[1], len(code_of)), time_of_day(parts[2])
    written = [re.sub(r"[-/., ]+", " ", day) for day in code_of]
    plain = _each(written, _PLAIN)
    readings = {order: np.fmin(plain, _each(written, forms)) for order, forms in _ORDERS.items()}
    is_day = ~np.isnan(list(readings.values())).all(axis=0)
    in_doubt = is_day & np.isnan(plain)
    if not in_doubt.any():
        return Dates(plain[codes] + times)
    fitting = {order: days for order, days in readings.items() if not np.isnan(days[is_day]).any()}
    # 13/02/26 may be 26 February 2013 too, but then the next day would lie a year later.
    spans = {order: np.ptp(days[is_day]) for order, days in fitting.items()}
    year_first = list(_ORDERS)[-1]
    if any(spans[order] <= spans.get(year_first, -1) for order in spans if order != year_first):
        del fitting[year_first]
    if len({days[is_day].tobytes() for days in fitting.values()}) != 1:
        example = quoted(cells[int(in_doubt[codes].argmax())].strip())
        problem = f"dates such as {example} leave the order of day and month in doubt"
        cure = "give it, as in --date-format '%d/%m/%Y %H:%M', or write a date as 2026-03-04 08:00"
        raise ValueError(f"{problem}; {cure}.")
    order, days = next(iter(fitting.items()))
    return Dates(days[codes] + times, order=order)


def _each(days: list[str], formats: Iterable[str]) -> Floats:
    return np.array([_seconds(day, formats) for day in days])


def _time_of_day(text: str | None) -> float:
    return _seconds(f"1970 {text or '0:00'}", (f"%Y {each}" for each in _TIMES))


def _seconds(text: str, formats: Iterable[str]) -> float:
    """Return the Unix time of a text under the first format that fits it, or NaN."""
    for each in formats:
        with suppress(ValueError):
            return datetime.strptime(text, each).replace(tzinfo=UTC).timestamp()
    return math.nan
