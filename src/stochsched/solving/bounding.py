"""The bounds that suit an instance, and the relaxation for policies to round."""

from collections.abc import Callable
from typing import NamedTuple

from stochsched.bounds.backends import SOLVERS, SolverMissingError, load_solver
from stochsched.bounds.before_dates import AGREEMENT
from stochsched.bounds.bound import Bound, alone
from stochsched.bounds.fluid import fluid
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import MAX_STATES, optimum
from stochsched.bounds.step import exact_step, suitable_step
from stochsched.errors import InputError, SolverError, TooLargeError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.solving.result import LowerBound

CHOICES = ("auto", "price", "lp", "fluid", "optimum")
# Unless asked for by name, a bound is tried only where it takes seconds.
QUICK_STATES, QUICK_DATED_STATES = 8_000_000, 500_000
QUICK_LP_JOBS = 1000
QUICK_LP_WORK = 2e6
QUICK_PRICE_JOBS, QUICK_PRICE_MACHINES, QUICK_PRICE_PAIRS = 5000, 2000, 400_000
# Keeps a bound that equals the optimum from passing it by rounding.
MARGIN = 1e-12


class Bounds(NamedTuple):
    lower: LowerBound
    share: Floats
    starts: Floats | None
    skipped: list[str]


def find_bounds(
    instance: Instance,
    choice: str = "auto",
    step: float | None = None,
    solver: str | None = None,
    progress: Callable[[str], object] = len,
    with_lp: bool = False,
) -> Bounds:
    """`with_lp` asks for the LP's starts, whatever the choice."""
    if solver not in (None, *SOLVERS):
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    if choice not in CHOICES:
        raise InputError(f'"{choice}" is no bound; choose from {", ".join(CHOICES)}.')
    if step is not None and choice in ("fluid", "price"):
        raise InputError(f"the {choice} bound has no time step; leave out the step, or choose lp.")
    found: dict[str, Bound] = {}
    skipped: list[str] = []
    auto, dated = choice == "auto" and step is None, instance.dates is not None
    states = QUICK_DATED_STATES if dated else QUICK_STATES
    if choice == "optimum" or (auto and instance.exponential):
        progress("exact optimum")
        try:
            found["optimum"] = optimum(instance, states if auto else MAX_STATES)
        except TooLargeError:
            if not auto:
                raise
            skipped.append(f"The exact optimum, which needs more than {states:,} states.")
    if choice == "lp" or step is not None or with_lp:
        progress("LP bound")
        step = suitable_step(instance) if step is None else step
        found["lp"] = lp(instance, step, solver or _default_solver(skipped))
    elif auto and instance.jobs <= QUICK_LP_JOBS and (step := exact_step(instance)):
        progress("LP bound")
        try:
            found["lp"] = lp(instance, step, solver or _default_solver(skipped), QUICK_LP_WORK)
        except (SolverError, TooLargeError) as error:
            if solver and isinstance(error, SolverMissingError):
                raise
            skipped.append(f"The LP bound: {error}")
    # With release dates there is no fluid solution for a policy to round.
    lacking = "lp" not in found and choice != "fluid" if dated else auto and not found
    if choice == "price" or (
        (lacking or (auto and with_lp)) and _price_is_quick(instance, skipped)
    ):
        from stochsched.bounds.price import price  # it loads scipy.optimize

        progress("price bound")
        found["price"] = price(instance)
    if dated and choice != "fluid" and not found.keys() - {"optimum"}:
        found["alone"] = alone(instance)
    elif choice == "fluid" or not (dated or choice in ("lp", "price")):
        progress("fluid bound")
        found["fluid"] = fluid(instance)
    method = choice if choice in found and with_lp else _strongest(found)
    share = found[_strongest({k: b for k, b in found.items() if b.share is not None})].share
    assert share is not None
    value, before = found[method].value * (1 if method == "optimum" else 1 - MARGIN), 0.0
    if dated:
        before, least = instance.before_arrival, alone(instance).value * (1 - MARGIN)
        value = max(value - 2 * AGREEMENT * (value - before) * (method == "optimum"), least, before)
    flow = value - before if dated else None
    lower = LowerBound(value, method, step if method == "lp" else None, flow)
    return Bounds(lower, share, found["lp"].starts if "lp" in found else None, skipped)


def _default_solver(skipped: list[str]) -> str:
    try:
        load_solver("cbc")
    except SolverMissingError:
        skipped.append("CBC, which cannot be loaded here; HiGHS solves the LP.")
        return "highs"
    return "cbc"


def _price_is_quick(instance: Instance, skipped: list[str]) -> bool:
    most = QUICK_PRICE_JOBS * (1 if instance.dates is None else 8)
    rows, jobs = instance.times.mean.shape
    if jobs <= most and rows <= QUICK_PRICE_MACHINES and rows * jobs <= QUICK_PRICE_PAIRS:
        return True
    skipped.append("The price bound, which is slow at this size; --bound price runs it.")
    return False


def _strongest(bounds: dict[str, Bound]) -> str:
    highest = max(bound.value for bound in bounds.values())
    return next(name for name, bound in bounds.items() if bound.value >= highest * (1 - 1e-9))
