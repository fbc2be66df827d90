"""The exact optimum over all adaptive policies, for exponential times and for finite ones."""

from collections.abc import Callable, Sequence

from stochsched.bounds.bound import Bound
from stochsched.bounds.situation import Solution
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance

MAX_STATES = 20_000_000
# With exponential times so many states take seconds, without and with release dates.
QUICK_STATES, QUICK_DATED_STATES = 8_000_000, 500_000
# With finite times it shows only late that a search is too long, so `solve` gives up early. A state
# takes longer the more pairs and values there are.
QUICK_FINITE_STATES, QUICK_WORK = 100_000, 6_000_000
# Beyond so many jobs or values, `solve` does not try.
QUICK_JOBS, QUICK_VALUES = 20, 5000


def _runs_by_default(instance: Instance, found: Sequence[Bound]) -> bool:
    if not instance.finite:
        return instance.exponential
    small = instance.jobs <= QUICK_JOBS and instance.times.mean.size <= QUICK_VALUES
    return small and len(instance.atoms.values) <= QUICK_VALUES


def _quick_states(instance: Instance) -> int:
    if instance.exponential:
        return QUICK_STATES if instance.dates is None else QUICK_DATED_STATES
    work = instance.machines * instance.jobs + len(instance.atoms.values) // 8
    return min(QUICK_FINITE_STATES, QUICK_WORK // work // 1000 * 1000 or 1000)


TRAITS = BoundTraits(
    label="optimum",
    title="exact optimum",
    inexact_origin="the optimum, good to 1e-4",
    plot_style=("#000000", "*"),
    sort_order=10,
    exact=True,
    handles=lambda instance: instance.exponential or instance.finite,
    needs="exponential times, or times with finitely many values",
    instead="the lp or price bound",
    runs_by_default=_runs_by_default,
    effort=lambda instance: {"max_states": _quick_states(instance)},
    exceeds=lambda instance: f"{_quick_states(instance):,} states",
)


@declares(TRAITS)
def optimum(
    instance: Instance, max_states: int = MAX_STATES, progress: Callable[[str], object] = len
) -> Bound:
    """Compute the least expected cost of any policy, which may leave machines idle."""
    solution = solved(instance, max_states, progress)
    return Bound(Estimate(solution.cost), error=solution.error)


def solved(
    instance: Instance, max_states: int = MAX_STATES, progress: Callable[[str], object] = len
) -> Solution:
    """Solve an instance by the method that suits its times. `progress` is told how far it is."""
    optimum.check(instance)
    if instance.exponential:
        from stochsched.bounds.exponential import ExponentialSolution

        return ExponentialSolution(instance, max_states)
    from stochsched.bounds.finite.solution import FiniteSolution

    def report(states: int) -> None:
        progress(f"{TRAITS.title}, {states:,} of at most {max_states:,} states")

    return FiniteSolution(instance, max_states, report)
