from itertools import product

import numpy as np
import pytest
from hypothesis import given

from benchmarks.paper_method import algorithm_1
from stochsched.evaluation import list_binomial, list_chain
from stochsched.evaluation.list_schedule import ListPlan
from stochsched.evaluation.list_simulation import simulate
from stochsched.evaluation.sampling import Sampling
from stochsched.model import families
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from tests.support import LAWS, instances, within_error


@given(instances(LAWS, jobs=7, identical=True))
def test_every_method_agrees_with_the_papers_simulation(instance):
    order = np.arange(instance.jobs)[::-1]
    plain = Estimate.from_runs(algorithm_1(instance, list(order), 3000, np.random.default_rng(0)))
    for sampling in (Sampling(runs=3000), Sampling(runs=3000, plain=True)):
        found = ListPlan(instance, order).evaluate(sampling)
        error = np.hypot(found.stderr, plain.stderr)
        assert found.value == pytest.approx(plain.value, abs=4.5 * error + 1e-9)


@given(instances(machines=4, jobs=9, identical=True))
def test_the_low_variance_estimator_agrees_with_the_chain(instance):
    order = np.arange(instance.jobs)
    starts = list_chain.expected_starts(instance.mean[0], instance.machines)
    smooth = simulate(instance, order, Sampling(runs=20_000)).smooth
    assert within_error(Estimate.from_runs(smooth), instance.weights @ (starts + instance.mean[0]))


def test_the_low_variance_estimator_is_what_table_2_gets(rng):
    instance = families.instance1(rng, 20, 80)
    plan = ListPlan(instance, instance.wsept_order[0])
    smooth, plain = (plan.evaluate(Sampling(runs=2000, plain=plain)) for plain in (False, True))
    assert smooth.kind == "simulated"
    assert (plain.stderr / smooth.stderr) ** 2 > 100
    assert within_error(plain, smooth.value)


@pytest.mark.parametrize(("low", "high"), [(1, 3), (0, 5), (2, 2.5), (1, 1e10 + 1)])
@pytest.mark.parametrize(("machines", "jobs"), [(1, 4), (2, 7), (3, 8), (5, 6)])
def test_binomial_sums_equal_the_enumeration_of_all_outcomes(low, high, machines, jobs):
    expected = np.zeros(jobs)
    for times in product([low, high], repeat=jobs):
        chance, free = 0.3 ** times.count(high) * 0.7 ** times.count(low), [0] * machines
        for job, time in enumerate(times):
            expected[job] += chance * free[0]
            free = sorted([free[0] + time, *free[1:]])
    found = list_binomial.expected_starts(jobs, machines, low, high, 0.3)
    assert found == pytest.approx(expected, rel=1e-12)


def test_runs_that_miss_a_rare_long_time_stay_above_the_sum_of_the_means():
    instance = Instance.from_means([9, 7, 6], machines=2, distribution="two_point", cv=8)
    plan = ListPlan(instance, np.arange(3))
    values = [plan.estimate(plan.simulate(Sampling(seed, 20))).value for seed in range(20)]
    assert min(values) == pytest.approx(22)
