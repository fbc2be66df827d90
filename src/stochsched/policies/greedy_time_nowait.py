"""`greedy_time` without its forced waiting, and so without its guarantee."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.greedy_time import greedy_time
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits, with_dates

TRAITS = Traits(
    label="Online Greedy (no waiting)",
    plot_style=("#D55E00", "X"),
    sort_order=21,
    runs_by_default=with_dates,
)


@declares(TRAITS)
@static_policy
def greedy_time_nowait(instance: Instance) -> Ints:
    """Assign the jobs as `greedy_time` does, but hold none back.

    A free machine takes its released job of highest weight over mean at once.
    """
    return greedy_time(instance).fixed.machine_of
