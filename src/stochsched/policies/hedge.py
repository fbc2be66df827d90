"""Re-planning that counts on a waiting job's chance to move."""

from dataclasses import replace

import numpy as np

from stochsched.model.instance import Instance
from stochsched.planning.hedge_runs import piloted, seconds_a_hedged_run
from stochsched.planning.planner_runs import PlannerPlan, planned_from
from stochsched.policies.kinds import WarmStart, declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.local_search import local_search
from stochsched.policies.replan import replan

# It pays where times are often next to nothing: where E[min(P, μ/4)] is at most this part of μ/4.
# That is so for two-point times from Δ = 1 on, and for gamma times from Δ = 4.
OFTEN_SHORT = 0.6
# With more jobs it gains little, since it caps the losses of the last few only.
MOST_JOBS, JOBS_A_MACHINE = 30, 5


def _pays(instance: Instance) -> bool:
    """Return whether it was measured to gain on such instances; see docs/performance.md."""
    most = min(MOST_JOBS, JOBS_A_MACHINE * instance.machines)
    if instance.dates is not None or instance.machines == 1 or not 1 < instance.jobs <= most:
        return False
    mean = instance.times.mean
    quarter = mean.min(axis=0) / 4
    held = instance.times.apply(
        "limited", mean.argmin(axis=0), np.arange(instance.jobs), quarter[None]
    )
    return bool(np.median(held / quarter) <= OFTEN_SHORT)


TRAITS = replace(
    replan.traits,
    label="Hedge",
    plot_style=("#882255", "X"),
    sort_order=72,
    yields_name=True,
    runs_by_default=_pays,
    affordable=lambda instance: seconds_a_hedged_run(instance) <= 0.02,
    improves_on=None,
)


@declares(TRAITS, starts_from=(local_search,))
@planned_policy
def hedge(instance: Instance, start: WarmStart, rng: np.random.Generator) -> PlannerPlan:
    """Run `replan`, but watchfully, and with the loss behind a job capped by the chance to move.

    A pilot chooses how far the caps reach, or keeps `replan` as it is.
    """
    return piloted(planned_from(instance, start), rng)
