"""Shell commands as futures. Each has a session of its own, so that all of it can be ended."""

import hashlib
import os
import re
import select
import shlex
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

# So long a job has to clean up, between SIGTERM and SIGKILL.
GRACE = 2.0
# A script must fit in a pipe, as nobody may be reading it.
LONGEST_SCRIPT = 60_000
# The script goes to `sh` on its standard input, since ssh parses arguments again and srun does not.
# That input stays open while the runner lives, so its end tells the job to end too.
_SCRIPT = """{{
export STOCHSCHED_JOB={job} STOCHSCHED_MACHINE={machine}
exec 3<&0 </dev/null
(read -r line <&3; {kill_session} kill -s KILL 0) >/dev/null 2>&1 &
sh -c -- {command} 3<&-
code=$?
kill $!
exit $code
}}
"""


class Command(NamedTuple):
    """A job's shell command. `via` is what stands before the shell, such as ssh and a host."""

    job: str
    machine: str
    command: str
    via: Sequence[str]
    output: Path

    def script(self) -> bytes:
        """Return the script that the shell reads from its standard input."""
        words = {name: shlex.quote(getattr(self, name)) for name in ("job", "machine", "command")}
        # Under a via the session may be another program's, such as Slurm's.
        kill_session = "" if self.via else "pkill -KILL -s 0;"
        return _SCRIPT.format(**words, kill_session=kill_session).encode()


def output_name(job: str) -> str:
    """Return a file name that hints at the job, and that no other job has."""
    hint = re.sub(r"[^A-Za-z0-9]+", "-", job)[:40].strip("-") or "job"
    return f"{hint}-{hashlib.sha256(job.encode()).hexdigest()[:12]}.txt"


class Process(Future):
    """The future of one shell command, which starts at once.

    Unlike other futures, it can be cancelled while it runs. It then ends with an error.
    """

    def __init__(self, command: Command) -> None:
        super().__init__()
        self._command = command
        self._stopper: threading.Thread | None = None
        self._cancelled = False
        self._lock = threading.Lock()
        self._process: subprocess.Popen | None = None
        self.thread = threading.Thread(target=self._run, daemon=True)
        self.set_running_or_notify_cancel()
        self.thread.start()

    def cancel(self) -> bool:
        with self._lock:
            if self._process and not self._cancelled:
                self._stopper = threading.Thread(target=_end_session, args=[self._process.pid])
                self._stopper.start()
            self._cancelled = True
        return False

    def _run(self) -> None:
        try:
            self.set_result(self._completed())
        except Exception as error:
            self.set_exception(error)

    def _completed(self) -> subprocess.CompletedProcess:
        command = self._command
        reading, writing = os.pipe()
        with open(reading, "rb") as stdin, open(writing, "wb", buffering=0) as script:
            with command.output.open("ab") as output, self._lock:
                if self._cancelled:
                    raise InterruptedError("it was stopped")
                self._process = process = subprocess.Popen(
                    [*command.via, "sh"],
                    stdin=stdin,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                )
                script.write(command.script())
            code = process.wait()
            with self._lock:
                self._process = None
            if self._cancelled:
                if self._stopper:
                    self._stopper.join()
                raise InterruptedError("it was stopped")
            if code:
                raise subprocess.CalledProcessError(code, command.command)
            waiting = select.poll()
            waiting.register(stdin, select.POLLIN)
            if waiting.poll(0):
                raise OSError(
                    f"{command.via[0]} did not pass its input on to the shell, so nothing ran; "
                    "leave out ssh's -n, or give docker -i"
                )
        return subprocess.CompletedProcess(command.command, 0)


def _end_session(session: int) -> None:
    """End all processes of a session: by SIGTERM, and after `GRACE` seconds by SIGKILL.

    A session may have several process groups: a program such as `timeout` starts one of its own.
    """
    deadline = time.monotonic() + GRACE
    _signal_groups(session, signal.SIGTERM)
    while time.monotonic() < deadline and _signal_groups(session, 0):
        time.sleep(0.02)
    _signal_groups(session, signal.SIGKILL)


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
    """An executor of shell commands. It takes a function that returns a `Command`."""

    def __init__(self) -> None:
        self._processes: set[Process] = set()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        process = Process(fn(*args, **kwargs))
        self._processes = {other for other in self._processes if not other.done()} | {process}
        return process

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop every command that still runs, so that none outlives the runner."""
        for process in self._processes:
            process.cancel()
        if wait:
            for process in self._processes:
                process.thread.join()
