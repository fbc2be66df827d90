"""Logs of past runs, as one table of runs to learn from."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import LARGEST
from stochsched.reading.durations import NANOSECONDS
from stochsched.reading.job_table import command_line
from stochsched.reading.options import Options
from stochsched.reading.outcomes import Outcome
from stochsched.reading.roles.account import account
from stochsched.reading.roles.choice import assign_roles, has_columns
from stochsched.reading.roles.listing import OF_TODAY
from stochsched.reading.roles.roles import Roles
from stochsched.reading.roles.settling import read_or_ask
from stochsched.reading.runs.body import Body, read_body, refuse_look_alikes
from stochsched.reading.runs.endings import suspected_limit, time_limit
from stochsched.reading.runs.labels import Labels, joined
from stochsched.reading.runs.machines import kind_of_copy
from stochsched.reading.runs.runs import Runs, runs_of
from stochsched.reading.runs.shapes import check_times
from stochsched.reading.sources.file_bytes import name_of
from stochsched.reading.sources.frame import frame_source
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.opening import sources_of
from stochsched.reading.vocabulary import role_of
from stochsched.wording import count

if TYPE_CHECKING:
    import pandas as pd

# What stands for the machine of a run that never started; the second is Slurm's.
_NO_MACHINE = ("", "None assigned")


@dataclass(frozen=True)
class History:
    """`runs` include those that did not finish, and `read` says what came from where.

    `limit` is the timeout in the unit of the runs, or infinite. `machines` is the number of
    identical ones, if the log declares it. Unless the limit `is_settled`, runs that were cut off
    may show one.
    """

    name: str
    runs: Runs
    read: list[str]
    limit: float
    machines: int | None = None
    is_settled: bool = False


def no_history(options: Options, unit: str | None = None) -> History:
    """Without runs, for a list of jobs of which nothing is known."""
    none, nobody = np.zeros(0), Labels([], np.zeros(0, int))
    machine = nobody if options.named_machines else None
    runs = Runs(nobody, machine, None, none, none, none, nobody.codes, unit)
    return History("machines", runs, [], np.inf)


def read_history(
    logs: Sequence["Path | pd.DataFrame"], options: Options, command: str = "solve"
) -> History:
    if not len(logs):
        raise InputError("the history is empty; give at least one log of past runs.")
    _refuse_twice(logs)
    parts = []
    for number, log in enumerate(logs, 1):
        if isinstance(log, str | os.PathLike):
            parts.append(_from_file(Path(log), options, command))
        elif hasattr(log, "itertuples"):
            name = "DataFrame" if len(logs) == 1 else f"DataFrame {number}"
            parts.append(_from_frame(name, log, options))
        else:
            raise InputError(f"a history is a path or a DataFrame, not {type(log).__name__}.")
    return parts[0] if len(parts) == 1 else _joined(parts, options)


def _refuse_twice(logs: Sequence["Path | pd.DataFrame"]) -> None:
    seen: set[str] = set()
    for log in logs:
        if isinstance(log, str | os.PathLike):
            name, key = name_of(Path(log)), os.path.realpath(log)
        else:
            name, key = "DataFrame", str(id(log))
        if key in seen:
            raise InputError(f"{name}: it is given twice, which doubles its runs; give it once.")
        seen.add(key)


def _from_file(path: Path, options: Options, command: str) -> History:
    def call(settled: Options) -> str:
        if command == "backtest":
            return command_line(command, path, settled)
        return f"--history {shlex.quote(str(path))} {settled.flags()}"

    name, sources = name_of(path), sources_of(path, options.encoding)
    return read_or_ask(name, sources, options, call, partial(_read, name), _roles_in_history)


def _from_frame(name: str, frame: "pd.DataFrame", options: Options) -> History:
    def call(settled: Options) -> str:
        return f"history=frame, {settled.arguments()}"

    source, options = frame_source(frame, options)
    by_index = len(next(source.rows())[1]) > len(frame.columns) and not any(frame.index.names)
    if by_index and frame.index.dtype.kind in "iu":
        options = options.with_columns(job="")  # row 3 of a log is not job 3 of today
    sources = [replace(source, name=name)]
    return read_or_ask(name, sources, options, call, partial(_read, name), _roles_in_history)


def _roles_in_history(header: Header, options: Options) -> Roles:
    """The options also speak of today's list and today's machines, which a log may lack."""
    columns = {
        role: name
        for role, name in options.columns.items()
        if role not in OF_TODAY or has_columns(header, name)
    }
    options = replace(options, columns=columns)
    roles = assign_roles(header, _for_all_machines(options))
    if roles.doubts and not roles.timed:
        # Beside a column for each machine, only a history has a use for kinds and sizes.
        for name, role in zip(header.names, map(role_of, header.words), strict=True):
            if role in ("kind", "size") and role not in columns and name not in columns.values():
                options = options.with_columns(**{role: name})
        roles = assign_roles(header, _for_all_machines(options))
    if roles.doubts and options.named_machines:
        heads = {m: n for m, n in options.named_machines.items() if has_columns(header, m)}
        roles = assign_roles(header, replace(options, machines=heads or options.machines))
    roles.left_out += [roles.of.pop(role) for role in OF_TODAY if role in roles.of]
    return roles


def _for_all_machines(options: Options) -> Options:
    """Runs on a machine that is not used today still tell about their jobs."""
    return replace(options, machines=None) if options.named_machines else options


def _read(name: str, roles: Roles, _weights: Roles | None, options: Options) -> History:
    source = roles.header.source
    if not (roles.measured or roles.machines):
        raise InputError(
            f"{name}: it holds means, and a history needs single runs; give a log such as "
            '"job,machine,time", or plan this table itself, without --history.'
        )
    if options.named_machines and not (roles.machines or "machine" in roles.of):
        raise InputError(
            f"{name}: no column names machines, so --machines cannot name any; give their number."
        )
    body = read_body(roles, _for_all_machines(options))
    _check(body)
    runs = _named(runs_of(body), roles, name, pooled=isinstance(options.machines, int))
    if not len(runs.time):
        raise body.error(0, "time", "no row has a time; give a log with at least one run.")
    said = [*account(roles, name, learns_sizes=True), *source.said]
    if runs.machine is None and "machine" in roles.of:
        said.append("A job's runs on all machines are pooled.")
    if unused := np.count_nonzero(np.isnan(body.times) & (body.outcome == Outcome.FINISHED)):
        said.append(f"Left out: {count(unused, 'cell')} without a time.")
    if options.timeout is None:
        said += suspected_limit(runs.time[runs.outcome == Outcome.FINISHED])
    limit = time_limit(roles, options, body.unit)
    return History(name, runs, list(dict.fromkeys(said)), limit, source.machines)


def _check(body: Body) -> None:
    """What a run that did not finish gives as its time may be anything."""
    finished = body.outcome == Outcome.FINISHED
    body.times[~finished & ((body.times < 0) | (body.times > LARGEST))] = np.nan
    check_times(body, body.times, 0, "time")
    refuse_look_alikes(body.of_rows(np.flatnonzero(finished.any(axis=1))))


def _named(runs: Runs, roles: Roles, name: str, pooled: bool) -> Runs:
    """With each copy of a machine as its kind, and without the runs that have no job or machine."""
    if "job" not in roles.of:
        jobs = [f"row {job.removeprefix('J')} of {name}" for job in runs.job.names]
        runs = replace(runs, job=Labels(jobs, runs.job.codes))
    kept = np.array([bool(job) for job in runs.job.names], bool)[runs.job.codes]
    machine = None
    if runs.machine and not pooled:
        names, codes = runs.machine.names, runs.machine.codes
        kept &= np.array([own not in _NO_MACHINE for own in names], bool)[codes]
        machine = joined([Labels(list(map(kind_of_copy, names)), codes)], str.casefold)
    if not kept.all():
        left_out = count(np.count_nonzero(~kept), "run")
        roles.header.source.said.append(f"Left out: {left_out} without a job or a machine.")
    return replace(runs, machine=machine).of_rows(np.flatnonzero(kept))


def _joined(parts: list[History], options: Options) -> History:
    unit = _common_unit(parts, options)
    scales = [NANOSECONDS[p.runs.unit or "s"] / NANOSECONDS[unit or "s"] for p in parts]
    logs = [part.runs for part in parts]
    machines = [log.machine for log in logs if log.machine]
    if 0 < len(machines) < len(logs):
        without = next(part.name for part in parts if part.runs.machine is None)
        raise InputError(
            f"{without}: no column names machines, but another log has one; give --machines N."
        )
    kinds = [log.kind or Labels([""], np.zeros(len(log.time), int)) for log in logs]
    runs = Runs(
        job=joined([log.job for log in logs]),
        machine=joined(machines, str.casefold) if machines else None,
        kind=joined(kinds) if any(log.kind for log in logs) else None,
        size=np.concatenate([log.size for log in logs]),
        time=np.concatenate([log.time * scale for log, scale in zip(logs, scales, strict=True)]),
        when=np.concatenate([log.when for log in logs]),
        outcome=np.concatenate([log.outcome for log in logs]),
        unit=unit,
    )
    said = [f"{part.name}: {line}" for part in parts for line in part.read]
    if len(set(scales)) > 1:
        said.append(f"The times of all logs are converted to {unit}.")
    name = ", ".join(part.name for part in parts)
    return History(name, runs, said, parts[0].limit * scales[0], parts[-1].machines)


def _common_unit(parts: list[History], options: Options) -> str | None:
    """The smallest that a log has."""
    log_in = {part.runs.unit: part.name for part in parts}
    units = [unit for unit in log_in if unit]
    if units and None in log_in:
        raise InputError(
            f"{log_in[None]}: its times have no unit, but those of {log_in[units[0]]} are in "
            f"{units[0]}; name one in their header, as in time ({units[0]})."
        )
    if len(units) > 1 and options.timeout is not None and not options.time_limit()[1]:
        raise InputError(
            f"the logs are in {' and '.join(units)}; give --timeout with a unit, as in 90s."
        )
    return min(units, key=NANOSECONDS.__getitem__, default=None)
