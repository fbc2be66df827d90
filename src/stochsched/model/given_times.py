"""Turning the distributions that a user writes in Python into `Times`."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.model.distributions import CODE, WIDEST_CV, cv_problem
from stochsched.model.given_scipy import Moments, from_scipy, is_scipy
from stochsched.model.times import Times

# Chances that were written with ten digits, or computed, miss 1 by less than this.
CHANCES_SUM = 1e-9
# A simulation never draws a rarer value, so those may hold only this share of a mean.
RAREST, RAREST_SHARE = 1e-12, 1e-6
_FORMS = (
    "a number, {time: chance}, a list of measurements, a distribution of scipy.stats, or None "
    "where the job cannot run"
)

# The values of one time, rising, with their chances. It is empty where the job cannot run.
Values = list[tuple[float, float]]


def given_times(times: Any, identical: bool) -> Times:
    """Return the times[i][j] of job j on machine i, or times[j] if the machines are `identical`."""
    rows = [times] if identical else _listed(times, "times", "one row a machine")
    cure = "one distribution a job"
    if not identical:
        cure += " in each machine's row, or for identical machines give machines="
    rows = [
        _listed(row, "times" if identical else f"times[{i}]", cure) for i, row in enumerate(rows)
    ]
    pairs: list[Values | Moments] = []
    # One object may serve many pairs, and a distribution of scipy is slow to look into.
    seen: dict[int, Values | Moments] = {}
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"machine {i} has {len(row)} times, but machine 0 has {len(rows[0])}; give one "
                "for each job, and None where it cannot run."
            )
        for j, given in enumerate(row):
            try:
                if id(given) not in seen:
                    seen[id(given)] = _time(given)
            except InputError as error:
                place = f"job {j}" if identical else f"job {j}, machine {i}"
                raise InputError(f"{place}: {error}") from None
            pairs.append(seen[id(given)])
    return _joined(pairs, len(rows))


def _time(given: Any) -> Values | Moments:
    """Return one time, in whichever form it was given."""
    given = from_scipy(given) if is_scipy(given) else given
    if not isinstance(given, Moments):
        return _values(given)
    if problem := cv_problem(given.law, math.sqrt(given.cv2)):
        raise InputError(f"{problem}.")
    return given


def _joined(pairs: list[Values | Moments], rows: int) -> Times:
    """Put the times of all pairs, which stand row by row, into arrays."""
    listed = [[] if isinstance(pair, Moments) else pair for pair in pairs]
    stated = [p if isinstance(p, Moments) else Moments("empirical", *_moments(p)) for p in pairs]
    scipy = {law: k for k, law in enumerate(dict.fromkeys(p.scipy for p in stated if p.scipy))}

    def table(entries: list[Any]) -> np.ndarray:
        return np.reshape(entries, (rows, -1))

    codes = {CODE[pair.law] for pair in stated if pair.mean < math.inf}
    fields: dict[str, Any] = {
        "mean": table([pair.mean for pair in stated]),
        "law": np.array([[*codes]]) if len(codes) == 1 else table([CODE[p.law] for p in stated]),
        "cv2": table([pair.cv2 for pair in stated]),
    }
    if any(listed):
        observed, chances = np.transpose([each for values in listed for each in values]).copy()
        offsets = np.cumsum([0, *map(len, listed)])
        fields |= {"offsets": offsets, "observed": observed, "chances": chances}
    if scipy:
        which = table([scipy[pair.scipy] if pair.scipy else 0 for pair in stated])
        fields |= {"which": which, "scipy": tuple(scipy)}
    return Times(**fields)


def is_list(given: Any) -> bool:
    """Return whether this holds things in an order, as a list, an array or a Series does."""
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0


def _listed(given: Any, name: str, cure: str) -> list[Any]:
    """Return the entries of a list that may not be empty."""
    if not (is_list(given) and len(given)):
        shown = "one distribution" if is_scipy(given) else f"{given!r:.60}"
        raise InputError(f"{name} is {shown}; give a list with {cure}.")
    # A DataFrame would yield its headers.
    return list(given.to_numpy() if hasattr(given, "to_numpy") else given)


def _values(given: Any) -> Values:
    """Return the values of a time that is given as None, a number, a dict or a list."""
    if given is None or (isinstance(given, Real) and given == math.inf):
        return []
    if isinstance(given, Mapping):
        entries = [(_number(t, "time"), _number(p, "chance")) for t, p in given.items()]
        total = math.fsum(chance for _, chance in entries)
        if abs(total - 1) > CHANCES_SUM:
            raise InputError(f"the chances add up to {total:.12g}; they must add up to 1.")
    elif is_list(given) and any(is_scipy(x) or isinstance(x, Mapping) for x in given):
        raise InputError(
            "this is a list of distributions, where one time is expected. With machines=, give one "
            "time a job; for one row a machine, leave machines= out."
        )
    elif is_list(given) and len(given):
        entries = [(_number(time, "measurement"), 1.0) for time in given]
        total = len(entries)
    elif isinstance(given, Real):
        entries, total = [(_number(given, "time"), 1.0)], 1
    else:
        raise InputError(f"the time is {given!r:.60}; give {_FORMS}.")
    merged: dict[float, float] = {}
    for time, chance in entries:
        merged[time] = merged.get(time, 0.0) + chance
    values = [(time, chance / total) for time, chance in sorted(merged.items()) if chance]
    _check_spread(values)
    return values


def _number(given: Any, what: str) -> float:
    """Return a finite number from 0 on, or raise an InputError that calls it `what`."""
    is_number = isinstance(given, Real) and not isinstance(given, bool | np.timedelta64)
    if not (is_number and 0 <= given < 1e100):
        raise InputError(f"a {what} is {given!s:.60}; it must be a finite number from 0 on.")
    return float(given)


def _moments(values: Values) -> tuple[float, float]:
    """Return the mean and the CV², from exactly rounded sums."""
    if not values:
        return math.inf, 1.0
    mean = math.fsum(time * chance for time, chance in values)
    off = [(time / mean - 1 if mean else 0.0, chance) for time, chance in values]
    return mean, math.fsum(by * by * chance for by, chance in off)


def _check_spread(values: Values) -> None:
    """Raise an InputError if values that are too rare to be drawn would matter."""
    mean, cv2 = _moments(values)
    unseen = math.fsum(time * chance for time, chance in values if chance < RAREST * (1 - 1e-3))
    if unseen > RAREST_SHARE * mean or cv2 > WIDEST_CV**2:
        raise InputError(
            f"much of its mean or variance lies in values with a chance below {RAREST:g}, which no "
            "simulation would draw; make them less rare."
        )
