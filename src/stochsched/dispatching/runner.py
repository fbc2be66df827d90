"""Running the jobs of a floor on executors, with retries, time limits and a log."""

import inspect
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from stochsched.dispatching.floor import Floor
from stochsched.dispatching.jobs import Job
from stochsched.dispatching.supply import Supply
from stochsched.errors import InputError
from stochsched.model.machine_names import kind_of_copy
from stochsched.run_log import FAILED, INTERRUPTED, OK, RUNNING, TIMEOUT, Run, RunLog
from stochsched.units import per_second
from stochsched.wording import clean, count, quoted, some

Work = Callable[[str, str], Any]
# A wait must fit the system's timers.
LONGEST_SLEEP = 3600.0


@dataclass
class Batch:
    """What `work` returned for each job that finished, and last raised for each that failed."""

    results: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, BaseException] = field(default_factory=dict)


@dataclass(eq=False)
class Attempt:
    """It is `overdue` once it was told to stop at the time limit."""

    job: Job
    machine: int
    start: float
    future: Future | None = None
    end: float | None = None
    overdue: bool = False


class Runner:
    """Its times are Unix seconds, and the floor's are in the table's unit from `zero`."""

    def __init__(
        self,
        floor: Floor,
        supply: Supply,
        work: Work,
        executors: Mapping[str, Executor] | Executor,
        retries: int,
        timeout: float,
        progress: Callable[[Run], None] | None,
    ) -> None:
        self.floor, self.work, self.retries, self.timeout = floor, work, retries, timeout
        self.executors, self.progress = executors, progress
        self.log: RunLog | None = None
        self.log_error: OSError | None = None
        self.batch = Batch()
        self.attempts: dict[int, Attempt] = {}
        self.ended: SimpleQueue[Attempt] = SimpleQueue()
        self.untold: list[Run] = []
        self.failures: Counter[str] = Counter()
        # By machine, the jobs that failed there since it last finished one.
        self.suspects: dict[int, list[Job]] = defaultdict(list)
        self.excused: set[tuple[str, int]] = set()
        self.offset = time.time() - time.monotonic()
        self.seconds = 1 / per_second(supply.unit)
        self.origin = supply.table.origin if supply.table else None
        self.zero = 0.0
        _check(work, executors)
        for name in executors if isinstance(executors, Mapping) else ():
            floor.machines.called(name)
        for i in np.flatnonzero(~floor.machines.paused).tolist():
            self._executor(i)

    def run(self, log: RunLog | None) -> Batch:
        self._resume(log)
        try:
            while True:
                self._start_jobs()
                self._tell()
                if not self._wait():
                    break
        except BaseException:
            self._interrupt()
            raise
        for attempt in list(self.attempts.values()):  # past their limit, and not to be stopped
            self.batch.errors[attempt.job.name] = self._timeout_error()
            self.floor.end(attempt.machine)
        self._flush()
        if self.log and self.log_error:
            left = count(len(self.floor.waiting), "job")
            raise InputError(
                f"{self.log.unwritable(self.log_error)} Nothing more was started, which leaves "
                f"{left}. Run it again to go on; what the log does not show as ok is repeated."
            )
        return self.batch

    def _now(self) -> float:
        return self.offset + time.monotonic()

    def _resume(self, log: RunLog | None) -> None:
        """Release dates count from the batch's first start, unless they are timestamps."""
        self.log, floor = log, self.floor
        past, finished = (log.past, log.finished) if log else ([], set())
        for job in [job for job in floor.waiting.values() if clean(job.name) in finished]:
            floor.cancel(job)
        number = {name: i for i, name in enumerate(floor.machines.names)}
        floor.machines.unproven = set(number.values())
        for run in past:
            if run.status == FAILED and run.job in floor.jobs and run.machine in number:
                floor.jobs[run.job].failed_on.add(number[run.machine])
                floor.machines.changes += 1
        # Rows stay in order if the system's clock was set back.
        self.offset += max(max((run.end or 0 for run in past), default=0) + 1e-6 - self._now(), 0)
        self.zero = min([self._now() - floor.now * self.seconds, *(run.start for run in past)])
        self.zero = self.zero if self.origin is None else self.origin

    def _executor(self, i: int) -> tuple[str, Executor]:
        """And the name by which `work` knows the machine."""
        machines = self.floor.machines
        if not isinstance(self.executors, Mapping):
            return kind_of_copy(machines.names[i]), self.executors
        if (key := machines.key_of(i, self.executors)) is None:
            raise InputError(
                f"machine {quoted(machines.names[i])} has no executor, only "
                f"{some(list(self.executors)) or 'none'} have; give it one, or pause it."
            )
        return key, self.executors[key]

    def _start_jobs(self) -> None:
        """A start is on disk before the job starts."""
        floor, now = self.floor, (self._now() - self.zero) / self.seconds
        floor.now = max(floor.now, now)
        starts = floor.dispatch() if now >= 0 and not self.log_error else {}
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
            attempt.end = self._now()
            self.ended.put(attempt)

        name, executor = self._executor(attempt.machine)
        try:
            attempt.future = executor.submit(self.work, attempt.job.name, name)
        except RuntimeError as error:  # it is broken or shut down, which is not the job's fault
            machines = self.floor.machines
            machines.pause(machines.names[attempt.machine], True)
            self._put_back(attempt)
            self.batch.errors[attempt.job.name] = error
            self.ended.put(attempt)  # so that the job is dispatched again at once
        else:
            attempt.future.add_done_callback(note_end)

    def _wait(self) -> bool:
        """Until a job ends or the floor wants a call. False if nothing is left to wait for."""
        floor = self.floor
        call = None if self.log_error else floor.next_call()
        if call is not None and self._now() < self.zero:
            call = 0.0
        may_start = bool(floor.waiting) and not self.log_error
        awaited = any(
            not attempt.overdue or may_start or self.failures[attempt.job.name] < self.retries
            for attempt in self.attempts.values()
        )
        if not (awaited or (call is not None and may_start) or not self.ended.empty()):
            return False
        moments = [a.start + self.timeout for a in self.attempts.values() if not a.overdue]
        moments.append(np.inf if call is None else self.zero + call * self.seconds)
        with suppress(Empty):
            pause = min(max(min(moments) - self._now(), 0), LONGEST_SLEEP)
            self._settle(self.ended.get(timeout=pause))
            while True:
                self._settle(self.ended.get_nowait())
        for attempt in self.attempts.values():
            if attempt.future and not attempt.overdue and self._is_late(attempt):
                attempt.overdue = True
                self._record(attempt, TIMEOUT)
                attempt.future.cancel()
        return True

    def _is_late(self, attempt: Attempt) -> bool:
        return attempt.end is None and attempt.start + self.timeout <= self._now()

    def _settle(self, attempt: Attempt) -> None:
        if attempt.future is None:
            return
        floor, i, name = self.floor, attempt.machine, attempt.job.name
        error = _error_of(attempt.future)
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt
        if error is None:
            result = self.batch.results[name] = attempt.future.result()
            self.batch.errors.pop(name, None)
            self._record(attempt, OK, result)
            del self.attempts[i]
            self.suspects.pop(i, None)
            floor.finish(i)
            return
        if not attempt.overdue:
            self._record(attempt, FAILED, error)
        del self.attempts[i]
        self.batch.errors[name] = self._timeout_error() if attempt.overdue else error
        self.failures[name] += 1
        # A long job says nothing against its machine.
        job = floor.end(i) if attempt.overdue else floor.fail(i)
        self._retry(job)
        if not attempt.overdue:
            self.suspects[i].append(job)
            self._excuse(i)

    def _retry(self, job: Job) -> None:
        is_gone = job.name not in self.floor.jobs and job.name not in self.batch.results
        if is_gone and self.failures[job.name] <= self.retries:
            self.floor.again(job)

    def _excuse(self, i: int) -> None:
        """Failures that set a machine aside do not count, while a different one has none."""
        machines = self.floor.machines
        if not machines.rest[i]:
            return
        others = [k for k in np.flatnonzero(~machines.paused).tolist() if self._differ(i, k)]
        if all(machines.records[k].failures for k in others):
            return
        for job in self.suspects.pop(i):
            if (job.name, i) not in self.excused:
                self.excused.add((job.name, i))
                self.failures[job.name] -= 1
                self._retry(job)

    def _differ(self, i: int, k: int) -> bool:
        """Copies on one executor would fail the same jobs."""
        machines = self.floor.machines
        kinds = {kind_of_copy(machines.names[each]) for each in (i, k)}
        is_other_kind = len(kinds) > 1 and not machines.alike
        return is_other_kind or self._executor(i)[1] is not self._executor(k)[1]

    def _timeout_error(self) -> TimeoutError:
        return TimeoutError(f"it reached the time limit of {self.timeout:g} s")

    def _put_back(self, attempt: Attempt) -> None:
        if not attempt.overdue:
            self._record(attempt, INTERRUPTED)
        del self.attempts[attempt.machine]
        self.floor.again(self.floor.end(attempt.machine))

    def _interrupt(self) -> None:
        """What has finished is logged as such. The rest is told to stop, and waits again."""
        attempts = list(self.attempts.values())
        for attempt in attempts:
            if attempt.future and attempt.future.done() and _error_of(attempt.future) is None:
                self._settle(attempt)
            elif attempt.future:
                attempt.future.cancel()
        for attempt in list(self.attempts.values()):
            self._put_back(attempt)
        self._flush()

    def _record(self, attempt: Attempt, status: str, outcome: object = None) -> None:
        end = None if status == RUNNING else attempt.end or self._now()
        machine, code = (
            self.floor.machines.names[attempt.machine],
            getattr(outcome, "returncode", None),
        )
        code = code if isinstance(code, int) and (status != OK or code == 0) else None
        job = attempt.job
        run = Run(job.name, machine, attempt.start, end, status, code, job.kind, job.size)
        if self.log:
            self.log.add(run)
        if self.progress:
            self.untold.append(run)

    def _flush(self) -> None:
        try:
            if self.log:
                self.log.flush()
        except OSError as error:
            self.log_error = self.log_error or error

    def _tell(self) -> None:
        runs, self.untold = self.untold, []
        for run in runs:
            if self.progress:
                self.progress(run)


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
