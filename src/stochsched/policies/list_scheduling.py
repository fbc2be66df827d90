"""List scheduling in a given order."""

from typing import Literal

import numpy as np

from stochsched.errors import PolicyError
from stochsched.model.instance import Instance, dense_rank
from stochsched.numerics.arrays import Ints
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.priority import priority_policy
from stochsched.policies.kinds.traits import Traits

Order = Literal["arrival", "shortest_first", "longest_first"]


TRAITS = Traits(label="List", plot_style=("#661100", "<"), adapts=True, simulated_in_paper=True)


@declares(TRAITS)
@priority_policy
def list_scheduling(instance: Instance, order: Order | list[int] = "arrival") -> Ints:
    """List the jobs in the given order. A free machine takes the next that it can run.

    For "shortest_first" and "longest_first", a job's length is its fastest mean.
    """
    rank = dense_rank(instance.times.mean.min(axis=0, keepdims=True))[0]
    keys = {"arrival": 0 * rank, "shortest_first": rank, "longest_first": -rank}
    if isinstance(order, str) and order in keys:
        return np.argsort(keys[order], kind="stable")
    if isinstance(order, str) or sorted(order) != list(range(instance.jobs)):
        raise PolicyError(
            f"the order must be {', '.join(keys)}, or each of 0 to {instance.jobs - 1} once."
        )
    return np.array(order)
