"""Exact costs for finite times, and when a watchful policy is asked."""

from itertools import product
from math import prod

import numpy as np
import pytest

from stochsched import InputError, Instance, adaptive_policy
from stochsched.evaluation.sampling import Sampling
from stochsched.policies.registry import load_policy
from tests.bounds.plain_optimum import case


def restless(instance, state):
    """Depends on the time and on how long jobs have run."""
    starts = {}
    for i in state.idle:
        able = [
            j for j in state.waiting if instance.mean[i, j] < np.inf and j not in starts.values()
        ]
        able = [j for j in able if instance.release[i, j] <= state.time]
        patient = 0 < state.elapsed.max() < 1.95 or (state.running.max() >= 0 and state.time < 0.45)
        if able and not patient:
            starts[i] = able[int(state.time + 0.01) % len(able)]
    return starts


POLICIES = {name: load_policy(name) for name in ("wsept", "first_come", "replan", "toll", "hedge")}
POLICIES |= {"own": adaptive_policy(restless), "watchful": adaptive_policy(watchful=True)(restless)}


def over_all_draws(plan):
    """The cost over a uniform number for each job, cut at every step of its distributions."""
    instance = plan.instance
    pieces = []
    for j in range(instance.jobs):
        steps = [np.cumsum(instance.atoms.of(i, j)[1]) for i in range(instance.machines)]
        cuts = np.unique(np.concatenate([[0], *steps]).round(12))
        pieces.append(list(zip((cuts[1:] + cuts[:-1]) / 2, np.diff(cuts), strict=True)))
    draws = list(product(*pieces))

    class Every(Sampling):
        def uniforms(self, jobs, block=0):
            yield np.array([[u for u, _ in draw] for draw in draws])

    chances = [prod(chance for _, chance in draw) for draw in draws]
    return chances @ plan.realised_costs(Every(runs=len(draws)))


@pytest.mark.parametrize("name", POLICIES)
def test_the_exact_cost_is_the_mean_over_all_draws(name):
    policy = POLICIES[name]
    for instance in (case(seed).instance for seed in range(1000, 1021)):
        plan = policy.plan(instance, **policy.inputs(None, Sampling()))
        found = plan.evaluate(Sampling(runs=10))
        assert found.kind == "exact"
        assert found.value == pytest.approx(over_all_draws(plan), rel=1e-9)


def times_asked(instance, watchful, factors):
    asked = []

    @adaptive_policy(watchful=watchful)
    def one_machine(instance, state):
        asked.append((state.time, state.running[0]))
        return {0: state.waiting[0]} if state.running[0] < 0 else {}

    one_machine.plan(instance).replay(np.array([factors], float), np.random.default_rng(0))
    return asked


def test_only_a_watchful_policy_is_asked_when_a_job_could_have_ended():
    instance = Instance.from_distributions([[0, 1, 3, 7], 2], machines=2)
    assert times_asked(instance, False, [3, 2]) == [(0, -1), (3, -1)]
    assert times_asked(instance, True, [3, 2]) == [(0, -1), (0, 0), (1, 0), (3, -1)]
    assert times_asked(instance, True, [0, 2]) == [(0, -1), (0, -1)]


def test_continuous_times_give_nothing_more_to_watch():
    instance = Instance.from_means([1, 2], machines=2, distribution="gamma", cv=2)
    assert times_asked(instance, True, [3, 2]) == times_asked(instance, False, [3, 2])


def test_a_look_that_coincides_with_an_end_but_for_rounding_is_one_event():
    asked = []

    @adaptive_policy(watchful=True)
    def in_turn(instance, state):
        asked.append(round(state.time, 9))
        return {i: j for i, j in [(0, 0), (1, 1)] if state.time == 0} or {1: state.waiting[0]}

    times = [[[0.3, 9], None, None, None], [None, 0.1, 0.2, 1]]
    plan = in_turn.plan(Instance.from_distributions(times))
    plan.replay(np.array([[9, 0.1, 0.2, 1]]), np.random.default_rng(0))
    assert asked == [0, 0.1, 0.3]


@pytest.mark.parametrize("hidden", [False, True])
def test_a_policy_that_draws_is_simulated(hidden):
    own = np.random.default_rng(0)

    @adaptive_policy
    def any_job(instance, state):
        return {state.idle[0]: (own if hidden else state.rng).choice(state.waiting)}

    instance = Instance.from_distributions([[1, 4], [2, 9], 3], machines=1)
    assert any_job.plan(instance).evaluate(Sampling(runs=20)).kind == "simulated"


@pytest.mark.parametrize(("jobs", "kind"), [(14, "exact"), (15, "simulated"), (3000, "simulated")])
def test_many_outcomes_give_way_to_simulation(jobs, kind):
    instance = Instance.from_means(np.arange(jobs) + 1, machines=9, distribution="two_point", cv=1)
    assert POLICIES["wsept"].plan(instance).evaluate(Sampling(runs=10)).kind == kind


def test_watchful_must_be_named():
    with pytest.raises(InputError, match=r"write @adaptive_policy\(watchful=True\)"):
        adaptive_policy(True)
