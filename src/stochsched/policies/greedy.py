"""The online Greedy algorithm of Gupta, Moseley, Uetz and Xie."""

import math

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Ints
from stochsched.planning.marginal import place_in_turn
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits, without_dates


def guarantee(delta: float) -> float:
    """Return ρ(Δ), Greedy's worst ratio to the optimum if no time's CV² exceeds Δ.

    results/proofs.html has the proof.
    """
    if delta <= math.sqrt(5) - 2:
        return 4 / (1 - delta * delta)
    return 2 + delta + math.sqrt((1 + delta) * (3 + delta))


TRAITS = Traits(
    label="Greedy",
    plot_style=("#D55E00", "o"),
    sort_order=10,
    dates="none",
    instead="greedy_time",
    runs_by_default=without_dates,
    guarantee=guarantee,
)


@declares(TRAITS)
@static_policy
def greedy(instance: Instance) -> Ints:
    """Put each job, as it arrives, where it adds least to the cost of the jobs so far.

    Bontekoe 2017, Algorithm 2. Ties go to the lowest machine.
    """
    return place_in_turn(instance, TIE)
