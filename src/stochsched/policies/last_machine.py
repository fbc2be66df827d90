"""The last allowed machine: the policy that Greedy is compared with on the nested family."""

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits

TRAITS = Traits(label="last machine")


@declares(TRAITS)
@static_policy
def last_machine(instance: Instance) -> Ints:
    """Put each job on the highest-numbered machine that can run it."""
    return instance.machines - 1 - np.isfinite(instance.mean)[::-1].argmax(axis=0)
