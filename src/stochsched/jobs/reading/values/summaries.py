"""Rows at the end of a table that are no jobs, but the sum, mean, least or greatest of the rest.

They are told by their values, as their names may be in any language. Small whole numbers often
agree by accident, so the chance of that is weighed too.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from stochsched.jobs.reading.notes import Assumption, Notes
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.values.body import Body
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted

MOST_SUMMARIES, FEWEST_ABOVE = 6, 3
# The chance of an accident must be below the first, or below the second if the jobs above are
# numbered and the row is not.
UNLIKELY, UNLIKELY_BY_NAME = 0.005, 0.2
# Each further statistic below the first multiplies that chance by this; any other row divides it.
ANOTHER_ROW = 0.2
_STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "least": np.min,
    "greatest": np.max,
}


def check_summaries(body: Body, options: Options) -> Notes:
    """Raise BadRowsError if the last rows summarise those above. Under --header, only say so."""
    jobs, rows = body.labels["job"], len(body.values)
    if body.roles.by_tool or "job" not in body.roles.of or body.roles.spanned:
        return []
    for first in range(max(rows - MOST_SUMMARIES, FEWEST_ABOVE), rows):
        # Names stand in the order in which they first appear.
        name, above = jobs.names[jobs.codes[first]], jobs.names[: jobs.codes[first]]
        if np.count_nonzero(jobs.codes == jobs.codes[first]) > 1:
            continue
        patterns = set(map(_pattern, above[-1000:]))
        if _pattern(name) in patterns or not _statistic(body.times[:first], body.times[first]):
            continue
        found = {row: _statistic(body.times[:first], body.times[row]) for row in range(first, rows)}
        matches = {row: match for row, match in found.items() if match}
        chances = dict(matches.values())
        further, others = len(chances) - 1, len(found) - len(chances)
        chance = np.prod(list(chances.values())) * ANOTHER_ROW ** (further - others)
        is_numbered = len(patterns) == 1 and "0" in min(patterns)
        is_one_extreme = chances.keys() in ({"least"}, {"greatest"}) and body.times.shape[1] == 1
        if chance < (UNLIKELY_BY_NAME if is_numbered else UNLIKELY) and not is_one_extreme:
            problem = f"{quoted(name)} has the {matches[first][0]} of the times above it"
            if options.header is not None and not options.skip_bad_rows:
                return [Assumption(f"{problem}, but is taken as a job.")]
            cure = "remove it, or if it is a job, move it up or give the line of the --header"
            raise body.bad_rows(list(matches), "job", f"{problem}; {cure}.")
    return []


def _pattern(name: str) -> str:
    """Return one text for names such as p7 and p12, and another for all single letters."""
    return "x" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _statistic(above: Floats, row: Floats) -> tuple[str, float] | None:
    """Return the statistic that a row has in each column, and the chance of that by accident."""
    columns = np.flatnonzero(np.isfinite(row))
    # A job that reaches the time limit on all machines has the greatest of each.
    if not len(columns) or (len(columns) > 1 and np.ptp(row[columns]) == 0):
        return None
    for name, statistic in _STATISTICS.items():
        chance = 1.0
        for column in columns:
            times, value = above[np.isfinite(above[:, column]), column], row[column]
            step = _last_digit(value)
            if len(times) < FEWEST_ABOVE or not abs(statistic(times) - value) <= step * 0.501:
                break
            chance *= _chance(name, times, value, step)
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
    # An extreme is itself among the times, so the next one says how closely they lie.
    room = 2 * float(np.median(distances)) if statistic == "mean" else distances[1]
    return step / (room + step)
