"""A quick first answer: small calls are interpreted while a second process compiles their kernels.

That process fills the cache on disk, and each kernel is taken from there once it is ready. It goes
on after a short command has ended, so that the next one finds everything compiled.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from queue import PriorityQueue
from typing import Any, BinaryIO

import numpy as np

from stochsched.helper_process import received, send, start_helper
from stochsched.numerics.compiled import compiled

# A call whose arrays hold more numbers than this may take long, and waits for its machine code.
MOST_TO_INTERPRET = 10_000
SECONDS_BETWEEN_LOOKS = 0.1


class Compiler:
    """The second process, which compiles kernels on request.

    It adds a byte to the file `lock` for each kernel that it has done.
    """

    def __init__(self, lock: BinaryIO) -> None:
        self._lock = lock
        self._requested = set[object]()
        self._process = start_helper(serve, stdout=lock)

    @classmethod
    def start(cls) -> "Compiler | None":
        """Start the process.

        Return None if nothing can be cached, or if an earlier command's compiler is still at work.
        """
        folder = compiled(serve).cache_folder
        if folder is None:
            return None
        try:
            import fcntl

            lock = open(os.path.join(folder, "compiler.lock"), "ab")  # noqa: SIM115
        except (ImportError, OSError):
            return None
        try:
            # The process inherits the file, and so holds the lock until it ends.
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            lock.truncate(0)
            return cls(lock)
        except OSError:
            lock.close()
            return None

    @property
    def busy(self) -> bool:
        """Whether it is alive, and has kernels left to compile."""
        done = os.fstat(self._lock.fileno()).st_size
        return self._process.poll() is None and done < len(self._requested)

    def request(self, kernel: compiled, signature: object) -> None:
        """Have the kernel compiled for these types of arguments, unless that was asked before."""
        function = kernel.py_func
        message = function.__module__, function.__name__, signature
        if message not in self._requested:
            self._requested.add(message)
            send(self._process.stdin, message)

    def release(self) -> None:
        """Let it end when it has done what was requested."""
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()
        self._lock.close()


def serve() -> None:
    """Compile the kernels that are requested on stdin, until it closes.

    This is the main function of the second process. The latest request goes first, as the command
    is waiting for it.
    """
    requests = PriorityQueue[tuple[int, Any]]()

    def receive() -> None:
        try:
            for count, request in enumerate(received(sys.stdin.buffer), 1):
                requests.put((-count, request))
        finally:
            requests.put((0, None))

    threading.Thread(target=receive, daemon=True).start()
    while True:
        _, request = requests.get()
        if request is None:
            return
        module, name, signature = request
        getattr(import_module(module), name).dispatcher.compile(signature)
        os.write(sys.stdout.fileno(), b".")


class KernelRunner:
    """A caller of kernels: from the cache, or else in the way that is likely quickest."""

    def __init__(self) -> None:
        self.compiler: Compiler | None = None
        self._has_tried_to_start = False
        self._waiting = set[int]()
        self._next_look: dict[compiled, float] = {}
        self._turn = threading.Lock()

    @property
    def compiling(self) -> bool:
        """Whether a kernel is being compiled, here or in the second process."""
        return bool(self._waiting) or bool(self.compiler and self.compiler.busy)

    def __call__(self, kernel: compiled, arguments: tuple[Any, ...]) -> Any:
        from stochsched.numerics.numba_private import NotCachedError, call_if_cached

        if time.monotonic() < self._next_look.get(kernel, 0) and _is_small(arguments):
            return kernel.interpret(*arguments)
        try:
            return call_if_cached(kernel.dispatcher, arguments)
        except NotCachedError as error:
            signature = error.signature
        if _is_small(arguments) and self._handed_over(kernel, signature):
            self._next_look[kernel] = time.monotonic() + SECONDS_BETWEEN_LOOKS
            return kernel.interpret(*arguments)
        self._waiting.add(threading.get_ident())
        try:
            kernel.dispatcher.compile(signature)
        finally:
            self._waiting.remove(threading.get_ident())
        return kernel.dispatcher(*arguments)

    def _handed_over(self, kernel: compiled, signature: object) -> bool:
        """Ask the second process for the kernel. Return whether it is on its way."""
        with self._turn:
            if not self._has_tried_to_start:
                self._has_tried_to_start = True
                self.compiler = Compiler.start()
            if not self.compiler:
                return False
            self.compiler.request(kernel, signature)
            return self.compiler.busy


@contextmanager
def compiling_in_background() -> Iterator[KernelRunner]:
    """Interpret small calls while their kernels compile, in all threads, within this block."""
    compiled.runner = runner = KernelRunner()
    try:
        yield runner
    finally:
        compiled.runner = None
        if runner.compiler:
            runner.compiler.release()


def _is_small(arguments: tuple[Any, ...]) -> bool:
    return _numbers_in(arguments) <= MOST_TO_INTERPRET


def _numbers_in(value: object) -> int:
    """Count the numbers in a value, through arrays and nested tuples."""
    if isinstance(value, tuple):
        return sum(map(_numbers_in, value))
    return value.size if isinstance(value, np.ndarray) else 1
