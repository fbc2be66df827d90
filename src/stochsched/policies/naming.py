"""The policies that a user lists, each under a name of its own."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from stochsched.decorated import Decorated, distinct_names
from stochsched.errors import InputError
from stochsched.plugins import plugin_name
from stochsched.policies.fixed import is_schedule


def named(given: Any, load: Callable[[Any], Decorated]) -> dict[str, Any]:
    """Return {name: spec} for one spec, a list of specs, or a dict that names them itself.

    `load` turns a spec into its function. It is called here, so that a fault shows before any work.
    A spec that is listed twice counts once.
    """
    if isinstance(given, str) or is_schedule(given) or not isinstance(given, Iterable):
        given = [given]
    if isinstance(given, Mapping):
        for name, spec in given.items():
            if not isinstance(name, str):
                raise InputError(f"a policy is named {name!r:.60}; give the dict names as keys.")
            load(spec)
        return dict(given)
    specs = list({spec if isinstance(spec, str) else id(spec): spec for spec in given}.values())
    functions = list(map(load, specs))
    # One from a file goes by the name that it has there.
    names = [
        plugin_name(spec) if isinstance(spec, str) else function.name
        for spec, function in zip(specs, functions, strict=True)
    ]
    return dict(zip(distinct_names(names, functions), specs, strict=True))
