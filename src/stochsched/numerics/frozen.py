"""A digest of all that numba freezes into a kernel's machine code.

That is its own code, and each helper, constant and class that it names, in whatever file. The
digest is taken from the live objects, so it cannot disagree with what is compiled. When in doubt
a name counts, which at worst compiles once too often.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# numba brings its own implementation of what these offer, so their names say it all.
_BUILT_IN = {"numba", "numpy", *sys.stdlib_module_names}


def digest_of(value: object) -> str:
    """Return a short hash of a value and of all that it refers to, the same in every process."""
    return hashlib.sha256("\0".join(_describe(value, {})).encode()).hexdigest()[:12]


def _describe(value: Any, seen: dict[FunctionType, int]) -> Iterator[str]:
    """Yield text that differs if the value does, and is the same in every process."""
    if isinstance(value, FunctionType):
        yield from _describe_function(value, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype} {value.shape} {value.strides}"
        yield hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif parts := _parts(value):
        yield f"{type(value).__name__} of {len(parts)}"
        for part in parts:
            yield from _describe(part, seen)
    else:
        yield repr(value)


def _parts(value: Any) -> list[object]:
    """Return the parts of a composite value, or none for a simple one."""
    if isinstance(value, tuple):
        return [type(value), *value]
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        # Not co_flags, which numba changes when a kernel runs under a profiler.
        arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames
        return [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, arguments]
    if isinstance(value, EnumType):
        return [repr(value), repr(value.__members__)]
    if isinstance(value, type) and hasattr(value, "_fields"):
        return [repr(value), value._fields]
    # A kernel, be it ours or numba's own.
    if hasattr(value, "py_func"):
        return [value.py_func, getattr(value, "options", None)]
    return []


def _describe_function(function: FunctionType, seen: dict[FunctionType, int]) -> Iterator[str]:
    """Yield text for a function's code and all that it names. `seen` ends recursion."""
    if function in seen:
        yield f"function {seen[function]} again"
        return
    seen[function] = len(seen)
    yield f"{function.__module__}.{function.__name__}"
    if _is_built_in(function.__module__):
        return
    code = function.__code__
    names = _names_in(function.__code__)
    used = [cell.cell_contents for cell in function.__closure__ or ()]
    used += [function.__globals__[name] for name in names if name in function.__globals__]
    used += _attributes(used, names)
    yield from _describe((code, function.__defaults__, *used), seen)


def _names_in(code: CodeType) -> list[str]:
    """Return the globals and attributes that the code names, in nested code too."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names


def _attributes(values: list[object], names: list[str]) -> list[object]:
    """Return what these names reach through the modules among the values, as in `a.b.f`."""
    found: list[object] = []
    visited = set[ModuleType]()
    todo = list(values)
    while todo:
        module = todo.pop()
        if isinstance(module, ModuleType) and module not in visited:
            visited.add(module)
            if not _is_built_in(module.__name__):
                attributes = [getattr(module, name) for name in names if hasattr(module, name)]
                found += attributes
                todo += attributes
    return found


def _is_built_in(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _BUILT_IN
