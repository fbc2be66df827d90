"""Shell commands as futures. Each has a session of its own, so that all of it can be ended."""

import hashlib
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
from contextlib import suppress
from typing import Any, BinaryIO

import psutil

from stochsched.jobs.dispatching.script import (
    BEGAN,
    CONT,
    END,
    ENDED,
    GRACE,
    MISREAD,
    STOP,
    Command,
)

# So many seconds a far shell has, beyond the grace, to show that its job is dead.
PATIENCE = 5.0
# Starting a process and saving its output take further open files, so one does that at a time.
_OPENING = threading.Lock()


class NeverBeganError(OSError):
    """A command's shell did not start, so the command has not failed."""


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
    processes are dead. It has been `suspended` for so many seconds.
    """

    def __init__(self, command: Command, environment: Mapping[str, str]) -> None:
        super().__init__()
        self.suspended = 0.0
        self._command = command
        self._environment = environment
        self._token = secrets.token_hex(8)
        self._reports: dict[str, str] = {}
        self._unread = b""
        self._write_error: OSError | None = None
        self._process: subprocess.Popen | None = None
        self._has_script = False
        self._stopper: threading.Thread | None = None
        self._has_exited = threading.Event()
        self._lock = threading.Lock()
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.set_running_or_notify_cancel()
        self.thread.start()

    def order(self, word: str) -> bool:
        """Send an order to the script. Return whether it could be sent."""
        if self._has_script and self._process and self._process.stdin:
            with suppress(OSError, ValueError):  # it has just ended
                return bool(self._process.stdin.write(f"{word}\n".encode()))
        return False

    def cancel(self) -> bool:
        with self._lock:
            if not (self._stopper or self._has_exited.is_set()):
                self._stopper = threading.Thread(target=self._stop)
                self._stopper.start()
        return False

    def _stop(self) -> None:
        """Have the script end the job. Then end what is left here, such as an ssh that hangs."""
        if BEGAN in self._reports and self.order(END):
            self._has_exited.wait(GRACE + PATIENCE)
        if self._process:
            _end_session(self._process.pid)

    def _run(self) -> None:
        try:
            code = self._exit_code()
            with self._lock:
                self._has_exited.set()
            if self._stopper:
                self._stopper.join()
            self.set_result(self._outcome(code))
        except Exception as error:
            self.set_exception(error)

    def _start(self) -> subprocess.Popen:
        command = self._command
        with _OPENING, self._lock:
            if self._stopper:
                raise NeverBeganError("its shell did not start in time")
            try:
                self._output().close()
                # A pipe and not the file, which a job's > /dev/stderr would empty.
                self._process = subprocess.Popen(
                    command.arguments,
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                    env=self._environment,
                    start_new_session=True,
                )
            except OSError as error:
                raise NeverBeganError(f"its shell could not start ({error})") from None
        return self._process

    def _output(self) -> BinaryIO:
        self._command.output.parent.mkdir(exist_ok=True)
        return self._command.output.open("ab")

    def _exit_code(self) -> int:
        """Start the shell, take in its reports and the job's output, and return its exit code."""
        with self._start() as process, selectors.PollSelector() as pipes:
            assert process.stdin
            assert process.stdout
            assert process.stderr
            unsent = self._command.script(self._token)
            with suppress(BrokenPipeError):  # the reports will be missing
                while unsent:
                    unsent = unsent[process.stdin.write(unsent) :]
                self._has_script = True
            pipes.register(process.stdout, selectors.EVENT_READ, self._take_reports)
            pipes.register(process.stderr, selectors.EVENT_READ, self._save)
            is_open = pipes.get_map()
            while is_open and (process.stdout in is_open or process.poll() is None):
                _read_some(pipes, 0.05)
            _read_some(pipes, 0)  # the rest of the output
            _read_some(pipes, 0)  # its end
            self._save(self._unread)
            if is_open:  # the job has left a process behind, which may write on
                with suppress(OSError), _OPENING, self._output() as output:
                    copy = ["sh", "-c", "exec 3<&0; cat <&3 2>&1 &"]
                    subprocess.run(copy, stdin=process.stderr, stdout=output, process_group=0)
            return process.wait()

    def _take_reports(self, data: bytes) -> None:
        """Note the reports. Other text is from the program of --via, and joins the output."""
        whole, newline, self._unread = (self._unread + data).rpartition(b"\n")
        report = re.compile(rf"{self._token} (\w+) ?(\d*)\r?\n".encode())
        for word, code in report.findall(whole + newline):
            self._reports[word.decode()] = code.decode()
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
        command, reports = self._command, self._reports
        program = command.arguments[0]
        if reports.get(ENDED) == "0" and self._write_error:
            raise OSError(f"it ended well, but its output was not saved ({self._write_error})")
        if reports.get(ENDED) == "0":
            return subprocess.CompletedProcess(command.command, 0)
        if self._stopper and BEGAN not in reports:
            raise NeverBeganError(f"{program} gave no answer in time")
        if self._stopper:
            raise InterruptedError("it was stopped")
        if ENDED in reports:
            raise subprocess.CalledProcessError(int(reports[ENDED]), command.command)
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


def _end_session(session: int) -> None:
    """End all processes of a session: by SIGTERM, and after `GRACE` seconds by SIGKILL.

    A session may have several process groups: a program such as `timeout` starts one of its own.
    """
    deadline = time.monotonic() + GRACE
    number: int = signal.SIGTERM
    while _signal_groups(session, number) and time.monotonic() < deadline + PATIENCE:
        time.sleep(0.02)
        number = 0 if time.monotonic() < deadline else signal.SIGKILL


def _signal_groups(session: int, number: int) -> bool:
    """Send a signal to each process group of the session. Return whether there was one."""
    groups = set()
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == session and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                groups.add(os.getpgid(pid))
    for group in groups:
        with suppress(OSError):
            os.killpg(group, number)
    return bool(groups)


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
            process.suspended += seconds
            process.order(CONT)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop every command that still runs, so that none outlives the runner."""
        for process in self._processes:
            process.cancel()
        if wait:
            for process in self._processes:
                process.thread.join()
