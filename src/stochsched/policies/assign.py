"""ASSIGN(X) of Skutella, Sviridenko and Uetz."""

from stochsched.evaluation.drawn_sequences import DrawnSequences
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.planned import planned_policy
from stochsched.policies.kinds.traits import Traits, always

TRAITS = Traits(
    label="ASSIGN(X)",
    plot_style=("#0072B2", "s"),
    sort_order=30,
    knows_dates_ahead=True,
    runs_by_default=always,
    randomised=True,
    simulated_in_paper=True,
    guarantee=lambda delta: 1.5 + delta / 2,
    dated_guarantee=lambda delta: 2 + delta,
)


@declares(TRAITS)
@planned_policy
def assign(
    instance: Instance, share: Floats, lp_starts: Floats | None = None
) -> Floats | DrawnSequences:
    """Send job j to machine i with the probability share[i, j] that a relaxation gives it.

    With release dates a job draws a start too, and adds a random offset of density P[P > s]/μ.
    A machine runs its jobs in the order of these sums, each as early as it can.
    """
    if instance.dates is not None and lp_starts is not None:
        return DrawnSequences(instance, lp_starts)
    instance.refuse_dates("without the starts of the LP, assign", "have it round lp")
    return share
