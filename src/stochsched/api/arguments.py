"""Checks of the arguments that the functions of this package share."""

from typing import Any

from stochsched.errors import InputError, check_whole
from stochsched.model.instance import Instance
from stochsched.policies.effort import FEWEST_RUNS


def check_instance(function: str, instance: Any) -> None:
    """Raise an InputError unless this is an Instance. An array's rows could mean either thing."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"{function} takes an Instance, not {type(instance).__name__}; build one with "
            "Instance.from_distributions or Instance.from_means, with one row a machine, or get "
            "one from read or generate."
        )


def check_sampling(runs: int | None, seed: int) -> None:
    """Raise an InputError unless an error can be estimated from so many runs, with this seed."""
    check_whole("seed", seed, 0)
    if runs is not None:
        check_whole("runs", runs, FEWEST_RUNS)
