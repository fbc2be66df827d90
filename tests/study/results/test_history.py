"""Plans from past runs: their true cost and their forecast, each by a second route."""

from dataclasses import replace

import numpy as np
import pytest

from stochsched import Instance
from stochsched.errors import InputError
from stochsched.evaluation.sampling import Sampling
from stochsched.policies.registry import load_policy
from stochsched.study.results.batch import Drawn
from stochsched.study.results.history import estimated, history_record, past_runs

MEAN = np.array([[1, 9, 4, np.inf, 3, 6], [7, 2, 5, 8, 3.5, 1]])
WEIGHTS = np.array([1, 3, 2, 1, 5, 2])
UNRELATED = Instance.from_means(MEAN, WEIGHTS)
IDENTICAL = Instance.from_means(MEAN[1], WEIGHTS, machines=2)


def record(drawn, estimates, policy="local_search"):
    settings = {"estimates": estimates, "options": {}, "runs": 10}
    return history_record(load_policy(policy), drawn, settings)


@pytest.mark.parametrize("instance", [UNRELATED, IDENTICAL], ids=["unrelated", "identical"])
@pytest.mark.parametrize("estimates", ["plain", "pooled"])
def test_the_true_cost_is_that_of_running_the_plan_on_the_true_laws(instance, estimates):
    drawn = Drawn("x", 0, 5, instance, history=1)
    plan = load_policy("local_search").plan(estimated(drawn, estimates))
    rng, runs = np.random.default_rng(0), 200_000
    clocks, costs = np.zeros((2, runs)), np.zeros(runs)
    for job, machine, _, _ in sorted(plan.timeline(), key=lambda span: span[2]):
        clocks[machine] += rng.exponential(instance.mean[machine, job], runs)
        costs += WEIGHTS[job] * clocks[machine]
    found = record(drawn, estimates)
    assert found["value"] == pytest.approx(costs.mean(), abs=4 * costs.std() / runs**0.5)
    assert found["forecast"] == pytest.approx(plan.exact_cost())


def test_the_plan_keeps_the_order_that_it_chose_from_its_estimates():
    instance, seen = Instance.from_means([[1.0, 2.0]]), set()
    for seed in range(20):
        drawn = Drawn("x", 0, seed, instance, history=1)
        [[short, long]] = past_runs(drawn)[2]
        found = record(drawn, "plain")
        assert found["value"] == (1 + 3 if short < long else 2 + 3)
        assert found["forecast"] == pytest.approx(min(short, long) + short + long)
        seen.add(found["value"])
    assert seen == {4, 5}


def test_with_the_true_means_cost_and_forecast_are_those_of_the_policy():
    cost = load_policy("local_search").plan(UNRELATED).evaluate(Sampling()).value
    found = record(Drawn("x", 0, 5, UNRELATED, history=1), "exact")
    assert [found["value"], found["forecast"]] == pytest.approx([cost, cost])


def test_a_long_history_begins_with_the_short_one_and_averages_to_the_means():
    long = Drawn("x", 0, 5, UNRELATED, history=40_000)
    assert (past_runs(long)[2][:2] == past_runs(replace(long, history=2))[2]).all()
    assert estimated(long, "plain").mean == pytest.approx(MEAN, rel=4 / 200)


@pytest.mark.parametrize(
    ("instance", "policy", "message"),
    [
        (Instance.from_means(MEAN, distribution="two_point", cv=3), "greedy", "took no time"),
        (Instance.from_means(MEAN, release=range(6)), "local_search", "release dates"),
        (UNRELATED, "wsept", "no fixed plan"),
    ],
)
def test_what_has_no_closed_form_is_refused(instance, policy, message):
    with pytest.raises(InputError, match=message):
        record(Drawn("x", 0, 5, instance, history=2), "plain", policy)
