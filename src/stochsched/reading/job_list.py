"""Today's jobs, whose times are to be estimated from a history."""

import os
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import SMALLEST
from stochsched.numerics.arrays import Floats
from stochsched.reading.durations import BARE, NANOSECONDS
from stochsched.reading.history import History
from stochsched.reading.options import Options
from stochsched.reading.outcomes import Outcome
from stochsched.reading.roles.account import account
from stochsched.reading.roles.listing import OF_TODAY, heads_jobs, list_headers, list_roles
from stochsched.reading.roles.roles import Roles
from stochsched.reading.runs.body import MAX_JOBS, Body, check_size, read_body
from stochsched.reading.runs.dates import dates_of
from stochsched.reading.runs.machines import names_of_copies, numbered
from stochsched.reading.runs.shapes import check_times, pairs_of, refuse_repeats
from stochsched.reading.runs.weights import NO_WEIGHTS, weights_of
from stochsched.reading.sources.delimited import SPACES
from stochsched.reading.sources.file_bytes import Text, name_of
from stochsched.reading.sources.frame import frame_source
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.opening import opened, sources_in
from stochsched.reading.sources.source import Source
from stochsched.reading.vocabulary import clean
from stochsched.wording import count, quoted, some

if TYPE_CHECKING:
    import pandas as pd

# Also a code fence, and the line by which a spreadsheet declares its delimiter.
_COMMENT = re.compile(r'#(?!\d)|```\w*$|"?sep=."?$')
# A command such as [ -f x ] && make begins like JSON.
_SHELL_TEST = re.compile(r"\s*\[\[? .* \]\]? *(&&|\|\||;)")
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_AS_TABLE = 'begin a table with a header such as "job,size", or give one name a line'


@dataclass(frozen=True)
class JobList:
    """A kind that is not given is "", and such a size NaN. `dates` are in the history's unit.

    `given` has a row for each of `machine_kinds`. It holds the mean time that the list gives,
    inf where the job must not run, and NaN where the time is to be estimated.
    """

    name: str
    jobs: list[str]
    kinds: list[str]
    sizes: Floats
    weights: Floats
    dates: Floats | None
    given: Floats
    read: list[str]
    assumed: list[str]
    origin: float | None

    def without(self, jobs: Container[str]) -> "JobList":
        kept = [j for j, job in enumerate(self.jobs) if job not in jobs]
        return replace(
            self,
            jobs=[self.jobs[j] for j in kept],
            kinds=[self.kinds[j] for j in kept],
            sizes=self.sizes[kept],
            weights=self.weights[kept],
            dates=None if self.dates is None else self.dates[:, kept],
            given=self.given[:, kept],
        )


def machine_kinds(history: History, options: Options) -> list[str]:
    """The history's machines, then the new ones that the options name; [""] if identical."""
    if history.runs.machine is None:
        return [""]
    past = history.runs.machine.names
    seen = {name.casefold() for name in past}
    new = {name.casefold(): name for name in options.named_machines if name.casefold() not in seen}
    return [*past, *new.values()]


def machine_copies(history: History, options: Options) -> tuple[list[str], list[int]]:
    """The names of today's machines, and how many there are of each of `machine_kinds`."""
    if history.runs.machine is None:
        number = options.machines if isinstance(options.machines, int) else history.machines or 1
        check_size(history.name, number, 1)
        return numbered(number), [number]
    kinds = machine_kinds(history, options)
    asked = {name.casefold(): copies for name, copies in options.named_machines.items()}
    copies = [asked.get(kind.casefold(), 0) if asked else 1 for kind in kinds]
    check_size(history.name, sum(copies), 1)
    return names_of_copies(history.name, kinds, copies), copies


def listed(name: str, jobs: list[str], machines: int) -> JobList:
    """Jobs of which only the names are known."""
    check_size(name, machines, len(jobs))
    return JobList(
        name=name,
        jobs=jobs,
        kinds=[""] * len(jobs),
        sizes=np.full(len(jobs), np.nan),
        weights=np.ones(len(jobs)),
        dates=None,
        given=np.full((machines, len(jobs)), np.nan),
        read=[],
        assumed=[NO_WEIGHTS],
        origin=None,
    )


def read_job_list(
    jobs: "Path | pd.DataFrame | list[str] | None", history: History, options: Options
) -> JobList:
    """Without `jobs`, each job of the history is listed once."""
    machines = len(machine_kinds(history, options))
    if jobs is None:
        today = listed(history.name, list(history.runs.job.names), machines)
        today.read.append("Each job of the history is planned once.")
    elif isinstance(jobs, str | os.PathLike):
        today = _from_file(Path(jobs), history, options)
    elif hasattr(jobs, "itertuples"):
        source, options = frame_source(jobs, options)
        today = _from_table(source.name, Header(source, 0), history, options)
    else:
        today = listed("list", distinct("list", "entry", enumerate(_names(jobs), 1)), machines)
    for role in OF_TODAY:
        is_there = today.dates is not None if role == "release" else NO_WEIGHTS not in today.assumed
        if options.columns.get(role) and not is_there:
            raise InputError(
                f"--column {role} is for a table of today's jobs, and {today.name} gives no "
                f"{role}s for today; add that column to today's list, or leave the flag out."
            )
    check_size(today.name, len(machine_copies(history, options)[0]), len(today.jobs))
    return today


def _names(jobs: object) -> list[str]:
    names = list(jobs) if isinstance(jobs, Iterable) else [jobs]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError("with a history, give the jobs as a path, a DataFrame or a list of names.")
    return list(map(str, names))


def distinct(name: str, place: str, names: Iterable[tuple[int, str]]) -> list[str]:
    first: dict[str, int] = {}
    for number, job in names:
        if first.setdefault(job, number) != number:
            raise InputError(
                f"{name}, {place} {number}: job {quoted(job)} is a duplicate of {place} "
                f"{first[job]}; remove or rename one."
            )
    if not first:
        raise InputError(f"{name}: it lists no job; give at least one.")
    return list(first)


def _from_file(path: Path, history: History, options: Options) -> JobList:
    name, content = name_of(path), opened(path, options.encoding)
    known = set(history.runs.job.names)
    if not isinstance(content, Text):
        sources = content
    elif not content.top or clean(content.top[0]) in known or _SHELL_TEST.match(content.top[0]):
        sources = []
    else:
        sources = sources_in(content)
    headers = list_headers(sources, known, machine_kinds(history, options), options)
    if len(headers) > 1:
        tables = " and ".join(header.source.name for header in headers)
        raise InputError(f"{tables}: each holds a list of jobs; keep only one.")
    if headers:
        return _from_table(name, headers[0], history, options)
    if isinstance(content, Text):
        if content.has_more_than(MAX_JOBS + 1):
            check_size(name, 1, MAX_JOBS + 1)
        lines = [(k, clean(line)) for k, line in enumerate(content.lines(), 1) if line.strip()]
        _refuse_headless(sources, known, {line for _, line in lines})
        said = content.said
    else:
        lines, said = _only_column(name, sources), []
    jobs, how = _one_a_line(name, lines, known, options)
    today = listed(name, jobs, len(machine_kinds(history, options)))
    return replace(today, read=[*how, *said])


def _refuse_headless(sources: list[Source], known: set[str], lines: set[str]) -> None:
    """As whole lines, the rows of such a table would all be new jobs."""
    for source in sources if known.isdisjoint(lines) else ():
        for line, cells in source.top if source.delimiter != SPACES else ():
            if len(cells) > 1 and clean(cells[0]) in known:
                problem = f"job {quoted(cells[0])} has more cells beside it, but no header"
                raise source.error(line, None, f"{problem}; {_AS_TABLE}.")


def _only_column(name: str, sheets: list[Source]) -> list[tuple[int, str]]:
    filled = [sheet for sheet in sheets if sheet.top]
    rows = [(k, list(filter(None, map(clean, row)))) for s in filled for k, row in s.filled_rows()]
    if len(filled) > 1 or any(len(cells) > 1 for _, cells in rows):
        raise InputError(f"{name}: no header names a column of jobs; {_AS_TABLE}.")
    return [(line, "".join(cells)) for line, cells in rows]


def _one_a_line(
    name: str, lines: list[tuple[int, str]], known: Container[str], options: Options
) -> tuple[list[str], list[str]]:
    """The names, and how they were taken."""
    filled = [(k, line) for k, line in lines if line]
    lines = [(k, line) for k, line in filled if line in known or not _COMMENT.match(line)]
    said = ["One job a line."]
    if comments := len(filled) - len(lines):
        said.append(f"Left out: {count(comments, 'comment')}.")
    first = _unquoted(lines[0][1]) if lines else ""
    if headed := first not in known and heads_jobs(first, options):
        said[0] = f"One job a line, below the header {quoted(first)}."
        lines = lines[1:]
    _refuse_stray_lines(name, lines, known, headed)
    # A column of CSV has its names in quotation marks, but in a shell command they must stay.
    names = [
        (k, _unquoted(line) if line not in known and (headed or _unquoted(line) in known) else line)
        for k, line in lines
    ]
    return distinct(name, "line", [(k, job) for k, job in names if job]), said


def _refuse_stray_lines(
    name: str, lines: list[tuple[int, str]], known: Container[str], headed: bool
) -> None:
    for number, line in lines:
        if line in known:
            continue
        if _unquoted(line).casefold() == "job":
            raise InputError(
                f"{name}, line {number}: {quoted(line)} looks like a header; "
                "remove the lines above it, or this one."
            )
        if headed and line.startswith('"') and line.count('"') % 2:
            raise InputError(
                f"{name}, line {number}: a quotation mark stays open; keep each name on one line."
            )


def _unquoted(line: str) -> str:
    found = _QUOTED.fullmatch(line)
    return clean(found[1].replace('""', '"')) if found else line


def _from_table(name: str, header: Header, history: History, options: Options) -> JobList:
    if not header.source.top:
        raise InputError(f"{name}: it lists no job; give at least one.")
    roles = list_roles(header, machine_kinds(history, options), options)
    return from_roles(name, roles, history, options)


def from_roles(name: str, roles: Roles, history: History, options: Options) -> JobList:
    machines = machine_kinds(history, options)
    body = read_body(roles, Options(decimal=options.decimal), needs_machine=False)
    jobs = body.labels["job"]
    check_size(name, len(machines), len(jobs.names))
    refuse_repeats(body, pairs_of(body)[0], "remove or rename one")
    given = _given(body, _in_unit_of(history, body), machines)
    in_use = np.array(machine_copies(history, options)[1]) > 0
    if (nowhere := np.isinf(given[in_use]).all(axis=0)).any():
        job = int(nowhere.argmax())
        problem = f"no machine may run job {quoted(jobs.names[job])}; allow one, or remove it."
        raise body.error(jobs.first_row(job), "job", problem)
    weights = weights_of(body)
    dates, origin = dates_of(replace(body, labels={"job": jobs}, unit=history.runs.unit))
    said = [*account(roles, name, learns_sizes=True), *roles.header.source.said]
    kinds, sizes = _kinds(body), _sizes(body)
    return JobList(
        name, jobs.names, kinds, sizes, weights, dates, given, said, body.assumed, origin
    )


def _in_unit_of(history: History, body: Body) -> Floats:
    problem = "today's jobs have not run yet; give a time, - to forbid the pair, or nothing."
    body.numbers.refuse(body.outcome != Outcome.FINISHED, body.times, 0, problem)
    check_times(body, body.times, 0, "time")
    times, unit = body.times, history.runs.unit
    if body.unit and unit:
        times = times * NANOSECONDS[body.unit] / NANOSECONDS[unit]
    elif np.isfinite(times).any():
        if body.unit:
            raise InputError(
                f"{history.name}: its times have no unit, but today's are in {body.unit}; "
                f"name one in their header, as in time ({body.unit})."
            )
        if unit:
            body.numbers.source.said.append(f"Times are in {unit}, like those of the history.")
    return np.maximum(times, SMALLEST)


def _given(body: Body, times: Floats, machines: list[str]) -> Floats:
    """By machine and job. A time without a machine holds on each that has none of its own."""
    jobs, named = body.labels["job"], body.labels.get("machine")
    row_of = {machine.casefold(): i for i, machine in enumerate(machines)}
    given = np.full((len(machines), len(jobs.names)), np.nan)
    if body.roles.machines:
        given[[row_of[machine.casefold()] for machine in body.roles.machines]] = times.T
    elif named is None and times.size:
        given[:] = times[:, 0]
    elif named is not None:
        for code, machine in sorted(enumerate(named.names), key=lambda entry: bool(entry[1])):
            rows = np.flatnonzero(named.codes == code)
            if not machine:
                given[:, jobs.codes[rows]] = times[rows, 0]
            elif machine.casefold() in row_of:
                given[row_of[machine.casefold()], jobs.codes[rows]] = times[rows, 0]
            else:
                raise body.error(rows[0], "machine", _no_such_machine(machine, machines))
    return given


def _no_such_machine(machine: str, machines: list[str]) -> str:
    if machines == [""]:
        return f"the machines are identical, so none is {quoted(machine)}; leave the cell empty."
    return f"{quoted(machine)} is no machine; choose from {some(machines)}, or give --machines."


def _kinds(body: Body) -> list[str]:
    if (kinds := body.labels.get("kind")) is None:
        return [""] * len(body.labels["job"].names)
    is_given = np.array([bool(name) for name in kinds.names])[kinds.codes]
    codes = _one_a_job(body, "kind", np.where(is_given, kinds.codes, np.nan))
    return ["" if np.isnan(code) else kinds.names[int(code)] for code in codes]


def _sizes(body: Body) -> Floats:
    if (numbers := body.unread.get("size")) is None:
        return np.full(len(body.labels["job"].names), np.nan)
    cells = numbers.table()
    sizes = np.where(np.isinf(cells.values), np.nan, cells.values)[:, 0]
    problem = "this is no size; give a plain number from 0, in the history's unit, or nothing."
    numbers.refuse((sizes < 0) | (cells.given[:, 0] != BARE), sizes, 0, problem)
    return _one_a_job(body, "size", sizes)


def _one_a_job(body: Body, role: str, values: Floats) -> Floats:
    """The value may stand in any of a job's rows, or in all of them."""
    jobs, rows = body.labels["job"], np.flatnonzero(~np.isnan(values))
    of_job = np.full(len(jobs.names), np.nan)
    of_job[jobs.codes[rows[::-1]]] = values[rows[::-1]]
    if len(odd := rows[of_job[jobs.codes[rows]] != values[rows]]):
        job = quoted(jobs.names[jobs.codes[odd[0]]])
        raise body.error(odd[0], role, f"job {job} has another {role} above; give it one.")
    return of_job
