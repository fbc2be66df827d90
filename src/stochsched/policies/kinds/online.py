"""Policies that place each job as it arrives, and see none that is still to come."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from stochsched.errors import PolicyError
from stochsched.evaluation.closed_form import checked_assignment
from stochsched.evaluation.static import StaticPlan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds import Policy


@dataclass(frozen=True, eq=False)
class Job:
    """`mean[i]` and `cv2[i]` describe its time on machine i; the mean is inf if it cannot run."""

    index: int
    weight: float
    mean: Floats
    cv2: Floats


class OnlinePolicy(Policy):
    arity = 2

    def plan(self, instance: Instance, **options: Any) -> StaticPlan:
        queues: list[tuple[Job, ...]] = [()] * instance.machines
        machine_of = []
        for j, weight in enumerate(instance.weights.tolist()):
            # Copies, since a view would lead to the later jobs.
            job = Job(j, weight, np.array(instance.mean[:, j]), np.array(instance.cv2[:, j]))
            machine = self.ask(job, tuple(queues), **options)
            if not isinstance(machine, Integral) or not 0 <= int(machine) < instance.machines:
                raise PolicyError(
                    f"it returned {machine!r:.60} for job {j}; "
                    f"return a machine from 0 to {instance.machines - 1}."
                )
            queues[machine] += (job,)
            machine_of.append(int(machine))
        return StaticPlan(instance, checked_assignment(instance, machine_of))


def online_policy(function: Callable[..., Any]) -> OnlinePolicy:
    """Mark `function(job, queues)`, which returns a machine; queues[i] holds its earlier jobs."""
    policy = OnlinePolicy(function)
    if "share" in policy.parameters:
        raise PolicyError("an online policy cannot take `share`, which tells of later jobs.")
    return policy
