"""The search for the least cost from a state: best move first, with cut-offs.

A state is searched until its least cost is known, or is shown to reach its cut-off. The move with
the lowest bound is searched only until it looks a little worse than the runner-up. So a move that
merely looked good is dropped before its cost is worked out.
"""

from typing import Any, NamedTuple

import numpy as np

from stochsched.bounds.finite.loadings import Loadings
from stochsched.bounds.finite.moves import list_moves, update_bound
from stochsched.bounds.finite.problem import Problem
from stochsched.bounds.finite.stack import NEW, Stack
from stochsched.bounds.finite.table import look_up, store
from stochsched.model.clock import ROUNDING
from stochsched.numerics.compiled import inner_inlined, lean

# A bound within this factor of its aim has reached it.
NEARLY = 1 - ROUNDING
# Costs within this factor of each other are a tie, which the earlier move wins. A rival need only
# come halfway into that range. So no cut-off equals a cost, and no last bit decides.
TIED = 1 - 10 * ROUNDING
INTO_TIE = (1 + TIED) / 2


class Allowance(NamedTuple):
    """How far a call may go: in `steps`, in new `states`, and in the count of `loadings`."""

    steps: int
    states: int
    loadings: int


@lean
def search(
    problem: Problem,
    loadings: Loadings,
    table: np.ndarray,
    stack: Stack,
    margin: float,
    allowance: Allowance,
) -> int:
    """Search until the stack is empty or full, or the allowance is spent. Count the new states.

    A move is searched until it is worse than the runner-up by the relative `margin`. The first
    frame is left with an optimal move as its `chosen` one.
    """
    frames, depth = stack.frames, stack.depth
    stored = 0
    for _ in range(allowance.steps):
        frame = frames[depth[0] - 1]
        full = depth[0] == len(frames) or frame["last"] + problem.pairs.size >= len(stack.moves)
        if full or stored >= allowance.states or loadings.size[0] >= allowance.loadings:
            break
        if frame["chosen"] == NEW:
            known = look_up(table, frame["loading"], frame["waiting"])
            frame["floor"] = abs(known)
            undecided = depth[0] == 1 or 0 <= known < frame["cutoff"]
            if undecided:
                list_moves(problem, loadings, table, stack, frame)
        else:
            known = 0.0
            reached = stack.moves[frame["chosen"]]["bound"] >= frame["aim"] * NEARLY
            undecided = reached or _is_solved(stack, frame["chosen"])
        if undecided:
            known = _choose(stack, frame, margin)
        if known == 0:
            _descend(stack, frame)
            continue
        stored += store(table, frame["loading"], frame["waiting"], known)
        depth[0] -= 1
        if depth[0] == 0:
            break
        parent = frames[depth[0] - 1]
        stack.outcomes[parent["chosen"], parent["turn"]]["known"] = known
        update_bound(stack, parent["chosen"])
        parent["turn"] = 1 - parent["turn"]
    return stored


@inner_inlined
def _is_solved(stack: Stack, move: int) -> bool:
    """Return whether a move's bound is its exact cost."""
    return stack.outcomes[move, 0]["known"] <= 0 and stack.outcomes[move, 1]["known"] <= 0


@inner_inlined
def _choose(stack: Stack, frame: Any, margin: float) -> float:
    """Return what is known of the state, if that is enough. Else choose a move, and return 0."""
    best = lowest = -1
    solved = first = second = np.inf
    for move in range(frame["first"], frame["last"]):
        bound = stack.moves[move]["bound"]
        if _is_solved(stack, move):
            if bound < solved * TIED:
                best, solved = move, bound
        elif bound < first * TIED:
            lowest, first, second = move, bound, first
        else:
            second = min(second, bound)
    others = min(first, frame["rest"])
    if best >= 0 and solved * TIED <= max(others, frame["floor"]):
        frame["chosen"] = best
        return -solved
    if first >= frame["cutoff"] * NEARLY:
        return max(min(others, solved), frame["cutoff"])
    frame["chosen"], frame["turn"] = lowest, 0
    frame["aim"] = min(frame["cutoff"], solved * INTO_TIE, second * (1 + margin))
    return 0.0


@inner_inlined
def _descend(stack: Stack, frame: Any) -> None:
    """Put an outcome of the chosen move on the stack, with the cut-off that the aim calls for.

    To raise two bounds a little is much quicker than to raise one far. So the first outcome is
    asked only for its part of what is missing, and the second for the rest.
    """
    chosen, outcomes = frame["chosen"], stack.outcomes
    if outcomes[chosen, frame["turn"]]["known"] <= 0:
        frame["turn"] = 1 - frame["turn"]
    outcome = outcomes[chosen, frame["turn"]]
    missing = frame["aim"] - stack.moves[chosen]["bound"]
    is_shared = frame["turn"] == 0 and outcomes[chosen, 1]["known"] > 0
    child = stack.frames[stack.depth[0]]
    child["loading"], child["waiting"] = outcome["loading"], stack.moves[chosen]["waiting"]
    child["cutoff"] = outcome["known"] + (missing if is_shared else missing / outcome["chance"])
    child["first"] = child["last"] = frame["last"]
    child["chosen"], child["rest"] = NEW, np.inf
    stack.depth[0] += 1
