"""What a table says of its jobs beside their times: their weights and release dates."""

from datetime import UTC, datetime

import numpy as np

from stochsched.jobs.reading.durations import BARE, TWO_PARTS, ZONED_STAMP
from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.roles.account import skipped_rows
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.body import Body, read_body
from stochsched.jobs.reading.values.moments import moments
from stochsched.jobs.reading.values.units import declared_units
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.numerics.arrays import Floats
from stochsched.wording import count, some

NO_WEIGHTS = Assumption("No weights are given, so every job has weight 1.")


def weights_from_sheet(roles: Roles, options: Options, jobs: list[str]) -> tuple[Floats, Notes]:
    """Return the weight of each of these jobs, from a sheet that lists them all."""
    body, _ = read_body(roles, options)
    weights = dict(zip(body.labels["job"].names, weights_of(body)[0], strict=True))
    if odd := sorted(weights.keys() ^ set(jobs)):
        problem = f"only one of the two sheets has the jobs {some(odd, 5)}; list them on both."
        raise roles.header.error(roles.name("job"), problem)
    notes = [Remark(f"Weights are from {roles.table.part}."), *skipped_rows(roles)]
    return np.array([weights[name] for name in jobs]), notes


def weights_of(body: Body) -> tuple[Floats, Notes]:
    """Return each job's weight, which may stand in any of its rows; or 1 if no job has one."""
    jobs, given, numbers = body.labels["job"], body.column("weight"), body.numbers
    if np.isnan(given).all():
        return np.ones(len(jobs.names)), [NO_WEIGHTS]
    column = body.extras["weight"]
    problem = f"the weight is {{}}; it must be a positive number ({SMALLEST:g} to {LARGEST:g})."
    numbers.refuse((given < SMALLEST) | (given > LARGEST), given, column, problem)
    weights = body.one_a_job("weight", given)
    problem = "the weight is {}, but other jobs have one; give a weight for every job."
    numbers.refuse(np.isnan(weights[jobs.codes]), given, column, problem)
    return weights, []


def releases_of(body: Body) -> tuple[Floats | None, float | None, Notes]:
    """Return one row of release dates or one a machine, and the Unix time of date 0 if known."""
    if "release" not in body.extras:
        return None, None, []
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
    pair, shape = body.pairs()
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
    return by_row, origin, notes
