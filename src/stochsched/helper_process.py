"""A second Python process that runs one of our functions, and the pipes to and from it."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from stochsched.locations import LIBRARY


def start_helper(main: Callable[[], None], niceness: int = 0, **popen: Any) -> subprocess.Popen:
    """Run a function in a new process, which gets messages on its standard input."""
    code = f"import os, sys; os.nice({niceness}); sys.path.insert(0, sys.argv[1]); "
    code += f"from {main.__module__} import {main.__name__} as main; main()"
    # -P keeps the modules of the current folder out.
    command = [sys.executable, "-P", "-c", code, str(LIBRARY.parent)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, **popen)


def send(pipe: IO[bytes] | None, message: object) -> None:
    """Send a message, unless the other side has ended."""
    assert pipe
    with suppress(OSError):
        pickle.dump(message, pipe)
        pipe.flush()


def received(pipe: IO[bytes] | None) -> Iterator[Any]:
    """Yield the messages of a pipe, until the other side has ended."""
    assert pipe
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
