"""Simulated values against exact ones, on seeded cases that played no part in setting the rules."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from stochsched import optimum, solve
from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.closed_form import expected_cost, sequences
from stochsched.evaluation.list_schedule import ListPlan
from stochsched.evaluation.rare_times import RareTimes
from stochsched.evaluation.sampling import Sampling, drawn_times
from stochsched.model.distributions import CODE
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.model.times import Times
from stochsched.policies.greedy import greedy
from stochsched.policies.registry import load_policy
from stochsched.policies.replan import replan
from tests.evaluation.test_adaptive import in_order
from tests.support import within_error

SPREADS = [0.3, 1, 3, 10, 100, 1000]


def drawn(rng, law, rows, machines, jobs):
    means, weights = rng.uniform(1, 10, (rows, jobs)), rng.integers(1, 6, jobs)
    if law != "empirical":
        cv = None if law == "exponential" else rng.choice(SPREADS)
        return Instance.from_means(means, weights, machines=machines, distribution=law, cv=cv)
    # One run in 1,000 takes up to 10,000 times as long.
    factors = np.sort(np.append(rng.uniform(0.5, 1.5, 999), 10 ** rng.uniform(1, 4)))
    factors /= factors.mean()
    law, cv2 = np.full((1, 1), CODE[law]), np.full((1, 1), factors.var())
    offsets, observed = 1000 * np.arange(means.size + 1), np.outer(means, factors).ravel()
    return Instance(
        Times(means, law, cv2, offsets=offsets, observed=observed), 1.0 * weights, machines
    )


def enumerated(instance, costs_of):
    """Over all outcomes of two-point times."""
    long = np.array(list(product([False, True], repeat=instance.jobs)))
    chance = 1 / (1 + instance.cv2[0, 0])
    u = np.where(long, 1 - chance / 2, 0)

    class Every(Sampling):
        def uniforms(self, jobs, block=0):
            yield u.copy()

    return np.where(long, chance, 1 - chance).prod(axis=1) @ costs_of(Every(runs=len(u)))


def simulated(plan, sampling):
    return plan.guarded_estimate(plan.simulate(sampling), sampling)


def uneven_case(seed):
    """Few runs, and rare long times on jobs whose means and weights span orders of magnitude."""
    rng = np.random.default_rng(seed)
    machines, jobs = rng.integers(1, 4), rng.integers(4, 8)
    means = 10 ** rng.uniform(-2, 1, jobs) * rng.uniform(1, 3, (machines, jobs))
    weights, dates = 10 ** rng.uniform(0, 2, jobs), rng.uniform(0, 10, jobs).round(1)

    def time(mean):
        chance = 10 ** -rng.uniform(0.5, 4)
        usual = rng.choice([0, 0.5, 0.9])
        return {usual * mean: 1 - chance, mean * (usual + (1 - usual) / chance): chance}

    times = [[time(mean) for mean in row] for row in means]
    instance = Instance.from_distributions(times, weights, release=dates if seed % 3 else None)
    if seed % 8 == 0:
        plan = optimum(instance).policy.plan(instance)
    else:
        policy = load_policy(["first_come", "wsept", "replan", "hedge"][seed % 4])
        plan = policy.plan(instance, **policy.inputs(None, Sampling(seed)))
    return simulated(plan, Sampling(seed, int(rng.choice([20, 50, 200])))), plan.exact_cost()


def case(seed):
    rng = np.random.default_rng(seed)
    machines, jobs, sampling = rng.integers(2, 4), rng.integers(4, 9), Sampling(seed, 500)
    if seed % 4 == 0:
        law = rng.choice(["two_point", "lognormal", "gamma", "empirical"])
        instance = drawn(rng, law, machines, machines, jobs)
        queues = sequences(instance, greedy(instance))

        def follow(state):
            return {i: job for i in state.idle for job in queues[i][::-1] if job in state.waiting}

        found = simulated(AdaptivePlan(instance, follow), sampling)
        return found, expected_cost(instance, greedy(instance))
    if seed % 8 == 1:
        plan = replan.plan(drawn(rng, "exponential", machines, machines, jobs))
        return simulated(plan, sampling), plan.exact_cost()
    instance = drawn(rng, "two_point", 1 if seed % 4 == 2 else machines, machines, jobs)
    if instance.identical:
        plan = ListPlan(instance, np.arange(jobs))
    else:
        plan = replan.plan(instance) if seed % 4 == 3 else AdaptivePlan(instance, in_order)
    return simulated(plan, sampling), enumerated(instance, plan.plain_runs)


@cache
def shares(case, seeds):
    """Of values within 3 standard errors or flagged, and of flagged ones."""
    cases = [case(seed) for seed in seeds]
    assert all(found.kind == "simulated" for found, _ in cases)
    near = [abs(e.value - exact) <= 3 * e.stderr + 1e-9 * exact or e.flagged for e, exact in cases]
    return np.mean(near), np.mean([found.flagged for found, _ in cases])


@pytest.mark.parametrize("cases", [80, pytest.param(240, marks=pytest.mark.full)])
def test_simulated_values_lie_within_3_standard_errors_or_are_flagged(cases):
    covered, flagged = shares(case, range(10_000, 10_000 + cases))
    assert covered >= 0.97
    assert flagged <= 0.1


@pytest.mark.parametrize("cases", [80, pytest.param(600, marks=pytest.mark.full)])
def test_so_do_those_of_few_runs_on_uneven_jobs(cases):
    covered, flagged = shares(uneven_case, range(20_000, 20_000 + cases))
    assert covered >= 0.98
    assert flagged <= 0.25


def blocked_by_the_first(jobs, first=10, **law):
    """On one machine, job j comes at time j. All but the first are short."""
    instance = Instance.from_means([[first] + [0.01] * (jobs - 1)], release=np.arange(jobs), **law)
    return load_policy("first_come").plan(instance)


def test_the_tail_that_matters_most_is_drawn():
    plan = blocked_by_the_first(10, distribution="two_point", cv=30)
    truth = plan.exact_cost()
    assert truth == pytest.approx(145.3, abs=0.05)
    found = [simulated(plan, Sampling(seed, 50)) for seed in range(100)]
    assert all(abs(each.value - truth) <= 4 * each.stderr or each.flagged for each in found)
    # Without that tail the cost is 55.
    assert sum(each.value < 60 for each in found) <= 1


def test_so_it_is_among_a_thousand_jobs():
    plan = blocked_by_the_first(1000, distribution="two_point", cv=30)
    # The first job blocks all others until 9,010 with the chance 1/901. The rest adds under 100.
    truth = 999 * 500 + 20 + (999 * 9010 - 999 * 500) / 901
    for seed in range(5):
        found = plan.evaluate(Sampling(seed))
        assert abs(found.value - truth) <= 3 * found.stderr + 100
        assert found.stderr < 0.3 * (truth - 999 * 500)


def test_the_error_allows_for_an_ordinary_tail_that_only_matters_far_out():
    # A heavy, short job comes when the first has almost surely ended.
    instance = Instance.from_means([[1, 1e-6]], [1, 1e6], release=[0, 8])
    plan, truth = load_policy("first_come").plan(instance), 2 + 8e6 + 1e6 * np.exp(-8)
    sampling = Sampling(runs=50)
    assert not within_error(plan.estimate(plan.simulate(sampling)), truth, 100)
    assert within_error(plan.evaluate(sampling), truth, 2)


def test_the_error_is_left_alone_where_all_that_matters_was_drawn(rng):
    plan = replan.plan(drawn(rng, "exponential", 4, 4, 20))
    runs = plan.simulate(Sampling(runs=300))
    assert plan.guarded_estimate(runs, Sampling(runs=300)) == plan.estimate(runs)


def test_the_weights_of_the_runs_undo_the_favour(rng):
    instance = Instance.from_means([[1, 2, 300]], distribution="two_point", cv=1000)
    u = rng.random((200_000, 3))
    weights = RareTimes(instance).favour(u, rng)
    assert weights.max() <= 3 + 1e-12
    assert weights.mean() == pytest.approx(1, abs=0.01)
    assert weights @ drawn_times(instance.times, u)[:, 0] / len(u) == pytest.approx(
        [1, 2, 300], rel=0.05
    )


@pytest.mark.parametrize(("law", "cv"), [("exponential", 1), ("lognormal", 0.5), ("two_point", 1)])
def test_ordinary_times_are_drawn_as_they_come(law, cv):
    assert not len(RareTimes(Instance.from_means([[1]], distribution=law, cv=cv)).jobs)


def test_an_error_that_one_run_decides_is_flagged(rng):
    values = rng.normal(10, 0.01, 500)
    assert not Estimate.from_runs(values).flagged
    assert Estimate.from_runs(np.append(values, 100)).flagged


def test_rare_long_times_on_one_machine_cost_what_theorem_1_says():
    result = solve([[3], [1], [2], [5]], distribution="two_point", cv=100)
    values = {name: round(policy.value, 9) for name, policy in result.policies.items()}
    assert values.pop("first_come") == 3 + 4 + 6 + 11
    assert set(values.values()) == {21}
