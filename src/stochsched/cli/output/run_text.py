"""What `stochsched run` says: before, while and after the jobs run."""

import os
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from stochsched.cli.output.gain_text import durations
from stochsched.errors import StochschedError
from stochsched.jobs.dispatching.background_planner import Forecast
from stochsched.jobs.dispatching.dispatcher import Dispatcher
from stochsched.jobs.dispatching.failures import FAILURES
from stochsched.jobs.dispatching.runner import Batch
from stochsched.jobs.dispatching.shell import output_name
from stochsched.jobs.dispatching.workload import TOO_SHORT_TO_PLAN, Workload
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.run_log import DIGEST, FAILED, INTERRUPTED, OK, TIMEOUT, Run, RunLog
from stochsched.model.machine_names import kind_of_copy
from stochsched.units import per_second
from stochsched.wording import count, printable, quoted, some
from stochsched.writing.progress import progress_line

FAILURES_SHOWN = 20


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
        self.unreached: set[str] = set()
        self.planned = workload.planned
        self.said: set[str] = set()

    def open(self, flags: Namespace) -> None:
        """Print what is about to run, and what was read."""
        workload = self.workload
        assert workload.table is not None
        how = "planned from the history"
        if not flags.history:
            how = "in file order, as there is no --history"
        elif not workload.history:
            how = "in file order, as no run of the history has finished, or --max-wait is 0"
        machines = count(len(workload.machines), "machine")
        lines = [f"Running {count(self.jobs, 'job')} on {machines}, {how}."]
        if workload.history and not workload.planned:
            lines.append(
                f"They average under {TOO_SHORT_TO_PLAN:g} s, so they go by plain averages, "
                "with no forecast."
            )
        if flags.machines is None:
            which = f"The history's machines, once each: {some(workload.machines, 8)}"
            is_by_cores = workload.options.identical
            lines.append(f"{'One a core' if is_by_cores else which}; --machines sets others.")
        read, assumed = list(workload.table.read), []
        if workload.history:
            read = [f"History: {text}" for text in workload.history.read]
            read += [f"Today: {text}" for text in workload.table.read]
            assumed = list(workload.table.assumed)
            if not workload.unit:
                assumed.append("The history's times have no unit, and count as seconds.")
        lines += self._unsaid(read, assumed)
        print("\n".join(lines), flush=True)

    def _unsaid(self, read: Iterable[str], assumed: Iterable[str]) -> list[str]:
        lines = [f"Read: {text}" for text in read] + [f"Assumed: {text}" for text in assumed]
        lines = [line for line in lines if line not in self.said]
        self.said.update(lines)
        return lines

    def _on_plan(self) -> list[str]:
        """Return what is to be said of the plan, once it is there."""
        if not (self.planned and self.planned.done()):
            return []
        planned, self.planned = self.planned, None
        if error := planned.exception():
            why = error if isinstance(error, StochschedError) else repr(error)
            return [f"The jobs go by plain averages, since planning failed: {why}"]
        table = planned.result().table
        return self._unsaid(table.read, table.assumed)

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
            for machine in sorted({*map(kind_of_copy, self.dispatcher.set_aside)} - self.set_aside):
                self.set_aside.add(machine)
                self._say(
                    f"{printable(machine)} is set aside: {FAILURES} jobs in a row failed there."
                )
        elif (
            run.status == INTERRUPTED and (kind := kind_of_copy(run.machine)) not in self.unreached
        ):
            self.unreached.add(kind)
            where = printable(kind)
            self._say(f"A job did not begin on {where}, and waits again. {self._output(run.job)}")
        for line in self._on_plan():
            self._say(line)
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

    def summary(self, batch: Batch, forecast: Forecast | None) -> list[str]:
        """Return the lines that say how the batch ended."""
        left = self.dispatcher.waiting
        errors = {job: batch.errors[job] for job in sorted(batch.errors.keys() - set(left))}
        failed = f", {len(errors):,} failed" if errors else ""
        failed += f", {len(left):,} could not begin" if left else ""
        lines = self._on_plan()
        lines.append(f"{len(batch.results):,} of {count(self.jobs, 'job')} finished{failed}.")
        if self.ends:
            average, last = durations([self.average(), max(self.ends.values())], "s")
            lines.append(f"A job was done after {average} on average, and the last after {last}.")
        for job, error in list(errors.items())[:FAILURES_SHOWN]:
            where = f" on {printable(self.failed_on[job])}" if job in self.failed_on else ""
            lines.append(f"Failed{where}: {quoted(job)}: {_cause(error)}. {self._output(job)}")
        if len(errors) > FAILURES_SHOWN:
            lines.append(f"The log has the other {len(errors) - FAILURES_SHOWN:,}.")
        causes = {_cause(batch.errors[job]): job for job in left if job in batch.errors}
        lines += [f"Could not begin: {why}. {self._output(job)}" for why, job in causes.items()]
        if self.set_aside:
            lines.append(f"Set aside for failing: {some(sorted(self.set_aside))}.")
        if batch.errors:
            lines.append("The same command tries these jobs again, and repeats no other.")
        lines.append(f"Each job's output is in {printable(str(self.folder))}.")
        if self.planned:
            lines.append("The batch ended before its plan was ready, and went by plain averages.")
        elif forecast:
            lines += self._on_forecast(forecast, batch)
        elif self.workload.planned:
            lines.append("No forecast was ready when the batch ended.")
        return lines

    def _output(self, job: str) -> str:
        return f"Output: {printable(str(self.folder / output_name(job)))}"

    def _on_forecast(self, forecast: Forecast, batch: Batch) -> list[str]:
        """Compare the batch with the forecast, which was made without today's runs."""
        text = "The forecast was {} on average (90 % range {} to {}), and {} for the last."
        line = text.format(*durations(list(forecast), "s"))
        if batch.errors or self.failed_runs or self.unreached:
            return [line, "It does not allow for failures, so the two cannot be compared."]
        real = self.average()
        where = "below" if real < forecast.low else "above" if real > forecast.high else "within"
        return [line, f"The real average lies {where} that range."]


def resume_lines(log: RunLog, today: JobList) -> list[str]:
    """Return the lines that say which jobs the log shows as done, and which must run again."""
    name, lines = printable(str(log.path)), []
    if done := len(log.finished.intersection(today.jobs)):
        lines.append(f"{name} shows {done:,} of {count(len(today.jobs), 'job')} as done.")
        if log.has_named_jobs and DIGEST not in log.columns:
            lines.append("It does not record their commands, so a change in one goes unnoticed.")
    if changed := log.changed:
        lines.append(f"To run again, since the command has changed: {some(changed)}.")
    return lines


def _cause(error: BaseException) -> str:
    if isinstance(error, subprocess.CalledProcessError):
        return f"exit code {error.returncode}"
    return printable(str(error))
