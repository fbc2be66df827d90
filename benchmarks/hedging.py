"""What `hedge` gains over `replan`, and how near it comes to the optimum."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Row
from stochsched import Instance, optimum
from stochsched.evaluation.event_plan import controlled_runs
from stochsched.evaluation.sampling import Sampling
from stochsched.policies.hedge import hedge
from stochsched.policies.replan import replan

INSTANCES, RUNS = 12, 2000
DELTAS = (1, 4, 16)
# The distribution, Δ and size of the further cases, by which `solve` chooses its default.
FURTHER = [
    ("two_point", 0.25, 4, 10),
    ("two_point", 4, 10, 30),
    ("two_point", 4, 4, 50),
    ("gamma", 4, 4, 10),
    ("lognormal", 1, 4, 10),
    ("lognormal", 16, 4, 10),
    ("exponential", 1, 4, 10),
]


def _instances(law: str, delta: float, machines: int, jobs: int) -> Iterator[Instance]:
    for sample in range(INSTANCES):
        rng = np.random.default_rng([2027, machines, jobs, sample])
        means, weights = rng.integers(1, 11, (machines, jobs)), rng.integers(1, 6, jobs)
        yield Instance.from_means(means, weights, distribution=law, cv=delta**0.5)


def _above_optimum(instance: Instance) -> list[float]:
    """Return by how many percent `hedge` and `replan` lie above the optimum."""
    plans = hedge.plan(instance, rng=Sampling().choices()), replan.plan(instance)
    least = optimum(instance, progress=len).value
    return [100 * (plan.evaluate(Sampling()).value / least - 1) for plan in plans]


def above_optimum() -> Iterator[Row]:
    for delta in DELTAS:
        two, four = (
            np.mean([_above_optimum(i) for i in _instances("two_point", delta, machines, 10)], 0)
            for machines in (2, 4)
        )
        ours = (two[0] + four[0]) / 2
        yield Row(
            f"`hedge` above the optimum, Δ = {delta}",
            f"{ours:.2f} %: {two[0]:.2f} % at 2 × 10 and {four[0]:.2f} % at 4 × 10 "
            f"(`replan` {two[1]:.2f} % and {four[1]:.2f} %)",
            "at most 1.25 %",
            ours <= 1.25,
        )


def _change(instance: Instance, seed: int) -> tuple[float, float]:
    """Return the cost of `hedge` over that of `replan`, less 1, and its standard error."""
    sampling = Sampling(seed, RUNS)
    plans = hedge.plan(instance, rng=sampling.choices()), replan.plan(instance)
    ours, theirs = (
        runs.weight * controlled_runs(runs) for runs in (plan.simulate(sampling) for plan in plans)
    )
    change = (ours - theirs) / theirs.mean()
    return change.mean(), change.std(ddof=1) / np.sqrt(RUNS)


def beside_replan() -> Iterator[Row]:
    for law, delta, machines, jobs in [*(("two_point", d, 4, 20) for d in DELTAS), *FURTHER]:
        cases = enumerate(_instances(law, delta, machines, jobs))
        change, error = 100 * np.array([_change(instance, seed) for seed, instance in cases]).T
        gain = 2.5 if (law, delta, jobs) == ("two_point", 16, 20) else 0
        yield Row(
            f"`hedge` against `replan`, {law}, Δ = {delta}, {machines} × {jobs}",
            f"{change.mean():+.2f} % ({change.min():+.2f} to {change.max():+.2f})",
            f"{-gain} % or less, and none worse by 3 standard errors",
            change.mean() <= -gain and (change <= 3 * error).all(),
        )
