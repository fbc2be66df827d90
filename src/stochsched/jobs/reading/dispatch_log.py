"""The way in for a log of starts and ends: job,machine,start,end, and perhaps a status."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs import run_log
from stochsched.jobs.reading import steps
from stochsched.jobs.reading.cells import is_blank
from stochsched.jobs.reading.durations import SECONDS, TWO_PARTS
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.notes import LeftOut, Notes, Remark, how_it_was_read
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.purposes import STARTS_AND_ENDS
from stochsched.jobs.reading.roles.account import skipped_rows
from stochsched.jobs.reading.roles.choice import assign_roles
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.choosing import header_if_any
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.opening import Split, opened, table_of_run_log, tables_in
from stochsched.jobs.reading.tables.table import Table
from stochsched.jobs.reading.values.moments import moments
from stochsched.jobs.reading.values.numbers import Numbers
from stochsched.jobs.reading.values.rows import Rows
from stochsched.jobs.reading.values.units import declared_units
from stochsched.numerics.arrays import Floats
from stochsched.wording import clean, quoted, some

COLUMNS = STARTS_AND_ENDS.needs
# The present is read as one more row, so that it is written like the times of the log.
_LINE_OF_NOW = -1


class LoggedRun(NamedTuple):
    """One start of a job. `end` is infinite while it runs."""

    start: float
    end: float
    job: int
    machine: int
    line: int
    outcome: Outcome


class Log(NamedTuple):
    """The runs by their start, the present moment, and sentences on how the log was read."""

    runs: list[LoggedRun]
    now: float
    read: list[str]


def read_log(path: Path | None, now: str | None, jobs: JobTable, options: Options) -> Log:
    """Read the log of these jobs, and check it against itself and their table."""
    if now is not None and is_blank(now):
        raise InputError(f"--now: {quoted(now)} is no moment; give a number or a timestamp.")
    content = opened(path, options.encoding) if path else Split("log", [])
    if isinstance(content, Text) and run_log.is_log_of_run(content.data):
        content = Split(content.name, [table_of_run_log(content, with_unended=True)])
    header = None
    if path:
        header = header_if_any(content, STARTS_AND_ENDS, replace(options, transpose=False), COLUMNS)
    # No log, or an empty one, reads as a header alone.
    if not (header or any(next(t.filled_rows(), None) for t in tables_in(content, options)[:1])):
        header, options = Header(Table("log", lambda: iter([(1, [*COLUMNS])]))), options.for_cells
    if header:
        header = replace(header, table=replace(header.table, flags={_LINE_OF_NOW: "--now"}))
        if not (roles := assign_roles(header, STARTS_AND_ENDS, options)).doubts:
            return steps.read_rows(roles, options, partial(_log, now=now, jobs=jobs))
    raise InputError(
        f"{content.name}, line {header.line if header else 1}: the header is missing or lacks a "
        f'column; begin with "{",".join(COLUMNS)}", or give --header and --column.'
    )


def _log(roles: Roles, options: Options, now: str | None, jobs: JobTable) -> Log:
    table = roles.table
    numbers = Numbers(table, ["start", "end"], options, ["start", "end"])
    named, on_rows = _named_rows(roles, options, jobs, numbers)
    numbers.add([_LINE_OF_NOW], [now or "", ""])
    values, on_moments = _moments(numbers, roles, jobs, [(job, i) for job, i, _, _ in named])
    numbers.refuse(np.isnan(values[:-1, 0]), values[:-1, 0], 0, "the start is {}; give it.")
    times = np.where(np.isnan(values), np.inf, values)[:-1].tolist()
    every = (LoggedRun(start, end, *rest) for (start, end), rest in zip(times, named, strict=True))
    # A later row for the same start replaces an earlier one.
    runs = sorted({(run.job, run.start): run for run in every}.values())
    latest = np.max(
        values[:-1], initial=jobs.instance.arrival.min(), where=np.isfinite(values[:-1])
    )
    present = float(latest if np.isnan(values[-1, 0]) else values[-1, 0])
    _check(runs, present, jobs, table)
    notes = [*table.notes, *on_rows, *on_moments]
    return Log(runs, present, [f"Log: {text}" for text in how_it_was_read(notes)])


def _named_rows(
    roles: Roles, options: Options, jobs: JobTable, numbers: Numbers
) -> tuple[list[tuple[int, int, int, Outcome]], Notes]:
    """Return each row's job, machine, line and outcome, and add its moments to `numbers`."""
    index = {
        role: {name: k for k, name in enumerate(names)}
        for role, names in (("job", jobs.jobs), ("machine", jobs.machines))
    }
    listed = {role: some([*known], 6) for role, known in index.items()}
    rows, named, unknown = Rows(roles, options.for_cells), [], dict[str, None]()
    for line, cells in rows.each():
        found = []
        for role, known in index.items():
            name = clean(cells[roles.of[role]])
            if name not in known:
                problem = f"{jobs.name} has no {role} {quoted(name)}; it has {listed[role]}."
                rows.refuse(line, role, problem)
            found.append(known.get(name, 0))
        outcome, word = _outcome(roles, cells)
        if outcome == Outcome.UNKNOWN:
            outcome, unknown[word] = Outcome.FINISHED, None
        named.append((found[0], found[1], line, outcome))
        numbers.add([line], [cells[roles.of["start"]], cells[roles.of["end"]]])
    rule = "" if roles.signs else " Every row with an end counts as done."
    notes = [*skipped_rows(roles), LeftOut(len(roles.unused), "column", roles.unused, rule)]
    cure = "is no status that we know, and counts as done; if not, write failed or give --finished."
    return named, [*notes, *(Remark(f"{quoted(word)} {cure}") for word in list(unknown)[:10])]


def _outcome(roles: Roles, cells: list[str]) -> tuple[Outcome, str]:
    """Return how a run ended, and the cell that says so. An interruption is no failure."""
    told = [(sign.outcome(cells[k]), cells[k]) for k, sign in roles.signs.items()]
    if any(cell.strip() == run_log.INTERRUPTED for _, cell in told):
        return Outcome.CUT_OFF, run_log.INTERRUPTED
    return max(told, default=(Outcome.FINISHED, ""))


def _moments(
    numbers: Numbers, roles: Roles, jobs: JobTable, pairs: list[tuple[int, int]]
) -> tuple[Floats, Notes]:
    """Return each row's start and end, and then the present, on the clock of the release dates."""
    values, given, _, notes = numbers.read()
    if jobs.origin is not None:
        problem = "the release dates are timestamps; give the day too, as in 2026-03-04 08:00."
        numbers.refuse((given == TWO_PARTS) | (given == SECONDS), values, 0, problem)
    own_unit = declared_units(roles, [roles.of["start"]])[0]
    # `run` counts times without a unit as seconds.
    unit = jobs.unit or ("s" if numbers.table.by_tool else None)
    values = np.where(np.isinf(values), np.nan, values)
    values, origin = moments(values, given, numbers, 0, (own_unit, unit), jobs.origin)
    if origin is None or jobs.origin is not None or not jobs.instance.dated:
        return values, notes
    if not numbers.table.by_tool:
        problem = "these are timestamps, but the release dates are numbers; write both alike."
        raise numbers.table.error(numbers.lines[0], None, problem)
    # `run` counts release dates from its launch, which it does not log.
    releases = np.array([jobs.instance.release[machine, job] for job, machine in pairs])
    values = values + np.nanmax(releases - values[:-1, 0], initial=0.0)
    values[:-1, 0] = np.maximum(values[:-1, 0], releases)
    note = Remark("Time 0 is the last moment from which no job starts before its release.")
    return values, [*notes, note]


def _check(runs: list[LoggedRun], now: float, jobs: JobTable, table: Table) -> None:
    """Refuse a run that cannot have taken place."""
    instance = jobs.instance
    of_job: dict[int, LoggedRun] = {}
    on_machine: dict[int, LoggedRun] = {}
    for run in runs:
        start, end, j, i, line, _ = run
        job, machine = f"job {quoted(jobs.jobs[j])}", quoted(jobs.machines[i])
        before, problem = on_machine.get(i), None
        if end < start:
            problem = f"{job} ends before it starts; correct one of the two"
        elif j in of_job and (of_job[j].outcome == Outcome.FINISHED or start < of_job[j].end):
            first = table.place(of_job[j].line)
            problem = f"{job} has started in {first} too; keep one row, or end the first as failed"
        elif instance.mean[i, j] == np.inf:
            problem = f"{job} cannot run on {machine}; correct this, or give it a time there"
        elif start < instance.release[i, j]:
            problem = (
                f"{job} starts before its release at {instance.release[i, j]:.15g}; correct one"
            )
        elif before and start < before.end:
            other = f"job {quoted(jobs.jobs[before.job])} of {table.place(before.line)}"
            problem = (
                f"{job} starts on {machine} while {other} runs there; give that an earlier end"
            )
        elif (end if end < np.inf else start) > now:
            problem = f"this lies after the present, {now:.15g}; give a later --now"
        if problem:
            raise table.error(line, None, f"{problem}.")
        of_job[j] = on_machine[i] = run
