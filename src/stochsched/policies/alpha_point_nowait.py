"""`alpha_point` without its forced waiting, and so without its guarantee."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.policies.alpha_point import alpha_point
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits, with_dates

TRAITS = Traits(
    label="α-point (no waiting)",
    plot_style=("#009E73", "d"),
    sort_order=23,
    dates="by_job",
    instead="greedy_time_nowait",
    runs_by_default=with_dates,
)


@declares(TRAITS)
@static_policy
def alpha_point_nowait(instance: Instance) -> Ints:
    """Assign the jobs as `alpha_point` does, but hold none back.

    A free machine takes its released job of highest weight over mean at once.
    """
    return alpha_point(instance).fixed.machine_of
