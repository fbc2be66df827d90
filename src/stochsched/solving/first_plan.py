"""The static plan that `replan` begins with, the same when it is scored and when it dispatches."""

from collections.abc import Iterable

from stochsched.evaluation.closed_form import expected_cost
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.policies.greedy import greedy
from stochsched.policies.local_search import local_search
from stochsched.solving.effort import annealing_trials


def first_plan(
    instance: Instance, share: Floats, searched: Ints | None = None, others: Iterable[Ints] = ()
) -> Ints:
    """That of local search, which may be given as `searched`, unless another costs less."""
    best = (
        local_search(instance, share, annealing_trials(instance)) if searched is None else searched
    )
    for other in (greedy(instance), *others):
        if expected_cost(instance, other) < expected_cost(instance, best) * (1 - TIE):
            best = other
    return best
