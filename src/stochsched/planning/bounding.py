"""The lower bound that `solve` reports, and the relaxation that its policies round.

Which bounds run, and how hard they try, follows from what each declares in its `BoundTraits`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from stochsched.bounds.backends import SOLVERS, SolverMissingError, load_solver
from stochsched.bounds.bound import Bound, Draws, alone
from stochsched.bounds.registry import all_bounds, as_bound
from stochsched.bounds.traits import BoundMethod
from stochsched.errors import InputError, SolverError, TooLargeError
from stochsched.evaluation.closed_form import static_cost
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats
from stochsched.planning.marginal import place_in_turn

AUTO = "auto"
# The choice of no built-in bound, so that only relaxations run.
NONE = ""
# Nobody chooses these two, which `solve` falls back on with release dates.
ALONE, UNDATED = "alone", "undated"
FALLBACKS = {ALONE: "each job run alone", UNDATED: "the same jobs without their dates"}
# Keeps a bound that equals the optimum from passing it by rounding.
MARGIN = 1e-12
# A cost this far below a bound is no matter of rounding, or of a grid.
REFUTED = 1e-3
# A user's bound has no grid.
OWN_REFUTED = 1e-9
# So many standard errors of a simulated cost refute it too, as they do in a study.
SIGMAS = 6
# From this gap on, a statistical bound is worth its seconds.
WIDE_GAP = 0.03


class BestBound(NamedTuple):
    """The lower bound to report, on the instance's clock, and the name of its method.

    `step` and `confidence` are those of a bound with a time step, and of a statistical one.
    `error` is the part of the flow time that was taken off for a numerical error. A user's `own`
    bound is not proven.
    """

    value: float
    method: str
    step: float | None = None
    confidence: float | None = None
    error: float | None = None
    own: bool = False


class Bounds(NamedTuple):
    """The bound to report, the shares and starts to round, and a note on each bound left out."""

    best: BestBound
    share: Floats
    lp_starts: Floats | None
    skipped: list[str]


def find_bounds(
    instance: Instance,
    choice: object = AUTO,
    step: float | None = None,
    solver: str | None = None,
    progress: Callable[[str], object] = len,
    with_starts: bool = False,
    draws: Draws | None = None,
) -> Bounds:
    """Compute the bound `choice`, or else those that suit the instance and are quick.

    A `step` also asks for a bound that has one, and `with_starts` for one that gives starts.
    """
    chosen = None if isinstance(choice, str) and choice == AUTO else as_bound(choice)
    name = AUTO if chosen is None else NONE if chosen.traits.own else chosen.name
    _check_choice(name, step, solver)
    search = _BoundRunner(instance, name, step, solver, progress, draws or Draws())
    if chosen and chosen.traits.own:
        best = reported(instance, chosen, chosen.compute(instance))
        return Bounds(best, *_to_round(search.run(with_starts)), search.skipped)
    found = search.run(with_starts)
    # The others ran only for the policies' sake. But an optimum that is integrated over release
    # dates may come out just below one of them.
    if name in found and (with_starts or not _is_exact(name)):
        best = _reported(instance, name, found[name])
    else:
        best = _best_of(instance, found)
    if instance.dates is not None and not _is_exact(best.method):
        best = _at_least_undated(best, search)
    return Bounds(best, *_to_round(found), search.skipped)


def find_relaxation(instance: Instance, with_starts: bool) -> tuple[Floats, Floats | None]:
    """Return the shares and starts of the quick relaxation that suits the instance."""
    return _to_round(_BoundRunner(instance, NONE, None, None, len, Draws()).run(with_starts))


def _to_round(found: dict[str, Bound]) -> tuple[Floats, Floats | None]:
    """Return the shares of the strongest relaxation, and the starts of any."""
    relaxations = {name: bound for name, bound in found.items() if bound.share is not None}
    share = relaxations[_strongest(relaxations)].share
    assert share is not None
    starts = next((bound.starts for bound in found.values() if bound.starts is not None), None)
    return share, starts


def suggest_bounds(instance: Instance, best: BestBound, cost: float) -> list[str]:
    """Return a note on each statistical bound that may narrow a wide gap from `best` to `cost`."""
    flow = best.value - instance.before_arrival
    if best.own or instance.deterministic or cost - best.value < WIDE_GAP * flow:
        return []
    return [
        f"A statistical bound that may narrow this gap; --bound {name} runs it."
        for name, bound in all_bounds().items()
        if bound.traits.tightens == best.method and bound.traits.affordable(instance)
    ]


def check_bound(
    instance: Instance, best: BestBound, name: str, cost: Estimate, error: float = 0.0
) -> None:
    """Raise if an exact cost refutes a certain bound, or any cost a user's own.

    The cost may be off by the part `error` of it.
    """
    low, high = (value + instance.before_origin for value in (cost.value, best.value))
    allowed = OWN_REFUTED * high if best.own else REFUTED * best.value
    if cost.runs:
        if not best.own or cost.flagged:
            return
        # A standard error knows nothing of an outcome that no run has met.
        allowed += SIGMAS * cost.stderr + cost.value / cost.runs
    if best.confidence or best.value - cost.value <= allowed + error * cost.value:
        return
    if best.own:
        found = f"{low:.6g} ± {cost.stderr:.2g}" if cost.runs else f"exactly {low:.10g}"
        raise InputError(
            f"your bound {best.method} is {high:.10g}, but {name} costs {found}; so it is no "
            "lower bound, and its function needs mending."
        )
    raise SolverError(
        f"{name} costs {low:.6g}, less than the lower bound {high:.6g} of {best.method}; one of "
        "the two is wrong, so choose another --bound."
    )


def _check_choice(choice: str, step: float | None, solver: str | None) -> None:
    if solver not in (None, *SOLVERS):
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    if step is not None and _gives_shares(choice) and not _has_step(all_bounds()[choice]):
        raise InputError(
            f"the {all_bounds()[choice].traits.title} has no time step; leave out the step, or "
            f"choose {_first(_has_step)}."
        )


@dataclass
class _BoundRunner:
    """Runs the bounds for one instance. `skipped` gathers the notes on those left out."""

    instance: Instance
    choice: str
    step: float | None
    solver: str | None
    progress: Callable[[str], object]
    draws: Draws
    skipped: list[str] = field(default_factory=list)

    def run(self, with_starts: bool = False) -> dict[str, Bound]:
        """Return the bounds found, by name. At least one of them has shares."""
        asked = self._asked(with_starts)
        automatic = self.choice == AUTO and self.step is None
        found: dict[str, Bound] = {}
        for name, bound in all_bounds().items():
            if name in asked:
                found[name] = self._compute(bound)
                continue
            if automatic:
                # One that ran only for its starts may be weak, so it replaces no other.
                earlier = [found[other] for other in found if other not in asked]
            elif bound.traits.gives_shares and not _gives_shares(self.choice):
                earlier = list(found.values())
            else:
                continue
            if bound.traits.runs_by_default(self.instance, earlier) and (
                result := self._attempt(bound)
            ):
                found[name] = result
        if all(result.share is None for result in found.values()):
            found[ALONE] = alone(self.instance)
        return found

    def _asked(self, with_starts: bool) -> set[str]:
        """Name the bounds that run to their end, however long they take."""
        asked = {self.choice}
        chosen = all_bounds().get(self.choice)
        if self.step is not None and not (chosen and _has_step(chosen)):
            asked.add(_first(_has_step))
        if with_starts and not (chosen and chosen.traits.gives_starts):
            asked.add(_first(lambda bound: bound.traits.gives_starts))
        return asked

    def _compute(self, bound: BoundMethod[...], **effort: Any) -> Bound:
        self.progress(bound.traits.title)
        solver = self.solver
        if "solver" in bound.parameters and not solver:
            solver = self._default_solver()
        step = "auto" if self.step is None else self.step
        settings = {"step": step, "solver": solver, "draws": self.draws, "progress": self.progress}
        return bound.compute(self.instance, **settings, **effort)

    def _attempt(self, bound: BoundMethod[...]) -> Bound | None:
        """Compute a bound that nobody asked for, unless that would take more than seconds."""
        traits, instance = bound.traits, self.instance
        if not traits.affordable(instance):
            self.skipped.append(
                f"The {traits.title}, which is slow at this size; --bound {bound.name} runs it."
            )
            return None
        try:
            return self._compute(bound, **traits.effort(instance))
        except (SolverError, TooLargeError) as error:
            if self.solver and isinstance(error, SolverMissingError):
                raise
            if traits.exceeds:
                note = f"The {traits.title}, which needs more than {traits.exceeds(instance)}."
            else:
                note = f"The {traits.title}: {error}"
            self.skipped.append(note)
            return None

    def _default_solver(self) -> str:
        try:
            load_solver("cbc")
        except SolverMissingError:
            self.skipped.append("CBC, which cannot be loaded here; HiGHS solves the LP.")
            return "highs"
        return "cbc"


def _at_least_undated(best: BestBound, search: _BoundRunner) -> BestBound:
    """Return the bound on the same jobs without their release dates, if that is higher.

    Dates only add to the cost, and without them finer grids and other bounds are at hand.
    """
    choice = search.choice
    chosen = all_bounds().get(choice)
    if chosen and chosen.statistical:
        # The better of two confidence limits would hold less often than either.
        if not chosen.traits.tightens:
            return best
        choice = chosen.traits.tightens
    undated = replace(search.instance, given_dates=None)
    # No bound passes the cost of a plan, and on a stream of jobs that spares the search.
    if static_cost(undated, place_in_turn(undated, TIE)) <= best.value:
        return best
    found = replace(search, instance=undated, choice=choice, skipped=[]).run()
    value = _best_of(undated, found).value
    return BestBound(value, UNDATED) if value > best.value * (1 + 1e-9) else best


def _best_of(instance: Instance, found: dict[str, Bound]) -> BestBound:
    method = _strongest(found)
    return _reported(instance, method, found[method])


def reported(instance: Instance, method: BoundMethod[...], bound: Bound) -> BestBound:
    """Return a bound as it is reported. A user's own stays just as its function gave it."""
    if method.traits.own:
        return BestBound(bound.value, method.name, own=True)
    return _reported(instance, method.function.__name__, bound)


def _reported(instance: Instance, method: str, bound: Bound) -> BestBound:
    """Lower a bound by what its computation may have added."""
    value = bound.value * (1 - MARGIN)
    if instance.dates is not None:
        before = instance.before_arrival
        value -= bound.error * (value - before)
        value = max(value, alone(instance).value * (1 - MARGIN), before)
    return BestBound(value, method, bound.step, bound.confidence, bound.error or None)


def _strongest(bounds: dict[str, Bound]) -> str:
    """Name the highest bound. Of those that are equal but for rounding, it is the first."""
    highest = max(bound.value for bound in bounds.values())
    return next(name for name, bound in bounds.items() if bound.value >= highest * (1 - 1e-9))


def _first(test: Callable[[BoundMethod[...]], bool]) -> str:
    return next(name for name, bound in all_bounds().items() if test(bound))


def _has_step(bound: BoundMethod[...]) -> bool:
    return "step" in bound.parameters


def _is_exact(name: str) -> bool:
    return name in all_bounds() and all_bounds()[name].traits.exact


def _gives_shares(name: str) -> bool:
    return name in all_bounds() and all_bounds()[name].traits.gives_shares
