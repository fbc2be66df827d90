"""The saving over first_come, the end of the last job, and the ranges under a history."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stochsched import Instance, adaptive_policy, solve
from stochsched.cli.output.gain_text import durations, saving
from stochsched.cli.output.solve_report import solve_report
from stochsched.cli.output.solve_text import solve_text

FIXED = {"distribution": "deterministic"}
# In this order the jobs end after 30, 10, 20 and 30 min; shortest first, after 10, 10, 20 and 40.
LONG_FIRST = pd.DataFrame({"job": list("abcd"), "time": ["1800 s", "600 s", "600 s", "600 s"]})


@pytest.mark.parametrize("policies", [None, ["wsept"]])
def test_it_leads_with_the_saving_and_owns_up_to_a_later_end(policies):
    result = solve(LONG_FIRST, machines=2, policies=policies, **FIXED)
    said = [
        f"With {result.best} a job is done after 20.0 min on average, not 22.5 min as with "
        "first_come.",
        "The last job ends later, after 40.0 min and not 30.0 min; that is not minimised.",
    ]
    assert solve_text(result, None).splitlines()[1:3] == said
    assert said[0] in solve_report(result)
    assert ("first_come" in result.to_dict()["policies"]) == (policies is None)
    assert (result.policies["wsept"].makespan, result.policies["wsept"].makespan_stderr) == (
        2400,
        0,
    )


def test_with_dates_the_saving_is_in_flow_time_and_the_makespan_on_the_users_clock():
    dates, weights = [100, 101, 102], [1, 1, 2]
    instance = Instance.from_means([[4, 6, 1]], weights, release=dates, **FIXED)
    result = solve(instance, policies="wsept")
    assert result.policies["wsept"].makespan == 111
    assert saving(result) == [
        "With wsept a job is done 5.00 after its release on weighted average, not 7.75 as with "
        "first_come."
    ]


def test_no_saving_is_claimed_within_the_noise_and_a_loss_is_told():
    result = solve(LONG_FIRST, machines=2, policies=["wsept", "first_come"], **FIXED)
    result.policies["first_come"] = replace(result.policies["first_come"], stderr=300)
    assert "shows no saving" in saving(result)[0]
    worse = solve(LONG_FIRST, machines=2, policies="last_machine", **FIXED)
    assert "first_come does better, with 22.5 min" in saving(worse)[0]


@pytest.mark.parametrize(
    ("times", "unit", "shown"),
    [
        ([90, 7200], "s", ["90.0 s", "7,200 s"]),
        ([9e6], "ms", ["2.50 h"]),
        ([0.5], "days", ["0.500 days"]),
        ([7200], None, ["7,200"]),
    ],
)
def test_times_change_their_unit_only_if_it_is_known(times, unit, shown):
    assert durations(times, unit) == shown


def test_the_makespan_is_the_expected_maximum_and_not_that_of_the_means():
    result = solve(np.array([[2, np.inf], [np.inf, 3]]))
    for policy in result.policies.values():
        assert 0 < policy.makespan_stderr < 0.15
        assert abs(policy.makespan - (2 + 3 - 1 / (1 / 2 + 1 / 3))) < 3 * policy.makespan_stderr


def test_a_simulated_policy_is_not_asked_again_for_its_makespan():
    asked = []

    @adaptive_policy
    def in_order(instance, state):
        asked.append(state)
        return {0: state.waiting[0]}

    solve(np.ones((3, 1)), policies=in_order, distribution="uniform", runs=10)
    # One further run shows which long times the error must allow for.
    assert len(asked) == 3 * (10 + 1)


@pytest.mark.parametrize("first_date", [0, 100])
def test_scenarios_give_a_range_and_nothing_is_called_exact(first_date):
    instance = Instance.from_means([[1, 2]], release=[first_date] * 2)
    table = solve(instance, policies="wsept")._table
    # Scenario k costs 4k, and of 99 scenarios the 5th and the 95th bound the range.
    scenarios = np.arange(1, 100.0)[:, None, None] * instance.times.mean
    result = solve(replace(table, scenarios=scenarios), policies=["local_search", "first_come"])
    ends = [20 + 2 * first_date, 380 + 2 * first_date]
    assert result.to_frame()[["low", "high"]].to_numpy() == pytest.approx(np.array([ends] * 2))
    answer = result.to_dict()
    assert (answer["given_the_estimates"], answer["policies"]["first_come"]["kind"]) == (
        True,
        "exact",
    )
    text, page = solve_text(result, None), solve_report(result)
    assert max(map(len, text.splitlines())) <= 100
    for shown in (text, page.partition("</style>")[2]):
        assert f"to {ends[1]}.000" in shown
        for line in filter(re.compile(r"\b(?:exact|certified)\b").search, shown.splitlines()):
            assert "given the estimates" in line


def test_without_scenarios_there_is_no_range():
    answer = solve(np.ones((2, 1)), policies="greedy").to_dict()
    assert not {"given_the_estimates", "low", "high"} & {*answer, *answer["policies"]["greedy"]}
