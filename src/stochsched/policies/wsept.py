"""Weighted shortest expected processing time first."""

from stochsched.arrays import Ints
from stochsched.instance import Instance
from stochsched.policies.kinds.priority import priority_policy


@priority_policy
def wsept(instance: Instance) -> Ints:
    """A free machine takes the waiting job with the highest weight/mean on it; ties by index."""
    return instance.wsept_order
