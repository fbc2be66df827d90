"""A line on the terminal that shows the stage of long work."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CLEAR = "\r\x1b[K"

Progress = Callable[[str], None]


@contextmanager
def progress_line(compiling: Callable[[], bool] = bool) -> Iterator[Progress]:
    """Give a function to name the current stage. Nothing shows in a pipe, or for short work."""
    stages = ["starting"]
    done = threading.Event()
    started = time.monotonic()

    def show() -> None:
        line = ""
        while not done.wait(0.5):
            line = f"{stages[-1]}... {time.monotonic() - started:.0f} s"
            if compiling():
                line += " (compiling, which happens once)"
            print(f"{_CLEAR}{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(_CLEAR, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(
        target=show if sys.stderr and sys.stderr.isatty() else None, daemon=True
    )
    thread.start()
    try:
        yield stages.append
    finally:
        done.set()
        thread.join()
