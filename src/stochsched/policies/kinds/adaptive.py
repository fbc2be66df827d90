"""Policies that decide what to start whenever a job ends."""

from collections.abc import Callable
from functools import partial
from typing import Any, overload

from stochsched.errors import InputError
from stochsched.evaluation.adaptive import AdaptivePlan, RandomUse
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class AdaptivePolicy(Policy):
    """A policy whose function sees the state at each event, and says which jobs start."""

    arity = 2

    def __init__(self, function: Callable[..., Any], watchful: bool = False) -> None:
        super().__init__(function)
        self.watchful = watchful

    def apply(self, instance: Instance, **options: Any) -> AdaptivePlan:
        decide = partial(self.ask, instance, **options)
        return AdaptivePlan(instance, decide, RandomUse(used="rng" in options), self.watchful)


@overload
def adaptive_policy(function: Callable[..., Any], *, watchful: bool = False) -> AdaptivePolicy: ...
@overload
def adaptive_policy(
    *, watchful: bool = False
) -> Callable[[Callable[..., Any]], AdaptivePolicy]: ...
def adaptive_policy(function: Callable[..., Any] | None = None, *, watchful: bool = False) -> Any:
    """Mark a function as a policy that decides at time 0, and whenever a job ends or is released.

    Args:
        function: `function(instance, state)` returns {idle machine: waiting job} to start now. The
            state has `waiting`, `idle`, `running[i]`, `remaining[i]`, `elapsed[i]`, `time` and
            `rng`. It may also take `share`, a relaxation's solution. Further parameters are
            options, which `with_options` sets.
        watchful: Whether it is also asked whenever a running job could have ended and did not. That
            includes the moment straight after the start of a job that may take no time.
    """
    if function is None:
        return partial(AdaptivePolicy, watchful=watchful)
    if not callable(function):
        raise InputError(
            f"adaptive_policy got {function!r:.60}; write @adaptive_policy(watchful=True)."
        )
    return AdaptivePolicy(function, watchful)
