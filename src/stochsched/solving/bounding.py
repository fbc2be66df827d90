"""The bounds that suit an instance, and the relaxation for policies to round."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochsched.bounds.backends import SOLVERS, SolverMissingError, load_solver
from stochsched.bounds.bound import Bound
from stochsched.bounds.fluid import fluid
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import optimum
from stochsched.bounds.step import suitable_step
from stochsched.errors import InputError, SolverError, TooLargeError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats
from stochsched.solving.result import LowerBound

CHOICES = ("auto", "lp", "fluid", "optimum")
# Unless asked for by name, a bound is tried only where it takes a second or so.
QUICK_STATES = 8_000_000
QUICK_LP_JOBS = 1000
QUICK_LP_WORK = 2e6
# Keeps a bound that equals the optimum from passing it by rounding.
MARGIN = 1e-12


class Bounds(NamedTuple):
    lower: LowerBound
    share: Floats
    skipped: list[str]


def find_bounds(
    instance: Instance,
    choice: str,
    step: float | None,
    solver: str | None,
    progress: Callable[[str], None],
) -> Bounds:
    if solver not in (None, *SOLVERS):
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    if choice not in CHOICES:
        raise InputError(f'"{choice}" is no bound; choose from {", ".join(CHOICES)}.')
    if step is not None and choice == "fluid":
        raise InputError("the fluid bound has no time step; leave out the step, or choose lp.")
    found: dict[str, Bound] = {}
    skipped: list[str] = []
    if choice == "optimum":
        progress("exact optimum")
        found["optimum"] = optimum(instance)
    elif choice == "auto" and step is None and instance.exponential:
        progress("exact optimum")
        try:
            found["optimum"] = optimum(instance, QUICK_STATES)
        except TooLargeError:
            skipped.append(f"The exact optimum, which needs more than {QUICK_STATES:,} states.")
    if choice != "fluid":
        demanded = choice == "lp" or step is not None
        step = suitable_step(instance) if step is None else step
        if demanded or _lp_is_promising(instance, step):
            progress("LP bound")
            try:
                work = np.inf if demanded else QUICK_LP_WORK
                found["lp"] = lp(instance, step, solver or _default_solver(skipped), work)
            except (SolverError, TooLargeError) as error:
                if demanded or (solver and isinstance(error, SolverMissingError)):
                    raise
                skipped.append(f"The LP bound: {error}")
        else:
            skipped.append("The LP bound, which is slow or weak at this size; --bound lp runs it.")
    if choice != "lp":
        progress("fluid bound")
        found["fluid"] = fluid(instance)
    method = _strongest(found)
    share = found[_strongest({k: b for k, b in found.items() if b.share is not None})].share
    assert share is not None
    value = found[method].value * (1 if method == "optimum" else 1 - MARGIN)
    return Bounds(LowerBound(value, method, step if method == "lp" else None), share, skipped)


def _default_solver(skipped: list[str]) -> str:
    try:
        load_solver("cbc")
    except SolverMissingError:
        skipped.append("CBC, which cannot be loaded here; HiGHS solves the LP.")
        return "highs"
    return "cbc"


def _lp_is_promising(instance: Instance, step: float) -> bool:
    """Unless times are fixed, each job loses half a step, and soon the fluid bound is better."""
    fastest = instance.times.mean.min(axis=0)
    longest = max(float(np.mean(fastest)) / 6, float(fastest.min()) * instance.deterministic)
    return instance.jobs <= QUICK_LP_JOBS and step <= longest * (1 + TIE)


def _strongest(bounds: dict[str, Bound]) -> str:
    highest = max(bound.value for bound in bounds.values())
    return next(name for name, bound in bounds.items() if bound.value >= highest * (1 - 1e-9))
