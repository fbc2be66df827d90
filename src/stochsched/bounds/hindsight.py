"""The hindsight bound: prices that react to a draw of all times. It is statistical."""

from stochsched.bounds.bound import Bound, Draws
from stochsched.bounds.price_grid import first_guess
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.errors import TooLargeError
from stochsched.model.instance import Instance

# Pairs times points of the grid.
MAX_ENTRIES = 25_000_000


def _fits(instance: Instance) -> bool:
    grid, _ = first_guess(instance)
    return instance.times.mean.size * len(grid.points) <= MAX_ENTRIES


TRAITS = BoundTraits(
    label="hindsight bound",
    title="hindsight bound",
    origin="prices with hindsight",
    plot_style=("#332288", "2"),
    sort_order=40,
    gives_shares=True,
    tightens="price",
    affordable=_fits,
)


@declares(TRAITS)
def hindsight(instance: Instance, draws: Draws) -> Bound:
    """Compute the hindsight bound, an information relaxation (Balseiro, Brown and Chen 2018).

    Let B_ij(t), the bracket, be what job j expects to pay for a start on machine i at time t, at
    the price bound's prices λ⁰. For a draw P of all times and any prices λ ≥ 0, which may depend
    on it, let

        L = Σ_j min over i and t ≥ r_ij of [B_ij(t) + ∫_t^(t + P_ij) (λ_i − λ⁰_i)] − Σ_i ∫ λ_i.

    A policy starts a job without knowing its time, so on average the job pays at λ⁰ what B says,
    and no policy costs less than E[L]. The value is a lower confidence limit of E[L], and at least
    the price bound. No result depends on the number of cores.
    """
    from stochsched.bounds.hindsight_draws import confidence_limit  # it loads scipy.special

    if not _fits(instance):
        raise TooLargeError("the hindsight bound is too large here; choose the price bound.")
    return confidence_limit(instance, draws)
