"""Policies by name. A built-in one is the function of this package that is named like its file.

Its file may also define LABEL, LOOK (a colour and a marker), guarantee(delta) and
dated_guarantee(delta), the one with release dates.
"""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from stochsched.errors import InputError
from stochsched.plugins import is_plugin, load_plugin
from stochsched.policies.kinds import Policy


def _home(name: str) -> ModuleType | None:
    if not (name.isidentifier() and find_spec(f"{__package__}.{name}")):
        return None
    module = import_module(f"{__package__}.{name}")
    return module if isinstance(getattr(module, name, None), Policy) else None


@cache
def built_in() -> dict[str, ModuleType]:
    names = (found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)]))
    return {name: module for name in names if (module := _home(name))}


def load_policy(spec: str) -> Policy:
    """A built-in policy, loaded alone, or the user's own as file.py:name."""
    if is_plugin(spec):
        return checked_policy(load_plugin(spec), spec)
    if module := _home(spec):
        return getattr(module, spec)
    raise InputError(
        f'"{spec}" is no policy; choose from {", ".join(built_in())}, or give file.py:name.'
    )


def checked_policy(function: object, name: str) -> Policy:
    if not isinstance(function, Policy):
        raise InputError(
            f"{name}: the function does not say what kind of policy it is; put @static_policy, "
            "@online_policy or @adaptive_policy from stochsched above it."
        )
    return function
