"""The way in for logs of past runs, which become one table of runs to learn from."""

import os
import shlex
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading import steps
from stochsched.jobs.reading.errors import NoRunsError
from stochsched.jobs.reading.labels import Labels, joined
from stochsched.jobs.reading.notes import LeftOut, Notes, Remark, how_it_was_read, what_was_assumed
from stochsched.jobs.reading.options import Options, as_table
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.purposes import HISTORY
from stochsched.jobs.reading.roles.account import account
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.roles.samples import is_words
from stochsched.jobs.reading.runs import Runs, runs_of
from stochsched.jobs.reading.tables.delimited import unquoted_width
from stochsched.jobs.reading.tables.file_bytes import Text, name_of
from stochsched.jobs.reading.tables.frame import opened_table
from stochsched.jobs.reading.tables.opening import Content, table_of_run_log
from stochsched.jobs.reading.values.body import Body, read_body, refuse_look_alikes
from stochsched.jobs.reading.values.endings import suspected_limit, time_limit
from stochsched.jobs.reading.values.shapes import check_times
from stochsched.jobs.reading.values.summaries import check_summaries
from stochsched.jobs.run_log import is_log_of_run
from stochsched.model.instance import LARGEST
from stochsched.model.limits import check_size
from stochsched.model.machine_names import kind_of_copy, names_of_copies, numbered
from stochsched.units import NANOSECONDS

# What stands for the machine of a run that never started; the second is Slurm's.
_NO_MACHINE = ("", "None assigned")


@dataclass(frozen=True)
class History:
    """Past `runs`, with those that did not finish. `read` says what came from where.

    `limit` is the timeout in the unit of the runs, or infinite. `machines` is the number of
    identical ones, if the log declares it. Unless the limit `is_settled`, runs that were cut off
    may show one. `other_names` has the cells of the other columns of names, between NULs.
    """

    name: str
    runs: Runs
    read: list[str]
    limit: float
    machines: int | None = None
    is_settled: bool = False
    other_names: dict[str, str] = field(default_factory=dict)

    @property
    def has_times(self) -> bool:
        """Whether a run has finished with a time above 0. Without one, nothing can be learnt."""
        return bool((self.runs.time[self.runs.outcome == Outcome.FINISHED] > 0).any())

    def machine_kinds(self, options: Options) -> list[str]:
        """Return the log's machines, then the new ones that the options name; [""] if identical."""
        if self.runs.machine is None:
            return [""]
        past = self.runs.machine.names
        seen = {name.casefold() for name in past}
        new = {m.casefold(): m for m in options.named_machines if m.casefold() not in seen}
        return [*past, *new.values()]

    def machine_copies(self, options: Options) -> tuple[list[str], list[int]]:
        """Return the names of today's machines, and how many there are of each kind."""
        if self.runs.machine is None:
            number = options.identical or self.machines or 1
            check_size(self.name, number, 1)
            return numbered(number), [number]
        kinds = self.machine_kinds(options)
        asked = options.copies
        copies = [asked.get(kind.casefold(), 0) if asked else 1 for kind in kinds]
        check_size(self.name, sum(copies), 1)
        return names_of_copies(self.name, kinds, copies), copies


def no_history(options: Options, unit: str | None = None) -> History:
    """Return a history without runs, for a list of jobs of which nothing is known."""
    none, nobody = np.zeros(0), Labels([], np.zeros(0, int))
    machine = nobody if options.named_machines else None
    runs = Runs(nobody, machine, None, none, none, none, nobody.codes, unit)
    return History("machines", runs, [], np.inf)


def read_history(given: Any, options: Options, command: str = "solve") -> History:
    """Read a path, a DataFrame or a list of these. A refusal may offer flags for the `command`."""
    logs = list(map(as_table, given if isinstance(given, list | tuple) else [given]))
    if not logs or any(log is None for log in logs):
        raise InputError("history must be the path of a log, a DataFrame, or a list of these.")
    parts, empty, seen = [], [], set()
    for number, log in enumerate(logs, 1):
        if isinstance(log, Path):
            name, key = name_of(log), os.path.realpath(log)
        else:
            name, key = "DataFrame" if len(logs) == 1 else f"DataFrame {number}", str(id(log))
        if key in seen:
            raise InputError(f"{name}: it is given twice, which doubles its runs; give it once.")
        seen.add(key)
        content, own = opened_table(log, options, name, is_log=True)
        if _has_no_end(content):
            empty.append(f"{name}: no run in it has ended")
        else:
            parts.append(steps.read(content, HISTORY, own, _history, partial(_call, command, log)))
    if not parts:
        raise NoRunsError(f"{empty[0]}; give a log with a run that has.")
    history = parts[0] if len(parts) == 1 else _joined(parts, options)
    return replace(history, read=[*history.read, *(f"{text}." for text in empty)])


def _call(command: str, log: Any, options: Options) -> str:
    """Return what reads a log with these options."""
    if not isinstance(log, Path):
        return f"history=frame, {options.arguments()}"
    if command == "backtest":
        return options.command_line(command, log)
    return f"--history {shlex.quote(str(log))} {options.flags()}"


def _has_no_end(content: Content) -> bool:
    """Say whether this is a log of `run` or of GNU parallel in which no job has ended."""
    if not isinstance(content, Text):
        return False
    if not is_log_of_run(content.data):
        return len(content.top) == 1 and unquoted_width(content, "\t") > 0
    return [cells[-1] for _, cells in table_of_run_log(content).top] == ["status"]


def _history(roles: Roles, options: Options) -> History:
    name = roles.table.file
    if not roles.may_hold_runs:
        raise InputError(
            f"{name}: it holds means, and a history needs single runs; give a log such as "
            '"job,machine,time", or plan this table itself, without --history.'
        )
    if options.named_machines:
        if not (roles.machines or "machine" in roles.of):
            problem = "no column names machines, so --machines cannot name any"
            raise InputError(f"{name}: {problem}; give their number.")
        # Runs on a machine that is not used today still tell about their jobs.
        options = replace(options, machines=None)
    body, on_rows = read_body(roles, options)
    on_rows += _check(body, options)
    runs, on_runs = runs_of(body)
    runs, on_names = _named(runs, roles, options)
    if not len(runs.time):
        raise body.error("time", "no row has a time; give a log with at least one run.")
    notes = [*account(roles, learns_sizes=True), *on_rows, *on_runs, *on_names]
    if runs.machine is None and "machine" in roles.of:
        notes.append(Remark("A job's runs on all machines are pooled."))
    unused = np.isnan(body.times) & (body.outcome == Outcome.FINISHED)
    notes.append(LeftOut(int(unused.sum()), "cell{} without a time"))
    if options.timeout is None:
        notes += suspected_limit(runs.time[runs.outcome == Outcome.FINISHED])
    read = [*how_it_was_read(notes), *what_was_assumed(notes)]
    header, limit = roles.header, time_limit(roles, options, body.unit)
    others = [
        k for k in (*roles.left_out, roles.of.get("kind")) if k is not None and is_words(header, k)
    ]
    names = {header.names[k]: "\0".join(set(header.column(k))) for k in others}
    return History(name, runs, read, limit, roles.table.machines, other_names=names)


def _check(body: Body, options: Options) -> Notes:
    """Refuse bad times and names. A run that did not finish may give any time."""
    finished = body.outcome == Outcome.FINISHED
    body.times[~finished & ((body.times < 0) | (body.times > LARGEST))] = np.nan
    check_times(body, body.times, 0, "time")
    counted = body.of_rows(np.flatnonzero(finished.any(axis=1)))
    refuse_look_alikes(counted)
    return check_summaries(counted, options, body)


def _named(runs: Runs, roles: Roles, options: Options) -> tuple[Runs, Notes]:
    """Count each copy of a machine as its kind, and leave out runs without a job or a machine."""
    if "job" not in roles.of:
        jobs = [f"row {job.removeprefix('J')} of {roles.table.file}" for job in runs.job.names]
        runs = replace(runs, job=Labels(jobs, runs.job.codes))
    kept = runs.job.is_named
    machine = None
    if runs.machine and not options.identical:
        names, codes = runs.machine.names, runs.machine.codes
        kept &= np.array([own not in _NO_MACHINE for own in names], bool)[codes]
        machine = joined([Labels(list(map(kind_of_copy, names)), codes)], str.casefold)
    note = LeftOut(int((~kept).sum()), "run{} without a job or a machine")
    return replace(runs, machine=machine).of_rows(np.flatnonzero(kept)), [note]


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
    read = [f"{part.name}: {line}" for part in parts for line in part.read]
    if len(set(scales)) > 1:
        read.append(f"The times of all logs are converted to {unit}.")
    name = ", ".join(part.name for part in parts)
    names = {column: cells for part in parts for column, cells in part.other_names.items()}
    return History(name, runs, read, parts[0].limit * scales[0], parts[-1].machines, False, names)


def _common_unit(parts: list[History], options: Options) -> str | None:
    """Return the smallest unit that a log has."""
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
