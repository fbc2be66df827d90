"""The staircase, on which Greedy's ratio grows like 2Δ: its closed forms, and its worst shape.

Level g has n_g = reach[g] jobs, which may use the first n_g machines. Each has mean and weight s_g
= size[g], and takes (1 + Δ)·s_g with chance 1/(1 + Δ), or else no time. So Δ is each time's
variance over its squared mean. See "The staircase" in docs/study/methods.md.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.model.limits import MAX_PAIRS
from stochsched.numerics.arrays import Floats

# The search solves an eigenproblem of this order for each shape.
MAX_LEVELS = 300
# Few enough to print, so that the levels in a file are exactly those that were scored.
DIGITS = 6

Reach = tuple[int, ...]


@dataclass(frozen=True)
class Staircase:
    """The levels of one staircase, and its Δ. `reach` falls strictly."""

    reach: Reach
    size: tuple[float, ...]
    delta: float

    def instance(self) -> Instance:
        """Build the instance, or raise an InputError if it is too large."""
        machines, jobs = self.reach[0], sum(self.reach)
        if machines * jobs > MAX_PAIRS:
            raise InputError(
                f"this staircase has {jobs:,} jobs, and machines × jobs may be at most "
                f"{MAX_PAIRS:,}; choose fewer machines, or a lower closed_form_above."
            )
        reach, size = np.repeat(self.reach, self.reach), np.repeat(self.size, self.reach)
        mean = np.where(np.arange(machines)[:, None] < reach, size, np.inf)
        return Instance.from_means(mean, size, distribution="two_point", cv=math.sqrt(self.delta))

    def greedy_cost(self) -> float:
        """Return the expected cost of the policy `greedy`, by its closed form."""
        size = np.array(self.size)
        return float(size @ _greedy_form(self.reach) @ size)

    def reserve_cost(self) -> float:
        """Return the expected cost of the policy `reserve`, by its closed form."""
        return float(_reserve_form(self.reach, self.delta) @ np.square(self.size))


# By the name of the policy.
CLOSED_FORMS = {"greedy": Staircase.greedy_cost, "reserve": Staircase.reserve_cost}


def online_limit(delta: float) -> float:
    """Return a ratio to the optimum that no online assignment can guarantee to beat.

    Staircases whose machines are in random order show it; the report has the proof.
    """
    return max(4, 2.5 + 2 * delta)


def _greedy_form(reach: Reach) -> Floats:
    """Return the matrix of Greedy's cost, as a quadratic form in the sizes.

    Greedy puts one job of a level on each of its machines, which costs Σ_g n_g s_g Σ_{h ≤ g} s_h.
    """
    n = np.array(reach, float)
    return (np.minimum.outer(n, n) + np.diag(n)) / 2


def _reserve_form(reach: Reach, delta: float) -> Floats:
    """Return the cost of each level at size 1 under `reserve`.

    A level runs as a list on the machines that no later level may use.
    """
    blocks = np.subtract(reach, (*reach[1:], 0)).tolist()
    waited = [rounds_waited(n, b, 1 / (1 + delta)) for n, b in zip(reach, blocks, strict=True)]
    return np.array(reach) + (1 + delta) * np.array(waited)


def rounds_waited(jobs: int, machines: int, chance: float) -> float:
    """Return Σ E⌊Bin(k, chance)/machines⌋ over k < jobs, with no term left out.

    Let T be the place in the list of long job r. For each multiple r of `machines`, the (jobs − T)⁺
    jobs behind it wait one more round. T is negative binomial, so E[(jobs − T)⁺] = jobs·P[Bin(jobs)
    ≥ r] − (r/chance)·P[Bin(jobs + 1) ≥ r + 1].
    """
    from scipy.special import betainc  # it would slow every start of the workflow

    r = np.arange(machines, jobs, machines)
    reached, passed = betainc(r, jobs - r + 1, chance), betainc(r + 1, jobs - r + 1, chance)
    return float((jobs * reached - r / chance * passed).sum())


def _worst_sizes(reach: Reach, delta: float) -> tuple[float, Floats]:
    """Return the largest ratio of the two costs, and the sizes that reach it.

    Both costs are quadratic forms, so the sizes are a generalised eigenvector.
    """
    scale = np.sqrt(_reserve_form(reach, delta))
    ratios, vectors = np.linalg.eigh(_greedy_form(reach) / np.outer(scale, scale))
    # The matrix is positive, so this vector has one sign.
    size = vectors[:, -1] / scale
    return float(ratios[-1]), size / size[0]


def _falling(machines: int, fall: float, extra: float) -> Reach:
    """Return the reach of each level, from `machines` down.

    A level keeps ⌊fall · reach + extra⌋ machines to itself, and at least one.
    """
    reach = [machines]
    while len(reach) < MAX_LEVELS:
        left = reach[-1] - max(1, math.floor(fall * reach[-1] + extra))
        if left < 1:
            break
        reach.append(left)
    return tuple(reach)


@cache
def worst_staircase(machines: int, delta: float) -> Staircase:
    """Search for the staircase that is worst for Greedy.

    The rate at which the reach falls is tried on a coarse grid, and then on a fine one around the
    best.
    """

    @cache
    def ratio(reach: Reach) -> float:
        # Rounded, so that the processor does not decide between equal shapes.
        return round(_worst_sizes(reach, delta)[0], 9)

    coarse = [1 / (1 + delta), *np.geomspace(0.02, 0.7, 12)]
    best = max(coarse, key=lambda fall: ratio(_falling(machines, fall, 0.5)))
    fine = best * 1.04 ** np.arange(-5, 6)
    reach = max((_falling(machines, f, extra) for f in fine for extra in (0.5, 1)), key=ratio)
    sizes = _worst_sizes(reach, delta)[1]
    return Staircase(reach, tuple(float(f"{size:.{DIGITS}g}") for size in sizes), delta)
