"""Local search from the derandomized assignment."""

from typing import Annotated

from annotated_types import Ge

from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints
from stochsched.planning import annealing
from stochsched.planning.descent import descend, layout_of
from stochsched.planning.resequencing import resequence
from stochsched.policies.derandomized import derandomized
from stochsched.policies.greedy_time_nowait import greedy_time_nowait
from stochsched.policies.kinds import WarmStart, declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.kinds.traits import Traits, always

TRIALS_A_JOB = 1500
MOST_TRIALS = 3_000_000
MOST_JOBS = 200_000
MOST_JOBS_TO_ANNEAL = 2000


def _effort(instance: Instance) -> dict[str, int]:
    """Return the options that `solve` passes: trials of annealing, if the instance is small."""
    if instance.jobs > MOST_JOBS_TO_ANNEAL or instance.machines == 1:
        return {}
    return {"anneal": min(2000 * instance.jobs**2, 10_000_000)}


TRAITS = Traits(
    label="Local search",
    plot_style=("#E69F00", "v"),
    sort_order=50,
    knows_dates_ahead=True,
    runs_by_default=always,
    affordable=lambda instance: instance.jobs <= MOST_JOBS,
    effort=_effort,
    improves_on="derandomized",
)


@declares(TRAITS, starts_from=(derandomized, greedy_time_nowait))
@planned_policy
def local_search(
    instance: Instance, start: WarmStart, anneal: Annotated[int, Ge(0)] = 0
) -> Ints | SequencePlan:
    """Move single jobs and swap pairs for as long as that lowers the expected cost.

    `anneal` is a number of random moves and swaps to try after that, uphill ones too. With
    release dates the plan is an order on each machine, and such trials are all of the search.
    """
    if instance.dates is not None:
        first = start().schedule_at_means()
        trials = max(anneal, min(TRIALS_A_JOB * instance.jobs, MOST_TRIALS))
        return SequencePlan(instance, resequence(instance, first, trials))
    layout = layout_of(instance, start().machines())
    descend(layout, True)
    if anneal:
        annealing.anneal(layout, anneal)
        descend(layout, True)
    return layout.machine_of
