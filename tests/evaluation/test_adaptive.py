import random

import numpy as np
import pytest
from hypothesis import given, settings

from stochsched import adaptive_policy, solve
from stochsched.errors import PolicyError
from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.closed_form import expected_cost, sequences
from stochsched.evaluation.list_schedule import ListPlan
from stochsched.evaluation.sampling import Sampling
from stochsched.model import families
from stochsched.model.instance import Instance
from stochsched.policies.greedy import greedy
from tests.support import LAWS, instances, within_error


def in_order(state):
    return dict(zip(state.idle, state.waiting, strict=False))


@settings(max_examples=30)
@given(instances(LAWS))
def test_following_a_fixed_assignment_costs_what_theorem_1_says(instance):
    machine_of = greedy(instance)
    queues = sequences(instance, machine_of)

    def follow(state):
        return {i: job for i in state.idle for job in queues[i][::-1] if job in state.waiting}

    estimate = AdaptivePlan(instance, follow).evaluate(Sampling(runs=400))
    assert (estimate.kind == "exact") == (instance.exponential or instance.finite)
    assert within_error(estimate, expected_cost(instance, machine_of))


@given(instances(machines=4, jobs=7, identical=True))
def test_the_general_chain_agrees_with_that_of_list_scheduling(instance):
    expected = ListPlan(instance, np.arange(instance.jobs)).evaluate(Sampling())
    assert AdaptivePlan(instance, in_order).exact_cost() == pytest.approx(expected.value)


def test_simulation_agrees_with_the_chain_and_its_controls_take_out_noise(rng):
    instance = families.instance4(rng, 3, 8)
    plan = AdaptivePlan(instance, in_order)
    runs = plan.simulate(Sampling(runs=3000))
    assert within_error(plan.estimate(runs), plan.evaluate(Sampling()).value)
    assert plan.estimate(runs).stderr < 0.6 * runs.cost.std() / np.sqrt(3000)


def test_policies_share_their_random_numbers(rng):
    instance = Instance.from_means([1, 2, 3, 4, 5], machines=2, distribution="gamma", cv=2)
    listed = ListPlan(instance, np.arange(5)).plain_runs(Sampling(runs=50))
    assert AdaptivePlan(instance, in_order).plain_runs(Sampling(runs=50)) == pytest.approx(listed)


def test_a_large_chain_gives_way_to_simulation(rng):
    estimate = AdaptivePlan(families.instance4(rng, 20, 60), in_order).evaluate(Sampling(runs=10))
    assert (estimate.kind, estimate.runs) == ("simulated", 10)


@pytest.mark.parametrize(
    "pick",
    [
        lambda state: int(state.time > 1),
        lambda state: int(state.elapsed.max() > 1),
        lambda state: state.rng.integers(2),
        lambda state, coin=random.Random(1): coin.randrange(9),  # noqa: B008
    ],
)
def test_a_policy_with_a_clock_or_a_coin_is_never_called_exact(rng, pick):
    def decide(state):
        return {state.idle[0]: state.waiting[pick(state) % len(state.waiting)]}

    plan = AdaptivePlan(families.instance4(rng, 2, 6), decide)
    assert plan.evaluate(Sampling(runs=20)).kind == "simulated"


def test_a_policy_sees_nothing_of_a_time_before_its_job_ends():
    instance = Instance.from_means([[1, 1, 1], [1e6, 1e6, 1e6]], distribution="lognormal", cv=0.5)
    seen = set()

    def spy(state):
        if state.time == 0:
            seen.add(repr((vars(state), state.remaining)))
        else:
            # The slow job has ended nowhere yet, and looks the same in every run.
            assert state.remaining[1] == pytest.approx(1e6 - state.time)
        return in_order(state)

    AdaptivePlan(instance, spy).simulate(Sampling(runs=20))
    assert len(seen) == 1


@pytest.mark.parametrize("law", ["exponential", "uniform"])
@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({}, "leaves every machine idle"),
        ({0: 0, 1: 0}, "one job on two machines"),
        ({1: 1}, "where it cannot run"),
        ({2: 0}, "not idle"),
        ({0: 0}, "job 0, which is not waiting"),
        ([0], "return a dict"),
    ],
)
def test_an_infeasible_decision_is_refused(law, answer, message):
    instance = Instance.from_means([[1, 1], [1, np.inf]], distribution=law)
    with pytest.raises(PolicyError, match=message):
        AdaptivePlan(instance, lambda state: answer).evaluate(Sampling())


@pytest.mark.parametrize("seed", range(8))
def test_a_coin_does_not_hide_in_a_tiny_chain(seed):
    coin = random.Random(seed)
    plan = AdaptivePlan(Instance.from_means([[1, 10]]), lambda s: {0: coin.choice(s.waiting)})
    assert within_error(plan.evaluate(Sampling()), (12 + 21) / 2)


@adaptive_policy
def seldom_by_state(instance, state):
    return {0: state.waiting[-1 if state.rng.random() < 1e-6 else 0]}


@adaptive_policy
def seldom_by_argument(instance, state, rng):
    return {0: state.waiting[-1 if rng.random() < 1e-6 else 0]}


@pytest.mark.parametrize("law", ["deterministic", "exponential"])
@pytest.mark.parametrize("policy", [seldom_by_state, seldom_by_argument])
def test_a_policy_that_seldom_deviates_is_simulated_and_has_an_error(law, policy):
    instance = Instance.from_means([[1, 10]], distribution=law)
    found = solve(instance, policies=policy, runs=100).to_frame().iloc[0]
    assert found.kind == "simulated"
    assert found.stderr > 0
    assert within_error(found, 12 + 9e-6)
