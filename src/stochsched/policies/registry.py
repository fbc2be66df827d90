"""The built-in policies by name. Each is loaded on demand, so a job depends on its own only."""

from importlib import import_module

from stochsched.policies.kinds import Policy


def load_policy(name: str) -> Policy:
    return getattr(import_module(f"stochsched.policies.{name}"), name)
