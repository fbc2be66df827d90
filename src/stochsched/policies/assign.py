"""ASSIGN(X) of Skutella, Sviridenko and Uetz."""

from stochsched.arrays import Floats
from stochsched.instance import Instance
from stochsched.policies.kinds.static import static_policy


@static_policy
def assign(instance: Instance, share: Floats) -> Floats:
    """Send job j to machine i with the probability share[i, j] that a relaxation gives it."""
    return share
