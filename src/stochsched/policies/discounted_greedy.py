"""Greedy with a better guarantee: a job counts only ¾ of its own time when it chooses."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Ints
from stochsched.planning.marginal import place_in_turn
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits

DISCOUNT = 3 / 4


def guarantee(delta: float) -> float:
    """Return the proven ratio to the optimum, if no time's CV² exceeds Δ.

    results/proofs.html has the proof.
    """
    return max(4, 3.5 + 2 * delta)


TRAITS = Traits(
    label="Discounted Greedy",
    plot_style=("#882255", "8"),
    sort_order=11,
    dates="none",
    instead="greedy_time",
    guarantee=guarantee,
)


@declares(TRAITS)
@static_policy
def discounted_greedy(instance: Instance) -> Ints:
    """Put each job where it adds least to the cost, with its own weight × mean counted at ¾."""
    return place_in_turn(instance, TIE, discount=DISCOUNT)
