"""Reserved machines: the policy that Greedy is compared with on the staircase family."""

from dataclasses import replace

import numpy as np

from stochsched.evaluation.blocks import BlockPlan
from stochsched.model.instance import Instance
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.kinds.traits import Traits

TRAITS = Traits(label="reserved machines", dates="none", instead="wsept", adapts=True)


@declares(TRAITS)
@planned_policy
def reserve(instance: Instance) -> BlockPlan:
    """Run WSEPT, with each machine kept for those of its jobs that have the fewest machines.

    A job for which no machine is kept may use all of its own.
    """
    allowed = np.isfinite(instance.times.mean)
    choices = np.where(allowed, allowed.sum(axis=0), np.inf)
    kept = allowed & (choices == choices.min(axis=1, keepdims=True))
    usable = np.where(kept.any(axis=0), kept, allowed)
    times = replace(instance.times, mean=np.where(usable, instance.times.mean, np.inf))
    narrowed = replace(instance, times=times)
    return BlockPlan(narrowed, narrowed.rank)
