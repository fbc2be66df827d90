"""`alpha_point` without its forced waiting, and so without its guarantee."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.alpha_point import alpha_point
from stochsched.policies.kinds.static import static_policy

LABEL, LOOK = "α-point (no waiting)", ("#009E73", "d")


@static_policy
def alpha_point_nowait(instance: Instance) -> Ints:
    """The same machines. A free machine takes its released job of highest w/μ at once."""
    return alpha_point(instance).machine_of
