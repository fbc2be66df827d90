"""The optimum for exponential times before the last release date, integrated backward in time."""

import math
from itertools import pairwise

import numpy as np

from stochsched.bounds.states import (
    Costs,
    JobTypes,
    LeastCost,
    States,
    Stretch,
    least_costs,
    step_back,
)
from stochsched.errors import TooLargeError
from stochsched.numerics.arrays import Floats

# Relative to the flow time: what is promised, and what two estimates in a row may differ by.
TOLERANCE, AGREEMENT = 1e-4, 1e-5
HALVINGS = 11


def dated_costs(states: States, types: JobTypes, dates: Floats) -> LeastCost:
    """Compute the least cost, by stepping back from the last release date to the first.

    The error of Euler's method is proportional to its step, so two step sizes give a better value.
    """
    mean, weights = types
    allowed = mean < np.inf
    moments = np.unique(dates[allowed])
    late = float((weights * states.jobs) @ dates.min(axis=0, where=allowed, initial=np.inf))
    last = least_costs(states, types)
    # Shorter times than this add nothing that the tolerance would see.
    quickest = max(mean.min(), 1e-3 * AGREEMENT * float(np.median(mean.min(axis=0))))
    rough, better = [], []
    for halving in range(HALVINGS):
        costs = Costs(last.value.copy(), last.base)
        for later, earlier in pairwise(moments[::-1]):
            paces = _paces(later - earlier, quickest, 2**halving)
            step_back(states, types, Stretch(allowed & (dates <= earlier), paces), costs)
        rough.append(costs.at_start)
        if len(rough) > 1:
            better.append(2 * rough[-1] - rough[-2])
        if len(better) > 1 and abs(better[-1] - better[-2]) <= AGREEMENT * (better[-1] - late):
            return LeastCost(better[-1], costs)
    raise TooLargeError("the optimum does not settle on these dates; choose the price bound.")


def _paces(length: float, quickest: float, split: int) -> Floats:
    """Return 1 over the length of each step back through a stretch of time.

    Values change fastest just before a date, so the steps grow from there.
    """
    span = math.log1p(length / quickest)
    steps = split * math.ceil(4 * span)
    return 1 / np.diff(quickest * np.expm1(np.linspace(0, span, steps + 1)))
