"""ASSIGN(X), derandomized by conditional expectations."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.planning.marginal import place_in_turn
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits, without_dates

# Wider than the rounding in a solver's solution, so that the solver decides no tie.
SOLVER_TIE = 1e-9


TRAITS = Traits(
    label="Derandomized",
    plot_style=("#009E73", "^"),
    sort_order=40,
    dates="none",
    instead="assign or local_search",
    runs_by_default=without_dates,
    improves_on="assign",
)


@declares(TRAITS)
@static_policy
def derandomized(instance: Instance, share: Floats | None = None) -> Ints:
    """Fix each job in turn where the conditional expected cost is least.

    Bontekoe 2017, Algorithm 4. Equation (10) is linear in one job's shares, so only the job's
    marginal cost on each machine is needed. Ties go to the lowest machine.
    """
    return place_in_turn(instance, SOLVER_TIE, share)
