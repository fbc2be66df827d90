"""ASSIGN(X), derandomized by conditional expectations."""

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.marginal import place_in_turn

LABEL, LOOK = "Derandomized", ("#009E73", "^")
# Wider than the rounding in a solver's solution, so that the solver decides no tie.
SOLVER_TIE = 1e-9


@static_policy
def derandomized(instance: Instance, share: Floats) -> Ints:
    """Fix each job in turn where the conditional expected cost is least.

    Bontekoe 2017, Algorithm 4. Equation (10) is linear in one job's shares, so only the job's
    marginal cost on each machine is needed. Ties go to the lowest machine.
    """
    instance.refuse_dates("derandomized", "choose assign or local_search")
    return place_in_turn(instance, SOLVER_TIE, share)
