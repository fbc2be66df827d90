"""Compilation with numba, cached on disk without going stale."""

import hashlib
from collections.abc import Callable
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
    return numba.njit(cache=True, error_model="numpy", nogil=True)(function)
