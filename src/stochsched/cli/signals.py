"""What `stochsched run` does on Ctrl-C, Ctrl-Z and their like."""

import signal
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from stochsched.jobs.dispatching.shell import Shells


@contextmanager
def signals_handled(computers: Iterable[Shells]) -> Iterator[None]:
    """Within this block, a signal to stop raises KeyboardInterrupt, and Ctrl-Z reaches the jobs."""
    is_stopping = False

    def stop(*_: object) -> None:
        nonlocal is_stopping
        # A further one would cut short the wait for the jobs' ends.
        if not is_stopping:
            is_stopping = True
            raise KeyboardInterrupt

    def suspend(*_: object) -> None:
        for shells in computers:
            shells.suspend()
        since = time.monotonic()
        signal.raise_signal(signal.SIGSTOP)
        for shells in computers:
            shells.go_on(time.monotonic() - since)

    handlers = dict.fromkeys((signal.SIGINT, signal.SIGTERM, signal.SIGHUP), stop)
    before = {
        number: signal.signal(number, handler)
        for number, handler in (handlers | {signal.SIGTSTP: suspend}).items()
        if signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
