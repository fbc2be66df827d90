"""The way in for today's list of jobs, whose times are to be estimated from a history."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading import steps
from stochsched.jobs.reading.durations import BARE
from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.lists import Listing
from stochsched.jobs.reading.notes import Notes, Remark, how_it_was_read, what_was_assumed
from stochsched.jobs.reading.options import Options, as_table, column_flags
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.purposes import TODAYS_LIST
from stochsched.jobs.reading.roles.account import account
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.frame import opened_table
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.opening import tables_in
from stochsched.jobs.reading.values.body import Body, read_body
from stochsched.jobs.reading.values.extras import NO_WEIGHTS, releases_of, weights_of
from stochsched.jobs.reading.values.shapes import check_times, refuse_repeats
from stochsched.jobs.reading.values.summaries import check_summaries
from stochsched.jobs.reading.vocabulary import folded
from stochsched.model.instance import SMALLEST
from stochsched.model.limits import check_size
from stochsched.numerics.arrays import Floats
from stochsched.units import NANOSECONDS
from stochsched.wording import clean, count, quoted, some


@dataclass(frozen=True)
class JobList:
    """Today's jobs. A kind that is not given is "", and such a size NaN.

    `given` has a row for each of the history's kinds of machine. It holds the mean time that the
    list gives, inf where the job must not run, and NaN where the time is to be estimated. `dates`
    are in the history's unit.
    """

    name: str
    jobs: list[str]
    kinds: list[str]
    sizes: Floats
    weights: Floats
    dates: Floats | None
    given: Floats
    notes: Notes
    origin: float | None

    @classmethod
    def of_names(
        cls, name: str, jobs: list[str], machines: int, notes: Notes | None = None
    ) -> "JobList":
        """Make a list of jobs of which only the names are known."""
        check_size(name, machines, len(jobs))
        return cls(
            name=name,
            jobs=jobs,
            kinds=[""] * len(jobs),
            sizes=np.full(len(jobs), np.nan),
            weights=np.ones(len(jobs)),
            dates=None,
            given=np.full((machines, len(jobs)), np.nan),
            notes=[*(notes or []), NO_WEIGHTS],
            origin=None,
        )

    @classmethod
    def of_lines(cls, listing: Listing, lines: dict[int, str], notes: Notes) -> "JobList":
        """Make a list of the jobs on these lines."""
        name = listing.content.name
        jobs = _distinct(
            name, "line", ((k, job) for k, line in lines.items() if (job := clean(line)))
        )
        return cls.of_names(name, jobs, len(listing.machines), notes)

    @property
    def read(self) -> list[str]:
        """Sentences on what came from where."""
        return how_it_was_read(self.notes)

    @property
    def assumed(self) -> list[str]:
        """Sentences on what the list leaves open."""
        return what_was_assumed(self.notes)

    def without(self, jobs: Container[str]) -> "JobList":
        """Return the list without these jobs."""
        return self.only([j for j, job in enumerate(self.jobs) if job not in jobs])

    def only(self, kept: list[int]) -> "JobList":
        """Return the list of the jobs with these numbers, in this order."""
        return replace(
            self,
            jobs=[self.jobs[j] for j in kept],
            kinds=[self.kinds[j] for j in kept],
            sizes=self.sizes[kept],
            weights=self.weights[kept],
            dates=None if self.dates is None else self.dates[:, kept],
            given=self.given[:, kept],
        )


def read_job_list(jobs: Any, history: History, options: Options) -> JobList:
    """Read a path, a DataFrame or names. Without `jobs`, each job of the history is listed once."""
    machines = len(history.machine_kinds(options))
    if jobs is None:
        note = Remark("Each job of the history is planned once.")
        today = JobList.of_names(history.name, list(history.runs.job.names), machines, [note])
    elif is_names(jobs) and all(map(str.strip, jobs)):
        names = _distinct("list", "entry", enumerate(map(str, jobs), 1))
        today = JobList.of_names("list", names, machines)
    elif (table := as_table(jobs)) is not None:
        content, options = opened_table(table, options)
        listing = Listing(content, TODAYS_LIST, history, options)
        is_file = isinstance(table, Path)
        if header := listing.header() if is_file else Header(tables_in(content, options)[0]):
            values = partial(listed_jobs, history=history)
            today = steps.read_list(header, TODAYS_LIST, options, values, listing.machines)
        else:
            today = JobList.of_lines(listing, *listing.one_a_line())
    else:
        raise InputError(
            "with a history, give today's jobs as a path, a DataFrame or a list of names."
        )
    for role, is_missing in (
        ("weight", NO_WEIGHTS in today.notes),
        ("release", today.dates is None),
    ):
        if options.columns.get(role) and is_missing:
            raise InputError(
                f"--column {role} is for a table of today's jobs, and {today.name} gives no "
                f"{role}s for today; add that column to today's list, or leave the flag out."
            )
    refuse_other_names(today, history, options)
    return today


def is_names(jobs: Any) -> bool:
    """Say whether the jobs are given as a list or tuple of names."""
    return isinstance(jobs, list | tuple) and all(isinstance(name, str) for name in jobs)


def _distinct(name: str, place: str, names: Iterable[tuple[int, str]]) -> list[str]:
    """Return the jobs of a numbered list, or refuse it if it is empty or has one twice."""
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


def refuse_other_names(today: JobList, history: History, options: Options) -> None:
    """Ask if most of today's jobs are new by the history's jobs, but stand in another column."""
    jobs = {job for job, kind in zip(today.jobs, today.kinds, strict=True) if job != kind}
    seen = len(jobs.intersection(history.runs.job.names))
    for column, cells in history.other_names.items():
        found = len(jobs.intersection(cells.split("\0")))
        if 2 * found > len(jobs) > 2 * seen and "job" not in options.columns:
            flag = column_flags({"job": column})
            raise InputError(
                f"{history.name}: {found:,} of today's {count(len(jobs), 'name')} stand in its "
                f"column {quoted(column)}, and {seen:,} among its jobs. To choose: {flag} learns "
                "by that column, and --column job=HEADER by another."
            )


def listed_jobs(roles: Roles, options: Options, history: History) -> JobList:
    """Read the rows of a table that lists jobs."""
    name, machines = roles.table.file, history.machine_kinds(options)
    body, on_rows = read_body(roles, options.for_cells, needs_machine=False)
    jobs = body.labels["job"]
    check_size(name, len(machines), len(jobs.names))
    refuse_repeats(body, body.pairs()[0], "remove or rename one")
    on_rows += check_summaries(body, options, body)
    times, on_units = _in_unit_of(history, body)
    given = _given(body, times, machines)
    in_use = np.array(history.machine_copies(options)[1]) > 0
    body.refuse_jobs_without_machine(
        given[in_use], "no machine may run job {}; allow one, or remove it."
    )
    weights, on_weights = weights_of(body)
    dates, origin, on_dates = releases_of(
        replace(body, labels={"job": jobs}, unit=history.runs.unit)
    )
    kinds, on_kinds = _kinds(body, history)
    notes = [
        *account(roles, learns_sizes=True),
        *on_rows,
        *on_units,
        *on_kinds,
        *on_weights,
        *on_dates,
    ]
    return JobList(name, jobs.names, kinds, _sizes(body), weights, dates, given, notes, origin)


def _in_unit_of(history: History, body: Body) -> tuple[Floats, Notes]:
    """Return the times that the list gives, in the history's unit."""
    problem = "today's jobs have not run yet; give a time, - to forbid the pair, or nothing."
    body.numbers.refuse(body.outcome != Outcome.FINISHED, body.times, 0, problem)
    check_times(body, body.times, 0, "time")
    times, unit = body.times, history.runs.unit
    notes: Notes = []
    if body.unit and unit:
        times = times * NANOSECONDS[body.unit] / NANOSECONDS[unit]
    elif np.isfinite(times).any():
        if body.unit:
            raise InputError(
                f"{history.name}: its times have no unit, but today's are in {body.unit}; "
                f"name one in their header, as in time ({body.unit})."
            )
        if unit:
            notes.append(Remark(f"Times are in {unit}, like those of the history."))
    return np.maximum(times, SMALLEST), notes


def _given(body: Body, times: Floats, machines: list[str]) -> Floats:
    """Return times by machine and job. One without a machine holds on each that has none."""
    jobs, named = body.labels["job"], body.labels.get("machine")
    row_of = {machine.casefold(): i for i, machine in enumerate(machines)}
    given = np.full((len(machines), len(jobs.names)), np.nan)
    if body.roles.machines:
        given[[row_of[machine.casefold()] for machine in body.roles.machines]] = times.T
    elif named is None and times.size:
        given[:] = times[:, 0]
    elif named is not None:
        row = np.array([row_of.get(name.casefold(), -1) for name in named.names])[named.codes]
        is_named = named.is_named
        if len(bad := np.flatnonzero(is_named & (row < 0))):
            name = quoted(named.at(bad[0]))
            problem = f"{name} is no machine; choose from {some(machines)}, or give --machines."
            if machines == [""]:
                problem = f"the machines are identical, so none is {name}; leave the cell empty."
            raise body.bad_rows(bad, "machine", problem)
        given[:, jobs.codes[~is_named]] = times[~is_named, 0]
        given[row[is_named], jobs.codes[is_named]] = times[is_named, 0]
    return given


def _kinds(body: Body, history: History) -> tuple[list[str], Notes]:
    """Return each job's kind, spelt as in the history if it differs only in case or spaces."""
    if (kinds := body.labels.get("kind")) is None:
        return [""] * len(body.labels["job"].names), []
    past = history.runs.kind.names if history.runs.kind else []
    spelling = {folded(name): name for name in reversed(past)} | {name: name for name in past}
    names = [spelling.get(name) or spelling.get(folded(name), name) for name in kinds.names]
    notes: Notes = [
        Remark(f"The kind {quoted(typed)} is the history's {quoted(name)}.")
        for typed, name in zip(kinds.names, names, strict=True)
        if typed != name
    ]
    codes = body.one_a_job("kind", np.where(kinds.is_named, kinds.codes, np.nan))
    return ["" if np.isnan(code) else names[int(code)] for code in codes], notes[:5]


def _sizes(body: Body) -> Floats:
    if (numbers := body.unread.get("size")) is None:
        return np.full(len(body.labels["job"].names), np.nan)
    cells = numbers.read()
    sizes = np.where(np.isinf(cells.values), np.nan, cells.values)[:, 0]
    problem = "this is no size; give a plain number from 0, in the history's unit, or nothing."
    numbers.refuse((sizes < 0) | (cells.given[:, 0] != BARE), sizes, 0, problem)
    return body.one_a_job("size", sizes)
