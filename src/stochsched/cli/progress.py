"""A line on the terminal that says what long work is at."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CLEAR = "\r\x1b[K"


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """Gives a function to name the current stage. Nothing shows in a pipe, or for short work."""
    stages, done, started = ["starting"], threading.Event(), time.monotonic()

    def show() -> None:
        while not done.wait(0.5):
            seconds = time.monotonic() - started
            print(f"{_CLEAR}{stages[-1]}... {seconds:.0f} s", end="", file=sys.stderr, flush=True)
        print(_CLEAR, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show if sys.stderr.isatty() else None, daemon=True)
    thread.start()
    try:
        yield stages.append
    finally:
        done.set()
        thread.join()
