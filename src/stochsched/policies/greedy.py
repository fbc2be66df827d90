"""The online Greedy algorithm of Gupta, Moseley, Uetz and Xie."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Ints
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.marginal import place_in_turn

LABEL, LOOK = "Greedy", ("#D55E00", "o")


@static_policy
def greedy(instance: Instance) -> Ints:
    """Put each job, as it arrives, where it adds least to the cost of the jobs so far.

    Bontekoe 2017, Algorithm 2. Ties go to the lowest machine.
    """
    instance.refuse_dates("greedy", "choose greedy_time")
    return place_in_turn(instance, TIE)


def guarantee(delta: float) -> float:
    """From the journal version of Gupta, Moseley, Uetz and Xie."""
    return 4 + 2 * delta
