"""Release dates: the online policies, `solve`, the dispatcher and the optimum."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.certificates import drawn, written
from benchmarks.measure import STOCHSCHED, Row, duration, process, timed, within
from stochsched.bounds.optimum import optimum
from stochsched.jobs.dispatching.dispatcher import Dispatcher
from stochsched.model.instance import Instance
from stochsched.policies.greedy_time import greedy_time


def arriving(machines: int, jobs: int, load: float, seed: int = 0) -> Instance:
    """Poisson arrivals. The load counts each job at its fastest mean."""
    instance = drawn(machines, jobs, seed)
    gap = instance.mean.min(axis=0).mean() / (load * machines)
    return replace(
        instance, given_dates=np.random.default_rng(seed).exponential(gap, (1, jobs)).cumsum(axis=1)
    )


def online_time() -> Iterator[Row]:
    greedy_time(arriving(2, 3, 1))
    seconds = [timed(partial(greedy_time, arriving(100, 100_000, load)))[0] for load in (0.9, 100)]
    yield within("`greedy_time`, 100 × 100,000, the slower of load 0.9 and 100", max(seconds), 10)
    optimum(arriving(2, 3, 1))
    seconds = [timed(partial(optimum, arriving(3, 7, 0.7, seed)))[0] for seed in range(10)]
    yield within("optimum with release dates, 3 × 7, slowest of 10", max(seconds), 0.2)
    yield _dispatching()
    with TemporaryDirectory() as folder:
        for size in ((4, 40), (20, 10_000)):  # the first compiles
            run = process(
                [*STOCHSCHED, "solve", written(Path(folder), arriving(*size, 0.9)), "--json"]
            )
    result = json.loads(run.output)
    best = result["policies"][result["best"]]
    measured = f"{duration(run.seconds)}, {run.megabytes:.0f} MB; {result['best']} is "
    measured += f"{100 * best['flow_gap']:.0f} % above the bound in flow time"
    met = run.seconds <= 60 and run.megabytes <= 1000
    yield Row("`solve`, 20 × 10,000 at load 0.9", measured, "at most 60 s, 1 GB", met)


def _dispatching() -> Row:
    """A job ends and one arrives at each step. The last steps count, when the tolls are full."""
    rng, seconds = np.random.default_rng(0), []
    queue = Dispatcher(drawn(100, 600))
    queue.dispatch(0.0)
    for k in range(1, 1601):
        queue.finish(list(queue.running.values())[k % len(queue.running)], now=k / 100)
        means = {f"M{i + 1}": mean for i, mean in enumerate(rng.uniform(1, 10, 100).tolist())}
        queue.add(f"new {k}", means, int(rng.integers(1, 6)))
        seconds.append(timed(partial(queue.dispatch, k / 100))[0])
    middle, slowest = np.median(seconds[-100:]), max(seconds[-100:])
    measured = f"{duration(float(middle))}; the slowest of 100 takes {duration(slowest)}"
    work = f"`dispatch`, {len(queue.waiting)} waiting on 100 machines"
    return Row(work, measured, "under 1 ms", bool(middle < 0.001))
