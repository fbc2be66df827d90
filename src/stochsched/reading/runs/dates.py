"""The release dates of a table."""

from datetime import UTC, datetime

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.reading.durations import BARE, TWO_PARTS, ZONED_STAMP
from stochsched.reading.runs.body import Body
from stochsched.reading.runs.moments import moments
from stochsched.reading.runs.shapes import pairs_of
from stochsched.reading.runs.units import declared_units
from stochsched.wording import count, quoted


def dates_of(body: Body) -> tuple[Floats | None, float | None]:
    """One row, or one a machine; and the Unix time of date 0, if the table has timestamps."""
    if "release" not in body.extras:
        return None, None
    column, numbers, jobs = body.extras["release"], body.numbers, body.labels["job"]
    units = declared_units(body.roles, [body.roles.of["release"]])[0], body.unit
    cells = body.values[:, column], body.given[:, column]
    given, origin = moments(*cells, numbers, column, units, None)
    said, rows = numbers.source.said, np.flatnonzero(~np.isnan(given))
    if origin is not None:
        start = datetime.fromtimestamp(origin, UTC).strftime("%Y-%m-%d %H:%M:%S")
        zone = " UTC" if cells[1].max() in (BARE, ZONED_STAMP) else ""
        said.append(f"Time 0 is the first release, {start}{zone}.")
    elif (cells[1] == TWO_PARTS).any():
        said.append("A release at 8:30 is at 8 hours and 30 minutes.")
    elif not units[0] and len(rows) and body.unit:
        said.append(f"Release dates are in {body.unit} too.")
    pair, shape = pairs_of(body)
    dates = np.full(shape, np.nan)
    dates.put(pair[rows[::-1]], given[rows[::-1]])
    if len(odd := rows[dates.take(pair[rows]) != given[rows]]):
        job = quoted(jobs.names[jobs.codes[odd[0]]])
        cure = "give it one, or name each run by itself with --column job=HEADER"
        raise body.error(odd[0], "release", f"job {job} has another date above; {cure}.")
    first = np.fmin.reduce(dates)
    if undated := np.count_nonzero(np.isnan(first)):
        body.assumed.append(f"Without a date, a job is there at time 0 ({count(undated, 'job')}).")
    if (dates > first).any():
        said.append("Release dates differ by machine; a pair without one has the job's first.")
    first = np.nan_to_num(first)
    return np.where(np.isnan(dates), first, dates) if (dates > first).any() else first[None], origin
