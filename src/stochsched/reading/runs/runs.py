"""The table of runs, with those that did not finish; and what is left of a table without them."""

from dataclasses import dataclass, replace

import numpy as np

from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.reading.durations import BARE, LOCAL_STAMP, NANOSECONDS, unix_unit
from stochsched.reading.outcomes import Outcome
from stochsched.reading.runs.body import Body
from stochsched.reading.runs.labels import Labels
from stochsched.reading.runs.numbers import Cells, Numbers
from stochsched.reading.runs.spans import replaced
from stochsched.wording import count, some


@dataclass(frozen=True)
class Runs:
    """One entry a run, in the order of the file. What the table does not give is None or NaN.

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

    def of_rows(self, rows: Ints) -> "Runs":
        """Names that none of these rows has are dropped, so the codes change."""
        return Runs(
            job=self.job.of_rows(rows),
            machine=self.machine.of_rows(rows) if self.machine else None,
            kind=self.kind.of_rows(rows) if self.kind else None,
            size=self.size[rows],
            time=self.time[rows],
            when=self.when[rows],
            outcome=self.outcome[rows],
            unit=self.unit,
        )


def runs_of(body: Body) -> Runs:
    """For a table of measurements, or one with a column a machine."""
    unfinished = (body.outcome != Outcome.FINISHED) & ~_replaced(body)[:, None]
    row, column = np.nonzero(np.isfinite(body.times) | unfinished)
    labels = {role: labels.of_rows(row) for role, labels in body.labels.items()}
    if body.roles.machines:
        labels["machine"] = Labels(list(body.roles.machines), column)
    size = when = np.full(len(body.values), np.nan)
    if body.roles.spanned:
        start = body.extras["start"]
        when = _in_unix_seconds(body.values[:, start], body.given[:, start])
    for role, numbers in body.unread.items():
        cells = _whatever_reads(numbers)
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
    )


def _whatever_reads(numbers: Numbers) -> Cells:
    numbers.lenient = np.ones(len(numbers.lines), bool)
    cells = numbers.table()
    cells.values[np.isinf(cells.values)] = np.nan
    return cells


def _in_unix_seconds(values: Floats, given: Ints) -> Floats:
    """Numbers that are no Unix times stay as they are, which keeps their order."""
    least = float(values.min(initial=np.inf, where=~np.isnan(values)))
    unit = None if (given >= LOCAL_STAMP).any() else unix_unit(least)
    return values / (NANOSECONDS["s"] // NANOSECONDS[unit or "s"])


def _replaced(body: Body) -> Bools:
    if not body.roles.spanned:
        return np.zeros(len(body.values), bool)
    return replaced(body.labels["job"], body.column("start"), np.isnan(body.times[:, 0]))


def finished(body: Body) -> Body:
    """Without the runs that did not finish, and the jobs that then have no time. It says which."""
    roles, said, jobs = body.roles, body.numbers.source.said, body.labels["job"]
    unfinished, timed = body.outcome != Outcome.FINISHED, np.isfinite(body.times)
    kept = ~unfinished.any(axis=1) | (timed & ~unfinished).any(axis=1)
    # In a log, an empty time is a run that was not timed. Elsewhere it is the user's to fill in.
    untimed = kept & ~timed.any(axis=1)
    if not roles.layout:
        has_time = np.bincount(jobs.codes, kept & ~untimed, len(jobs.names)) > 0
        untimed &= ~has_time[jobs.codes] & bool(roles.signs or roles.spanned or roles.by_tool)
    if untimed.any():
        said.append(f"Left out: {count(untimed.sum(), 'run')} without a time.")
    said += _unfinished(body, body.outcome[unfinished & ~_replaced(body)[:, None]])
    rest = body.of_rows(np.flatnonzero(kept & ~untimed))
    if not len(rest.values):
        problem = f"no row is left; give a table with runs that count. {' '.join(said)}"
        raise body.error(0, "job", problem)
    if (rest.outcome != Outcome.FINISHED).any():
        rest = replace(rest, values=rest.values.copy())
        rest.times[rest.outcome != Outcome.FINISHED] = np.nan
    if "job" not in roles.of and rest is not body:
        numbered = [f"J{j + 1}" for j in range(len(rest.values))]
        rest.labels["job"] = Labels(numbered, np.arange(len(numbered)))
    elif body.lost or rest is not body:
        is_planned = np.bincount(jobs.codes, kept & ~untimed, len(jobs.names)) > 0
        in_no_run = set(body.lost).difference(jobs.names) if body.lost else set()
        lost = [job for job in body.lost if job in in_no_run]
        lost += [jobs.names[code] for code in np.flatnonzero(~is_planned).tolist()]
        if lost:
            said.append(
                f"Not planned, with no row left: {count(len(lost), 'job')} ({some(lost, 5)})."
            )
    return rest


def _unfinished(body: Body, outcomes: Ints) -> list[str]:
    if not len(outcomes):
        return []
    said = f"Left out: {count(len(outcomes), 'run')} that failed or did not finish"
    said += f" ({some(body.marks, 6)})." if body.marks else "."
    if body.marks and not body.roles.layout:
        said += " --column status= keeps them."
    reason = "the runs that did not finish are not counted"
    if cut_off := np.count_nonzero(outcomes == Outcome.CUT_OFF):
        reason += f" (a time limit cut off {count(cut_off, 'run')})"
    body.flattering.append(reason)
    return [said]
