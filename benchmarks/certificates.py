"""The gap of `solve` to its lower bound, and its time."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.commands import solve_file
from benchmarks.measure import Row, duration, timed, within
from stochsched import solve
from stochsched.bounds.price import price
from stochsched.model.instance import Instance
from stochsched.writing.csv_text import csv_text

# Per cent, for exponential and for lognormal times, from a prototype on one instance a size.
GAPS = {
    (4, 20): (9.9, 1.6),
    (10, 30): (9.9, 1.8),
    (10, 100): (6.0, 1.1),
    (30, 90): (8.7, 2.3),
    (30, 300): (4.6, 1.1),
    (100, 500): (4.6, 2.0),
}
LAWS = {"exponential": ("exponential", None), "lognormal, cv 0.3": ("lognormal", 0.3)}
SECONDS = {(4, 20): 3, (100, 500): 20, (100, 2000): 60, (100, 100_000): 60}


def drawn(machines: int, jobs: int, seed: int = 0) -> Instance:
    rng = np.random.default_rng([machines, jobs, seed])
    return Instance.from_means(
        rng.uniform(1, 10, (machines, jobs)).round(3), rng.integers(1, 6, jobs)
    )


def written(folder: Path, instance: Instance) -> Path:
    columns = {"weight": instance.weights}
    if instance.arrival.any():
        columns["release"] = instance.arrival
    columns |= {f"M{i}": means for i, means in enumerate(instance.mean)}
    rows = np.column_stack(list(columns.values())).tolist()
    path = folder / f"{len(list(folder.iterdir()))}.csv"
    path.write_text(csv_text([["job", *columns], *([f"J{j}", *row] for j, row in enumerate(rows))]))
    return path


def gaps() -> Iterator[Row]:
    worst = -np.inf
    with TemporaryDirectory() as folder:
        for (machines, jobs), targets in GAPS.items():
            paths = [written(Path(folder), drawn(machines, jobs, seed)) for seed in range(5)]
            for (name, (law, cv)), target in zip(LAWS.items(), targets, strict=True):
                results = [solve(path, distribution=law, cv=cv).to_dict() for path in paths]
                gap = 100 * fmean(each["policies"][each["best"]]["gap"] for each in results)
                work, limit = f"gap, {machines} × {jobs}, {name}", target + 1
                yield Row(work, f"{gap:.1f} %", f"at most {limit:.1f} %", gap <= limit)
                for each in results:
                    static, replan = (each["policies"][k] for k in (each["best_static"], "replan"))
                    worst = max(worst, (replan["value"] - static["value"]) / replan["stderr"])
    measured = f"{worst:.1f} standard errors at most"
    yield Row("`replan` above the best static plan on these", measured, "at most 3", worst <= 3)


def speeds() -> Iterator[Row]:
    price(drawn(2, 5))
    yield within("price bound, 100 × 500", timed(partial(price, drawn(100, 500)), 3)[0], 3)
    with TemporaryDirectory() as folder:
        for (machines, jobs), limit in SECONDS.items():
            path = written(Path(folder), drawn(machines, jobs))
            # The median leaves out the first small run, which may compile.
            run, result = solve_file(path, repeats=9 if jobs < 100 else 1)
            gap = 100 * result["policies"][result["best"]]["gap"]
            yield Row(
                f"`solve`, {machines} × {jobs:,}",
                f"{duration(run.seconds)}, {run.megabytes:.0f} MB, gap {gap:.1f} %",
                f"at most {limit} s, 1 GB",
                run.seconds <= limit and run.megabytes <= 1000,
            )
