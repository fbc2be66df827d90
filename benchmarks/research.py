"""The calls that a researcher puts in a loop."""

import timeit
from collections.abc import Iterator
from statistics import median

import numpy as np

import stochsched as ss
from benchmarks.measure import Row, duration

ROUNDS, CALLS, STEPS = 5, 1000, 20_000


def evaluating() -> Iterator[Row]:
    """Time `evaluate` on instances that it has not met, as in a search."""
    means = ss.generate("instance4", machines=4, jobs=9).mean

    def call() -> None:
        ss.evaluate(ss.Instance.from_means(means), "greedy")

    seconds = median(timeit.repeat(call, call, number=CALLS, repeat=ROUNDS)) / CALLS
    yield Row("`evaluate` of Greedy, 4 × 9", duration(seconds), "at most 1 ms", seconds <= 1e-3)


def stepping() -> Iterator[Row]:
    """Time the environment with its masks and resets, under random allowed actions."""
    try:
        from stochsched.gym import SchedulingEnv
    except ModuleNotFoundError:
        yield Row("steps of `SchedulingEnv`", "Gymnasium is missing", "run make test first", False)
        return
    rng = np.random.default_rng(0)
    for law in ("exponential", "two_point", "lognormal"):
        env = SchedulingEnv(ss.generate("instance4", machines=4, jobs=10, distribution=law))
        env.reset(seed=0)

        def step(env: SchedulingEnv = env) -> None:
            allowed = env.action_masks().nonzero()[0]
            if env.step(allowed[int(rng.random() * len(allowed))])[2]:
                env.reset()

        rate = STEPS / median(timeit.repeat(step, step, number=STEPS, repeat=ROUNDS))
        name = f"steps of `SchedulingEnv`, 4 × 10, {law}"
        yield Row(name, f"{rate:,.0f} a second", "20,000", rate >= 20_000)
