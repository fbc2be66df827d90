"""`Dispatcher`, which applies the policy `toll` to jobs while they really run."""

# So that help() shows ArrayLike by its name.
from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError, check_whole
from stochsched.jobs.dispatching.jobs import Job, given_times, within
from stochsched.jobs.dispatching.machines import Machines
from stochsched.jobs.dispatching.replay import replay
from stochsched.jobs.dispatching.runner import Batch, Runner, Work
from stochsched.jobs.dispatching.state import DispatchState
from stochsched.jobs.dispatching.workload import (
    Estimator,
    Workload,
    extra_log_columns,
    read_workload,
)
from stochsched.jobs.reading.dispatch_log import read_log
from stochsched.jobs.reading.options import Options, in_unit
from stochsched.jobs.run_log import Run, RunLog
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.times import Times
from stochsched.wording import quoted, some

# An endless stream of added jobs must not grow the list of sentences.
MOST_ASSUMED = 100


class Dispatcher:
    """Decides which job to start on which machine, as jobs arrive and end.

    Call `dispatch` whenever a job ends or arrives. It is not safe in threads without a lock.

    Args:
        jobs: The jobs to begin with, as `solve` takes them. Without any, give `machines`.
        weights: The weight of each job, for an array.
        history: A log of past runs, from which the times are estimated, as in `solve`.
        max_wait: How long a job may wait before it goes ahead of all others, as a number or as in
            "10min".
        **reading: The arguments of `solve` that say how to read the jobs, such as `machines`.
    """

    def __init__(
        self,
        jobs: Any = None,
        *,
        weights: ArrayLike | None = None,
        history: Any = None,
        max_wait: float | str | None = None,
        **reading: Any,
    ) -> None:
        if isinstance(jobs, Workload):
            workload = jobs
        else:
            workload = read_workload(jobs, weights, history, Options.of(**reading))
        table = workload.table
        options = workload.options
        wait = np.inf if max_wait is None else in_unit("the longest wait", max_wait, workload.unit)
        machines = Machines(workload.machines, alike=bool(options.identical))
        self._workload: Workload = workload
        instance = table.instance if table else None
        self._state = DispatchState(machines, instance, wait, workload.in_order)
        self._estimator = (
            Estimator(workload.history, options, self._assume) if workload.history else None
        )
        self._assumed = list(table.assumed) if table else []
        source = table or workload.history
        self._read = list(source.read) if source else []
        self._untouched = True
        self._in_run = False
        for job, date in workload.jobs(planned=self._state.plan is not None):
            self._state.join(job, date)
        self._state.prepare()

    @property
    def running(self) -> dict[str, str]:
        """The job on each busy machine."""
        return self._by_machine(self._state.running.jobs)

    @property
    def waiting(self) -> list[str]:
        """The jobs that have not started, released or not."""
        return [job.name for job in self._state.waiting.values()]

    @property
    def next_release(self) -> float | None:
        """When to call `dispatch` again if no job ends before; None if only an end can matter."""
        return self._state.next_call()

    @property
    def set_aside(self) -> list[str]:
        """The machines that rest, since several jobs in a row failed on them."""
        return [self._state.machines.names[i] for i in self._state.failures.set_aside]

    @property
    def assumed(self) -> list[str]:
        """Sentences on what the input left open, and on how it was read."""
        return [*self._assumed, *self._read]

    @property
    def read(self) -> list[str]:
        """Of these, the sentences on how it was read."""
        return list(self._read)

    @property
    def unit(self) -> str | None:
        """The unit of all times, if the input names one."""
        return self._workload.unit

    def dispatch(self, now: float) -> dict[str, str]:
        """Return the jobs to start now, by machine. These then count as running.

        Args:
            now: The present time, which may never fall.
        """
        self._advance(now)
        return self._by_machine(self._state.dispatch())

    def finish(self, job: str, now: float) -> None:
        """Note that this running job has ended well.

        Args:
            job: Its name.
            now: The present time, which may never fall.
        """
        machine = self._machine_of(job)
        self._advance(now)
        self._state.finish(machine)

    def fail(self, job: str, now: float, retry: bool = True) -> None:
        """Note that this running job has failed. It waits again, or without `retry` it is gone.

        Args:
            job: Its name.
            now: The present time, which may never fall.
            retry: Whether it is to run again.
        """
        machine = self._machine_of(job)
        self._advance(now)
        failed = self._state.fail(machine)
        if retry:
            self._state.requeue(failed)

    def cancel(self, job: str) -> None:
        """Forget a job. If it runs, its machine is free, so stop it first.

        Args:
            job: Its name.
        """
        if str(job) not in self._state.jobs:
            raise InputError(f"job {quoted(str(job))} neither waits nor runs; check its name.")
        if self._state.machine_of(self._state.jobs[str(job)]) is not None:
            self._refuse_in_run()
        self._untouched = False
        self._state.cancel(self._state.jobs[str(job)])

    def pause(self, machine: str) -> None:
        """Start no more jobs on this machine, or kind of machine. What runs there goes on.

        Args:
            machine: The name of the machine or kind.
        """
        self._state.machines.pause(self._state.machines.called(machine), True)

    def resume(self, machine: str) -> None:
        """Undo a pause. A machine that was set aside is back too.

        Args:
            machine: The name of the machine or kind.
        """
        self._state.resume(self._state.machines.called(machine))

    def add_machine(self, machine: str, like: str) -> None:
        """Add a machine on which each job has the times that it has on `like`.

        Args:
            machine: The new machine's name.
            like: The name of a machine or kind that is there already.
        """
        self._state.add_machine(machine, like)

    def add(
        self,
        job: str,
        means: Mapping[str, float] | float | None = None,
        weight: float = 1,
        *,
        release: float | None = None,
        distribution: str | None = None,
        cv: float | None = None,
        kind: str | None = None,
        size: float | None = None,
    ) -> None:
        """Add a job.

        Args:
            job: A name that no other job has.
            means: Its mean time by machine or kind of machine, or one for all. By default the
                history estimates them from the job's name, `kind` and `size`.
            weight: How urgent it is.
            release: When it may start. By default it is there at the next `dispatch`.
            distribution: The distribution of its times around those means, as in `solve`.
            cv: Their standard deviation over their mean.
            kind: The program that it runs, as the history names it.
            size: The size of its input, as the history counts it.
        """
        if not isinstance(job, str) or job in self._state.jobs:
            raise InputError(f"job {job!r:.60} needs a name, as text, that no other job has.")
        date = 0 if release is None else release
        try:
            if not within(date, 0):
                raise InputError(f"its release is {release!r:.60}; give one number from 0.")
            if not within(weight, SMALLEST):
                raise InputError(f"the weight is {weight!r:.60}; it must be a positive number.")
            if means is None and self._estimator:
                if distribution is not None or cv is not None:
                    raise InputError(
                        "the history gives its distribution; leave out distribution and cv."
                    )
                if not (size is None or within(size, 0)) or not isinstance(kind, str | None):
                    raise InputError("its kind must be text, and its size a number from 0.")
                times, column = self._estimator.times(job, kind or "", size)
            elif kind is not None or size is not None:
                raise InputError(
                    "kind and size go with a history, and without means; leave them out."
                )
            else:
                times, column = self._given(means, distribution, cv), 0
        except InputError as error:
            raise InputError(f"job {quoted(job)}: {error}") from None
        dates = np.full(1, date, float)
        self._state.join(Job(job, times, column, float(weight), dates, -1, kind or "", size), date)

    def replay(self, log: str | os.PathLike | None, now: float | str | None = None) -> float:
        """Take on the state that a log of the table's jobs describes. Return the present time.

        Args:
            log: The file of the starts and ends so far, or None if there were none.
            now: The present. By default it is the latest time in the log.
        """
        table = self._workload.table
        if table is None or not self._untouched:
            raise InputError("replay a log first of all, in a dispatcher made with the log's jobs.")
        path = None if log is None else Path(log)
        moment = None if now is None else str(now)
        read = read_log(path, moment, table, self._workload.options)
        self._untouched = False
        replay(self._state, read, table.jobs)
        self._read += read.read
        return read.now

    def run(
        self,
        work: Work,
        executors: Mapping[str, Executor] | Executor,
        *,
        log: str | os.PathLike | RunLog | None = None,
        retries: int = 0,
        timeout: float | str | None = None,
        progress: Callable[[Run], None] | None = None,
    ) -> Batch:
        """Run each waiting job on the executor of its machine, and return what became of them.

        Args:
            work: `work(job, machine)` does a job. The job fails if it raises.
            executors: An executor for each machine or kind of machine, or one for all.
            log: A file that records each run. A second call leaves out what has finished.
            retries: How often a job that failed runs again.
            timeout: The time limit of a run, in seconds or as in "90s".
            progress: A function that is called with each new row of the log.
        """
        check_whole("retries", retries, 0)
        self._refuse_in_run()
        if self._state.running.jobs:
            running = some([*self.running.values()])
            raise InputError(f"run needs all machines idle; finish, fail or cancel {running}.")
        limit = np.inf if timeout is None else in_unit("the timeout", timeout, "s", SMALLEST)
        runner = Runner(self._state, self._workload, work, executors, retries, limit, progress)
        self._untouched = False
        with ExitStack() as stack:
            if log is not None and not isinstance(log, RunLog):
                more = extra_log_columns(self._workload.today, self._workload.history)
                log = stack.enter_context(RunLog(Path(log), more))
            self._in_run = True
            stack.callback(setattr, self, "_in_run", False)
            return runner.run(log)

    def _given(
        self, means: Mapping[str, float] | float | None, distribution: str | None, cv: float | None
    ) -> Times:
        if means is None and not self._workload.in_order:
            raise InputError("nothing says how long it takes; give its means, or a history.")
        own = (
            Options(distribution, cv) if distribution or cv is not None else self._workload.options
        )
        options = Options() if own.distribution == "empirical" else own
        times, note = given_times(1 if means is None else means, self._state.machines, options)
        if note and means is not None:
            self._assume(note)
        return times

    def _assume(self, sentence: str) -> None:
        if sentence not in self._assumed and len(self._assumed) < MOST_ASSUMED:
            self._assumed.append(sentence)

    def _refuse_in_run(self) -> None:
        if self._in_run:
            raise InputError(
                "run starts and ends the jobs itself; call this after it has returned."
            )

    def _machine_of(self, job: str) -> int:
        known = self._state.jobs.get(str(job))
        machine = self._state.machine_of(known) if known else None
        if machine is None:
            what = "is not running" if known else "has ended, or is not known"
            running = some([*self.running.values()]) or "none"
            raise InputError(f"job {quoted(str(job))} {what}; the running jobs are {running}.")
        return machine

    def _by_machine(self, jobs: Mapping[int, Job]) -> dict[str, str]:
        return {self._state.machines.names[i]: jobs[i].name for i in sorted(jobs)}

    def _advance(self, now: float) -> None:
        self._refuse_in_run()
        if not within(now, last := self._state.now, LARGEST):
            shown = repr(float(now) if within(now, -LARGEST) else now)
            raise InputError(
                f"now is {shown:.60}; it must be a number, at least the last one, {last!r}."
            )
        self._state.now = float(now)
        self._untouched = False
