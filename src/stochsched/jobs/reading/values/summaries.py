"""Rows at an end of a table that are no jobs, but a statistic of the rest, such as their sum.

They are told by their values, as their names may be in any language. Small whole numbers often
agree by accident, so the chance of that is weighed too.
"""

import math
import re
from collections.abc import Callable
from itertools import product

import numpy as np

from stochsched.jobs.reading.notes import Assumption, Notes
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.values.body import BELOW_A_SUMMARY, Body
from stochsched.numerics.arrays import Floats, Ints
from stochsched.wording import quoted

# So many last rows are looked at. With fewer rows above it, none is surely a summary.
MOST_SUMMARIES, FEWEST_ABOVE = 6, 3
# The chance of an accident must be below the first, or below the second if the jobs above are
# numbered and the row is not.
UNLIKELY, UNLIKELY_BY_NAME = 0.005, 0.2
# Each further statistic below the first multiplies that chance by this; any other row divides it.
ANOTHER_ROW = 0.2
Statistics = dict[str, Callable]
_USUAL: Statistics = {"sum": np.sum, "mean": np.mean, "least": np.min, "greatest": np.max}
_RARER: Statistics = {
    "geometric mean": lambda times: np.exp(np.log(times.clip(1e-300)).mean()),
    "median": np.median,
}


def check_summaries(body: Body, options: Options, whole: Body) -> Notes:
    """Refuse the last rows if they summarise those above. If that is less sure, return a note.

    Under --header they stay jobs, and so do first rows that summarise those below. So does a
    row with a rarer statistic, or with the sum of the `whole` table, unfinished runs and all.
    """
    roles, (pair, shape) = body.roles, body.pairs()
    if roles.by_tool or "job" not in roles.of or roles.spanned:
        return []
    unfinished = whole.times[(whole.outcome != Outcome.FINISHED).all(axis=1)]
    notes = _check(body, options, body.times, body.labels["job"].codes, unfinished)
    # With one row a pair, each machine may have a total of its own.
    if shape[0] > 1 and len(np.unique(pair)) == body.times.size > math.prod(shape) / 2:
        by_machine = np.full(shape, np.nan)
        by_machine.put(pair, body.times)
        notes += _check(body, options, by_machine.T, np.arange(shape[1]), by_machine.T[:0])
    return notes


def _check(body: Body, options: Options, table: Floats, job_of: Ints, unfinished: Floats) -> Notes:
    """Look at the rows at both ends of a table of times."""
    jobs, notes = body.labels["job"], Notes()
    rows = len(table)
    last_rows = range(max(rows - MOST_SUMMARIES, FEWEST_ABOVE - 1), rows)
    is_stated = options.header is not None and not options.skip_bad_rows
    for (side, step), first in product({"above": 1, "below": -1}.items(), last_rows):
        times, codes = table[::step], job_of[::step]
        name, above = jobs.names[codes[first]], times[:first]
        patterns = {_pattern(jobs.names[code]) for code in codes[:first][-1000:]}
        if _pattern(name) in patterns or np.count_nonzero(codes == codes[first]) > 1:
            continue
        trials = [(_USUAL, above), (_RARER, above)]
        if len(unfinished):
            trials.append(({"sum": np.sum}, np.vstack([above, unfinished])))
        for statistics, counted in trials:
            if not _statistic(statistics, counted, times[first]):
                continue
            found = {row: _statistic(statistics, counted, times[row]) for row in range(first, rows)}
            matches = {row: match for row, match in found.items() if match}
            is_likely, is_sure = _weighed(
                dict(matches.values()), len(found), patterns, times.shape[1]
            )
            problem = f"{quoted(name)} has the {matches[first][0]} of the times {side} it"
            may_refuse = statistics is _USUAL and step > 0 and first >= FEWEST_ABOVE
            if is_sure and may_refuse and not is_stated:
                cure = "remove it, or if it is a job, move it up or give the line of the --header"
                doubt = BELOW_A_SUMMARY * (len(matches) < len(found))
                raise body.bad_rows(
                    jobs.rows_of(codes[[*matches]]), "job", f"{problem}; {cure}.", doubt
                )
            if is_sure or (is_likely and step > 0):
                more = ", as are the rows beyond it" * (len(found) > 1)
                notes.append(
                    Assumption(f"{problem}, and looks like a summary, but is taken as a job{more}.")
                )
    return notes


def _weighed(
    chances: dict[str, float], rows: int, patterns: set[str], columns: int
) -> tuple[bool, bool]:
    """Say whether so many last rows may be summaries, and whether they surely are.

    `chances` has that of an accident by statistic, and `patterns` are those of the names above.
    """
    further, others = len(chances) - 1, rows - len(chances)
    chance = math.prod(chances.values()) * ANOTHER_ROW ** (further - others)
    is_numbered = len(patterns) == 1 and "0" in min(patterns)
    if len(chances) == columns == 1 and chances.keys().isdisjoint(["sum", "mean"]):
        return chance < (1 if is_numbered else UNLIKELY_BY_NAME), False
    return chance < 1, chance < (UNLIKELY_BY_NAME if is_numbered else UNLIKELY)


def _pattern(name: str) -> str:
    """Return one text for names such as p7 and p12, and another for all single letters."""
    return "x" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _statistic(statistics: Statistics, above: Floats, row: Floats) -> tuple[str, float] | None:
    """Return the statistic that a row has in each column, and the chance of that by accident."""
    columns = np.flatnonzero(np.isfinite(row))
    if not len(columns):
        return None
    for name, statistic in statistics.items():
        # A job that reaches the time limit on all machines has the greatest of each.
        if name in ("least", "greatest") and len(columns) > 1 and np.ptp(row[columns]) == 0:
            return None
        chance = 1.0
        for column in columns:
            times, value = above[np.isfinite(above[:, column]), column], row[column]
            step = _last_digit(value)
            off = abs(statistic(times) - value) / step if len(times) > 1 else math.inf
            # A sum may have been taken before its terms were rounded.
            if off > (math.sqrt(len(times)) if name == "sum" and step < 1 else 0.501):
                break
            chance *= _chance(name, times, value, step) * max(2 * off, 1)
        else:
            # Times that are all equal have every statistic but the sum.
            return (name, chance) if chance < 1 else None
    return None


def _last_digit(value: float) -> float:
    """Return what the last decimal of a number counts, and at most 1."""
    return next((0.1**k for k in range(7) if abs(round(value, k) - value) <= 1e-12 * value), 1e-7)


def _chance(statistic: str, times: Floats, value: float, step: float) -> float:
    """Return the rough chance that one more job has this very time."""
    # Times such as 10, 20 and 30, or 0.5 and 1.5, lie on a coarser grid than their last digit.
    steps = np.append(times, value) / step
    if steps.max() < 1e15 and np.allclose(steps, steps.round(), rtol=1e-12):
        step *= max(int(np.gcd.reduce(steps.round().astype(np.int64))), 1)
    if statistic == "sum":
        return step / (value + step) / (len(times) + 1)
    distances = np.sort(abs(times - value))
    # An extreme or a median is among the times, so the next one says how closely they lie.
    room = 2 * float(np.median(distances)) if "mean" in statistic else distances[1]
    return step / (room + step)
