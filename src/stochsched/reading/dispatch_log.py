"""A log of the jobs that have started: job,machine,start,end, and perhaps how each ended."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.reading.cell_numbers import is_blank
from stochsched.reading.durations import SECONDS, TWO_PARTS
from stochsched.reading.job_table import JobTable
from stochsched.reading.options import Options
from stochsched.reading.outcomes import SIGNS, Outcome
from stochsched.reading.roles.choice import signs_among
from stochsched.reading.roles.roles import Roles
from stochsched.reading.runs.moments import moments
from stochsched.reading.runs.numbers import Numbers
from stochsched.reading.runs.rows import Rows
from stochsched.reading.runs.units import declared_units
from stochsched.reading.sources.file_bytes import Text, name_of
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.opening import opened
from stochsched.reading.sources.run_log import is_run_log, run_log_source
from stochsched.reading.sources.source import Source, is_number
from stochsched.reading.sources.text_rows import text_sources
from stochsched.reading.vocabulary import clean
from stochsched.wording import count, quoted, some

COLUMNS = ("job", "machine", "start", "end")
# The present is read as one more row, so that it is written like the times of the log.
_LINE_OF_NOW = 0


class Entry(NamedTuple):
    """`end` is infinite for a job that runs."""

    start: float
    end: float
    job: int
    machine: int
    line: int
    outcome: Outcome


class Log(NamedTuple):
    """The entries by start, the present moment, and what is to be said of the reading."""

    entries: list[Entry]
    now: float
    said: list[str]


def read_log(path: Path | None, now: str | None, table: JobTable, options: Options) -> Log:
    """Checked against itself and the table."""
    if now is not None and is_blank(now):
        raise InputError(f"--now: {quoted(now)} is no moment; give a number or a timestamp.")
    roles = _header(path, options.encoding)
    source = roles.header.source if roles else Source("log", lambda: iter(()))
    source.flags[_LINE_OF_NOW] = "--now"
    entries, present = _entries(roles, source, now, table, options)
    _check(entries, present, table, source)
    return Log(entries, present, _left_out(roles) if roles else [])


def _left_out(roles: Roles) -> list[str]:
    header, said = roles.header, []
    if header.at:
        said.append(f"Left out of the log: {count(header.at, 'row')} above the header.")
    if others := [header.names[column] for column in roles.free]:
        rule = "" if roles.signs else " Every row with an end counts as done."
        said.append(f"Left out of the log: {some(others)}.{rule}")
    return said + [f"Log: {text}" for text in header.source.said]


def _outcome(roles: Roles, cells: list[str]) -> Outcome:
    """A status that we do not know counts as done, as the row has an end, and that is said."""
    outcomes = {column: sign.outcome(cells[column]) for column, sign in roles.signs.items()}
    worst, said = max(outcomes.values(), default=Outcome.FINISHED), roles.header.source.said
    if worst != Outcome.UNKNOWN:
        return worst
    word = next(cells[column] for column, own in outcomes.items() if own == worst)
    remark = f"{quoted(word)} is no status that we know, and counts as done; if not, write failed."
    if remark not in said and len(said) < 10:
        said.append(remark)
    return Outcome.FINISHED


def _entries(
    roles: Roles | None, source: Source, now: str | None, table: JobTable, options: Options
) -> tuple[list[Entry], float]:
    numbers, named = Numbers(source, ["start", "end"], options.decimal), []
    known = [{name: k for k, name in enumerate(names)} for names in (table.jobs, table.machines)]
    columns = [roles.of[role] for role in COLUMNS] if roles else []
    chunks = Rows(roles, Options()) if roles else ()
    for line, cells in (row for chunk in chunks for row in zip(*chunk, strict=True)):
        job, machine, *times = (cells[column] for column in columns)
        for role, name, index in zip(COLUMNS, map(clean, (job, machine)), known, strict=False):
            if name not in index:
                problem = f"{table.name} has no {role} {quoted(name)}; it has {some([*index], 6)}."
                raise source.error(line, role, problem)
        outcome = _outcome(roles, cells) if roles else Outcome.FINISHED
        named.append((known[0][clean(job)], known[1][clean(machine)], line, outcome))
        numbers.add([line], times)
    numbers.add([_LINE_OF_NOW], [now or "", ""])
    values, given, _ = numbers.table()
    if table.origin is not None:
        problem = "the release dates are timestamps; give the day too, as in 2026-03-04 08:00."
        numbers.refuse((given == TWO_PARTS) | (given == SECONDS), values, 0, problem)
    own = declared_units(roles, [roles.of["start"]])[0] if roles else None
    values, origin = moments(
        np.where(np.isinf(values), np.nan, values),
        given,
        numbers,
        0,
        (own, table.unit or ("s" if source.by_tool else None)),  # as `run` counted them
        table.origin,
    )
    if origin is not None and table.origin is None and table.instance.dated:
        problem = "these are timestamps, but the release dates are numbers; write both alike."
        raise source.error(numbers.lines[0], None, problem)
    numbers.refuse(np.isnan(values[:-1, 0]), values[:-1, 0], 0, "the start is {}; give it.")
    times = np.where(np.isnan(values), np.inf, values)[:-1].tolist()
    rows = (Entry(start, end, *rest) for (start, end), rest in zip(times, named, strict=True))
    # A later row for the same start replaces an earlier one.
    entries = sorted({(entry.job, entry.start): entry for entry in rows}.values())
    latest = np.max(
        values[:-1], initial=table.instance.arrival.min(), where=np.isfinite(values[:-1])
    )
    return entries, float(latest if np.isnan(values[-1, 0]) else values[-1, 0])


def _sources(content: Text | list[Source]) -> list[Source]:
    if not isinstance(content, Text):
        return content
    if is_run_log(content.data):
        return [run_log_source(content, every_row=True)]
    return text_sources(content)


def _header(path: Path | None, encoding: str | None) -> Roles | None:
    if path is None:
        return None
    sources = _sources(opened(path, encoding))
    for header in (Header(source, at) for source in sources for at in range(len(source.top[:5]))):
        words = [name.casefold().split("(")[0].strip() for name in header.names]
        if all(words.count(column) == 1 for column in COLUMNS):
            above = (cell for _, cells in header.source.top[: header.at] for cell in cells)
            if not any(map(is_number, above)):
                roles = Roles(header, None, {column: words.index(column) for column in COLUMNS})
                roles.signs = signs_among(roles, SIGNS)
                return roles
    if any(next(source.filled_rows(), None) for source in sources[:1]):
        raise InputError(
            f"{name_of(path)}, line 1: the header is missing or lacks a column; "
            f'begin with "{",".join(COLUMNS)}".'
        )
    return None


def _check(entries: list[Entry], now: float, table: JobTable, source: Source) -> None:
    instance = table.instance
    of_job: dict[int, Entry] = {}
    on_machine: dict[int, Entry] = {}
    for entry in entries:
        start, end, j, i, line, _ = entry
        job, machine = f"job {quoted(table.jobs[j])}", quoted(table.machines[i])
        before, problem = on_machine.get(i), None
        if end < start:
            problem = f"{job} ends before it starts; correct one of the two"
        elif j in of_job and (of_job[j].outcome == Outcome.FINISHED or start < of_job[j].end):
            first = source.place(of_job[j].line)
            problem = f"{job} has started in {first} too; keep one row, or end the first as failed"
        elif instance.mean[i, j] == np.inf:
            problem = f"{job} cannot run on {machine}; correct this, or give it a time there"
        elif start < instance.release[i, j]:
            problem = (
                f"{job} starts before its release at {instance.release[i, j]:.15g}; correct one"
            )
        elif before and start < before.end:
            other = f"job {quoted(table.jobs[before.job])} of {source.place(before.line)}"
            problem = (
                f"{job} starts on {machine} while {other} runs there; give that an earlier end"
            )
        elif (end if end < np.inf else start) > now:
            problem = f"this lies after the present, {now:.15g}; give a later --now"
        if problem:
            raise source.error(line, None, f"{problem}.")
        of_job[j] = on_machine[i] = entry
