"""Re-planning at every event."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.local_search import local_search
from stochsched.policies.planner_runs import PlannerPlan

LABEL, LOOK = "Replan", ("#56B4E9", "P")


@planned_policy
def replan(
    instance: Instance,
    share: Floats | None = None,
    anneal: Annotated[int, Ge(0)] = 0,
    static: Ints | None = None,
) -> PlannerPlan:
    """Hold a plan for the waiting jobs, mend it when a machine falls idle, and start its heads.

    A busy machine counts as delayed by its job's expected remaining time. The first plan is
    `static`, or else that of local search. With release dates there is none, as jobs join the plan
    when they arrive.
    """
    if instance.dates is not None:
        return PlannerPlan(instance, np.full(instance.jobs, -1))
    return PlannerPlan(
        instance, local_search(instance, share, anneal) if static is None else static
    )
