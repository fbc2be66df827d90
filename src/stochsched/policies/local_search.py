"""Local search from the derandomized assignment."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies import annealing
from stochsched.policies.derandomized import derandomized
from stochsched.policies.descent import descend, empty_layout, place
from stochsched.policies.kinds.static import static_policy

LABEL, LOOK = "Local search", ("#E69F00", "v")


@static_policy
def local_search(instance: Instance, share: Floats, anneal: Annotated[int, Ge(0)] = 0) -> Ints:
    """Move single jobs and swap pairs for as long as that lowers the expected cost.

    `anneal` is a number of random moves and swaps to try after that, uphill ones too.
    """
    mean = np.array(instance.mean, order="C")
    layout = empty_layout(mean, instance.weights.copy(), np.zeros(instance.machines))
    for job, machine in enumerate(derandomized(instance, share).tolist()):
        place(layout, job, machine)
    descend(layout)
    if anneal:
        annealing.anneal(layout, anneal)
        descend(layout)
    return layout.machine_of
