"""Policies under which a free machine takes the first waiting job of its list."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stochsched.evaluation.list_schedule import ListPlan
from stochsched.evaluation.machine_lists import MachineLists
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.priorities import PriorityPlan
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class PriorityPolicy(Policy):
    """A policy whose function returns the order in which free machines take the jobs."""

    def apply(self, instance: Instance, **options: Any) -> Plan:
        orders = np.atleast_2d(self.ask(instance, **options))
        if instance.dates is not None:
            return PriorityPlan(instance, np.argsort(orders, axis=1))
        if instance.identical:
            return ListPlan(instance, orders[0])
        return MachineLists(instance, orders)


def priority_policy(function: Callable[..., Any]) -> PriorityPolicy:
    """Mark `function(instance)`, which returns one list of all jobs, or one for each machine."""
    return PriorityPolicy(function)
