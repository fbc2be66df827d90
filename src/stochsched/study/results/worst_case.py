"""A policy's worst instance of one size, against the true optimum."""

import math
from collections.abc import Callable
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

import numpy as np

from stochsched.bounds.exponential import distinct_states, least_cost
from stochsched.bounds.optimum import MAX_STATES, solved
from stochsched.bounds.situation import Situation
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


class Shape(NamedTuple):
    """What a search does not vary. Its tables have so many `rows` of means.

    Times are exponential, or with a `delta` either 0 or long, with that CV².
    """

    machines: int
    rows: int
    jobs: int
    delta: float | None = None

    def instance(self, table: Floats) -> Instance:
        """Turn a table of the search into an instance."""
        return Instance.from_means(
            table[1 : 1 + self.rows],
            table[0],
            machines=self.machines,
            distribution="exponential" if self.delta is None else "two_point",
            cv=None if self.delta is None else math.sqrt(self.delta),
            release=table[-1] if len(table) > 1 + self.rows else None,
        )


def ratio_to_optimum(
    plan: Callable[[Instance], Plan], sampling: Sampling, shape: Shape
) -> RatioOfTable:
    """Make the function to maximise: from a table to the policy's cost over the optimum."""
    optimum = _optimum_for(shape)

    @lru_cache(1024)  # a search often comes back to a table
    def ratio(cells: bytes) -> float:
        table = np.frombuffer(cells).reshape(-1, shape.jobs).copy()
        try:
            instance = shape.instance(table)
            cost, least = plan(instance).evaluate(sampling).value, optimum(table, instance)
        except StochschedError as error:
            given = f"weights {table[0].tolist()}, and means and any dates {table[1:].tolist()}"
            raise StochschedError(f"with {given}: {error}") from error
        return (cost + instance.before_origin) / (least + instance.before_origin)

    return lambda table: ratio(table.tobytes())


def _optimum_for(shape: Shape) -> Callable[[Floats, Instance], float]:
    """Make a function that gives the optimum of a table, which it also gets as an instance."""
    if shape.delta is not None:
        return lambda table, instance: solved(instance).cost
    states = distinct_states(np.ones((shape.rows, shape.jobs), bool), shape.machines, MAX_STATES)
    return lambda table, instance: least_cost(
        states, np.minimum(table[1 : 1 + shape.rows], NEVER), table[0], instance.dates
    )


def worst_table(
    ratio: RatioOfTable, rows: int, jobs: int, evaluations: int, seed: int, dated: bool = False
) -> Floats:
    """Search for the table with the largest ratio, and round it to few digits."""
    rng = Random(seed)
    for_tidying = int(TIDYING * evaluations)
    found = search(ratio, rows, jobs, evaluations - for_tidying, rng, dated)
    return tidy(ratio, found, rows, for_tidying, rng)


def table_rows(instance: Instance) -> list[list[str]]:
    """Write an instance as a table of means, with one row a job."""
    columns = {"weight": instance.weights}
    if instance.dated:
        columns["release"] = instance.arrival
    columns |= {f"M{i + 1}": mean for i, mean in enumerate(instance.mean)}
    jobs = np.transpose(list(columns.values()))
    return [["job", *columns], *([f"J{j + 1}", *map(_cell, row)] for j, row in enumerate(jobs))]


def file_rows(instance: Instance, shape: Shape) -> list[list[str]]:
    """Write an instance as `solve` reads it. To name a distribution takes one row a pair."""
    if shape.delta is None:
        return table_rows(instance)
    header, *jobs = table_rows(instance)
    own = len(header) - instance.machines
    law = ["two_point", repr(math.sqrt(shape.delta))]
    pairs = [[*job[:own], header[i], job[i], *law] for job in jobs for i in range(own, len(header))]
    return [[*header[:own], "machine", "mean", "distribution", "cv"], *pairs]


def _cell(value: float) -> str:
    return np.format_float_positional(value, trim="-") if value < np.inf else ""


def timelines(instance: Instance, plan: Plan) -> dict[str, Any]:
    """Return what the report draws: the table, the policy's plan and the optimum's first moves.

    Those are rows of job, machine, start and end, at the mean times.
    """
    moves = sorted(
        solved(instance).starts(Situation(0.0, frozenset(range(instance.jobs)), {})).items()
    )
    first = instance.clock.origin
    return {
        "table": table_rows(instance),
        "policy": [(j, i, first + start, first + end) for j, i, start, end in plan.timeline()],
        "optimum": [(j, i, first, first + instance.mean[i, j]) for i, j in moves],
    }
