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
    """Mark a function as a policy that assigns all jobs beforehand.

    Each machine then runs its jobs by falling weight over mean.

    Args:
        function: `function(instance)` returns a machine for each job, or the chances `[i, j]` that
            job j goes to machine i. It may also take `share`, a relaxation's solution, and `rng`, a
            seeded generator. Further parameters are options, which `with_options` sets.
    """
    return StaticPolicy(function)
