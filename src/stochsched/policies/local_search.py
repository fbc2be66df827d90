"""Local search from the derandomized assignment."""

from typing import Annotated

from annotated_types import Ge

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies import annealing
from stochsched.policies.derandomized import derandomized
from stochsched.policies.descent import clear, descend, empty_layout, place
from stochsched.policies.kinds.static import static_policy

LABEL, LOOK = "Local search", ("#E69F00", "v")


@static_policy
def local_search(
    instance: Instance, share: Floats | None, anneal: Annotated[int, Ge(0)] = 0
) -> Ints:
    """Move single jobs and swap pairs for as long as that lowers the expected cost.

    `anneal` is a number of random moves and swaps to try after that, uphill ones too.
    """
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
