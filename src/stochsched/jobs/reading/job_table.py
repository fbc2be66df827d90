"""The way in for a table of jobs with their times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading import steps
from stochsched.jobs.reading.notes import (
    Assumption,
    Notes,
    Remark,
    how_it_was_read,
    what_was_assumed,
)
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.purposes import JOBS_WITH_TIMES, WEIGHTS
from stochsched.jobs.reading.roles.account import account
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.runs import Runs, finished, runs_of
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.frame import opened_table
from stochsched.jobs.reading.values.body import Body, read_body, refuse_look_alikes
from stochsched.jobs.reading.values.endings import suspected_limit
from stochsched.jobs.reading.values.extras import (
    releases_of,
    weights_from_sheet,
    weights_of,
)
from stochsched.jobs.reading.values.shapes import times_of
from stochsched.jobs.reading.values.summaries import check_summaries
from stochsched.model.held_out import HeldOutPart
from stochsched.model.instance import SMALLEST, DateError, Instance
from stochsched.model.limits import check_size
from stochsched.model.machine_names import names_of_copies, numbered
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats
from stochsched.wording import count, some


@dataclass(frozen=True)
class JobTable:
    """An instance, with the names of its jobs and machines and an account of its reading.

    `read` says what came from where, and `assumed` what the table leaves open. `origin` is the Unix
    time that counts as 0, if the table has timestamps. If its times are estimates, `scenarios[k]`
    has the shape of the means, and is one way in which they may turn out. `held_out` then shows
    how such estimates did on the later parts of the history, if that is long enough. No run
    lasts beyond the `limit`.
    """

    name: str
    instance: Instance
    jobs: list[str]
    machines: list[str]
    assumed: list[str]
    read: tuple[str, ...] = ()
    unit: str | None = None
    origin: float | None = None
    scenarios: Floats | None = None
    held_out: tuple[HeldOutPart, ...] = ()
    limit: float = np.inf
    # All runs in a log, finished or not. Only `stochsched read` keeps them.
    runs: Runs | None = None

    @classmethod
    def of(cls, name: str, instance: Instance, assumed: Sequence[str] = ()) -> "JobTable":
        """Return the table of an instance that is whole already."""
        # Only identical machines can be many and take no memory so far.
        check_size(name, instance.machines * instance.identical, instance.jobs * instance.identical)
        names = instance.job_names, instance.machine_names
        return cls(name, instance, *names, [*assumed, *instance.assumed], unit=instance.unit)


def read_table(given: Any, options: Options, command: str = "solve") -> JobTable:
    """Read a Path or a DataFrame. A refusal may offer the `command` with the flags that read it.

    `next` also reads a log, so that some of its flags may be meant for that.
    """
    purpose = JOBS_WITH_TIMES._replace(shares_flags=command == "next")
    values = partial(_job_table, keeps_runs=command == "read")
    content, options = opened_table(given, options)
    if isinstance(content, Text) and _is_saved_instance(content.data):
        from stochsched.model.saved import from_json

        if not purpose.shares_flags:
            options.refuse_for_instance(f"{content.name}: a saved instance")
        return JobTable.of(content.name, from_json(content.name, content.data, Instance))

    def call(settled: Options) -> str:
        if isinstance(given, Path):
            return settled.command_line(command, given)
        return f"solve(frame, {settled.arguments()})"

    return steps.read(content, purpose, options, values, call)


def _is_saved_instance(data: bytes) -> bool:
    is_object = re.match(rb"(\xef\xbb\xbf)?\s*\{", data)
    return bool(is_object and re.search(rb'"format"\s*:\s*"stochsched-instance"', data))


def _job_table(roles: Roles, options: Options, keeps_runs: bool) -> JobTable:
    whole, on_rows = read_body(roles, options)
    body, on_runs = finished(whole)
    refuse_look_alikes(body)
    on_rows += check_summaries(body, options, whole)
    times, on_times = times_of(body, options)
    jobs = body.labels["job"]
    body.refuse_jobs_without_machine(
        times.mean, "no machine can run job {}; give it a time, or remove it."
    )
    if times.mean.min(axis=0).max() <= SMALLEST:
        names = body.labels["machine"].names if "machine" in body.labels else [*roles.machines]
        problem = "every job has a time of 0; check the column of times."
        if len(names) > 1:
            instant = some([names[i] for i in np.flatnonzero(times.mean.min(axis=1) <= SMALLEST)])
            problem = (
                f"every job has a time of 0 on a machine ({instant}), which leaves nothing to "
                "plan; empty the cell where a job cannot run, or name the other --machines."
            )
        raise body.error("time", problem)
    if options.timeout is None and roles.may_hold_runs:
        on_times += suspected_limit(body.times)
    machines, copies, on_machines = _machines_of(body, times, options)
    dates, origin, on_dates = releases_of(body)
    if max(copies) > 1:
        times = times.repeated(copies)
        dates = dates if dates is None or len(dates) == 1 else np.repeat(dates, copies, axis=0)
    if (sheet := roles.header.weights) and "weight" not in roles.of:
        from_sheet = partial(weights_from_sheet, jobs=jobs.names)
        weights, on_weights = steps.read_list(sheet, WEIGHTS, options.for_cells, from_sheet)
    else:
        weights, on_weights = weights_of(body)
    try:
        instance = Instance(times, weights, len(machines), dates)
    except DateError as error:
        raise body.bad_rows(jobs.rows_of(error.jobs), "release", error.problem) from None
    notes = [*account(roles), *on_rows, *on_runs, *on_times, *on_machines, *on_dates, *on_weights]
    return JobTable(
        name=roles.table.file,
        instance=instance,
        jobs=jobs.names,
        machines=machines,
        assumed=what_was_assumed(notes),
        read=tuple(how_it_was_read(notes)),
        unit=body.unit,
        origin=origin,
        runs=runs_of(whole)[0] if keeps_runs and roles.measured else None,
    )


def _machines_of(body: Body, times: Times, options: Options) -> tuple[list[str], list[int], Notes]:
    """Return the machines' names, and how often each row of the times must stand."""
    table, jobs, labels = body.roles.table, times.mean.shape[1], body.labels.get("machine")
    names = labels.names if labels else list(body.roles.machines)
    if options.identical or not names:
        number = options.identical or table.machines or 1
        check_size(table.name, number, jobs)
        why = "" if options.machines else ", as the file declares"
        if "machine" in body.roles.of:
            why += "; a job's runs on all machines are pooled"
        note = Remark(f"Any job runs on any of {count(number, 'identical machine')}{why}.")
        return numbered(number), [1], [note]
    asked = options.copies
    if missing := sorted(asked.keys() - {name.casefold() for name in names}):
        raise InputError(
            f"{table.name}: no row that counts has the machine {some(missing)}, for --machines; "
            "check the name."
        )
    copies = [asked.get(name.casefold(), 1) for name in names]
    if max(copies) > 1:
        check_size(table.name, sum(copies), jobs)
        names = names_of_copies(table.name, names, copies)
    return names, copies if len(copies) > 1 else [1], _forbidden_pairs(body, times)


def _forbidden_pairs(body: Body, times: Times) -> Notes:
    allowed = np.isfinite(times.mean)
    if body.roles.timed and len(allowed) > 1 and (allowed.sum(axis=0) == 1).all():
        tied = "Each job has times on one machine only, and is tied to it"
        return [Assumption(f"{tied}; with --machines N, any job runs anywhere.")]
    if missing := np.count_nonzero(~allowed):
        return [Assumption(f"A job cannot run where it has no time ({count(missing, 'pair')}).")]
    return []
