"""First come, first served: what happens if nobody plans."""

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.priority import priority_policy
from stochsched.policies.kinds.traits import Traits, always

TRAITS = Traits(
    label="First come",
    plot_style=("#777777", "x"),
    sort_order=90,
    runs_by_default=always,
    adapts=True,
)


@declares(TRAITS)
@priority_policy
def first_come(instance: Instance) -> Ints:
    """List the jobs by arrival, ties by index. A free machine takes the first that it can run.

    Of several free machines, the lowest chooses first.
    """
    return np.argsort(instance.known, kind="stable")
