"""Policies that decide what to start whenever a job ends."""

from collections.abc import Callable
from functools import partial
from typing import Any

from stochsched.evaluation.adaptive import AdaptivePlan, RandomUse
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class AdaptivePolicy(Policy):
    """A policy whose function sees the state at each event, and says which jobs start."""

    arity = 2

    def apply(self, instance: Instance, **options: Any) -> AdaptivePlan:
        decide = partial(self.ask, instance, **options)
        return AdaptivePlan(instance, decide, randomness=RandomUse(used="rng" in options))


def adaptive_policy(function: Callable[..., Any]) -> AdaptivePolicy:
    """Mark `function(instance, state)`, which returns {idle machine: waiting job} to start now."""
    return AdaptivePolicy(function)
