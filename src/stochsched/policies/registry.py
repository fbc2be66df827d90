"""Policies by name. A built-in one is the function of this package that is named like its file."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from stochsched.errors import InputError
from stochsched.plugins import is_plugin, load_plugin
from stochsched.policies.kinds import Policy


def _in_file(name: str) -> Policy | None:
    """Return the built-in policy of this name, or None if there is none."""
    if not (name.isidentifier() and find_spec(f"{__package__}.{name}")):
        return None
    found = getattr(import_module(f"{__package__}.{name}"), name, None)
    return found if isinstance(found, Policy) else None


@cache
def built_in() -> dict[str, Policy]:
    """Return all built-in policies by name, in the order of their trait `place`."""
    files = pkgutil.iter_modules(import_module(__package__).__path__)
    policies = filter(None, (_in_file(file.name) for file in files))
    in_order = sorted(policies, key=lambda policy: policy.traits.place)
    return {policy.name: policy for policy in in_order}


def load_policy(spec: str) -> Policy:
    """Return a built-in policy by its name, or the user's own by file.py:name.

    No other policy is imported, unless this one builds on it.
    """
    if is_plugin(spec):
        return checked_policy(load_plugin(spec), spec)
    if policy := _in_file(spec):
        return policy
    raise InputError(
        f'"{spec}" is no policy; choose from {", ".join(built_in())}, or give file.py:name.'
    )


def checked_policy(function: object, name: str) -> Policy:
    """Return the function if it is decorated as a policy, or raise an InputError."""
    if not isinstance(function, Policy):
        raise InputError(
            f"{name}: the function does not say what kind of policy it is; put @static_policy, "
            "@online_policy or @adaptive_policy from stochsched above it."
        )
    return function
