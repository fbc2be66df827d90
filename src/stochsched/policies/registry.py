"""Policies by name. Each is loaded on demand, so that a job depends on its own only."""

from importlib import import_module

from stochsched.catalogue import POLICIES
from stochsched.errors import InputError
from stochsched.plugins import is_plugin, load_plugin
from stochsched.policies.kinds import Policy


def load_policy(spec: str) -> Policy:
    """A built-in policy, or the user's own as file.py:name."""
    if spec in POLICIES:
        return getattr(import_module(f"stochsched.policies.{spec}"), spec)
    if not is_plugin(spec):
        raise InputError(
            f'"{spec}" is no policy; choose from {", ".join(POLICIES)}, or give file.py:name.'
        )
    return checked_policy(load_plugin(spec), spec)


def checked_policy(function: object, name: str) -> Policy:
    if not isinstance(function, Policy):
        raise InputError(
            f"{name}: the function does not say what kind of policy it is; put @static_policy, "
            "@online_policy or @adaptive_policy from stochsched above it."
        )
    return function
