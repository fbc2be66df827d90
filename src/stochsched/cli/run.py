"""`stochsched run`."""

import math
import shlex
import shutil
import signal
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from stochsched.cli.arguments import check_outputs, input_files, reading_flags
from stochsched.cli.output.run_text import RunMonitor, forecast_lines
from stochsched.cli.progress import progress_line
from stochsched.dispatching.dispatcher import Dispatcher
from stochsched.dispatching.shell import LONGEST_SCRIPT, Command, Shells, output_name
from stochsched.dispatching.workload import extra_log_columns, listed_workload
from stochsched.errors import InputError
from stochsched.model.instance import SMALLEST
from stochsched.model.machine_names import kind_of_copy
from stochsched.reading.commands import read_commands
from stochsched.reading.history import History, no_history, read_history
from stochsched.reading.options import Options, in_unit
from stochsched.run_log import RunLog
from stochsched.solving.api import check_whole
from stochsched.solving.effort import cores
from stochsched.units import per_second
from stochsched.wording import count, printable, quoted, some


def run_commands(flags: Namespace) -> int:
    """Run a file of commands. Return the exit code, which is 1 if a job failed or is left."""
    check_outputs(input_files(flags), {"--log": flags.log})
    check_whole("--retries", flags.retries, 0)
    timeout = in_unit("the timeout", flags.timeout or math.inf, "s", SMALLEST)
    max_wait = in_unit("the longest wait", flags.max_wait or math.inf, "s")
    past, options = _history(flags, timeout)
    today, commands = read_commands(Path(flags.file), past, options)
    machines = past.machine_copies(options)[0]
    via = _vias(flags.via or [], machines)
    folder = Path(f"{flags.log}.output")

    def command(job: str, machine: str) -> Command:
        output = folder / output_name(job)
        return Command(job, kind_of_copy(machine), commands[job], via[machine], output)

    for job in today.jobs:
        if len(command(job, machines[0]).script()) > LONGEST_SCRIPT:
            raise InputError(f"{today.name}: {quoted(job)} is too long; put it in a script.")
    with ExitStack() as stack:
        log = stack.enter_context(RunLog(Path(flags.log), extra_log_columns(today, past)))
        shells = {words: stack.enter_context(Shells()) for words in set(via.values())}
        left = today.without(log.finished)
        if done := len(today.jobs) - len(left.jobs):
            print(
                f"{printable(flags.log)} shows {done:,} of {count(len(today.jobs), 'job')} as done."
            )
        if not left.jobs:
            return 0
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make this folder ({error.strerror}).") from None
        if flags.history:
            print("Planning; the first time, this also compiles some code.", flush=True)
        with progress_line() as progress:
            progress("planning")
            workload = listed_workload(left, past, options)
            dispatcher = Dispatcher(workload, max_wait=max_wait * per_second(workload.unit))
        monitor = RunMonitor(dispatcher, workload, folder)
        monitor.open(chose_machines=flags.machines is None)
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, signal.default_int_handler)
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
            raise
    print("\n".join(monitor.summary(batch)), flush=True)
    if workload.table and workload.history:
        print("\n".join(forecast_lines(workload.table, monitor, batch)))
    return 1 if batch.errors or dispatcher.waiting else 0


def _history(flags: Namespace, timeout: float) -> tuple[History, Options]:
    """Read the history, if there is one, and the options for reading.

    The time limit is today's, and says nothing of how past runs ended.
    """
    options = Options.of(**reading_flags(flags) | {"timeout": None})
    if not flags.history:
        options = replace(options, machines=options.machines or cores())
        return no_history(options, "s"), options
    past = read_history(list(map(Path, flags.history)), options, "run")
    return replace(past, limit=timeout * per_second(past.runs.unit), is_settled=True), options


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
        try:
            words = tuple(shlex.split(rest if is_named else entry))
        except ValueError as error:
            raise InputError(f"--via {quoted(entry)}: {str(error).lower()}; mend it.") from None
        if words and not shutil.which(words[0]):
            raise InputError(f"--via: there is no program {quoted(words[0])}; check the name.")
        if given.setdefault(name if is_named else None, words) != words:
            raise InputError(f"--via {quoted(entry)}: these machines have one already; keep one.")
    return {m: given.get(m, given.get(kind_of_copy(m), given.get(None, ()))) for m in machines}
