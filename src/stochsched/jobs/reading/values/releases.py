"""The release dates of a table."""

from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from stochsched.jobs.reading.durations import BARE, TWO_PARTS, ZONED_STAMP
from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.values.body import Body
from stochsched.jobs.reading.values.moments import moments
from stochsched.jobs.reading.values.shapes import pairs_of
from stochsched.jobs.reading.values.units import declared_units
from stochsched.numerics.arrays import Floats
from stochsched.wording import count


class Releases(NamedTuple):
    """One row of release dates, or one a machine. `origin` is the Unix time of date 0, if known."""

    dates: Floats | None = None
    origin: float | None = None


def releases_of(body: Body) -> tuple[Releases, Notes]:
    """Return the release dates, in the unit of the times."""
    if "release" not in body.extras:
        return Releases(), []
    column = body.extras["release"]
    [own_unit] = declared_units(body.roles, [body.roles.of["release"]])
    written = body.given[:, column]
    given, origin = moments(
        body.values[:, column], written, body.numbers, column, (own_unit, body.unit), None
    )
    notes: Notes = []
    if origin is not None:
        start = datetime.fromtimestamp(origin, UTC).strftime("%Y-%m-%d %H:%M:%S")
        zone = " UTC" if written.max() in (BARE, ZONED_STAMP) else ""
        notes.append(Remark(f"Time 0 is the first release, {start}{zone}."))
    elif (written == TWO_PARTS).any():
        notes.append(Remark("A release at 8:30 is at 8 hours and 30 minutes."))
    elif not own_unit and body.unit and not np.isnan(given).all():
        notes.append(Remark(f"Release dates are in {body.unit} too."))
    pair, shape = pairs_of(body)
    dates = np.full(shape, np.nan)
    dates.put(pair, body.one_a_job("release", given, pair)[pair])
    first = np.fmin.reduce(dates)
    if undated := np.count_nonzero(np.isnan(first)):
        jobs_without = count(undated, "job")
        notes.append(Assumption(f"Without a date, a job is there at time 0 ({jobs_without})."))
    if (dates > first).any():
        note = "Release dates differ by machine; a pair without one has the job's first."
        notes.append(Remark(note))
    first = np.nan_to_num(first)
    by_row = np.where(np.isnan(dates), first, dates) if (dates > first).any() else first[None]
    return Releases(by_row, origin), notes
