"""Built-in policies that return the plan to be scored themselves."""

from collections.abc import Callable
from typing import Any

from stochsched.evaluation.plan import Plan
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class PlannedPolicy(Policy):
    def plan(self, instance: Instance, **options: Any) -> Plan:
        return self.ask(instance, **options)


def planned_policy(function: Callable[..., Plan]) -> PlannedPolicy:
    """Mark `function(instance)`, which returns a plan."""
    return PlannedPolicy(function)
