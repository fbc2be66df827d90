"""A policy's worst instance of one size, against the true optimum for exponential times."""

from collections.abc import Callable
from functools import lru_cache
from random import Random
from typing import Any

import numpy as np

from stochsched.bounds.optimum import distinct_states, first_moves, solved
from stochsched.errors import StochschedError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.study.results.search import RatioOfTable, search
from stochsched.study.results.tidying import tidy

# No optimal policy uses a pair this slow, so one set of states serves all tables.
NEVER = 1e15
# The share of the evaluations that goes to tidying.
TIDYING = 0.12


def as_instance(table: Floats, machines: int, rows: int) -> Instance:
    """Turn a table of the search into an instance. It has `rows` rows of means."""
    dates = table[-1] if len(table) > 1 + rows else None
    return Instance.from_means(table[1 : 1 + rows], table[0], machines=machines, release=dates)


def ratio_to_optimum(
    plan: Callable[[Instance], Plan], sampling: Sampling, machines: int, rows: int, jobs: int
) -> RatioOfTable:
    """Make the function to maximise: from a table to the policy's cost over the optimum."""
    states = distinct_states(np.ones((rows, jobs), bool), machines)

    @lru_cache(1024)  # a search often comes back to a table
    def ratio(cells: bytes) -> float:
        table = np.frombuffer(cells).reshape(-1, jobs).copy()
        try:
            instance = as_instance(table, machines, rows)
            cost = plan(instance).evaluate(sampling).value
        except StochschedError as error:
            given = f"weights {table[0].tolist()}, and means and any dates {table[1:].tolist()}"
            raise StochschedError(f"with {given}: {error}") from error
        mean = np.minimum(table[1 : 1 + rows], NEVER)
        least = solved(states, mean, table[0], instance.dates).cost
        return (cost + instance.before_origin) / (least + instance.before_origin)

    return lambda table: ratio(table.tobytes())


def worst_table(
    ratio: RatioOfTable, rows: int, jobs: int, evaluations: int, seed: int, dated: bool = False
) -> Floats:
    """Search for the table with the largest ratio, and round it to few digits."""
    rng = Random(seed)
    for_tidying = int(TIDYING * evaluations)
    found = search(ratio, rows, jobs, evaluations - for_tidying, rng, dated)
    return tidy(ratio, found, rows, for_tidying, rng)


def table_rows(instance: Instance) -> list[list[str]]:
    """Write an instance as a table of means that `solve` reads."""
    columns = {"weight": instance.weights}
    if instance.dated:
        columns["release"] = instance.arrival
    columns |= {f"M{i + 1}": mean for i, mean in enumerate(instance.mean)}
    jobs = np.transpose(list(columns.values()))
    return [["job", *columns], *([f"J{j + 1}", *map(_cell, row)] for j, row in enumerate(jobs))]


def _cell(value: float) -> str:
    return np.format_float_positional(value, trim="-") if value < np.inf else ""


def timelines(instance: Instance, plan: Plan) -> dict[str, Any]:
    """Return what the report draws: the table, the policy's plan and the optimum's first moves.

    Those are rows of job, machine, start and end, at the mean times.
    """
    moves = sorted(first_moves(instance).items())
    first = instance.clock.origin
    return {
        "table": table_rows(instance),
        "policy": [(j, i, first + start, first + end) for j, i, start, end in plan.timeline()],
        "optimum": [(j, i, first, first + instance.mean[i, j]) for i, j in moves],
    }
