"""Built-in policies that return the plan to be scored themselves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stochsched.evaluation.assignments import checked_assignment
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.static import assignment_plan
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class PlannedPolicy(Policy):
    """A policy whose function returns its own plan, or an assignment."""

    def apply(self, instance: Instance, **options: Any) -> Plan:
        found = self.ask(instance, **options)
        if isinstance(found, np.ndarray):
            return assignment_plan(instance, checked_assignment(instance, found))
        return found


def planned_policy(function: Callable[..., Any]) -> PlannedPolicy:
    """Mark `function(instance)`, which returns a plan, or an assignment as a static policy does."""
    return PlannedPolicy(function)
