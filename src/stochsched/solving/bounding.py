"""The bounds that suit an instance, and the relaxation for policies to round."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stochsched.bounds.backends import SOLVERS, SolverMissingError, load_solver
from stochsched.bounds.before_dates import AGREEMENT
from stochsched.bounds.bound import Bound, Draws, alone
from stochsched.bounds.fluid import fluid
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import MAX_STATES, optimum
from stochsched.bounds.step import exact_step, suitable_step
from stochsched.errors import InputError, SolverError, TooLargeError
from stochsched.evaluation.closed_form import static_cost
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats
from stochsched.planning.marginal import place_in_turn

CHOICES = ("auto", "price", "lp", "fluid", "optimum", "hindsight")
# Unless asked for by name, a bound is tried only where it takes seconds.
QUICK_STATES, QUICK_DATED_STATES = 8_000_000, 500_000
QUICK_LP_JOBS = 1000
QUICK_LP_WORK = 3e6
QUICK_PRICE_JOBS, QUICK_DATED_PRICE_JOBS = 5000, 40_000
QUICK_PRICE_MACHINES, QUICK_PRICE_PAIRS = 2000, 400_000
# Keeps a bound that equals the optimum from passing it by rounding.
MARGIN = 1e-12
# From this gap on, the hindsight bound is worth its seconds.
WIDE_GAP = 0.03


class Floor(NamedTuple):
    """A lower bound on the instance's clock, its method, and the time step if that is the LP.

    Only a statistical bound has a `confidence`.
    """

    value: float
    method: str
    step: float | None = None
    confidence: float | None = None


class Bounds(NamedTuple):
    floor: Floor
    share: Floats
    lp_starts: Floats | None
    skipped: list[str]


def find_bounds(
    instance: Instance,
    choice: str = "auto",
    step: float | None = None,
    solver: str | None = None,
    progress: Callable[[str], object] = len,
    with_lp: bool = False,
    draws: Draws | None = None,
) -> Bounds:
    """`with_lp` asks for the LP's starts, whatever the choice."""
    if solver not in (None, *SOLVERS):
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    if choice not in CHOICES:
        raise InputError(f'"{choice}" is no bound; choose from {", ".join(CHOICES)}.')
    if step is not None and choice in ("fluid", "price", "hindsight"):
        raise InputError(f"the {choice} bound has no time step; leave out the step, or choose lp.")
    draws = draws or Draws()
    search = _Search(instance, choice, step, solver, progress, draws)
    search.run(with_lp)
    found = search.found
    floor = search.floor(choice if choice in found and with_lp else _strongest(found))
    if instance.dates is not None and floor.method != "optimum":
        # The better of two confidence limits would hold less often than either.
        certain = "price" if choice == "hindsight" else choice
        floor = _at_least_undated(floor, _Search(instance, certain, step, solver, progress, draws))
    share = found[_strongest({k: b for k, b in found.items() if b.share is not None})].share
    assert share is not None
    return Bounds(floor, share, found["lp"].starts if "lp" in found else None, search.skipped)


@dataclass
class _Search:
    """Tries the bounds that are asked for, or else those that are quick."""

    instance: Instance
    choice: str
    step: float | None
    solver: str | None
    progress: Callable[[str], object]
    draws: Draws
    found: dict[str, Bound] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)

    def run(self, with_lp: bool = False) -> None:
        instance, choice, found = self.instance, self.choice, self.found
        auto = choice == "auto" and self.step is None
        if choice == "optimum" or (auto and instance.exponential):
            self._optimum(auto)
        if choice == "lp" or self.step is not None or with_lp:
            self.step = suitable_step(instance) if self.step is None else self.step
            self._lp(self.step)
        elif auto and instance.jobs <= QUICK_LP_JOBS and (step := exact_step(instance)):
            self._quick_lp(step)
        if choice == "hindsight":
            from stochsched.bounds.hindsight import hindsight

            self.progress("hindsight bound")
            found["hindsight"] = hindsight(instance, self.draws)
            return
        if instance.dates is None:
            wants_price, wants_fluid = auto and not found, choice not in ("lp", "price")
        else:  # there is no fluid solution for a policy to round
            wants_fluid = choice == "fluid"
            wants_price = not wants_fluid and ("lp" not in found or (auto and with_lp))
        if choice == "price" or (wants_price and _price_is_quick(instance, self.skipped)):
            from stochsched.bounds.price import price  # it loads scipy.sparse

            self.progress("price bound")
            found["price"] = price(instance)
        if wants_fluid:
            self.progress("fluid bound")
            found["fluid"] = fluid(instance)
        elif not found.keys() - {"optimum"}:
            found["alone"] = alone(instance)

    def floor(self, method: str) -> Floor:
        instance, value = self.instance, self.found[method].value
        if method != "optimum":
            value *= 1 - MARGIN
        if instance.dates is not None:
            before = instance.before_arrival
            if method == "optimum":  # it is integrated
                value -= 2 * AGREEMENT * (value - before)
            value = max(value, alone(instance).value * (1 - MARGIN), before)
        step = self.step if method == "lp" else None
        return Floor(value, method, step, self.found[method].confidence)

    def _optimum(self, auto: bool) -> None:
        self.progress("exact optimum")
        quick = QUICK_STATES if self.instance.dates is None else QUICK_DATED_STATES
        try:
            self.found["optimum"] = optimum(self.instance, quick if auto else MAX_STATES)
        except TooLargeError:
            if not auto:
                raise
            self.skipped.append(f"The exact optimum, which needs more than {quick:,} states.")

    def _lp(self, step: float, max_work: float = float("inf")) -> None:
        self.progress("LP bound")
        solver = self.solver or _default_solver(self.skipped)
        self.found["lp"], self.step = lp(self.instance, step, solver, max_work), step

    def _quick_lp(self, step: float) -> None:
        try:
            self._lp(step, QUICK_LP_WORK)
        except (SolverError, TooLargeError) as error:
            if self.solver and isinstance(error, SolverMissingError):
                raise
            self.skipped.append(f"The LP bound: {error}")


def _at_least_undated(floor: Floor, search: _Search) -> Floor:
    """Dates only add to the cost, and without them finer grids and other bounds are at hand."""
    undated = replace(search.instance, given_dates=None)
    # No bound passes the cost of a plan, and on a stream of jobs that spares the search.
    if static_cost(undated, place_in_turn(undated, TIE)) <= floor.value:
        return floor
    search = replace(search, instance=undated)
    search.run()
    value = search.floor(_strongest(search.found)).value
    return Floor(value, "undated") if value > floor.value * (1 + 1e-9) else floor


def hindsight_hint(instance: Instance, floor: Floor, cost: float) -> list[str]:
    """A sentence, if the price bound leaves a wide gap to this cost that chance may explain."""
    flow = floor.value - instance.before_arrival
    if floor.method != "price" or instance.deterministic or cost - floor.value < WIDE_GAP * flow:
        return []
    from stochsched.bounds.hindsight import fits

    if not fits(instance):
        return []
    return ["A statistical bound that may narrow this gap; --bound hindsight runs it."]


def _default_solver(skipped: list[str]) -> str:
    try:
        load_solver("cbc")
    except SolverMissingError:
        skipped.append("CBC, which cannot be loaded here; HiGHS solves the LP.")
        return "highs"
    return "cbc"


def _price_is_quick(instance: Instance, skipped: list[str]) -> bool:
    most = QUICK_PRICE_JOBS if instance.dates is None else QUICK_DATED_PRICE_JOBS
    rows, jobs = instance.times.mean.shape
    if jobs <= most and rows <= QUICK_PRICE_MACHINES and rows * jobs <= QUICK_PRICE_PAIRS:
        return True
    skipped.append("The price bound, which is slow at this size; --bound price runs it.")
    return False


def _strongest(bounds: dict[str, Bound]) -> str:
    highest = max(bound.value for bound in bounds.values())
    return next(name for name, bound in bounds.items() if bound.value >= highest * (1 - 1e-9))
