"""Compilation with numba, cached on disk without going stale."""

import fcntl
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`numba.njit` whose cache also notices edits to helpers and constants in other files.

    numba freezes both into the machine code but watches only the function's own file. It names
    the cache after the function, so the name carries a digest of all that is frozen. Define a
    helper before the function that calls it.
    """
    digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        if isinstance(used, int | float):
            digest.update(repr(used).encode())
        elif helper := getattr(used, "py_func", None):
            digest.update(helper.__qualname__.encode())
    function.__qualname__ += f"_{digest.hexdigest()[:12]}"
    dispatcher = numba.njit(cache=True, error_model="numpy", nogil=True, no_cfunc_wrapper=True)(
        function
    )
    compile_or_load = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        with _turn(dispatcher.stats.cache_path):
            return compile_or_load(signature)

    dispatcher.compile = compile_once
    # One version serves all integers. numba would compile another for each constant it is given.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return dispatcher


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


_compiling = threading.local()


@contextmanager
def _turn(folder: str) -> Iterator[None]:
    """Jobs that start together would all compile the same code, and race to write the cache.

    One compiles while the others wait. Helpers compile within the turn of their caller.
    """
    if getattr(_compiling, "now", False):
        yield
        return
    with ExitStack() as stack:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        _compiling.now = True
        stack.callback(setattr, _compiling, "now", False)
        yield
