"""Planning from a history: what the plans really cost, whether ranges hold, and the speed."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

import stochsched
from benchmarks.measure import STOCHSCHED, Row, duration, process
from benchmarks.reading import random_log

POLICIES = ["local_search", "replan", "first_come"]
# For a log that names no machines.
MACHINES = 4


class Outcome(NamedTuple):
    """How one plan from a history turned out.

    `costs` has each policy's real cost, over that of a plan that knew the times. The rest is of the
    fixed plan: its `forecast` over its real cost, and the `width` of its range, as high over low.
    """

    costs: dict[str, float]
    forecast: float
    width: float
    held: bool
    advised_to_adapt: bool


def _machines(case: Path) -> int | None:
    return None if "machine" in pd.read_csv(case / "history.csv", nrows=0) else MACHINES


def outcome(case: Path, best: float) -> Outcome:
    """Plan a folder's today.csv from its history.csv, and replay each policy on its later.csv."""
    result = stochsched.solve(
        case / "today.csv",
        history=case / "history.csv",
        policies=POLICIES,
        machines=_machines(case),
    )
    later = pd.read_csv(case / "later.csv", dtype={"job": str, "machine": str})
    days = [runs.pivot_table("time", "job", "machine") for _, runs in later.groupby("run")]
    real = {name: _replayed(result, name, days) for name in POLICIES}
    plan, cost = result.policies["local_search"], real["local_search"]
    assert plan.low is not None
    assert plan.high is not None
    return Outcome(
        costs={name: own / best for name, own in real.items()},
        forecast=plan.value / cost,
        width=plan.high / plan.low,
        held=plan.low <= cost <= plan.high,
        advised_to_adapt=any("Prefer" in sentence for sentence in result.warnings),
    )


def _replayed(result: stochsched.Result, policy: str, days: list[pd.DataFrame]) -> float:
    table, plan = result._table, result._scored[policy].plan
    assert plan is not None
    times = [day.loc[table.jobs, table.machines].to_numpy().T.copy() for day in days]
    return fmean(plan.replay(day, np.random.default_rng(0)).sum() for day in times)


def _costs(outcomes: list[Outcome]) -> str:
    means = {name: geometric_mean(own.costs[name] for own in outcomes) for name in POLICIES}
    return ", ".join(f"`{name}` {cost:.2f}" for name, cost in means.items())


def real_logs(folder: Path) -> Iterator[Row]:
    """Several splits of each log. Figures over splits are geometric means."""
    if not (folder / "best.json").exists():
        print(f"No real logs: {folder} has no best.json.", file=sys.stderr)
        return
    every: list[Outcome] = []
    for log, bests in json.loads((folder / "best.json").read_text()).items():
        cases = [folder / log / str(split) for split in range(len(bests))]
        outcomes = list(map(outcome, cases, bests))
        every += outcomes
        yield Row(f"{log}: real cost", _costs(outcomes), "none", True)
        yield from _forecasts(outcomes)
    held = sum(own.held for own in every)
    yield Row("all ranges that held", f"{held} of {len(every)}", "84 %", held >= 0.84 * len(every))
    cost = geometric_mean(own.costs["local_search"] for own in every)
    yield Row("all real costs", f"{_costs(every)} ({cost:.3f})", "at most 1.62", cost <= 1.62)
    lost = [own for own in every if own.costs["local_search"] > 1.05 * own.costs["first_come"]]
    advised = [sum(own.advised_to_adapt for own in group) for group in (lost, every)]
    measured = f"{advised[0]} of the {len(lost)} in which it lost; {advised[1]} in all"
    yield Row("splits with advice against a fixed plan", measured, "none", True)


def _forecasts(outcomes: list[Outcome]) -> Iterator[Row]:
    ratios = [own.forecast for own in outcomes]
    mean = geometric_mean(ratios)
    measured = f"{mean:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
    met = 0.7 <= mean <= 1.4 and max(ratios) <= 5
    yield Row("its forecast over real cost", measured, "0.7 to 1.4, none above 5", met)
    width = median(own.width for own in outcomes)
    measured = f"{sum(own.held for own in outcomes)} of {len(outcomes)}; median width {width:.2f}"
    yield Row("its ranges that held", measured, "width at most 4", width <= 4)


def real_histories(folder: Path) -> Iterator[Row]:
    """Single cases, of which some have several later runs of each job."""
    if not (folder / "figures.json").exists():
        print(f"No real histories: {folder} has no figures.json.", file=sys.stderr)
        return
    costs = []
    for name, figures in json.loads((folder / "figures.json").read_text()).items():
        found = outcome(folder / name, figures["best"])
        costs.append(found.costs["local_search"])
        measured = f"{_costs([found])}; forecast {found.forecast:.2f}; width {found.width:.2f}, "
        yield Row(name, measured + ("held" if found.held else "missed"), "none", True)
    cost = geometric_mean(costs)
    yield Row("their fixed plans' real cost", f"{cost:.3f}", "at most 1.975", cost <= 1.975)


def long_history() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "history.csv")
        random_log(200_000, stamped=True).to_csv(path, index=False)
        run = process([*STOCHSCHED, "read", "--history", path])
    yield Row(
        "`read --history`, 200,000 runs, 50 × 10,000",
        f"{duration(run.seconds)}, {run.megabytes:.0f} MB",
        "at most 20 s, 1 GB",
        run.seconds <= 20 and run.megabytes <= 1000,
    )
