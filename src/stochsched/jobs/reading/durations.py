"""Units of time, and durations as people and tools write them."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.units import NANOSECONDS

_SPELLINGS = {
    "ns": "ns nanosecond nanoseconds",
    "µs": "μs us usec microsecond microseconds",
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds h:m:s h:mm:ss hh:mm:ss",
    "min": "m min mins minute minutes m:ss mm:ss",
    "h": "h hr hrs hour hours h:mm hh:mm",
    "days": "d day days",
    "weeks": "wk wks week weeks",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# How a cell gives its value: as a bare number, in seconds, or as 60a + b for "a:b".
# A timestamp gives Unix seconds, with or without a time zone.
BARE, SECONDS, TWO_PARTS, LOCAL_STAMP, ZONED_STAMP = range(5)
_CLOCK = re.compile(r"(?:(\d+)(?:-| days?,? ))?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
_PART = re.compile(r"(\d[\d.,]*|\.\d+) ?([^\W\d_]+)\.?(?:,? |(?=\d)|$)")
_ISO = re.compile(r"P(?:(\d+)D)?T(?=\d)(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
# Bare numbers in these ranges may be Unix times, in that unit.
_UNIX = {"s": 1e9, "ms": 1e12, "µs": 1e15, "ns": 1e18}


def unix_unit(values: Floats) -> str | None:
    """Return the unit in which the least of these numbers is a Unix time of our years, or None."""
    least = np.fmin.reduce(values, None, initial=np.inf)
    return next((unit for unit, low in _UNIX.items() if low <= least < 5 * low), None)


def unit_named(word: str) -> str | None:
    """Return the unit of time that a word names, also for one operation, as in ms/op; or None."""
    unit, _, per = word.strip().strip("()[].").casefold().partition("/")
    return _UNITS.get(unit) if per in ("", "op", "it", "iter") else None


def duration(text: str, number: Callable[[str], float]) -> tuple[float, int] | None:
    """Return the value of 1-02:03:04, 1:30, 1m 3s, PT1M3S or a timestamp, and how it is given."""
    if re.match(r"\d{4}-\d\d-\d\d($|[T ])", text):
        return _timestamp(text)
    if clock := _CLOCK.fullmatch(text):
        days, a, b, c, fraction = clock.groups()
        part = float(fraction.replace(",", ".")) if fraction else 0.0
        if c is None and days is None:
            return 60 * int(a) + int(b) + part, SECONDS if fraction else TWO_PARTS
        if c is None and fraction:
            return None
        return ((int(days or 0) * 24 + int(a)) * 60 + int(b)) * 60 + int(c or 0) + part, SECONDS
    if iso := _ISO.fullmatch(text):
        text = " ".join(f"{n}{unit}" for n, unit in zip(iso.groups(), "dhms", strict=True) if n)
    parts = list(_PART.finditer(text))
    sizes = [NANOSECONDS.get(unit_named(part[2]) or "", 0) for part in parts]
    whole = "".join(part[0] for part in parts) == text
    if not (parts and whole and all(sizes) and sizes == sorted(set(sizes), reverse=True)):
        return None
    return sum(number(p[1]) * size for p, size in zip(parts, sizes, strict=True)) / 10**9, SECONDS


def _timestamp(text: str) -> tuple[float, int] | None:
    try:
        moment = datetime.fromisoformat(re.sub(r" ?UTC$", "Z", text))
    except ValueError:
        return None
    if moment.tzinfo:
        return moment.timestamp(), ZONED_STAMP
    return moment.replace(tzinfo=UTC).timestamp(), LOCAL_STAMP
