"""The table of runs, with those that did not finish; and what is left of a table without them."""

from dataclasses import dataclass, replace

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.durations import BARE, LOCAL_STAMP, unix_unit
from stochsched.jobs.reading.labels import Labels
from stochsched.jobs.reading.notes import LeftOut, Notes, Remark, TooLow, how_it_was_read
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.values.body import Body
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.units import per_second
from stochsched.wording import count, some


@dataclass(frozen=True)
class Runs:
    """The runs of a log, in the order of the file. What it does not give is None or NaN.

    A run that was cut off took at least its `time`. `when` is its start or else its end, in Unix
    seconds if the table has timestamps.
    """

    job: Labels
    machine: Labels | None
    kind: Labels | None
    size: Floats
    time: Floats
    when: Floats
    outcome: Ints
    unit: str | None

    @property
    def has_time(self) -> Bools:
        """Which runs finished or were cut off, after a time that is known."""
        return (self.outcome != Outcome.FAILED) & np.isfinite(self.time)

    def of_rows(self, rows: Ints) -> "Runs":
        """Return these runs alone. Names that none of them has are dropped, so the codes change."""
        return Runs(
            job=self.job.of_rows(rows),
            machine=self.machine and self.machine.of_rows(rows),
            kind=self.kind and self.kind.of_rows(rows),
            size=self.size[rows],
            time=self.time[rows],
            when=self.when[rows],
            outcome=self.outcome[rows],
            unit=self.unit,
        )


def runs_of(body: Body) -> tuple[Runs, Notes]:
    """Return the runs of a table of measurements, or of one with a column a machine."""
    unfinished = (body.outcome != Outcome.FINISHED) & ~_replaced(body)[:, None]
    row, column = np.nonzero(np.isfinite(body.times) | unfinished)
    labels = {role: labels.of_rows(row) for role, labels in body.labels.items()}
    if body.roles.machines:
        labels["machine"] = Labels(list(body.roles.machines), column)
    size = when = np.full(len(body.values), np.nan)
    if body.roles.spanned:
        start = body.extras["start"]
        when = _in_unix_seconds(body.values[:, start], body.given[:, start])
    notes: Notes = []
    for role, numbers in body.unread.items():
        numbers.lenient = np.ones(len(numbers.lines), bool)
        try:
            cells = numbers.read()
        except InputError as error:
            notes.append(Remark(f"When the runs began is not used: {error}"))
            continue
        cells.values[np.isinf(cells.values)] = np.nan
        notes += cells.notes
        if role == "size":
            size = np.where(cells.given == BARE, cells.values, np.nan)[:, 0]
        else:
            when = _in_unix_seconds(cells.values, cells.given)[:, 0]
    time = np.where(np.isfinite(body.times), body.times, np.nan)
    return Runs(
        job=labels["job"],
        machine=labels.get("machine"),
        kind=labels.get("kind"),
        size=size[row],
        time=time[row, column],
        when=when[row],
        outcome=body.outcome[row, column],
        unit=body.unit,
    ), notes


def _in_unix_seconds(values: Floats, given: Ints) -> Floats:
    """Convert Unix times in any unit to seconds. Other numbers stay, which keeps their order."""
    return values if (given >= LOCAL_STAMP).any() else values / per_second(unix_unit(values))


def _replaced(body: Body) -> Bools:
    """Mark the rows without an end for which a later row of the same job and start has come."""
    is_open = np.isnan(body.times[:, 0]) & body.roles.spanned
    found = np.zeros(len(is_open), bool)
    if is_open.any():
        jobs, start = body.labels["job"].codes, body.column("start")
        order = np.lexsort((start, jobs))
        found[order[:-1]] = (np.diff(jobs[order]) == 0) & (np.diff(start[order]) == 0)
    return found & is_open


def finished(body: Body) -> tuple[Body, Notes]:
    """Leave out the runs that did not finish or have no time, and name the jobs left with none."""
    roles, jobs = body.roles, body.labels["job"]
    unfinished, timed = body.outcome != Outcome.FINISHED, np.isfinite(body.times)
    kept = ~unfinished.any(axis=1) | (timed & ~unfinished).any(axis=1)
    untimed = kept & ~timed.any(axis=1)
    if not roles.tool:
        has_time = np.bincount(jobs.codes, kept & ~untimed, len(jobs.names)) > 0
        untimed &= ~has_time[jobs.codes]
    if not (roles.signs or roles.spanned or roles.by_tool):
        # An empty time is a run that was not timed. A mean, a - or a line that stops short is not.
        is_whole = ~np.isin(body.numbers.lines, body.rows.short)
        untimed &= roles.measured & is_whole & np.isnan(body.times).all(axis=1)
    notes: Notes = [LeftOut(int(untimed.sum()), "run{} without a time")]
    notes += _unfinished(body, body.outcome[unfinished & ~_replaced(body)[:, None]])
    rest = body.of_rows(np.flatnonzero(kept & ~untimed))
    if not len(rest.values):
        account = " ".join(how_it_was_read(notes))
        raise body.error("job", f"no row is left; give a table with runs that count. {account}")
    if (rest.outcome != Outcome.FINISHED).any():
        rest = replace(rest, values=rest.values.copy())
        rest.times[rest.outcome != Outcome.FINISHED] = np.nan
    if "job" not in roles.of and rest is not body:
        numbered = [f"J{j + 1}" for j in range(len(rest.values))]
        rest.labels["job"] = Labels(numbered, np.arange(len(numbered)))
    elif body.rows.lost or rest is not body:
        planned = set(rest.labels["job"].names)
        lost = [job for job in dict.fromkeys([*body.rows.lost, *jobs.names]) if job not in planned]
        if lost:
            names = f"{count(len(lost), 'job')} ({some(lost, 5)})"
            notes.append(Remark(f"Not planned, with no row left: {names}."))
    return rest, notes


def _unfinished(body: Body, outcomes: Ints) -> Notes:
    if not len(outcomes):
        return []
    advice = " --column status= keeps them." if body.marks and not body.roles.tool else ""
    reason = "the runs that did not finish are not counted"
    if cut_off := np.count_nonzero(outcomes == Outcome.CUT_OFF):
        reason += f" (a time limit cut off {count(cut_off, 'run')})"
    what = "run{} that failed or did not finish"
    return [LeftOut(len(outcomes), what, body.marks[:6], advice), TooLow(reason)]
