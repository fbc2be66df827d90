"""Bounds by name. A bound is the declared function of this package that is named like its file.

Every `solve` and every start of the workflow imports all those files. So a bound imports within
its function whatever is slow to load.
"""

import pkgutil
import re
from functools import cache
from importlib import import_module
from pathlib import Path

from stochsched.bounds.traits import BoundMethod
from stochsched.decorated import name_of, unwrapped
from stochsched.errors import InputError
from stochsched.plugins import is_plugin, load_plugin
from stochsched.wording import quoted


@cache
def bound_names() -> list[str]:
    """List the bounds by their files' text, which imports neither them nor their helpers."""
    names = []
    for folder in import_module(__package__).__path__:
        for module in pkgutil.iter_modules([folder]):
            path = Path(folder, f"{module.name}.py")
            if path.is_file() and re.search(rb"\n@[\w.]*declares\(", path.read_bytes()):
                names.append(module.name)
    return names


def is_bound(spec: object) -> bool:
    """Return whether a name, a file.py:name or a function is that of a bound."""
    if isinstance(spec, str) and not is_plugin(spec):
        return spec in bound_names()
    return isinstance(unwrapped(load_plugin(spec) if isinstance(spec, str) else spec), BoundMethod)


def as_bound(spec: object) -> BoundMethod[...]:
    """Return the bound for a name, for file.py:name or for a function."""
    if isinstance(spec, str) and not is_plugin(spec):
        if spec in bound_names():
            return load_bound(spec)
        choices = ", ".join(["auto", *all_bounds()])
        raise InputError(
            f"{quoted(spec)} is no bound; choose from {choices}, or give file.py:name."
        )
    bound = unwrapped(load_plugin(spec) if isinstance(spec, str) else spec)
    if not isinstance(bound, BoundMethod):
        name = name_of(spec) if callable(spec) else f"{spec!s:.60}"
        raise InputError(f"{name} is no bound; give a name, or a function under @custom_bound.")
    return bound


def load_bound(name: str) -> BoundMethod[...]:
    """Import one built-in bound, and no other."""
    bound = getattr(import_module(f"{__package__}.{name}"), name, None)
    if not isinstance(bound, BoundMethod):
        raise InputError(f"bounds/{name}.py declares no bound {name}; name the function so.")
    return bound


@cache
def all_bounds() -> dict[str, BoundMethod[...]]:
    """Import all bounds, and return them by name, sorted by `traits.sort_order`."""
    bounds = sorted(map(load_bound, bound_names()), key=lambda bound: bound.traits.sort_order)
    return {bound.name: bound for bound in bounds}
