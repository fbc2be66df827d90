"""Policies that place each job as it arrives, and see none that is still to come."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from stochsched.errors import PolicyError
from stochsched.evaluation.assignments import checked_assignment
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.static import assignment_plan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds import Policy


@dataclass(frozen=True, eq=False)
class ArrivingJob:
    """A job as an online policy sees it.

    `mean`, `cv2` and `release` have one entry a machine. The mean is inf where it cannot run.
    """

    index: int
    weight: float
    mean: Floats
    cv2: Floats
    release: Floats


class OnlinePolicy(Policy):
    """A policy whose function chooses a machine for each job in turn, as it arrives."""

    arity = 2

    def apply(self, instance: Instance, **options: Any) -> Plan:
        queues: list[tuple[ArrivingJob, ...]] = [()] * instance.machines
        machine_of = [0] * instance.jobs
        tables = instance.mean, instance.cv2, instance.release
        for j in np.argsort(instance.arrival, kind="stable").tolist():
            # Copies, since a view would lead to the later jobs.
            mean, cv2, release = (np.array(table[:, j]) for table in tables)
            job = ArrivingJob(j, float(instance.weights[j]), mean, cv2, release)
            machine = self.ask(job, tuple(queues), **options)
            if not isinstance(machine, Integral) or not 0 <= int(machine) < instance.machines:
                raise PolicyError(
                    f"it returned {machine!r:.60} for job {j}; "
                    f"return a machine from 0 to {instance.machines - 1}."
                )
            queues[machine] += (job,)
            machine_of[j] = int(machine)
        return assignment_plan(instance, checked_assignment(instance, machine_of))


def online_policy(function: Callable[..., Any]) -> OnlinePolicy:
    """Mark a function as a policy that assigns each job as it arrives, and sees no later one.

    Args:
        function: `function(job, queues)` returns the job's machine. A job has `index` and `weight`,
            and `mean`, `cv2` and `release` by machine. `queues[i]` holds the earlier jobs on
            machine i. It may also take `rng`, a seeded generator. Further parameters are options,
            which `with_options` sets.
    """
    policy = OnlinePolicy(function)
    if "share" in policy.parameters:
        raise PolicyError("an online policy cannot take `share`, which tells of later jobs.")
    return policy
