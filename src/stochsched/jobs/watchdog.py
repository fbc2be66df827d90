"""Naming the instance on which a job crashed or hung.

A solver that crashes takes its process along, and one that hangs in C cannot be interrupted from
Python. So the work runs in a child process that notes what it is at, where the parent can read it.
"""

import mmap
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_NOTE_BYTES = 8192


def leave(status: int) -> NoReturn:
    """Exit without taking the interpreter apart, which is a quarter of a short job's time."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)


class Watchdog:
    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        self._note = mmap.mmap(-1, _NOTE_BYTES)

    @property
    def instance(self) -> str:
        return self._note[:].partition(b"\0")[0].decode(errors="replace")

    @contextmanager
    def at(self, instance: str) -> Iterator[None]:
        """The alarm has no handler, so it ends the process whatever that is doing."""
        self._note.seek(0)
        self._note.write(instance.encode(errors="replace")[: _NOTE_BYTES - 1] + b"\0")
        signal.alarm(self.seconds)
        try:
            yield
        finally:
            signal.alarm(0)
            self._note[0] = 0

    def run(self, work: Callable[[], int]) -> tuple[int, str | None]:
        """The exit status of `work`, and what happened if it could not say so itself."""
        if (child := os.fork()) == 0:
            leave(work())
        # Ctrl-C reaches the child too.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == -signal.SIGALRM:
            return 1, f"it ran past the limit of {self.seconds} s; raise time_limit in the config."
        if status == -signal.SIGKILL:
            return (
                1,
                "it was killed, perhaps for lack of memory; lower shard_size or raise memory_mb.",
            )
        if status < 0 or self.instance:
            how = signal.Signals(-status).name if status < 0 else f"exit status {status}"
            return 1, f"it crashed ({how}); for an LP, try the other solver."
        return status, None
