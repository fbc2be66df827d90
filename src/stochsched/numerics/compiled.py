"""Compilation with numba, cached on disk without going stale."""

import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np


class compiled:
    """`numba.njit` whose cache also notices edits to helpers and constants in other files.

    numba freezes both into the machine code but watches only the function's own file. It names
    the cache after the function, so the name carries a digest of all that is frozen. Define a
    helper before the function that calls it. numba itself loads only at the first call.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True} | options
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for name in function.__code__.co_names:
            used = function.__globals__.get(name)
            if isinstance(used, int | float):
                digest.update(repr(used).encode())
            elif isinstance(used, compiled):
                digest.update(used.function.__qualname__.encode())
        function.__qualname__ += f"_{digest.hexdigest()[:12]}"
        self.function: Callable[..., Any] = function

    def __call__(self, *arguments: Any) -> Any:
        assert not (self._options.get("no_cpython_wrapper") and hasattr(self._dispatcher, "stats"))
        return self._dispatcher(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """Lets compiled code call this."""
        return self._dispatcher._numba_type_

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        if numba.config.DISABLE_JIT:
            return np.errstate(all="ignore")(self.function)
        dispatcher = numba.njit(**self._options)(self.function)
        with suppress(RuntimeError):  # no folder is writable
            dispatcher.enable_caching()
        _forgive(dispatcher._cache)
        compile_or_load, template = dispatcher.compile, dispatcher.get_call_template

        def compile_once(signature: Any) -> Any:
            with _turn(dispatcher.stats.cache_path):
                return compile_or_load(signature)

        def widened(kind: Any) -> Any:
            """One version serves all integers, where numba would compile one for each constant."""
            return numba.int64 if isinstance(kind, numba.types.Integer) else kind

        dispatcher.compile = compile_once
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)
        return dispatcher


def vectorised(function: Callable[..., Any]) -> compiled:
    """Sums may be taken in any order, so the last bits depend on the processor."""
    return compiled(function, fastmath={"reassoc", "contract"})


def lean(function: Callable[..., Any]) -> compiled:
    """It makes no arrays, so it counts no references, which is most of the time to compile it."""
    return compiled(function, _nrt=False)


def inner(function: Callable[..., Any]) -> compiled:
    """Lean, and for compiled callers only."""
    return compiled(function, _nrt=False, no_cpython_wrapper=True)


def _forgive(cache: Any) -> None:
    """A cache that is damaged is begun anew, and one that cannot be written is done without."""
    load, save = cache.load_overload, cache.save_overload

    def load_or_drop(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:
            with suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_or_drop, save_if_possible


_compiling = threading.local()


@contextmanager
def _turn(folder: str | None) -> Iterator[None]:
    """Jobs that start together would all compile the same code, and race to write the cache.

    One compiles while the others wait. Helpers compile within the turn of their caller.
    """
    if getattr(_compiling, "now", False):
        yield
        return
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock, ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            descriptor = os.open(folder or "", os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        _compiling.now = True
        stack.callback(setattr, _compiling, "now", False)
        yield
