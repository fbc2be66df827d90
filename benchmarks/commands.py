"""`stochsched solve` as a whole process."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.library import wide_instance
from benchmarks.measure import STOCHSCHED, Process, Row, duration, process, with_cache, within
from stochsched.writing.csv_text import csv_text


def solve_file(path: Path, *flags: str, repeats: int = 1) -> tuple[Process, dict[str, Any]]:
    run = process([*STOCHSCHED, "solve", path, "--json", *flags], repeats=repeats)
    return run, json.loads(run.output)


def first_run(path: Path, *flags: str) -> float:
    """The seconds with no compiled code on disk yet."""
    with TemporaryDirectory() as folder:
        return process([*with_cache(Path(folder)), "solve", path, *flags]).seconds


def solve_random(machines: int, jobs: int, repeats: int = 1) -> tuple[Process, dict[str, Any]]:
    instance = wide_instance(machines, jobs)
    rows = zip(
        instance.weights.astype(int).tolist(), instance.mean.T.astype(int).tolist(), strict=True
    )
    header = ["job", "weight", *(f"M{i}" for i in range(machines))]
    with TemporaryDirectory() as folder:
        path = Path(folder, "jobs.csv")
        path.write_text(csv_text([header, *([f"J{j}", w, *mu] for j, (w, mu) in enumerate(rows))]))
        return solve_file(path, repeats=repeats)


def plan_gap(result: dict[str, Any]) -> float:
    return 100 * result["policies"][result["best_static"]]["gap"]


def solve_command() -> Iterator[Row]:
    solve_random(3, 7)
    yield within("`solve`, 3 × 7, second run", solve_random(3, 7, repeats=3)[0].seconds, 2)
    run, result = solve_random(100, 10_000)
    yield Row(
        "`solve`, 100 × 10,000",
        f"gap {plan_gap(result):.2f} %, {duration(run.seconds)}, {run.megabytes:.0f} MB",
        "at most 2 %, 20 s, 1 GB",
        plan_gap(result) <= 2 and run.seconds <= 20 and run.megabytes <= 1000,
    )


def outside_data(folder: Path) -> Iterator[Row]:
    excess, seconds, valid = [], {}, True
    fixed = "--distribution", "deterministic"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        path = folder / "optima" / row["file"]
        run, result = solve_file(path, *fixed)
        excess.append(
            100 * (result["policies"][result["best"]]["value"] / float(row["optimum"]) - 1)
        )
        seconds[path] = run.seconds
        valid &= result["lower_bound"]["value"] <= float(row["optimum"])
    slowest = max(seconds, key=seconds.__getitem__)
    yield Row(
        f"`solve`, {len(excess)} instances with listed optima",
        f"{fmean(excess):.3f} % above on average, slowest {duration(seconds[slowest])}, "
        f"{'no' if valid else 'a'} bound above",
        "at most 0.1 %, 10 s, no bound above",
        valid and fmean(excess) <= 0.1 and seconds[slowest] <= 10,
    )
    yield within("the slowest of them, first run, compiling", first_run(slowest, *fixed), 10)
    run, result = solve_file(folder / "solver-runtimes.csv")
    measured = f"gap {plan_gap(result):.2f} %, {duration(run.seconds)}"
    met = plan_gap(result) <= 1.5 and run.seconds <= 15
    yield Row("`solve`, measured solver run times", measured, "at most 1.5 %, 15 s", met)
