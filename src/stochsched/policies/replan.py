"""Re-planning at every event."""

from stochsched.model.instance import Instance
from stochsched.planning.planner_runs import PlannerPlan, planned_from, seconds_a_run
from stochsched.policies.kinds import WarmStart, declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.kinds.traits import Traits, always
from stochsched.policies.local_search import local_search


def _affordable(instance: Instance) -> bool:
    """Return whether a run is quick enough for `solve` to score the policy unasked."""
    if instance.deterministic:  # one run is all that it takes
        return seconds_a_run(instance) <= 12
    return seconds_a_run(instance) <= (0.6 if instance.dates is None else 1.2)


TRAITS = Traits(
    label="Replan",
    plot_style=("#56B4E9", "P"),
    sort_order=70,
    runs_by_default=always,
    affordable=_affordable,
    or_cheaper=("greedy",),
    adapts=True,
    needs_variation=True,
    needs_relaxation=False,
    improves_on="local_search",
)


@declares(TRAITS, starts_from=(local_search,))
@planned_policy
def replan(instance: Instance, start: WarmStart) -> PlannerPlan:
    """Hold a plan for the waiting jobs, and improve it whenever a machine falls idle.

    An idle machine then starts its first job in the plan. A busy machine counts as delayed by its
    job's expected remaining time.
    """
    return planned_from(instance, start)
