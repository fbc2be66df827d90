"""Shell commands as futures. Each has a session of its own, so that all of it can be ended."""

import hashlib
import math
import os
import re
import secrets
import selectors
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from concurrent.futures import wait as wait_for
from contextlib import suppress
from typing import Any, BinaryIO

import psutil

from stochsched.jobs.dispatching.script import (
    BEGAN,
    CONT,
    END,
    ENDED,
    GRACE,
    KILLED,
    MISREAD,
    STOP,
    Command,
)

# So many seconds a far shell has, beyond the grace, to show that its job is dead.
PATIENCE = 5.0
# So many seconds the output has to arrive, after the job's end. ssh itself may stay much longer.
LINGER = 0.25
# Starting a process and saving its output take further open files, so one does that at a time.
_OPENING = threading.Lock()


class NeverBeganError(OSError):
    """A command's shell did not start, so the command has not failed."""


class NotEndedError(OSError):
    """A command was told to stop, and is not known to have done so."""


def output_name(job: str) -> str:
    """Return a file name that hints at the job, and that no other job has."""
    hint = re.sub(r"[^A-Za-z0-9]+", "-", job)[:40].strip("-") or "job"
    return f"{hint}-{hashlib.sha256(job.encode()).hexdigest()[:12]}.txt"


def open_files_for(workers: int) -> int:
    """Return how many files the runner has open at most, with so many commands running."""
    return 3 * workers + 20


class Process(Future):
    """The future of one shell command, which starts at once.

    Unlike other futures, it can be cancelled while it runs. It then ends with an error, once its
    processes are dead or its shell has not answered. So many seconds are `uncounted` in its time.
    """

    def __init__(self, command: Command, environment: Mapping[str, str]) -> None:
        super().__init__()
        self.command = command
        self.uncounted = 0.0
        self._token = secrets.token_hex(8)
        self._unsent = command.script(self._token)
        self._reports: dict[str, str] = {}
        self._unread = b""
        self._write_error: OSError | None = None
        self._process: subprocess.Popen | None = None
        # The moments of the last report, and until which a cancelled one waits for it.
        self._ended_at = self._patient_until = math.inf
        self.set_running_or_notify_cancel()
        threading.Thread(target=self._run, args=[environment], daemon=True).start()

    def order(self, word: str) -> bool:
        """Send an order, and return whether that could be done.

        Until the script has begun, the shell would read the order along with it.
        """
        return BEGAN in self._reports and self._send(f"{word}\n".encode()) > 0

    def cancel(self) -> bool:
        if self._patient_until == math.inf:
            # First, so that the job's end is known to follow from this.
            self._patient_until = time.monotonic() + GRACE + PATIENCE
            if not self.order(END):
                self._patient_until = 0
        return False

    def _send(self, data: bytes) -> int:
        with suppress(OSError, ValueError):  # it has ended, so the reports will be missing
            if self._process and self._process.stdin:
                return self._process.stdin.write(data) or 0
        return 0

    def _run(self, environment: Mapping[str, str]) -> None:
        try:
            process = self._start(environment)
            self._follow(process)
            self.uncounted += max(time.monotonic() - self._ended_at, 0)
            self.set_result(self._outcome(process.returncode))
        except Exception as error:
            self.set_exception(error)
        if self._process:
            self._process.wait()

    def _start(self, environment: Mapping[str, str]) -> subprocess.Popen:
        with _OPENING:
            try:
                self._output().close()
                # A pipe and not the file, which a job's > /dev/stderr would empty.
                self._process = subprocess.Popen(
                    self.command.arguments,
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                    env=environment,
                    start_new_session=True,
                )
            except OSError as error:
                raise NeverBeganError(f"its shell could not start ({error})") from None
        return self._process

    def _output(self) -> BinaryIO:
        self.command.output.parent.mkdir(exist_ok=True)
        return self.command.output.open("ab")

    def _follow(self, process: subprocess.Popen) -> None:
        """Send the script, and take in its reports and the job's output.

        Nothing here waits for a pipe, as a shared connection of ssh may hold it for good.
        """
        assert process.stdin and process.stdout and process.stderr  # noqa: PT018
        os.set_blocking(process.stdin.fileno(), False)
        with process.stdin, process.stdout, process.stderr, selectors.PollSelector() as pipes:
            pipes.register(process.stdout, selectors.EVENT_READ, self._take_reports)
            pipes.register(process.stderr, selectors.EVENT_READ, self._save)
            is_open = pipes.get_map()
            while time.monotonic() < min(self._patient_until, self._ended_at + LINGER):
                if self._unsent:
                    self._unsent = self._unsent[self._send(self._unsent) :]
                is_over = process.poll() is not None or (self._ended_at < math.inf and not is_open)
                if is_over and process.stdout not in is_open:
                    break
                _read_some(pipes, 0.05)
            if self._ended_at == math.inf and process.poll() is None:
                _end_readers(process)
            _read_some(pipes, 0)  # the rest of the output
            _read_some(pipes, 0)  # its end
            self._save(self._unread)
            if process.stderr in is_open:  # the job has left a process behind, which may write on
                with suppress(OSError), _OPENING, self._output() as output:
                    copy = ["sh", "-c", "exec 3<&0; cat <&3 2>&1 &"]
                    subprocess.run(copy, stdin=process.stderr, stdout=output, process_group=0)

    def _take_reports(self, data: bytes) -> None:
        """Note the reports. Other text is from the program of --via, and joins the output."""
        whole, newline, self._unread = (self._unread + data).rpartition(b"\n")
        report = re.compile(rf"{self._token} (\w+) ?(\d*)\r?\n".encode())
        for word, code in report.findall(whole + newline):
            self._reports[word.decode()] = code.decode()
            if word.decode() != BEGAN:
                self._ended_at = time.monotonic()
        self._save(report.sub(b"", whole + newline))

    def _save(self, data: bytes) -> None:
        if data:
            try:
                with _OPENING, self._output() as output:
                    output.write(data)
            except OSError as error:
                self._write_error = error

    def _outcome(self, code: int) -> subprocess.CompletedProcess:
        """Return the result by the script's reports, or raise. `code` alone proves nothing."""
        command, reports = self.command, self._reports
        program = command.arguments[0]
        if reports.get(ENDED) == "0" and self._write_error:
            raise OSError(f"it ended well, but its output was not saved ({self._write_error})")
        if reports.get(ENDED) == "0":
            return subprocess.CompletedProcess(command.command, 0)
        if KILLED in reports:
            raise InterruptedError("it was stopped")
        if ENDED in reports:
            raise subprocess.CalledProcessError(int(reports[ENDED]), command.command)
        if self._patient_until < math.inf and BEGAN in reports:
            raise NotEndedError("it was told to stop, but no word came that it did; it may run on")
        if self._patient_until < math.inf:
            raise NeverBeganError(f"{program} gave no answer in time")
        if MISREAD in reports:
            raise OSError(f"it was not run, as {command.shell[0]} lacks &>; give --shell bash")
        how = f"exit code {code}" if code >= 0 else f"signal {-code}"
        if BEGAN in reports:
            raise OSError(f"{program} ended with {how}, and no word of how the command ended")
        if code:
            raise NeverBeganError(f"{program} ended with {how}")
        raise OSError(
            f"no shell answered, so {program} did not pass its input on, or its output back; "
            "leave out ssh's -n, or give docker -i"
        )


def _read_some(pipes: selectors.BaseSelector, seconds: float) -> None:
    """Pass what each pipe holds to its function, or drop the pipe at its end."""
    for pipe, _ in pipes.select(seconds):
        if data := os.read(pipe.fd, 2**20):
            pipe.data(data)
        else:
            pipes.unregister(pipe.fileobj)


def _end_readers(process: subprocess.Popen) -> None:
    """End the program that was given the script, and those below it that read the script too.

    Others stay, as other jobs may need them: the process of ssh's -J serves a shared connection.
    """
    assert process.stdin
    pipe, readers = os.fstat(process.stdin.fileno()), [psutil.Process(process.pid)]
    for child in readers[0].children(recursive=True):
        with suppress(OSError):
            readers += [child] * os.path.samestat(os.stat(f"/proc/{child.pid}/fd/0"), pipe)
    process.stdin.close()  # a script that has just begun then kills its job
    for number in (signal.SIGTERM, signal.SIGKILL):
        for reader in readers:
            with suppress(psutil.Error):
                reader.send_signal(number)
        with suppress(subprocess.TimeoutExpired):
            process.wait(GRACE)


class Shells(Executor):
    """An executor of shell commands on one computer. It takes a function that gives a `Command`."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._processes: set[Process] = set()
        self._suspended: list[Process] = []

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        process = Process(fn(*args, **kwargs), self._environment)
        self._processes = {other for other in self._processes if not other.done()} | {process}
        return process

    def suspend(self) -> None:
        """Suspend the commands that run."""
        self._suspended = [process for process in self._processes if process.order(STOP)]

    def go_on(self, seconds: float) -> None:
        """Let the commands go on, which were suspended for so long."""
        for process in self._suspended:
            process.uncounted += seconds
            process.order(CONT)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop every command that still runs, so that none outlives the runner."""
        for process in self._processes:
            process.cancel()
        if wait:
            wait_for(self._processes)

    def not_ended(self) -> list[str]:
        """After a shutdown, name the jobs that were told to stop and may run on."""
        return [
            own.command.job for own in self._processes if isinstance(own.exception(), NotEndedError)
        ]
