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
from stochsched.study.search import Ratio, search
from stochsched.study.tidying import tidy

# No optimal policy uses a pair this slow, so one set of states serves all tables.
NEVER = 1e15
# The share of the evaluations that goes to tidying.
TIDYING = 0.12


def as_instance(table: Floats, machines: int, rows: int) -> Instance:
    dates = table[-1] if len(table) > 1 + rows else None
    return Instance.from_means(table[1 : 1 + rows], table[0], machines=machines, release=dates)


def ratio_to_optimum(
    plan: Callable[[Instance], Plan], sampling: Sampling, machines: int, rows: int, jobs: int
) -> Ratio:
    states = distinct_states(np.ones((rows, jobs), bool), machines)

    @lru_cache(1024)  # a search often comes back to a table
    def ratio(cells: bytes) -> float:
        table = np.frombuffer(cells).reshape(-1, jobs).copy()
        try:
            cost = plan(as_instance(table, machines, rows)).evaluate(sampling).value
        except StochschedError as error:
            given = f"weights {table[0].tolist()}, and means and any dates {table[1:].tolist()}"
            raise StochschedError(f"with {given}: {error}") from error
        dates = table[-1] if len(table) > 1 + rows else None
        return cost / solved(states, np.minimum(table[1 : 1 + rows], NEVER), table[0], dates)[0]

    return lambda table: ratio(table.tobytes())


def worst_table(
    ratio: Ratio, rows: int, jobs: int, evaluations: int, seed: int, dated: bool = False
) -> Floats:
    rng, for_tidying = Random(seed), int(TIDYING * evaluations)
    return tidy(
        ratio,
        search(ratio, rows, jobs, evaluations - for_tidying, rng, dated),
        rows,
        for_tidying,
        rng,
    )


def table_rows(instance: Instance) -> list[list[str]]:
    """As a table of means that `solve` reads."""
    dated = instance.dates is not None
    columns = np.vstack([instance.weights, *[instance.arrival] * dated, instance.mean]).T
    return [
        ["job", "weight", *["release"] * dated, *(f"M{i + 1}" for i in range(instance.machines))]
    ] + [
        [f"J{j + 1}", *(np.format_float_positional(v, trim="-") * int(v < np.inf) for v in column)]
        for j, column in enumerate(columns)
    ]


def portrait(instance: Instance, plan: Plan) -> dict[str, Any]:
    """What the report draws: rows of job, machine, start and end, at the mean times."""
    moves, first = sorted(first_moves(instance).items()), float(instance.arrival.min())
    return {
        "table": table_rows(instance),
        "policy": plan.timeline(),
        "optimum": [(j, i, first, first + instance.mean[i, j]) for i, j in moves],
    }
