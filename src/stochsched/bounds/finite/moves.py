"""Listing the moves of a state, each with a lower bound on its cost.

The bounds rest on two facts. No job gains from the others, so a set of jobs costs at least what its
parts cost alone. And no job gains from a machine that is busy.
"""

from typing import Any

import numpy as np

from stochsched.bounds.finite.loadings import UNKNOWN, Loadings, cost_alone, find_started, find_wait
from stochsched.bounds.finite.problem import Problem
from stochsched.bounds.finite.stack import WAITS, Stack
from stochsched.bounds.finite.table import look_up
from stochsched.numerics.compiled import inner_inlined


@inner_inlined
def list_moves(
    problem: Problem, loadings: Loadings, table: np.ndarray, stack: Stack, frame: Any
) -> None:
    """Give a new frame those of its moves that may cost less than its cut-off."""
    loading, waiting, cutoff = frame["loading"], frame["waiting"], frame["cutoff"]
    jobs, listed = problem.jobs, stack.waiting
    types = 0
    for job in range(len(jobs)):
        count = waiting >> jobs[job]["shift"] & jobs[job]["mask"]
        listed[types]["job"], listed[types]["count"] = job, count
        types += count > 0
    weight = each_alone = 0.0
    is_new = frame["floor"] == 0
    for t in range(types):
        job = listed[t]["job"]
        alone = _alone(problem, loadings, loading, job)
        weight += listed[t]["count"] * jobs[job]["weight"]
        each_alone += listed[t]["count"] * alone
        if is_new:
            others = look_up(table, loading, waiting - (1 << jobs[job]["shift"]))
            frame["floor"] = max(frame["floor"], abs(others) + alone)
    if frame["floor"] >= cutoff:
        frame["rest"] = frame["floor"]
        return

    wait = loadings.waits[loading]
    if wait["ended"] == UNKNOWN:
        find_wait(problem, loadings, loading)
    now = loadings.machines[loading, len(problem.twin)]["left"]
    for i in range(len(problem.twin)):
        # Of equal machines the free ones come first, and one of them stands for all.
        if wait["length"] == 0 or problem.twin[i] or loadings.machines[loading, i]["left"] > 0:
            continue
        for t in range(types):
            job = listed[t]["job"]
            pair = problem.pairs[i, job]
            if pair["release"] > now:
                continue
            cost = jobs[job]["weight"] * pair["mean"]
            bound = cost + each_alone - loadings.alone[loading, job]
            if bound >= cutoff:
                frame["rest"] = min(frame["rest"], bound)
                continue
            if loadings.started[loading, i, job] == UNKNOWN:
                find_started(problem, loadings, loading, i, job)
            _write(stack, frame, i, job, waiting - (1 << jobs[job]["shift"]), cost)
            _write_outcome(stack, frame, 0, loading, pair["instant"])
            _write_outcome(stack, frame, 1, loadings.started[loading, i, job], pair["lasting"])
            _keep_if_promising(problem, loadings, table, stack, frame, types)
    if wait["length"] < np.inf:
        tail = problem.tails[wait["tail"]]
        _write(stack, frame, WAITS, WAITS, waiting, weight * wait["length"])
        _write_outcome(stack, frame, 0, wait["ended"], tail["ends"])
        _write_outcome(stack, frame, 1, wait["running"], tail["goes_on"])
        _keep_if_promising(problem, loadings, table, stack, frame, types)


@inner_inlined
def _alone(problem: Problem, loadings: Loadings, loading: int, job: int) -> float:
    """Return a lower bound on what one job of this type costs, whichever others wait."""
    if loadings.alone[loading, job] == 0:
        end = cost_alone(problem.pairs, problem.tails, loadings.machines, loading, job)
        loadings.alone[loading, job] = problem.jobs[job]["weight"] * end
    return loadings.alone[loading, job]


@inner_inlined
def _write(stack: Stack, frame: Any, machine: int, job: int, waiting: int, cost: float) -> None:
    """Write a move after the frame's last one."""
    move = stack.moves[frame["last"]]
    move["machine"], move["job"], move["waiting"], move["cost"] = machine, job, waiting, cost


@inner_inlined
def _write_outcome(stack: Stack, frame: Any, k: int, loading: int, chance: float) -> None:
    """Write outcome k of that move."""
    outcome = stack.outcomes[frame["last"], k]
    outcome["loading"], outcome["chance"], outcome["known"] = loading, chance, 0.0


@inner_inlined
def _keep_if_promising(
    problem: Problem, loadings: Loadings, table: np.ndarray, stack: Stack, frame: Any, types: int
) -> None:
    """Bound the move that was just written, and keep it if it may beat the cut-off."""
    move = stack.moves[frame["last"]]
    for k in range(2):
        outcome = stack.outcomes[frame["last"], k]
        if outcome["chance"] > 0 and move["waiting"]:
            known = look_up(table, outcome["loading"], move["waiting"])
            if known == 0:
                for t in range(types):
                    job = stack.waiting[t]["job"]
                    count = stack.waiting[t]["count"] - (job == move["job"])
                    known += count * _alone(problem, loadings, outcome["loading"], job)
            outcome["known"] = known
    update_bound(stack, frame["last"])
    if move["bound"] < frame["cutoff"]:
        frame["last"] += 1
    else:
        frame["rest"] = min(frame["rest"], move["bound"])


@inner_inlined
def update_bound(stack: Stack, move: int) -> None:
    """Set a move's bound from what is known of its outcomes."""
    bound = stack.moves[move]["cost"]
    for k in range(2):
        bound += stack.outcomes[move, k]["chance"] * abs(stack.outcomes[move, k]["known"])
    stack.moves[move]["bound"] = bound
