"""Weighted shortest expected processing time first."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.kinds.priority import priority_policy

LABEL, LOOK = "WSEPT", ("#CC79A7", "D")


@priority_policy
def wsept(instance: Instance) -> Ints:
    """A free machine takes the waiting job with the highest weight/mean on it; ties by index."""
    return instance.wsept_order
