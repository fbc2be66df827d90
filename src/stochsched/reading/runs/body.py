"""The rows below a table's header: names as text, and all else as numbers."""

from dataclasses import dataclass, field, replace
from itertools import chain
from operator import itemgetter

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import MAX_PAIRS
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.durations import BARE, LOCAL_STAMP, NANOSECONDS, unit_named
from stochsched.reading.options import Options
from stochsched.reading.outcomes import Outcome
from stochsched.reading.roles.roles import Roles
from stochsched.reading.runs import endings, spans
from stochsched.reading.runs.labels import Collected, Labels, first_look_alike, first_slip
from stochsched.reading.runs.numbers import Cells, Numbers
from stochsched.reading.runs.rows import Rows
from stochsched.reading.runs.units import to_one_unit
from stochsched.reading.vocabulary import COMMAND_WORDS, TIMES
from stochsched.wording import quoted, too_large

MAX_JOBS = MAX_MACHINES = 2_000_000


@dataclass(frozen=True)
class Body:
    """The first columns of `values` are times, each with its `outcome`. `extras` places the roles.

    `unread` are the columns that only a history needs. `marks` are the statuses of the runs that
    did not finish, and `lost` the jobs of rows that hold no run. `flattering` gathers the reasons
    why the cost of a plan will be too low.
    """

    roles: Roles
    labels: dict[str, Labels]
    numbers: Numbers
    values: Floats
    given: Ints
    outcome: Ints
    extras: dict[str, int]
    unit: str | None
    unread: dict[str, Numbers] = field(default_factory=dict)
    marks: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    flattering: list[str] = field(default_factory=list)

    @property
    def times(self) -> Floats:
        return self.values[:, : self.outcome.shape[1]]

    def column(self, role: str) -> Floats:
        if role not in self.extras:
            return np.full(len(self.values), np.nan)
        return self.values[:, self.extras[role]]

    def error(self, row: int, role: str, problem: str) -> InputError:
        return self.numbers.source.error(self.numbers.lines[row], self.roles.name(role), problem)

    def of_rows(self, rows: Ints) -> "Body":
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


def check_size(name: str, machines: int, jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise too_large(name, f"{MAX_JOBS:,} jobs")
    if machines * jobs > MAX_PAIRS:
        raise too_large(name, f"{MAX_PAIRS:,} pairs of job and machine")
    if machines > MAX_MACHINES:
        raise too_large(name, f"{MAX_MACHINES:,} machines")


def read_body(roles: Roles, options: Options, needs_machine: bool = True) -> Body:
    """All rows that hold a run or a job, whether it finished or not."""
    header, of = roles.header, roles.of
    side_by_side = [*roles.machines.values(), *roles.repeats]
    timed = ["end", "start"] if roles.spanned else [role for role in TIMES if role in of]
    width = len(side_by_side) + (1 if roles.spanned else len(timed))
    extras = timed + [role for role in ("sd", "weight", "cv", "release") if role in of]
    columns = side_by_side + [of[role] for role in extras]
    numbers = Numbers(header.source, [header.names[k] for k in columns], options.decimal)
    unread: dict[str, Numbers] = {
        role: Numbers(header.source, [header.names[of[role]]], options.decimal)
        for role in ("size", "start" if "start" in of else "end")
        if role in of and role not in timed
    }
    rows = Rows(roles, options)
    names = _gather(
        roles, options, rows, {numbers: columns} | {n: [of[r]] for r, n in unread.items()}
    )
    told = {column: names[column] for column in roles.signs}
    of_row, marks = endings.told_outcomes(roles, told, np.frombuffer(numbers.lines, np.int64))
    labels = _labels(roles, options, names, len(of_row))
    numbers.lenient = of_row != Outcome.FINISHED
    checked = {role: own for role, own in labels.items() if needs_machine or role != "machine"}
    _refuse_slips(roles, checked, numbers)
    single_runs = (roles.measured and not roles.spanned) or roles.machines
    cells = numbers.table(worded=width if single_runs else 0)
    outcome = np.maximum(cells.outcome[:, :width], of_row[:, None])
    places = {role: k for k, role in enumerate(extras, len(side_by_side))}
    body = Body(roles, labels, numbers, cells.values, cells.given, outcome, places, None, unread)
    body = replace(body, marks=marks, lost=list(rows.lost), unit=_in_one_unit(body, cells, columns))
    numbers.lenient = None
    limit = endings.time_limit(roles, options, body.unit)
    if limit < np.inf:
        outcome[(body.times >= limit) & (body.times < np.inf)] = Outcome.CUT_OFF
        cut_off = outcome == Outcome.CUT_OFF
        body.times[cut_off] = np.fmin(body.times[cut_off], limit)
    return body


def _gather(
    roles: Roles, options: Options, rows: Rows, numeric: dict[Numbers, list[int]]
) -> dict[int, Labels]:
    """One pass over the file. It fills in the numbers, and gives the columns of names."""
    source, of, width = roles.header.source, roles.of, len(roles.machines)
    # Far past the limit, the count of lines settles it before any is read.
    most = min(MAX_PAIRS // max(width, 1), MAX_JOBS)
    if width and source.has_more_than(most * 101 // 100 + 99):
        check_size(source.name, width, most + 1)
    named = [of[role] for role in _named_roles(roles, options)]
    names = {column: Collected() for column in (*named, *roles.within, *roles.signs)}
    jobs, machines = (names.get(of.get(role, -1), ()) for role in ("job", "machine"))
    for chunk in rows:
        for numbers, columns in numeric.items():
            if len(columns) <= 1:
                numbers.add(chunk.lines, chunk.column(columns[0]) if columns else [])
            else:
                picked = map(itemgetter(*columns), chunk.rows)
                numbers.add(chunk.lines, list(chain.from_iterable(picked)))
        for column, collected in names.items():
            collected.add(chunk.column(column))
        check_size(source.name, len(machines) or width, len(jobs))
    source.said += (account := rows.account())
    if not next(iter(numeric)).lines:
        problem = "the table is empty; add a row for each job below the header."
        if account:
            problem = f"no row is left; give a table with runs that count. {' '.join(account)}"
        raise source.error(roles.header.line + 1, roles.name("job"), problem)
    return {column: collected.labels() for column, collected in names.items()}


def _named_roles(roles: Roles, options: Options) -> list[str]:
    named = [r for r in ("job", "machine", "distribution", "unit", "kind") if r in roles.of]
    pooled = isinstance(options.machines, int)
    return [role for role in named if not (pooled and role == "machine")]


def _labels(
    roles: Roles, options: Options, names: dict[int, Labels], rows: int
) -> dict[str, Labels]:
    labels = {role: names[roles.of[role]] for role in _named_roles(roles, options)}
    if "job" not in labels:
        check_size(roles.header.source.name, len(roles.machines), rows)
        return labels | {"job": Labels([f"J{j + 1}" for j in range(rows)], np.arange(rows))}
    for column in reversed(roles.within):
        jobs = labels["job"].within(names[column])
        # A tool's names stay short where that leaves no two alike.
        if "job" in options.columns or len(jobs.names) > len(labels["job"].names):
            labels["job"] = jobs
    return labels


def _refuse_slips(roles: Roles, labels: dict[str, Labels], numbers: Numbers) -> None:
    assert numbers.lenient is not None
    rows = np.flatnonzero(~numbers.lenient)
    for role in ("job", "machine", "distribution", "unit"):
        if role in roles.of and role in labels:
            kept = labels[role].of_rows(rows) if numbers.lenient.any() else labels[role]
            if slip := first_slip(role, kept.names, by_hand=not roles.by_tool):
                line = numbers.lines[rows[kept.first_row(slip[0])]]
                raise numbers.source.error(line, roles.name(role), slip[1])


def refuse_look_alikes(body: Body) -> None:
    roles = body.roles
    for role in ("job", "machine") if roles.timed and not roles.by_tool else ():
        if role not in body.labels or role not in roles.of:
            continue
        labels, is_command = body.labels[role], roles.header.words[roles.of[role]] in COMMAND_WORDS
        if not is_command and (found := first_look_alike(labels.names)):
            code, other = found
            problem = (
                f"{quoted(labels.names[code])} is almost {quoted(other)}; spell them alike, "
                f"or rename one if they are two {role}s."
            )
            raise body.error(labels.first_row(code), role, problem)


def _in_one_unit(body: Body, cells: Cells, columns: list[int]) -> str | None:
    """Converts the times in place."""
    roles, numbers, values, given = body.roles, body.numbers, body.values, body.given
    for role in ("weight", "cv"):
        if (k := body.extras.get(role)) is not None:
            problem = (
                "this is a duration, where a plain number belongs; check the role of the column."
            )
            numbers.refuse(given[:, k] > BARE, values[:, k], k, problem)
    units = body.labels.pop("unit", None)
    if roles.spanned:
        has_no_end = ~np.isfinite(values[:, 0]) & (body.outcome[:, 0] == Outcome.FINISHED)
        body.outcome[has_no_end] = Outcome.FAILED
        return spans.to_durations(cells, numbers, roles)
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
