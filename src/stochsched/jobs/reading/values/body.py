"""The rows below a table's header: names as text, and all else as numbers."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.durations import BARE, LOCAL_STAMP, unit_named
from stochsched.jobs.reading.labels import NO_NAME, TOTALS, Collected, Labels, look_alikes, typos
from stochsched.jobs.reading.notes import Assumption, Notes, how_it_was_read
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values import endings
from stochsched.jobs.reading.values.moments import to_durations
from stochsched.jobs.reading.values.numbers import Cells, Numbers
from stochsched.jobs.reading.values.rows import Rows
from stochsched.jobs.reading.values.units import to_one_unit
from stochsched.jobs.reading.vocabulary import COMMAND_WORDS, TIMES
from stochsched.model import limits
from stochsched.model.limits import check_size
from stochsched.numerics.arrays import Floats, Ints
from stochsched.units import NANOSECONDS
from stochsched.wording import quoted

BELOW_A_SUMMARY = "The rows below a summary count as jobs; remove any that are summaries too."


@dataclass(frozen=True)
class Body:
    """The rows of a table, read. The first columns of `values` are times, each with its `outcome`.

    `extras` gives the column of `values` for each other role, and `given` how each value is
    written. `unread` are the columns that only a history needs. `marks` are the statuses of the
    runs that did not finish.
    """

    roles: Roles
    rows: Rows
    labels: dict[str, Labels]
    numbers: Numbers
    values: Floats
    given: Ints
    outcome: Ints
    extras: dict[str, int]
    unit: str | None = None
    unread: dict[str, Numbers] = field(default_factory=dict)
    marks: Sequence[str] = ()

    @property
    def times(self) -> Floats:
        """The columns of times."""
        return self.values[:, : self.outcome.shape[1]]

    def column(self, role: str) -> Floats:
        """Return the values in this role, or NaN if no column has it."""
        if role not in self.extras:
            return np.full(len(self.values), np.nan)
        return self.values[:, self.extras[role]]

    def bad_rows(self, rows: Ints, role: str, problem: str, doubt: str = "") -> InputError:
        """Return the refusal of these rows, for a problem that the first has in this role."""
        lines = np.array(self.numbers.lines)[rows]
        return self.roles.table.bad_rows(lines, self.roles.name(role), problem, doubt)

    def error(self, role: str, problem: str, row: int = 0) -> InputError:
        """Return the refusal of the whole table, placed at this row."""
        return self.roles.table.error(self.numbers.lines[row], self.roles.name(role), problem)

    def refuse_jobs_without_machine(self, means: Floats, problem: str) -> None:
        """Refuse the rows of the jobs whose means are all infinite. `problem` has a {} for one."""
        jobs = self.labels["job"]
        if len(nowhere := np.flatnonzero(np.isinf(means).all(axis=0))):
            problem = problem.format(quoted(jobs.names[nowhere[0]]))
            raise self.bad_rows(jobs.rows_of(nowhere), "job", problem)

    def pairs(self) -> tuple[Ints, tuple[int, int]]:
        """Return each row's place in a table of machines by jobs, and the shape of that."""
        machine, job = self.labels.get("machine"), self.labels["job"]
        if machine is None:
            return job.codes, (1, len(job.names))
        return machine.codes * len(job.names) + job.codes, (len(machine.names), len(job.names))

    def one_a_job(self, role: str, values: Floats, keys: Ints | None = None) -> Floats:
        """Return each job's value in a role, or NaN. It may stand in any of its rows, or in all.

        With `keys`, each of these has a value of its own, in place of each job.
        """
        jobs, rows = self.labels["job"], np.flatnonzero(~np.isnan(values))
        keys = jobs.codes if keys is None else keys
        found = np.full(keys.max() + 1, np.nan)
        found[keys[rows[::-1]]] = values[rows[::-1]]
        if len(odd := rows[found[keys[rows]] != values[rows]]):
            job = quoted(jobs.at(odd[0]))
            first = self.roles.table.place(self.numbers.lines[rows[keys[rows] == keys[odd[0]]][0]])
            problem = f"the {role} of job {job} conflicts with that in {first}"
            cure = "give it one, or name each run by itself with --column job=HEADER"
            raise self.error(role, f"{problem}; {cure}.", odd[0])
        return found

    def of_rows(self, rows: Ints) -> "Body":
        """Return these rows alone."""
        if len(rows) == len(self.values):
            return self
        return replace(
            self,
            labels={role: labels.of_rows(rows) for role, labels in self.labels.items()},
            numbers=self.numbers.of_rows(rows),
            values=self.values[rows],
            given=self.given[rows],
            outcome=self.outcome[rows],
        )


def read_body(roles: Roles, options: Options, needs_machine: bool = True) -> tuple[Body, Notes]:
    """Read all rows that hold a run or a job, whether it finished or not."""
    header, of = roles.header, roles.of
    side_by_side = [*roles.machines.values(), *roles.repeats]
    timed = ["end", "start"] if roles.spanned else [role for role in TIMES if role in of]
    width = len(side_by_side) + (1 if roles.spanned else len(timed))
    extras = timed + [role for role in ("sd", "weight", "cv", "release") if role in of]
    columns = side_by_side + [of[role] for role in extras]
    places = {role: k for k, role in enumerate(extras, len(side_by_side))}
    kinds = ["time"] * len(side_by_side) + extras
    numbers = Numbers(roles.table, [header.names[k] for k in columns], options, kinds)
    unread: dict[str, Numbers] = {
        role: Numbers(roles.table, [header.names[of[role]]], options, [role])
        for role in ("size", "start" if "start" in of else "end")
        if role in of and role not in timed
    }
    rows = Rows(roles, options)
    numeric = {numbers: columns} | {own: [of[role]] for role, own in unread.items()}
    names = _gather(roles, options, rows, numeric)

    told = {column: names[column] for column in roles.signs}
    of_row, marks, on_statuses = endings.told_outcomes(roles, told, numbers.lines)
    labels = _labels(roles, options, names, len(of_row))
    numbers.lenient = of_row != Outcome.FINISHED
    lines = np.where(numbers.lenient, 0, numbers.lines)
    for role in _named_roles(roles, options):
        if role != "kind" and (needs_machine or role != "machine"):
            _refuse_typos(roles, role, labels[role], lines, rows.titles)
    single_runs = (roles.measured and not roles.spanned) or roles.machines
    cells = numbers.read(worded=width if single_runs else 0)
    outcome = np.maximum(cells.outcome[:, :width], of_row[:, None])
    body = Body(
        roles, rows, labels, numbers, cells.values, cells.given, outcome, places, None, unread
    )
    unit, on_units = _in_one_unit(body, cells, columns)
    numbers.lenient = None

    limit = endings.time_limit(roles, options, unit)
    if limit < np.inf:
        outcome[(body.times >= limit) & (body.times < np.inf)] = Outcome.CUT_OFF
        cut_off = outcome == Outcome.CUT_OFF
        body.times[cut_off] = np.fmin(body.times[cut_off], limit)
    body = replace(body, unit=unit, marks=marks)
    return body, [
        *rows.notes(),
        *on_statuses,
        *cells.notes,
        *on_units,
        *_on_sections(body),
    ]


def _gather(
    roles: Roles, options: Options, rows: Rows, numeric: dict[Numbers, list[int]]
) -> dict[int, Labels]:
    """Pass once over the file: fill in the numbers, and return the columns of names."""
    table, of, width = roles.table, roles.of, len(roles.machines)
    # Far past the limit, the count of lines settles it before any is read.
    most = min(limits.MAX_PAIRS // max(width, 1), limits.MAX_JOBS)
    if width and table.has_more_than(most * 101 // 100 + 99):
        check_size(table.name, width, most + 1)
    named = [of[role] for role in _named_roles(roles, options)]
    names = {column: Collected() for column in (*named, *roles.within, *roles.signs)}
    jobs, machines = (names.get(of.get(role, -1), ()) for role in ("job", "machine"))
    for chunk in rows:
        for numbers, columns in numeric.items():
            numbers.add(chunk.lines, [row[k] for row in chunk.rows for k in columns])
        for column, collected in names.items():
            collected.add(chunk.column(column))
        check_size(table.name, len(machines) or width, len(jobs))
    if not next(iter(numeric)).lines:
        problem = "the table is empty; add a row for each job below the header."
        if account := " ".join(how_it_was_read(rows.notes())):
            problem = f"no row is left; give a table with runs that count. {account}"
        raise table.error(roles.header.line + 1, roles.name("job"), problem)
    return {column: collected.labels() for column, collected in names.items()}


def _named_roles(roles: Roles, options: Options) -> list[str]:
    named = [r for r in ("job", "machine", "distribution", "unit", "kind") if r in roles.of]
    return [role for role in named if not (options.identical and role == "machine")]


def _labels(
    roles: Roles, options: Options, names: dict[int, Labels], rows: int
) -> dict[str, Labels]:
    labels = {role: names[roles.of[role]] for role in _named_roles(roles, options)}
    if "job" not in labels:
        check_size(roles.table.name, len(roles.machines), rows)
        return labels | {"job": Labels([f"J{j + 1}" for j in range(rows)], np.arange(rows))}
    for column in reversed(roles.within):
        jobs = labels["job"].within(names[column])
        # A tool's names stay short where that leaves no two alike.
        if "job" in options.columns or len(jobs.names) > len(labels["job"].names):
            labels["job"] = jobs
    return labels


def _refuse_typos(
    roles: Roles, role: str, own: Labels, lines: Ints, titles: Container[int]
) -> None:
    """Refuse the names that cannot be meant. A row's line is 0 if its run did not finish."""
    found = typos(role, own.names, by_hand=not roles.by_tool)
    why = {lines[row]: found[own.codes[row]] for row in own.rows_of([*found]) if lines[row]}
    if sum(NO_NAME in why[line] for line in why if line not in titles) > 1 + len(lines) / 10:
        problem = f"many {role}s have no name; if each means the one above, fill it in."
        raise roles.table.error(min(why), roles.name(role), problem)
    if why:
        is_above_jobs = lines[-1] not in why and TOTALS in "".join(why.values())
        doubt = BELOW_A_SUMMARY * is_above_jobs
        raise roles.table.bad_rows(why, roles.name(role), why[min(why)], doubt)


def refuse_look_alikes(body: Body) -> None:
    """Refuse a name that differs from another only in case, spaces or a final stop.

    The rarer spellings are bad rows, if the usual one has most rows of that name.
    """
    roles = body.roles
    if not roles.timed or roles.by_tool:
        return
    for role in ("job", "machine"):
        if role not in body.labels or role not in roles.of:
            continue
        labels, is_command = body.labels[role], roles.header.words[roles.of[role]] in COMMAND_WORDS
        if not is_command and (found := look_alikes(labels)):
            rare, usual = map(list, zip(*found.items(), strict=True))
            problem = (
                f"{quoted(labels.names[rare[0]])} is almost {quoted(labels.names[usual[0]])}; "
                f"spell them alike, or rename one if they are two {role}s."
            )
            rows, counts = labels.rows_of(rare), np.bincount(labels.codes)
            if (np.bincount(usual, counts[rare])[usual] >= counts[usual]).any():
                raise body.error(role, problem, rows[0])
            raise body.bad_rows(rows, role, problem)


def _on_sections(body: Body) -> Notes:
    """Return a note if a job has rows in several sections, which may be of unlike machines."""
    if body.roles.by_tool or not (body.rows.titles and body.times.size):
        return []
    body = body.of_rows(np.flatnonzero(np.isfinite(body.times).any(axis=1)))
    jobs, pairs = set(body.labels["job"].names), body.pairs()[0]
    firsts = [line for line, name in body.rows.titles.items() if name not in jobs]
    section = np.searchsorted(firsts, body.numbers.lines)
    if len(np.unique(pairs * (len(firsts) + 1) + section)) == len(np.unique(pairs)):
        return []
    place = body.roles.table.place(firsts[section.min()])
    return [
        Assumption(
            f"A new section may begin at {place}, but a job's rows in all sections count as its "
            "repeated runs. If the sections are machines, name them in a column."
        )
    ]


def _in_one_unit(body: Body, cells: Cells, columns: list[int]) -> tuple[str | None, Notes]:
    """Convert the times in place, and return their unit."""
    roles, numbers, values, given = body.roles, body.numbers, body.values, body.given
    problem = "this is a duration, where a plain number belongs; check the role of the column."
    for k in numbers.plain:
        numbers.refuse(given[:, k] > BARE, values[:, k], k, problem)
    units = body.labels.pop("unit", None)
    if roles.spanned:
        has_no_end = ~np.isfinite(values[:, 0]) & (body.outcome[:, 0] == Outcome.FINISHED)
        body.outcome[has_no_end] = Outcome.FAILED
        return to_durations(cells, numbers, roles)
    times = body.outcome.shape[1] + ("sd" in body.extras)
    problem = "this is a date, where a time belongs; check the role of the column."
    numbers.refuse(given[:, :times] >= LOCAL_STAMP, values[:, :times], 0, problem)
    of_rows = None
    if units:
        sizes = [NANOSECONDS.get(unit_named(name) or "", 0) for name in units.names]
        of_rows = np.array(sizes, float)[units.codes]
    return to_one_unit(
        values[:, :times], given[:, :times], numbers, roles, columns[:times], of_rows
    )
