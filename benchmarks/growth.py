"""Time and peak memory as the size grows tenfold. Each entry is a process of its own."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import paper_method
from benchmarks.commands import solve_random
from benchmarks.library import wide_instance
from benchmarks.measure import duration, process, timed
from stochsched.bounds.lp import lp
from stochsched.model import families
from stochsched.policies.derandomized import derandomized
from stochsched.policies.greedy import greedy

# Sizes, and on how many of them the paper's method ends within about a minute.
SIZES = {
    "LP": ([(2, 5), (10, 50), (100, 500)], 1),
    "Greedy": ([(100, 1000), (100, 10_000), (100, 100_000)], 2),
    "derandomization": ([(5, 10), (5, 100), (100, 1000), (100, 10_000)], 2),
}


def _call(work: str, side: str, machines: int, jobs: int) -> Callable[[], object]:
    if work == "LP":
        instance = families.instance4(np.random.default_rng(0), machines, jobs)
        return partial(lp if side == "ours" else paper_method.full_horizon_lp, instance)
    instance = wide_instance(machines, jobs)
    if work == "Greedy":
        return partial(greedy if side == "ours" else paper_method.algorithm_2, instance)
    share = np.full((machines, jobs), 1 / machines)
    return partial(derandomized if side == "ours" else paper_method.algorithm_4, instance, share)


def _entry(work: str, side: str, machines: int, jobs: int) -> str:
    command = [sys.executable, "-m", "benchmarks.growth", work, side, str(machines), str(jobs)]
    run = process(command, Path(__file__).parents[1])
    return f"{duration(float(run.output.split()[-1]))}, {run.megabytes:.0f} MB"


def growth() -> Iterator[tuple[str, str, str]]:
    for work, (sizes, affordable) in SIZES.items():
        for number, (machines, jobs) in enumerate(sizes):
            theirs = _entry(work, "paper", machines, jobs) if number < affordable else "not run"
            yield f"{work}, {machines} × {jobs:,}", _entry(work, "ours", machines, jobs), theirs
    for jobs in (100, 1000, 10_000, 100_000):
        run, _ = solve_random(100, jobs)
        yield f"`solve`, 100 × {jobs:,}", f"{duration(run.seconds)}, {run.megabytes:.0f} MB", "none"


if __name__ == "__main__":
    _, name, which, *size = sys.argv
    _call(name, which, 2, 3)()
    print(timed(_call(name, which, *map(int, size)))[0])
