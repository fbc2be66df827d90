"""`greedy_time` without its forced waiting, and so without its guarantee."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.greedy_time import greedy_time
from stochsched.policies.kinds.static import static_policy

LABEL, LOOK = "Online Greedy (no waiting)", ("#D55E00", "X")


@static_policy
def greedy_time_nowait(instance: Instance) -> Ints:
    """The same machines. A free machine takes its released job of highest w/μ at once."""
    return greedy_time(instance).machine_of
