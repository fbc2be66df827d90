"""Running a dispatcher's jobs on executors, with retries, time limits and a log."""

import inspect
import time
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.dispatching.jobs import Job
from stochsched.jobs.dispatching.shell import NeverBeganError, NotEndedError, Process
from stochsched.jobs.dispatching.state import DispatchState
from stochsched.jobs.dispatching.workload import Workload
from stochsched.jobs.run_log import FAILED, INTERRUPTED, OK, RUNNING, TIMEOUT, Run, RunLog
from stochsched.model.machine_names import kind_of_copy
from stochsched.units import per_second
from stochsched.wording import clean, count, quoted, some

Work = Callable[[str, str], Any]
# A signal that comes just before a wait, or to another thread, is only handled after it.
LONGEST_SLEEP = 0.25


@dataclass
class Batch:
    """What `work` returned for each job that finished, and last raised for each that failed."""

    results: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, BaseException] = field(default_factory=dict)


@dataclass(eq=False)
class Attempt:
    """One start of a job. It is `overdue` once it was told to stop at the time limit."""

    job: Job
    machine: int
    start: float
    future: Future | None = None
    end: float | None = None
    overdue: bool = False

    @property
    def can_be_ended(self) -> bool:
        """Whether it is a command. Other work may go on after it was told to stop."""
        return isinstance(self.future, Process)

    @property
    def counted_from(self) -> float:
        """Its start, moved on by the seconds that are no part of its time, as under Ctrl-Z."""
        return self.start + getattr(self.future, "uncounted", 0)

    @property
    def is_given_up(self) -> bool:
        """Whether its timeout is logged already, since it may never end."""
        return self.overdue and not self.can_be_ended


class Runner:
    """Submits the jobs that a dispatcher starts, waits for their ends, and logs both.

    Its times are Unix seconds. Those of `state` are in the table's unit, and count from `zero`.
    """

    def __init__(
        self,
        state: DispatchState,
        workload: Workload,
        work: Work,
        executors: Mapping[str, Executor] | Executor,
        retries: int,
        timeout: float,
        progress: Callable[[Run], None] | None,
    ) -> None:
        self.state = state
        self.work = work
        self.retries = retries
        self.timeout = timeout
        self.timeout_error = TimeoutError(f"it reached the time limit of {timeout:g} s")
        self.executors = executors
        self.progress = progress
        self.log: RunLog | None = None
        self.log_error: OSError | None = None
        self.batch = Batch()
        self.attempts: dict[int, Attempt] = {}
        # None only wakes the runner.
        self.ended: SimpleQueue[Attempt | None] = SimpleQueue()
        self.unreported: deque[Run] = deque()
        self.failures = state.failures
        self.offset = time.time() - time.monotonic()
        self.seconds = 1 / per_second(workload.unit)
        self.origin = workload.table.origin if workload.table else None
        self.zero = 0.0
        _check(work, executors)
        if isinstance(executors, Mapping):
            for name in executors:
                state.machines.called(name)
        self.failures.begin_batch(map(self._computer, range(len(state.machines))))
        self.planned = workload.planned
        if self.planned:
            self.planned.add_done_callback(lambda _: self.ended.put(None))

    def run(self, log: RunLog | None) -> Batch:
        """Run the waiting jobs that the log does not show as finished, and return the results."""
        self._resume(log)
        try:
            while True:
                self._start_jobs()
                while self.progress and self.unreported:
                    self.progress(self.unreported.popleft())
                if not self._wait():
                    break
        except BaseException:
            self._interrupt()
            raise
        for attempt in list(self.attempts.values()):  # past their limit, and not to be stopped
            self.batch.errors[attempt.job.name] = self.timeout_error
            self.state.end(attempt.machine)
        self._flush()
        if self.log and self.log_error:
            left = count(len(self.state.waiting), "job")
            raise InputError(
                f"{self.log.unwritable(self.log_error)} Nothing more was started, which leaves "
                f"{left}. Run it again to go on; what the log does not show as ok is repeated."
            )
        return self.batch

    def _now(self) -> float:
        return self.offset + time.monotonic()

    def _resume(self, log: RunLog | None) -> None:
        """Take over the finished jobs and the failures of a log, and set the clock.

        Release dates count from the batch's first start, unless they are timestamps.
        """
        self.log = log
        state = self.state
        past, finished = (log.past, log.finished) if log else ([], set())
        for job in [job for job in state.waiting.values() if clean(job.name) in finished]:
            state.cancel(job)
        number = {name: i for i, name in enumerate(state.machines.names)}
        for run in past:
            if run.status == FAILED and run.job in state.jobs and run.machine in number:
                state.avoid(state.jobs[run.job], number[run.machine])
        # Rows stay in order if the system's clock was set back.
        self.offset += max(max((run.end or 0 for run in past), default=0) + 1e-6 - self._now(), 0)
        self.zero = min([self._now() - state.now * self.seconds, *(run.start for run in past)])
        self.zero = self.zero if self.origin is None else self.origin

    def _executor(self, i: int) -> tuple[str, Executor]:
        """Return the name by which `work` knows machine i, and its executor."""
        machines = self.state.machines
        if not isinstance(self.executors, Mapping):
            return kind_of_copy(machines.names[i]), self.executors
        if (key := machines.key_of(i, self.executors)) is None:
            raise InputError(
                f"machine {quoted(machines.names[i])} has no executor, only "
                f"{some(list(self.executors)) or 'none'} have; give it one, or pause it."
            )
        return key, self.executors[key]

    def _computer(self, i: int) -> Hashable:
        """Return a key for the computer of machine i: its executor, or with only one its kind."""
        machines = self.state.machines
        if machines.paused[i]:
            return (i,)
        name, executor = self._executor(i)
        return id(executor) if isinstance(self.executors, Mapping) or machines.alike else name

    def _start_jobs(self) -> None:
        """Dispatch, and submit the jobs. Each start is on disk before its job starts."""
        state = self.state
        now = (self._now() - self.zero) / self.seconds
        state.now = max(state.now, now)
        self.failures.end_pauses(self._now())
        if self.planned and self.planned.done():
            if not self.planned.exception():
                table, first = self.planned.result()
                state.begin_planning(table.instance, first)
            self.planned = None
        starts = state.dispatch() if now >= 0 and not self.log_error else {}
        new = [Attempt(job, i, self._now()) for i, job in starts.items()]
        for attempt in new:
            self.attempts[attempt.machine] = attempt
            self._record(attempt, RUNNING)
        self._flush()
        for attempt in new:
            if self.log_error:
                self._put_back(attempt)
            else:
                self._submit(attempt)

    def _submit(self, attempt: Attempt) -> None:
        def note_end(_: Future) -> None:
            attempt.end = attempt.end or self._now()
            self.ended.put(attempt)

        name, executor = self._executor(attempt.machine)
        try:
            attempt.future = executor.submit(self.work, attempt.job.name, name)
        except RuntimeError as error:  # it is broken or shut down, which is not the job's fault
            self.state.machines.pause([attempt.machine], True)
            self._put_back(attempt)
            self.batch.errors[attempt.job.name] = error
            self.ended.put(None)  # so that the job is dispatched again at once
        else:
            attempt.future.add_done_callback(note_end)

    def _wait(self) -> bool:
        """Wait for an end, a time limit or the next dispatch. Return False if none is to come."""
        state = self.state
        call = None if self.log_error else state.next_call()
        if call is not None and self._now() < self.zero:
            call = 0.0
        may_start = bool(state.waiting) and not self.log_error
        awaited = any(
            not attempt.is_given_up
            or may_start
            or self.failures.used[attempt.job.name] < self.retries
            for attempt in self.attempts.values()
        )
        moments = self.failures.next_tries()
        if call is not None:
            moments.append(self.zero + call * self.seconds)
        if not (awaited or (may_start and (moments or self.planned)) or not self.ended.empty()):
            return False
        moments += [a.counted_from + self.timeout for a in self.attempts.values() if not a.overdue]
        until = min(moments, default=np.inf)
        while (pause := max(until - self._now(), 0)) or not self.ended.empty():
            with suppress(Empty):
                self._settle(self.ended.get(timeout=min(pause, LONGEST_SLEEP)))
                until = 0
        for attempt in self.attempts.values():
            is_late = attempt.end is None and attempt.counted_from + self.timeout <= self._now()
            if attempt.future and is_late and not attempt.overdue:
                attempt.overdue = True
                if attempt.can_be_ended:
                    attempt.end = self._now()
                else:
                    self._record(attempt, TIMEOUT)
                attempt.future.cancel()
        return True

    def _settle(self, attempt: Attempt | None) -> None:
        """Record how an attempt ended, and retry its job if it failed and may run again."""
        if attempt is None or attempt.future is None:
            return
        state = self.state
        i = attempt.machine
        name = attempt.job.name
        error = _error_of(attempt.future)
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt
        if isinstance(error, NeverBeganError):
            attempt.overdue = False
            self.batch.errors[name] = error
            self._put_back(attempt)
            self.failures.never_began(i, self._now())
            return
        self.failures.began(i, self._now())
        attempt.overdue &= not isinstance(error, NotEndedError)
        if error is None:
            result = self.batch.results[name] = attempt.future.result()
            self.batch.errors.pop(name, None)
            self._record(attempt, OK, result)
            del self.attempts[i]
            state.finish(i)
            return
        if not attempt.is_given_up:
            self._record(attempt, TIMEOUT if attempt.overdue else FAILED, error)
        del self.attempts[i]
        self.batch.errors[name] = self.timeout_error if attempt.overdue else error
        self.failures.used[name] += 1
        # A long job says nothing against its machine.
        failed = state.end(i) if attempt.overdue else state.fail(i)
        for job in [failed, *([] if attempt.overdue else self.failures.refund_retries(i, failed))]:
            is_gone = job.name not in state.jobs and job.name not in self.batch.results
            if is_gone and self.failures.used[job.name] <= self.retries:
                state.requeue(job)

    def _put_back(self, attempt: Attempt) -> None:
        if not attempt.is_given_up:
            self._record(attempt, TIMEOUT if attempt.overdue else INTERRUPTED)
        del self.attempts[attempt.machine]
        self.state.requeue(self.state.end(attempt.machine))

    def _interrupt(self) -> None:
        """Tell the jobs to stop. Log those that have finished, and make the others wait again."""
        futures = {a: a.future for a in self.attempts.values() if a.future}
        for future in futures.values():
            future.cancel()
        wait([future for attempt, future in futures.items() if attempt.can_be_ended])
        for attempt, future in futures.items():
            error = _error_of(future) if future.done() else CancelledError()
            attempt.overdue &= not isinstance(error, NotEndedError)
            if error is None:
                self._settle(attempt)
        for attempt in list(self.attempts.values()):
            self._put_back(attempt)
        self._flush()

    def _record(self, attempt: Attempt, status: str, outcome: object = None) -> None:
        end = None
        if status != RUNNING:
            end = attempt.start + max((attempt.end or self._now()) - attempt.counted_from, 0)
        machine = self.state.machines.names[attempt.machine]
        code = getattr(outcome, "returncode", None)
        code = code if isinstance(code, int) and (status != OK or code == 0) else None
        job = attempt.job
        run = Run(job.name, machine, attempt.start, end, status, code, job.kind, job.size)
        if self.log:
            self.log.add(run)
        if self.progress:
            self.unreported.append(run)

    def _flush(self) -> None:
        try:
            if self.log:
                self.log.flush()
        except OSError as error:
            self.log_error = self.log_error or error


def _check(work: object, executors: object) -> None:
    if not callable(work) or inspect.iscoroutinefunction(work):
        raise InputError(f"work is {work!r:.60}; give a plain function of a job and a machine.")
    for executor in executors.values() if isinstance(executors, Mapping) else [executors]:
        if isinstance(executor, type) or not hasattr(executor, "submit"):
            raise InputError(
                f"{executor!r:.60} is no executor; give one such as ProcessPoolExecutor(4), "
                "or a dict of them by machine."
            )


def _error_of(future: Future) -> BaseException | None:
    return CancelledError() if future.cancelled() else future.exception()
