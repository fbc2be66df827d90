"""Local search from the derandomized assignment."""

from typing import Annotated

from annotated_types import Ge

from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies import annealing
from stochsched.policies.derandomized import derandomized
from stochsched.policies.descent import clear, descend, empty_layout, place
from stochsched.policies.greedy_time_nowait import greedy_time_nowait
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.resequencing import resequence

LABEL, LOOK = "Local search", ("#E69F00", "v")
TRIALS_A_JOB, MOST_TRIALS = 1500, 3_000_000


@planned_policy
def local_search(
    instance: Instance, share: Floats | None, anneal: Annotated[int, Ge(0)] = 0
) -> Ints | SequencePlan:
    """Move single jobs and swap pairs for as long as that lowers the expected cost.

    `anneal` is a number of random moves and swaps to try after that, uphill ones too. With
    release dates the plan is an order on each machine, and such trials are all of the search.
    """
    if instance.dates is not None:
        start = SequencePlan.holding(instance, greedy_time_nowait.plan(instance).timeline())
        return resequence(start, max(anneal, min(TRIALS_A_JOB * instance.jobs, MOST_TRIALS)))
    layout = empty_layout(instance.machines, instance.jobs)
    layout.mean[:], layout.weights[:], layout.size[:] = (
        instance.mean,
        instance.weights,
        instance.jobs,
    )
    clear(layout)
    for job, machine in enumerate(derandomized(instance, share).tolist()):
        place(layout, job, machine)
    descend(layout, True)
    if anneal:
        annealing.anneal(layout, anneal)
        descend(layout, True)
    return layout.machine_of
