"""Re-planning that charges for machine time, for the sake of jobs still to come."""

from dataclasses import replace

from stochsched.model.instance import Instance
from stochsched.planning.planner_runs import PlannerPlan, planned_from
from stochsched.planning.tolls import RAMP_START
from stochsched.policies.kinds import WarmStart, declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.local_search import local_search
from stochsched.policies.replan import replan


def _may_charge(instance: Instance) -> bool:
    """Return whether enough jobs come later for tolls to start. Else it only repeats `replan`."""
    later = (instance.known > 0).sum()
    return bool(instance.machines > 1 and later > RAMP_START * instance.machines)


TRAITS = replace(
    replan.traits,
    label="Toll",
    plot_style=("#332288", "*"),
    sort_order=75,
    runs_by_default=_may_charge,
    improves_on=None,
)


@declares(TRAITS, starts_from=(local_search,))
@planned_policy
def toll(instance: Instance, start: WarmStart) -> PlannerPlan:
    """Run `replan`, with each job also paying for the time that it takes of a machine in demand."""
    return replace(planned_from(instance, start), tolled=instance.dates is not None)
