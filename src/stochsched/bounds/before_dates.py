"""The optimum for exponential times before the last release date, integrated backward in time."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stochsched.bounds.states import Costs, JobTypes, States, Stretch, step_back
from stochsched.errors import TooLargeError
from stochsched.numerics.arrays import Floats

# Relative to the flow time: what is promised, and what two estimates in a row may differ by.
TOLERANCE, AGREEMENT = 1e-4, 1e-5
HALVINGS = 11
# The steps between a policy's moments are split so often. It may store so many costs a state.
POLICY_SPLIT, COSTS_A_STATE = 4, 4


def dated_cost(states: States, types: JobTypes, dates: Floats, last: Costs) -> float:
    """Compute the least cost, by stepping back from the `last` costs to the first release date.

    The error of Euler's method is proportional to its step, so two step sizes give a better value.
    """
    allowed = types.mean < np.inf
    late = float((types.weights * states.jobs) @ dates.min(axis=0, where=allowed, initial=np.inf))
    rough, better = [], []
    for halving in range(HALVINGS):
        costs = Costs(last.value.copy(), last.base)
        for _, stretch in _stretches(types, dates, 2**halving):
            step_back(states, types, stretch, costs)
        rough.append(costs.at_start)
        if len(rough) > 1:
            better.append(2 * rough[-1] - rough[-2])
        if len(better) > 1 and abs(better[-1] - better[-2]) <= AGREEMENT * (better[-1] - late):
            return better[-1]
    raise TooLargeError("the optimum does not settle on these dates; choose the price bound.")


def costs_over_time(
    states: States, types: JobTypes, dates: Floats, last: Costs, max_states: int
) -> dict[float, Costs]:
    """Return rough costs of each state at some moments up to the last date, rising."""
    stretches = list(_stretches(types, dates, POLICY_SPLIT))
    needed = states.size * sum(len(stretch.paces) for _, stretch in stretches) // COSTS_A_STATE
    if needed > max_states:
        raise TooLargeError(
            f"with these release dates the optimal policy needs the room of {needed:,} states, and "
            f"the limit is {max_states:,}; raise max_states, or take fewer jobs or dates."
        )
    costs = last
    found = {float(dates[types.mean < np.inf].max()): last}
    for earlier, (released, paces) in stretches:
        still_to_go = np.append((1 / paces[:0:-1]).cumsum()[::-1], 0)
        for k, moment in enumerate((earlier + still_to_go).tolist()):
            costs = found[moment] = Costs(costs.value.copy(), last.base)
            step_back(states, types, Stretch(released, paces[k : k + 1]), costs)
    return dict(sorted(found.items()))


def _stretches(types: JobTypes, dates: Floats, split: int) -> Iterator[tuple[float, Stretch]]:
    """Yield the stretch from each release date to the next, with that date, the last first."""
    mean = types.mean
    allowed = mean < np.inf
    # Shorter times than this add nothing that the tolerance would see.
    quickest = max(mean.min(), 1e-3 * AGREEMENT * float(np.median(mean.min(axis=0))))
    for later, earlier in pairwise(np.unique(dates[allowed])[::-1].tolist()):
        paces = _paces(later - earlier, quickest, split)
        yield earlier, Stretch(allowed & (dates <= earlier), paces)


def _paces(length: float, quickest: float, split: int) -> Floats:
    """Return 1 over the length of each step back through a stretch of time.

    Values change fastest just before a date, so the steps grow from there.
    """
    span = math.log1p(length / quickest)
    steps = split * math.ceil(4 * span)
    return 1 / np.diff(quickest * np.expm1(np.linspace(0, span, steps + 1)))
