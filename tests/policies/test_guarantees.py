"""Each step of the report's proofs on Greedy, on small random instances."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochsched import Instance, expected_cost, solve
from stochsched.bounds.exponential import distinct_states
from stochsched.bounds.optimum import MAX_STATES, optimum
from stochsched.bounds.states import JobTypes, least_costs
from stochsched.model.staircase import online_limit
from stochsched.policies import discounted_greedy as discounted
from stochsched.policies.greedy import greedy, guarantee
from tests.support import ROOT, examples, instances, value

SLACK = 1 + 1e-9


def shares_of_the_optimum(instance):
    """The chance that an optimal policy runs each job on each machine, by following it."""
    mean = instance.mean.copy()
    states = distinct_states(np.isfinite(mean), instance.machines, MAX_STATES)
    costs, base = least_costs(states, JobTypes(mean, instance.weights.copy()))
    starts, ends = states.starts, states.ends

    @cache
    def still_to_start(waiting, loading, group):
        shares = np.zeros(mean.shape)
        for k in range(starts.first[loading], starts.first[loading + 1]):
            i, j = starts.machine_type[k], starts.job_type[k]
            if waiting >> j & 1:
                after = waiting - 2 ** int(j), int(starts.target[k]), int(starts.group[k])
                if (
                    costs[base[after[0], after[2]] + after[1]]
                    == costs[base[waiting, group] + loading]
                ):
                    shares[i, j] = 1
                    return shares + still_to_start(*after)
        moves = range(ends.first[loading], ends.first[loading + 1])
        rates = [1 / mean[ends.machine_type[k], ends.job_type[k]] for k in moves]
        for k, rate in zip(moves, rates, strict=True):
            after = waiting, int(ends.target[k]), int(ends.group[k])
            shares += rate / sum(rates) * still_to_start(*after)
        return shares

    return still_to_start(len(base) - 1, 0, 0)


def forms(instance):
    """S and Q of the proof."""
    mean, w = np.nan_to_num(instance.mean, posinf=0), instance.weights
    pair = np.minimum(mean[:, :, None] * w, mean[:, None, :] * w[:, None])
    return lambda x: (x * mean * w).sum(), lambda x, y: np.einsum("ij,ijk,ik", x, pair, y)


def assignment(policy, instance):
    return np.eye(instance.machines)[policy.plan(instance).machines()].T


@examples(200)
@given(instances(jobs=6))
def test_each_inequality_holds_with_the_shares_of_the_exact_optimum(instance):
    best, x = optimum(instance).value, shares_of_the_optimum(instance)
    assert x.sum(axis=0) == pytest.approx(1)
    own, inner = forms(instance)
    t, square = own(x), inner(x, x)
    assert t <= best * SLACK
    assert square / 2 <= best * SLACK  # exponential times have Δ = 1

    g, cost = assignment(greedy, instance), value(greedy, instance)
    assert cost == pytest.approx((inner(g, g) + own(g)) / 2)
    assert cost <= (t + inner(x, g)) * SLACK
    assert inner(x, g) <= np.sqrt(square * inner(g, g)) * SLACK
    assert cost <= guarantee(1) * best

    g = assignment(discounted.discounted_greedy, instance)
    cost = value(discounted.discounted_greedy, instance)
    assert cost - own(g) / 4 <= (3 * t / 4 + inner(x, g)) * SLACK
    assert inner(x, g) <= (square + inner(g, g) / 4) * SLACK
    assert cost <= discounted.guarantee(1) * best


@examples(100)
@given(instances(jobs=6), st.sampled_from([0, 0.1, 1, 4, 16]))
def test_step_two_holds_for_an_adaptive_policy_at_any_variability(instance, delta):
    """Each job in turn takes the machine on which it expects to end first, over all outcomes."""
    x, cost = np.zeros(instance.mean.shape), 0
    for long in product([True, False], repeat=instance.jobs):
        chance = np.where(long, 1, delta).prod() / (1 + delta) ** instance.jobs
        free = np.zeros(instance.machines)
        for j, mean in enumerate(instance.mean.T):
            i = np.argmin(free + mean)
            free[i] += long[j] * (1 + delta) * mean[i]
            x[i, j] += chance
            cost += chance * instance.weights[j] * free[i]
    own, inner = forms(instance)
    assert (inner(x, x) + (1 - delta) * own(x)) / 2 <= cost * SLACK


@pytest.mark.parametrize("delta", [0, 0.1, 0.236, 0.237, 0.5, 1, 4, 16])
def test_each_guarantee_is_the_largest_cost_that_the_inequalities_allow(delta):
    t = np.linspace(0, 1, 100_001)
    square = 2 - (1 - delta) * t
    # The larger root of G = t + √(2 a² G).
    assert (t + square + np.sqrt(square * (square + 2 * t))).max() == pytest.approx(
        guarantee(delta)
    )
    assert (2 * (3 * t / 4 + square)).max() == pytest.approx(discounted.guarantee(delta))
    assert online_limit(delta) <= discounted.guarantee(delta) <= guarantee(delta) <= 4 + 2 * delta


@examples(100)
@given(instances(jobs=7))
def test_the_discounted_policy_chooses_as_its_definition_says(instance):
    machines, w = discounted.discounted_greedy.plan(instance).machines(), instance.weights
    for j, mean in enumerate(instance.mean.T):
        added = 0.75 * w[j] * mean
        for k, i in enumerate(machines[:j]):
            added[i] += min(w[j] * instance.mean[i, k], w[k] * mean[i])
        assert machines[j] == added.argmin()


def test_the_discount_changes_a_choice_and_solve_runs_it_only_when_asked():
    instance = Instance.from_means([[1, 1], [9, 2.2]])
    assert greedy.plan(instance).machines().tolist() == [0, 0]
    assert discounted.discounted_greedy.plan(instance).machines().tolist() == [0, 1]
    assert "discounted_greedy" not in solve(ROOT / "examples/jobs.csv").policies
    assert solve(instance, policies=["discounted_greedy"]).policies[
        "discounted_greedy"
    ].value == pytest.approx(3.2)


@pytest.mark.parametrize("rule", ["greedy", "discounted", "lowest"])
def test_no_online_rule_beats_even_loads_on_a_staircase_in_random_order(rule):
    reach, jobs, size = np.array([4, 2, 1]), [6, 3, 2], np.array([1, 1.5, 2])
    loads = np.cumsum(jobs * size / reach)
    even = (-np.diff(reach, append=0) @ loads**2 + jobs @ size**2) / 2
    costs = []
    for places in permutations(range(4)):
        allowed = np.array(places)[:, None] < np.repeat(reach, jobs)
        weights = np.repeat(size, jobs)
        instance = Instance.from_means(np.where(allowed, weights, np.inf), weights)
        machines = {
            "greedy": greedy.plan(instance).machines(),
            "discounted": discounted.discounted_greedy.plan(instance).machines(),
            "lowest": allowed.argmax(axis=0),
        }[rule]
        costs.append(expected_cost(instance, machines))
    assert even <= np.mean(costs) * SLACK


@pytest.mark.parametrize("delta", [0, 0.5, 1, 16])
def test_such_staircases_tend_to_the_limit_for_online_assignments(delta):
    q = 0.9999
    # By level, a leaving machine's load over the level's own share of it.
    loads = np.cumsum(q ** (np.arange(5_000_000) / 2)) * (1 - q)
    tiny_jobs = np.mean(loads**2)
    assert max(tiny_jobs, (1 + delta) * tiny_jobs / 2 + 1 / 2) == pytest.approx(
        online_limit(delta), rel=0.01
    )
