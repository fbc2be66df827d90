"""Sending elsewhere what C code prints, which does not pass through sys.stdout."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

# Of two threads that both redirect, the later would restore the other's target for good.
_turn = threading.RLock()


def _flush() -> None:
    """Flush both Python's and the C library's buffer of standard output."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
    with suppress(OSError, TypeError):
        ctypes.CDLL(None).fflush(None)


@contextmanager
def stdout_to(descriptor: int) -> Iterator[None]:
    """Send the standard output of the whole process to this file descriptor, in a block."""
    with _turn, ExitStack() as undo:
        _flush()
        with suppress(OSError):  # a service may have closed it
            kept = os.dup(1)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 1)
            undo.callback(_flush)
            os.dup2(descriptor, 1)
        yield
