from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given

import stochsched
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import optimum
from stochsched.errors import InputError, TooLargeError
from stochsched.evaluation.sampling import Sampling
from stochsched.model import families
from stochsched.model.instance import Instance
from stochsched.policies.wsept import wsept
from tests.support import first_then_full, instances, value, within_error


def plain_optimum(instance):
    mean, weights = instance.mean.tolist(), instance.weights.tolist()

    @cache
    def best(waiting, running):
        busy = [(i, job) for i, job in enumerate(running) if job is not None]
        if not waiting and not busy:
            return 0
        options = [
            best(waiting - {job}, (*running[:i], job, *running[i + 1 :]))
            for i, job in product(range(len(running)), waiting)
            if running[i] is None and mean[i][job] < np.inf
        ]
        if busy:
            weight = sum(weights[job] for job in [*waiting, *(job for _, job in busy)])
            after = sum(
                best(waiting, (*running[:i], None, *running[i + 1 :])) / mean[i][j] for i, j in busy
            )
            options.append((weight + after) / sum(1 / mean[i][j] for i, j in busy))
        return min(options)

    return best(frozenset(range(instance.jobs)), (None,) * instance.machines)


@given(instances(machines=3, jobs=5) | instances(machines=3, jobs=5, longest=1))
def test_its_policy_attains_it(instance):
    best = stochsched.optimum(instance)
    found = best.policy.plan(instance).evaluate(Sampling())
    assert (found.kind, found.value) == ("exact", pytest.approx(best.value, rel=1e-11))


@pytest.mark.parametrize("seed", first_then_full(0, 1, 2, 3))
def test_with_release_dates_its_policy_attains_it_within_the_error(seed):
    rng = np.random.default_rng(seed)
    means, weights, dates = rng.integers(1, 6, (2, 4)), rng.integers(1, 9, 4), [0, 0, 1.5, 3]
    instance = Instance.from_means(means, weights, release=dates)
    best = stochsched.optimum(instance)
    assert within_error(best.policy.plan(instance).evaluate(Sampling(runs=400)), best.value)


def test_with_release_dates_its_policy_may_start_a_job_between_two_events():
    # Job 1 waits for the fast machine, until the heavy job 2 is about to need that.
    instance = Instance.from_means(
        [[1, 1, 1], [np.inf, 2.6, np.inf]], [9, 1, 50], release=[0, 0, 9]
    )
    frame = stochsched.optimum(instance).to_frame()
    behind = frame[frame["running"].eq({0: 0}) & (frame["time"] < 9)]
    assert behind["start"].iloc[0] == {}
    assert behind["start"].iloc[-1] == {1: 1}


@given(instances(machines=4, jobs=6))
def test_it_agrees_with_a_plain_recursion(instance):
    assert optimum(instance).value == pytest.approx(plain_optimum(instance), rel=1e-12)


@given(instances(machines=4, jobs=6, longest=1))
def test_merging_interchangeable_jobs_and_machines_changes_nothing(instance):
    assert optimum(instance).value == pytest.approx(plain_optimum(instance), rel=1e-12)


@pytest.mark.parametrize(("machines", "jobs"), [(1, 6), (2, 9), (4, 9), (5, 14)])
def test_wsept_is_optimal_on_identical_machines_at_unit_weights(rng, machines, jobs):
    instance = families.instance1(rng, machines, jobs)
    assert optimum(instance).value == pytest.approx(value(wsept, instance), rel=1e-12)


def test_it_leaves_a_slow_machine_idle():
    assert optimum(Instance.from_means([[1, 1], [100, 90]])).value == 1 + 2


def test_the_largest_instances_5_and_6_are_covered(rng):
    # Five machines take 25 jobs: five start at once, and then one each 4/5 on average.
    assert optimum(families.instance5(rng, 10, 30)).value == pytest.approx(
        30 * 4 + 0.8 * sum(range(21))
    )
    assert optimum(families.instance6(rng, 10, 30)).value == pytest.approx(10 * 30)


@pytest.mark.full
def test_optimum_over_lp_averages_1_0645_over_all_instances_of_2_by_2():
    # Swapping the jobs or the machines changes neither value.
    @cache
    def ratio(a, b, c, d):
        instance = Instance.from_means([[a, b], [c, d]])
        return optimum(instance).value / lp(instance, solver="highs").value

    ratios = [
        ratio(*min((a, b, c, d), (b, a, d, c), (c, d, a, b), (d, c, b, a)))
        for a, b, c, d in product(range(1, 11), repeat=4)
    ]
    assert (round(np.mean(ratios), 4), max(ratios)) == (1.0645, pytest.approx(1.5))


@pytest.mark.parametrize("size", [(4, 15), (10, 10), (100, 500), (1000, 3)])
def test_too_many_states_are_refused(rng, size):
    with pytest.raises(TooLargeError, match="more than 20,000,000 states"):
        optimum(families.instance4(rng, *size))


def test_other_distributions_are_refused():
    with pytest.raises(InputError, match="needs exponential times"):
        optimum(Instance.from_means([[1]], distribution="gamma", cv=2))
