"""The optimum for finite times: beside another solver, at its limit, and when `solve` gives up.

Run as a program with KIND MACHINES JOBS SEED, it solves one instance and prints what that took.
"""

import json
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import Row, duration, process, same, timed
from stochsched import InputError, Instance, optimum
from stochsched.bounds.optimum import TRAITS

# The time of a job on a machine, given a whole number x from 1 to 10.
KINDS: dict[str, Callable[[int], dict[int, float]]] = {
    "0 or 5x": lambda x: {0: 0.8, 5 * x: 0.2},
    "x or 6x": lambda x: {x: 0.8, 6 * x: 0.2},
    "x, 2x or 6x": lambda x: {x: 0.5, 2 * x: 0.3, 6 * x: 0.2},
    "constant": lambda x: {x: 1.0},
}
BESIDE_PEER = [
    ("0 or 5x", 4, 10),
    ("0 or 5x", 4, 12),
    ("x or 6x", 4, 10),
    ("x or 6x", 4, 12),
    ("x, 2x or 6x", 3, 9),
    ("constant", 4, 16),
]
SEEDS = range(3)
MEGABYTES = 2000


class Solved(NamedTuple):
    """One search. Its `value` is None if it met the limit."""

    value: float | None
    seconds: float
    megabytes: float


def _drawn(machines: int, jobs: int, seed: int) -> tuple[list[list[int]], list[int]]:
    """Return x for each machine and job, and the weights."""
    rng = np.random.default_rng([machines, jobs, seed])
    return rng.integers(1, 11, (machines, jobs)).tolist(), rng.integers(1, 6, jobs).tolist()


def _instance(kind: str, machines: int, jobs: int, seed: int) -> Instance:
    sizes, weights = _drawn(machines, jobs, seed)
    return Instance.from_distributions([list(map(KINDS[kind], row)) for row in sizes], weights)


def _value(instance: Instance, **options: Any) -> float | None:
    try:
        return optimum(instance, progress=len, **options).value
    except InputError:
        return None


def _ours(*case: str | int) -> Solved:
    """Solve one instance in a process of its own, so that its memory shows."""
    run = process([sys.executable, "-m", "benchmarks.finite_optimum", *map(str, case)])
    seconds, value = json.loads(run.output)
    return Solved(value, seconds, run.megabytes)


def _theirs(peer: Path, kind: str, machines: int, jobs: int, seed: int) -> tuple[float, float]:
    """Return the other solver's seconds, and its value, which is nan if it gave up."""
    sizes, weights = _drawn(machines, jobs, seed)
    words: list[float] = [machines, jobs, 1, *weights]
    for time in (KINDS[kind](x) for row in sizes for x in row):
        words += [len(time), *(number for pair in time.items() for number in pair)]
    text = " ".join(map(str, words))
    seconds, output = timed(partial(subprocess.check_output, [peer], input=text, text=True))
    return seconds, float(output.split()[0])


def beside_peer(peer: Path) -> Iterator[Row]:
    for kind, machines, jobs in BESIDE_PEER:
        ratios, ours, theirs = [], [], []
        for seed in SEEDS:
            seconds, value = _theirs(peer, kind, machines, jobs, seed)
            solved = _ours(kind, machines, jobs, seed)
            same(f"{kind}, {machines} × {jobs}", solved.value or np.nan, value, 1e-9 * value)
            ratios.append(solved.seconds / seconds)
            ours.append(solved)
            theirs.append(seconds)
        total, most = sum(each.seconds for each in ours), max(each.megabytes for each in ours)
        yield Row(
            f"optimum beside the peer, {kind}, {machines} × {jobs}",
            f"{total / sum(theirs):.2f} times ({duration(total / len(SEEDS))} against "
            f"{duration(statistics.fmean(theirs))}; {min(ratios):.2f} to {max(ratios):.2f}), "
            f"{most:.0f} MB",
            "no slower on any, 2 GB",
            max(ratios) <= 1 and most <= MEGABYTES,
        )


def largest() -> Iterator[Row]:
    """Add jobs until an instance meets the default limit or takes over a minute."""
    for kind, first in {"0 or 5x": 14, "x or 6x": 12, "x, 2x or 6x": 11, "constant": 18}.items():
        last = "none solved"
        for jobs in count(first):
            solved = _ours(kind, 4, jobs, 0)
            took = f"{duration(solved.seconds)}, {solved.megabytes:,.0f} MB"
            if solved.value is None or solved.seconds > 60:
                break
            last = f"4 × {jobs} in {took}"
        ending = "is refused after" if solved.value is None else "takes"
        yield Row(
            f"largest optimum in a minute, {kind}",
            f"{last}; 4 × {jobs} {ending} {took}",
            f"4 × {first}, 2 GB",
            jobs > first and solved.megabytes <= MEGABYTES,
        )


def giving_up() -> Iterator[Row]:
    """Time the attempts that `solve` makes in vain, over many sizes and numbers of values."""
    _value(_instance("0 or 5x", 3, 8, 0))
    rng, vain = np.random.default_rng(0), {}
    for machines in (1, 2, 4, 10, 40):
        for jobs in (8, 14, 20):
            for values in (1, 2, 5, 30):
                for dated in (False, True):
                    times = rng.lognormal(1, 1, (machines, jobs, values)).tolist()
                    release = rng.uniform(0, 10, jobs) if dated else None
                    draw = partial(Instance.from_distributions, times, release=release)
                    if not TRAITS.runs_by_default(draw(), []):
                        continue
                    effort = TRAITS.effort(draw())
                    took = [timed(partial(_value, draw(), **effort)) for _ in range(3)]
                    if took[0][1] is None:
                        name = f"{machines} × {jobs}, {values} values" + ", dates" * dated
                        vain[name] = statistics.median(seconds for seconds, _ in took)
    slowest = max(vain, key=vain.__getitem__)
    yield Row(
        f"an attempt at the optimum that `solve` gives up, {len(vain)} cases",
        f"{duration(statistics.median(vain.values()))}; at most {duration(vain[slowest])} "
        f"({slowest})",
        "at most 300 ms",
        vain[slowest] <= 0.3,
    )


if __name__ == "__main__":
    _value(_instance("0 or 5x", 3, 8, 0))  # loads the compiled code
    given = _instance(sys.argv[1], *map(int, sys.argv[2:]))
    print(json.dumps(timed(partial(_value, given))))
