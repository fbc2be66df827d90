"""Weighted shortest expected processing time first."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.priority import priority_policy
from stochsched.policies.kinds.traits import Traits

TRAITS = Traits(
    label="WSEPT",
    plot_style=("#CC79A7", "D"),
    sort_order=60,
    runs_by_default=lambda instance: instance.identical or instance.dated,
    adapts=True,
    simulated_in_paper=True,
)


@declares(TRAITS)
@priority_policy
def wsept(instance: Instance) -> Ints:
    """List the jobs by falling weight over mean on each machine, ties by index.

    A free machine takes the first waiting job of its list.
    """
    return instance.wsept_order
