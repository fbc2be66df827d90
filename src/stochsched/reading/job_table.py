"""A user's table of jobs, as an instance with names and an account of its reading."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stochsched.model.instance import SMALLEST, DateError, Instance
from stochsched.numerics.arrays import Floats
from stochsched.reading.options import Options
from stochsched.reading.roles.account import account
from stochsched.reading.roles.roles import Roles
from stochsched.reading.roles.settling import read_or_ask
from stochsched.reading.runs.body import Body, read_body, refuse_look_alikes
from stochsched.reading.runs.dates import dates_of
from stochsched.reading.runs.endings import suspected_limit
from stochsched.reading.runs.machines import machines_of
from stochsched.reading.runs.runs import finished
from stochsched.reading.runs.shapes import times_of
from stochsched.reading.runs.weights import weights_from_sheet, weights_of
from stochsched.reading.sources.file_bytes import name_of
from stochsched.reading.sources.opening import sources_of
from stochsched.reading.sources.source import Source
from stochsched.wording import quoted


@dataclass(frozen=True)
class JobTable:
    """`read` says what came from where, and `assumed` what the table leaves open.

    `origin` is the Unix time that counts as 0, if the table has timestamps. If its times are
    estimates, `scenarios[w]` has the shape of the means, and is one way in which they may turn out.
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


class Reading(NamedTuple):
    """`body` still has the runs that did not finish."""

    table: JobTable
    body: Body


def command_line(command: str, path: Path, options: Options) -> str:
    file = str(path)
    if file.startswith("-") and name_of(path) == file:
        file = f"./{file}"  # or it would be taken for a flag
    return f"stochsched {command} {shlex.quote(file)} {options.flags()}"


def read_table(path: Path, options: Options) -> JobTable:
    return read_file(path, options).table


def read_file(path: Path, options: Options, command: str = "solve") -> Reading:
    sources = sources_of(path, options.encoding)
    return read_sources(name_of(path), sources, options, partial(command_line, command, path))


def read_sources(
    name: str, sources: list[Source], options: Options, call: Callable[[Options], str]
) -> Reading:
    return read_or_ask(name, sources, options, call, partial(_read, name))


def _read(name: str, roles: Roles, weight_sheet: Roles | None, options: Options) -> Reading:
    whole = read_body(roles, options)
    body, said = finished(whole), roles.header.source.said
    refuse_look_alikes(body)
    jobs, times = body.labels["job"], times_of(body, options)
    if not (placed := np.isfinite(times.mean).any(axis=0)).all():
        job = int(placed.argmin())
        problem = f"no machine can run job {quoted(jobs.names[job])}; give it a time, or remove it."
        raise body.error(jobs.first_row(job), "job", problem)
    if times.mean.min(axis=0).max() <= SMALLEST:
        raise body.error(0, "time", "every job has a time of 0; check the column of times.")
    if options.timeout is None and (roles.measured or roles.machines):
        body.assumed.extend(suspected_limit(body.times))
    (machines, copies), (dates, origin) = machines_of(body, times, options), dates_of(body)
    if max(copies) > 1:
        times = times.repeated(copies)
        dates = dates if dates is None or len(dates) == 1 else np.repeat(dates, copies, axis=0)
    if weight_sheet and "weight" not in roles.of:
        weights = weights_from_sheet(weight_sheet, jobs.names, options.decimal)
        sheet = weight_sheet.header.source.name.removeprefix(f"{name}, ")
        said.append(f"Weights are from {sheet}.")
    else:
        weights = weights_of(body)
    try:
        instance = Instance(times, weights, len(machines), dates)
    except DateError as error:
        raise body.error(jobs.first_row(error.job), "release", error.problem) from None
    read = tuple(dict.fromkeys([*account(roles, name), *said]))
    assumed = list(dict.fromkeys(body.assumed))
    if body.flattering:
        reasons = ", and ".join(body.flattering)
        assumed.append(f"The cost is optimistic, as {reasons}; --history allows for that.")
    table = JobTable(name, instance, jobs.names, machines, assumed, read, body.unit, origin)
    return Reading(table, whole)
