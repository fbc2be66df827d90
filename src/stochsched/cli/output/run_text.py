"""What `stochsched run` says: before, while and after the jobs run."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from stochsched.cli.output.gain_text import durations
from stochsched.cli.progress import progress_line
from stochsched.dispatching.dispatcher import Dispatcher
from stochsched.dispatching.machines import FAILURES
from stochsched.dispatching.runner import Batch
from stochsched.dispatching.shell import output_name
from stochsched.dispatching.workload import Workload
from stochsched.policies.toll import toll
from stochsched.reading.job_table import JobTable
from stochsched.run_log import FAILED, OK, TIMEOUT, Run
from stochsched.solving.api import solve_table
from stochsched.units import per_second
from stochsched.wording import count, printable, quoted, some

FAILURES_SHOWN = 20
FORECAST_RUNS = 200


class RunMonitor(ExitStack):
    """Prints the progress of a batch while it is entered, and keeps what its summary needs.

    `ends` are in seconds since it was entered.
    """

    def __init__(self, dispatcher: Dispatcher, workload: Workload, folder: Path) -> None:
        super().__init__()
        self.dispatcher = dispatcher
        self.workload = workload
        self.folder = folder
        self.jobs = len(dispatcher.waiting)
        self.failed_runs = 0
        self.began = time.time()
        self.ends: dict[str, float] = {}
        self.failed_on: dict[str, str] = {}
        self.set_aside: set[str] = set()

    def open(self, chose_machines: bool) -> None:
        """Print what is about to run, and what was read and assumed."""
        table = self.workload.table
        machines = count(len(self.workload.machines), "machine")
        assert table is not None
        how = "planned from the history"
        if self.workload.in_order:
            how = "in file order, as there is no --history"
        lines = [f"Running {count(self.jobs, 'job')} on {machines}, {how}."]
        if chose_machines:
            which = f"The history's machines, once each: {some(self.workload.machines, 8)}"
            lines.append(
                f"{'One a core' if self.workload.in_order else which}; --machines sets others."
            )
        lines += [f"Read: {text}" for text in table.read]
        if not self.workload.in_order:
            unit = [] if table.unit else ["The history's times have no unit, and count as seconds."]
            lines += [f"Assumed: {text}" for text in (*table.assumed, *unit)]
        print("\n".join(lines), flush=True)

    def __enter__(self) -> "RunMonitor":
        self.began = time.time()
        self._show = self.enter_context(progress_line())
        self._show(self._state())
        return self

    def see(self, run: Run) -> None:
        """Take in a new row of the log, and show the progress."""
        tenth = 10 * len(self.ends) // self.jobs
        if run.status == OK and run.end:
            self.ends[run.job] = run.end - self.began
        elif run.status in (FAILED, TIMEOUT):
            self.failed_runs += 1
            self.failed_on[run.job] = run.machine
            what = "failed" if run.status == FAILED else "reached the time limit"
            self._say(f"{quoted(run.job)} {what} on {printable(run.machine)}.")
            for machine in sorted(set(self.dispatcher.set_aside) - self.set_aside):
                self.set_aside.add(machine)
                self._say(
                    f"{printable(machine)} is set aside: {FAILURES} jobs in a row failed there."
                )
        self._show(self._state())
        if not sys.stderr.isatty() and 10 * len(self.ends) // self.jobs > tenth:
            self._say(f"{self._state()}.")

    def _state(self) -> str:
        failed = f", {count(self.failed_runs, 'failed run')}" if self.failed_runs else ""
        return f"{len(self.ends):,} of {self.jobs:,} done{failed}"

    def _say(self, line: str) -> None:
        clear = "\r\x1b[K" if sys.stderr.isatty() else ""
        with suppress(OSError):  # the jobs matter more than their progress
            os.write(2, f"{clear}{line}\n".encode(errors="backslashreplace"))

    def average(self) -> float:
        """The time from a finished job's release to its end, in seconds and by weight."""
        table = self.workload.table
        assert table is not None
        done = [j for j, job in enumerate(table.jobs) if job in self.ends]
        zero = 0 if table.origin is None else table.origin - self.began
        released = np.maximum(zero + table.instance.arrival[done] / per_second(table.unit), 0)
        ends = np.array([self.ends[table.jobs[j]] for j in done])
        return float(
            np.average(np.maximum(ends - released, 0), weights=table.instance.weights[done])
        )

    def summary(self, batch: Batch) -> list[str]:
        """Return the lines that say how the batch ended."""
        failed = f", {len(batch.errors):,} failed" if batch.errors else ""
        lines = [f"{len(batch.results):,} of {count(self.jobs, 'job')} finished{failed}."]
        if self.ends:
            average, last = durations([self.average(), max(self.ends.values())], "s")
            lines.append(f"A job was done after {average} on average, and the last after {last}.")
        for job, error in list(batch.errors.items())[:FAILURES_SHOWN]:
            output = printable(str(self.folder / output_name(job)))
            where = f" on {printable(self.failed_on[job])}" if job in self.failed_on else ""
            lines.append(f"Failed{where}: {quoted(job)}: {_cause(error)}. Output: {output}")
        if len(batch.errors) > FAILURES_SHOWN:
            lines.append(f"The log has the other {len(batch.errors) - FAILURES_SHOWN:,}.")
        if self.set_aside:
            lines.append(f"Set aside for failing: {some(sorted(self.set_aside))}.")
        if batch.errors:
            lines.append("The same command tries the failed jobs again, and repeats no other.")
        return [*lines, f"Each job's output is in {printable(str(self.folder))}."]


def _cause(error: BaseException) -> str:
    if isinstance(error, subprocess.CalledProcessError):
        code = error.returncode
        return f"exit code {code}" if code > 0 else f"ended by signal {-code}"
    return printable(str(error))


def forecast_lines(table: JobTable, monitor: RunMonitor, batch: Batch) -> list[str]:
    """Compare the batch with the forecast from the plan's estimates, which lack today's runs."""
    policy = solve_table(table, policies=toll, runs=FORECAST_RUNS).policies[toll.name]
    assert policy.low is not None
    assert policy.high is not None
    assert policy.makespan is not None
    instance = table.instance
    second = per_second(table.unit)
    weight = instance.weights.sum()
    dates = instance.weights @ instance.arrival
    costs = (policy.value, policy.low, policy.high)
    average, low, high = (float((cost - dates) / weight / second) for cost in costs)
    shown = durations([average, low, high, policy.makespan / second], "s")
    lines = [
        "The forecast was {} on average (90 % range {} to {}), and {} for the last.".format(*shown)
    ]
    if batch.errors or monitor.failed_runs:
        return [*lines, "It does not allow for failures, so the two cannot be compared."]
    real = monitor.average()
    where = "below" if real < low else "above" if real > high else "within"
    return [*lines, f"The real average lies {where} that range."]
