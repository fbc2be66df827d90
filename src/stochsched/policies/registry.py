"""Policies by name. A built-in one is the function of this package that is named like its file."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from stochsched.decorated import Decorated, name_of, unwrapped
from stochsched.errors import InputError
from stochsched.plugins import is_plugin, load_plugin
from stochsched.policies.fixed import following, is_schedule
from stochsched.policies.kinds import Policy


def _in_file(name: str) -> Policy | None:
    """Return the built-in policy of this name, or None if there is none."""
    if not (name.isidentifier() and find_spec(f"{__package__}.{name}")):
        return None
    found = getattr(import_module(f"{__package__}.{name}"), name, None)
    return found if isinstance(found, Policy) else None


@cache
def built_in() -> dict[str, Policy]:
    """Return all built-in policies by name, by their `sort_order`."""
    files = pkgutil.iter_modules(import_module(__package__).__path__)
    policies = filter(None, (_in_file(file.name) for file in files))
    in_order = sorted(policies, key=lambda policy: policy.traits.sort_order)
    return {policy.name: policy for policy in in_order}


def load_policy(spec: str) -> Policy:
    """Return a built-in policy by its name, or the user's own by file.py:name.

    No other policy is imported, unless this one builds on it.
    """
    if is_plugin(spec):
        return _checked(load_plugin(spec), spec)
    if policy := _in_file(spec):
        return policy
    if spec in ("optimum", "optimal"):
        raise InputError(
            f'"{spec}" is no policy; in Python, optimum(instance).policy is the optimal one, and '
            'the bound "optimum" is its cost.'
        )
    raise InputError(
        f'"{spec}" is no policy; choose from {", ".join(built_in())}, or give file.py:name.'
    )


def as_policy(spec: object) -> Policy:
    """Return the policy for a name, for file.py:name, for a function or for a fixed schedule."""
    if isinstance(spec, str):
        return load_policy(spec)
    if is_schedule(spec):
        return following(spec)
    if not callable(spec):
        raise InputError(
            f"{spec!r:.60} is no policy; give a name, a decorated function, or a list of jobs for "
            "each machine. For a machine for each job, use expected_cost."
        )
    return _checked(spec, name_of(spec))


def _checked(function: object, name: str) -> Policy:
    """Return the function if it is decorated as a policy, or raise an InputError."""
    policy = unwrapped(function)
    if isinstance(policy, Policy):
        return policy
    if isinstance(policy, Decorated):
        raise InputError(f"{name} is a bound, not a policy; give it where a bound is asked for.")
    raise InputError(
        f"{name}: the function does not say what kind of policy it is; put @static_policy, "
        "@online_policy or @adaptive_policy from stochsched above it, or @custom_bound for a bound."
    )
