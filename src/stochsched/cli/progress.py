"""A line on the terminal that shows the stage of long work."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stochsched.numerics.background import compiling_in_background

_CLEAR = "\r\x1b[K"

Progress = Callable[[str], None]


@contextmanager
def progress_line(compiling: Callable[[], bool] = bool) -> Iterator[Progress]:
    """Give a function to name the current stage. Nothing shows in a pipe, or for short work."""
    stages = ["starting"]
    done = threading.Event()
    started = time.monotonic()

    def show() -> None:
        while not done.wait(0.5):
            line = f"{stages[-1]}... {time.monotonic() - started:.0f} s"
            if compiling():
                line += " (compiling, which happens once)"
            print(f"{_CLEAR}{line}", end="", file=sys.stderr, flush=True)
        print(_CLEAR, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show if sys.stderr.isatty() else None, daemon=True)
    thread.start()
    try:
        yield stages.append
    finally:
        done.set()
        thread.join()


@contextmanager
def progress_while_compiling() -> Iterator[Progress]:
    """The same line, for work that goes ahead while its kernels compile in the background."""
    with compiling_in_background() as runner:
        with progress_line(lambda: runner.compiling) as progress:
            yield progress
        if runner.compiling and sys.stderr.isatty():
            print("Compiling goes on in the background for some seconds, once.", file=sys.stderr)
