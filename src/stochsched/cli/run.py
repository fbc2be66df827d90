"""`stochsched run`."""

import atexit
import math
import os
import resource
import shlex
import shutil
import sys
import threading
from argparse import Namespace
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from stochsched.cli.arguments import check_outputs, input_files, reading_flags
from stochsched.cli.output.run_text import RunMonitor, resume_lines
from stochsched.cli.signals import signals_handled
from stochsched.errors import InputError, check_whole
from stochsched.jobs.dispatching.background_planner import THREAD, BackgroundPlanner
from stochsched.jobs.dispatching.dispatcher import Dispatcher
from stochsched.jobs.dispatching.script import Command
from stochsched.jobs.dispatching.shell import Shells, open_files_for, output_name
from stochsched.jobs.dispatching.workload import extra_log_columns, workload_at_once
from stochsched.jobs.reading.commands import read_commands
from stochsched.jobs.reading.errors import NoRunsError, Offer
from stochsched.jobs.reading.history import History, no_history, read_history
from stochsched.jobs.reading.options import Options, in_unit
from stochsched.jobs.run_log import RunLog
from stochsched.model.instance import SMALLEST
from stochsched.model.machine_names import kind_of_copy
from stochsched.policies.effort import cores
from stochsched.units import per_second
from stochsched.wording import count, quoted, some


def run_commands(flags: Namespace, environment: Mapping[str, str]) -> int:
    """Run a file of commands. Return the exit code, which is 1 if a job failed or is left."""
    check_outputs(input_files(flags), {"--log": flags.log})
    check_whole("--retries", flags.retries, 0)
    timeout = in_unit("the timeout", flags.timeout or math.inf, "s", SMALLEST)
    max_wait = in_unit("the longest wait", flags.max_wait or math.inf, "s")
    past, options = _history(flags, timeout)
    machines = past.machine_copies(options)[0]
    via = _vias(flags.via or [], machines)
    shell = _shell(flags.shell, is_needed_here=not all(via.values()))
    today, commands = read_commands(Path(flags.file), past, options, shell)
    _check_open_files(min(len(machines), len(today.jobs)))
    folder = Path(f"{flags.log}.output")
    shells = {words: Shells(environment) for words in via.values()}

    def command(job: str, machine: str) -> Command:
        output = folder / output_name(job)
        return Command(job, kind_of_copy(machine), commands[job], shell, via[machine], output)

    with ExitStack() as stack:
        log = stack.enter_context(RunLog(Path(flags.log), extra_log_columns(today, past), commands))
        print("".join(f"{line}\n" for line in resume_lines(log, today)), end="")
        left = today.without(log.finished)
        if not left.jobs:
            return 0
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make this folder ({error.strerror}).") from None
        workload = workload_at_once(left, past, options, may_reorder=max_wait > 0)
        planning = None
        if workload.is_worth_planning:
            planning = stack.enter_context(BackgroundPlanner(workload))
            workload = workload._replace(planned=planning.planned)
        dispatcher = Dispatcher(workload, max_wait=max_wait * per_second(workload.unit))
        monitor = RunMonitor(dispatcher, workload, folder)
        monitor.open(flags)
        stack.enter_context(signals_handled(shells.values()))
        for executor in shells.values():
            stack.enter_context(executor)
        try:
            with monitor:
                batch = dispatcher.run(
                    command,
                    {machine: shells[via[machine]] for machine in machines},
                    log=log,
                    retries=flags.retries,
                    timeout=timeout,
                    progress=monitor.see,
                )
        except KeyboardInterrupt:
            print("Stopped. The same command goes on from here, and repeats what was interrupted.")
            if jobs := sorted(job for own in shells.values() for job in own.not_ended()):
                print(f"No word came that these have ended, so they may run on: {some(jobs)}.")
            raise
        print("\n".join(monitor.summary(batch, planning.forecast if planning else None)))
    return 1 if batch.errors or dispatcher.waiting else 0


def leave_planner_behind(status: int) -> None:
    """At exit, skip Python's cleanup if compiled code is still loading, as that could crash."""

    def leave() -> None:
        if any(thread.name == THREAD for thread in threading.enumerate()):
            with suppress(OSError):
                sys.stdout.flush()
            os._exit(status)

    atexit.register(leave)


def _history(flags: Namespace, timeout: float) -> tuple[History, Options]:
    """Read the history, if there is one, and the options for reading.

    The time limit is today's, and says nothing of how past runs ended.
    """
    options = Options.of(**reading_flags(flags) | {"timeout": None})
    by_cores = replace(options, machines=options.machines or cores())
    logs = list(map(Path, flags.history or []))
    if not logs:
        return no_history(by_cores, "s"), by_cores
    try:
        past = read_history(logs, options, "run")
    except NoRunsError:
        return no_history(by_cores, "s"), by_cores
    except Offer as offer:
        # If a log only lacks the number of machines, the default serves.
        if not all(map(Path.is_file, logs)) or replace(offer.options, machines=None) != options:
            raise
        past, options = read_history(logs, by_cores, "run"), by_cores
    return replace(past, limit=timeout * per_second(past.runs.unit), is_settled=True), options


def _check_open_files(workers: int) -> None:
    most, needed = resource.getrlimit(resource.RLIMIT_NOFILE)[0], open_files_for(workers)
    if 0 <= most < needed:
        raise InputError(
            f"{count(workers, 'worker')} need {needed} open files, and the limit is {most}; "
            f"give fewer --machines, or first run: ulimit -n {needed}"
        )


def _words(flag: str, text: str, is_needed_here: bool = True) -> tuple[str, ...]:
    """Split a flag's value into a program and its arguments."""
    try:
        words = tuple(shlex.split(text))
    except ValueError as error:
        raise InputError(f"{flag} {quoted(text)}: {str(error).lower()}; mend it.") from None
    if words and is_needed_here and not shutil.which(words[0]):
        raise InputError(f"{flag}: there is no program {quoted(words[0])}; check the name.")
    return words


def _shell(text: str, is_needed_here: bool) -> tuple[str, ...]:
    if not (words := _words("--shell", text, is_needed_here)):
        raise InputError("--shell: it is empty; name a shell, such as bash.")
    return words


def _vias(entries: list[str], machines: list[str]) -> dict[str, tuple[str, ...]]:
    """The words before each machine's shell. Its own entry wins over its kind's and a bare one."""
    names = {*machines, *map(kind_of_copy, machines)}
    given = dict[str | None, tuple[str, ...]]()
    for entry in entries:
        name, equals, rest = entry.partition("=")
        is_named = equals and (name in names or len(name.split()) == 1)
        if is_named and name not in names:
            raise InputError(
                f"--via: there is no machine {quoted(name)}; choose from {some(machines)}."
            )
        words = _words("--via", rest if is_named else entry)
        if given.setdefault(name if is_named else None, words) != words:
            raise InputError(f"--via {quoted(entry)}: these machines have one already; keep one.")
    return {m: given.get(m, given.get(kind_of_copy(m), given.get(None, ()))) for m in machines}
