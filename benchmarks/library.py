"""Single calls of the library, with compiled code already loaded."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import paper_method
from benchmarks.measure import Row, faster, same, timed, within
from stochsched.bounds.fluid import fluid
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import optimum
from stochsched.evaluation.closed_form import expected_cost
from stochsched.evaluation.sampling import PAPER_RUNS, Sampling
from stochsched.model import families
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.policies.derandomized import derandomized
from stochsched.policies.greedy import greedy
from stochsched.policies.wsept import wsept


def wide_instance(machines: int, jobs: int) -> Instance:
    """Means on 1..100 and weights on 1..10."""
    rng = np.random.default_rng([machines, jobs])
    return Instance.from_means(rng.integers(1, 101, (machines, jobs)), rng.integers(1, 11, jobs))


def fresh(instance: Instance) -> Instance:
    """The same instance with nothing sorted yet."""
    return Instance(instance.times, instance.weights, instance.machines)


def small_lp() -> Iterator[Row]:
    rng, ours, theirs = np.random.default_rng(0), [], []
    for _ in range(3):
        instance = families.instance4(rng, 4, 9)
        fast, bound = timed(partial(lp, instance), 15)
        slow, (value, _) = timed(partial(paper_method.full_horizon_lp, instance))
        same("LP at 4 × 9", bound.value, value, 1e-6 * value)
        ours.append(fast)
        theirs.append(slow)
    yield faster("LP at 4 × 9, certified and canonical", sum(ours) / 3, sum(theirs) / 3, 300)


def table2_wsept() -> Iterator[Row]:
    rng, ours, theirs = np.random.default_rng(0), 0.0, 0.0
    for machines, jobs in ((10, 20), (10, 50), (50, 150), (100, 200), (100, 500)):
        instance = families.instance1(rng, machines, jobs)
        fast, smooth = timed(partial(wsept.plan(instance).evaluate, Sampling(runs=1000)), 3)
        order = paper_method.wsept_list(instance)
        slow, costs = timed(
            partial(paper_method.algorithm_1_vectorised, instance, order, PAPER_RUNS, rng)
        )
        plain = Estimate.from_runs(costs)
        same("WSEPT", smooth.value, plain.value, 4.5 * plain.stderr)
        ours += fast
        theirs += slow * (plain.stderr / smooth.stderr) ** 2
    yield faster("WSEPT in Table 2, at equal standard error", ours, theirs, 200, ", extrapolated")


def large_lps() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for work, draw in {
        "LP at 100 × 500, Instance 4": lambda: families.instance4(rng, 100, 500),
        "LP at 10 × 100, means on 1..100": lambda: Instance.from_means(
            rng.integers(1, 101, (10, 100))
        ),
    }.items():
        seconds = []
        for _ in range(3):
            instance = draw()
            took, bound = timed(partial(lp, instance))
            same(work, bound.value, lp(instance, solver="highs").value, 1e-8 * bound.value)
            seconds.append(took)
        yield within(f"{work}, slowest of 3", max(seconds), 2)


def large_policies() -> Iterator[Row]:
    small = wide_instance(5, 40)
    share = fluid(small).share
    assert share is not None
    for name, ours, theirs in (
        ("Greedy", greedy(small), paper_method.algorithm_2(small)),
        ("derandomization", derandomized(small, share), paper_method.algorithm_4(small, share)),
    ):
        same(name, expected_cost(small, ours), paper_method.cost_of(small, theirs), 1e-6)
    large = wide_instance(100, 100_000)
    yield within("Greedy, 100 × 100,000", timed(lambda: greedy(fresh(large)), 3)[0], 5)
    large = wide_instance(100, 10_000)
    share = fluid(large).share
    yield within(
        "derandomization, 100 × 10,000", timed(lambda: derandomized(fresh(large), share), 3)[0], 2
    )


def exact_optimum() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    optimum(families.instance4(rng, 2, 3))
    for jobs, repeats, limit in ((9, 21, 0.015), (12, 3, 2)):
        seconds, _ = timed(partial(optimum, families.instance4(rng, 4, jobs)), repeats)
        yield within(f"exact optimum, 4 × {jobs}", seconds, limit)
