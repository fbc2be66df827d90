"""ASSIGN(X) of Skutella, Sviridenko and Uetz."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds.static import static_policy

LABEL, LOOK = "ASSIGN(X)", ("#0072B2", "s")


@static_policy
def assign(instance: Instance, share: Floats) -> Floats:
    """Send job j to machine i with the probability share[i, j] that a relaxation gives it."""
    return share


def guarantee(delta: float) -> float:
    return 1.5 + delta / 2
