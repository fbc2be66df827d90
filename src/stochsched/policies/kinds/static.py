"""Policies that see all jobs and fix the assignment at time zero."""

from collections.abc import Callable
from typing import Any

from stochsched.evaluation.assignments import checked_assignment
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.static import assignment_plan
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy


class StaticPolicy(Policy):
    """A policy whose function returns an assignment of all jobs."""

    def apply(self, instance: Instance, **options: Any) -> Plan:
        assignment = checked_assignment(instance, self.ask(instance, **options))
        return assignment_plan(instance, assignment)


def static_policy(function: Callable[..., Any]) -> StaticPolicy:
    """Mark `function(instance)`, which returns a machine for each job, or shares[i, j]."""
    return StaticPolicy(function)
