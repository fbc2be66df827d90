"""Histories with the shapes that real logs have: two modes, slow days, stray runs, no pattern."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stochsched
from stochsched.cli import main
from stochsched.cli.output.solve_text import solve_text
from stochsched.jobs.forecasting import trust
from stochsched.learning import calibration
from stochsched.model.held_out import HeldOutPart
from tests.jobs.forecasting import test_history
from tests.jobs.forecasting.test_history import log, said

JOBS = [f"j{j}" for j in range(20)]
MEANS = np.geomspace(1, 30, len(JOBS))


learnt = partial(test_history.learnt, machines=2)
backtest = partial(stochsched.backtest, machines=2)


def daily(times):
    """One row of `times` a day, and one column a job."""
    days = pd.date_range("2026-01-01", periods=len(times)).repeat(len(JOBS))
    return pd.DataFrame({"job": JOBS * len(times), "start": days, "time": np.ravel(times)})


def steady(rng, days=12):
    return MEANS * rng.lognormal(0, 0.1, (days, len(JOBS)))


def solved(history, today=None, machines=2, **options):
    policies = ["greedy", "first_come"]
    return stochsched.solve(
        today, history=history, machines=machines, policies=policies, bound="fluid", **options
    )


def width(result):
    return result.policies["greedy"].high / result.policies["greedy"].low


def short_and_long(rng):
    times = rng.permutation([3600] * 160 + [3] * 40)
    return log(*((f"r{k}", "sim", time) for k, time in enumerate(times)), columns="job kind time")


def test_a_kind_with_short_and_long_runs_keeps_its_own_distribution(rng):
    table = learnt(short_and_long(rng), log(("new", "sim"), ("r0", "sim"), columns="job kind"))
    mean, cv2 = table.instance.mean[0], table.instance.cv2[0]
    assert mean[0] == pytest.approx(2881, rel=0.15)
    assert cv2[0] == pytest.approx(0.25, abs=0.05)
    assert (table.scenarios[:, 0, 0] < 10).mean() == pytest.approx(0.2, abs=0.06)
    assert mean[1] < 2 * 3600


@pytest.mark.parametrize(("kind", "size"), [("unseen", 100), ("small", 1e6)])
def test_a_new_kind_or_a_far_larger_size_gets_a_wide_range_and_no_absurd_mean(kind, size):
    rows = [(f"a{k}", f"k{k}", 100 + k, 3.0**k / 10) for k in range(8)]
    rows += [("s1", "small", 100, 8), ("s2", "small", 110, 8)]
    today = log(("x", kind, size), columns="job kind size")
    table = learnt(log(*rows, columns="job kind size time"), today)
    low, high = np.quantile(table.scenarios, [0.05, 0.95])
    assert table.instance.mean[0, 0] < 3**7 / 10
    assert high > 5 * low
    assert ("to no more than a factor of 11" in said(table)) == (kind == "small")


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_a_new_kind_is_like_the_kinds_of_its_size_as_far_as_size_tells_them_apart(rng, slope):
    sizes = np.geomspace(1, 1e4, 40)
    times = sizes**slope * rng.lognormal(0, 0.1, 40)
    rows = [(f"a{k}", f"k{k}", sizes[k], times[k]) for k in range(40)]
    today = log(*((f"x{k}", f"new{k}", 10.0**k) for k in (1, 3, 9)), columns="job kind size")
    table = learnt(log(*rows, columns="job kind size time"), today)
    middle = np.median(table.scenarios[:, 0], axis=0)
    assert middle == pytest.approx(np.array([10, 1e3, 1e4]) ** slope, rel=0.3)


def test_the_larger_job_of_a_new_kind_takes_longer_where_that_holds_for_other_kinds():
    rows = [(f"a{k}-{s}", f"k{k}", s, s * (k + 1)) for k in range(5) for s in (1, 3, 10, 30)]
    today = log(("x", "new", 200), ("y", "new", 2000), columns="job kind size")
    small, large = learnt(log(*rows, columns="job kind size time"), today).instance.mean[0]
    assert large / small == pytest.approx(10, rel=0.3)


def test_neither_a_mean_nor_a_range_passes_the_time_limit(rng):
    times = np.minimum(rng.lognormal(4, 2, 120), 100)
    history = pd.DataFrame({"job": "a", "time": times})
    result = solved(history, ["a"], machines=1, timeout=100)
    assert result.policies["greedy"].value < result.policies["greedy"].high == 100


def test_a_steady_log_gets_a_narrow_range_and_slow_days_a_wide_one(rng):
    calm = solved(daily(steady(rng)))
    days = np.exp(0.3 * rng.permutation(stats.norm.ppf(np.linspace(0.04, 0.96, 12))))
    moody = solved(daily(steady(rng) * days[:, None]))
    # A fixed 10 % alone would give 1.39, and the days, if their spread were known, 2.68.
    assert width(calm) < 1.25
    assert 2.68 < width(moody) < 2 * 2.68
    assert calm.warnings == []


def test_a_log_too_short_to_test_says_so():
    assert "too few runs of jobs like today's" in said(learnt(daily([MEANS])))
    assert "too short to test" in backtest(daily([MEANS])).verdict[0]


def test_a_log_of_one_run_a_job_is_not_judged_on_jobs_that_it_has_never_seen(rng):
    history = pd.DataFrame({"job": [f"j{j}" for j in range(80)], "time": rng.lognormal(0, 2, 80)})
    assert not learnt(history).held_out
    assert learnt(history, ["new"]).held_out


def test_a_file_that_is_sorted_by_machine_is_not_taken_for_a_change_over_time(rng):
    history = daily(steady(rng, 6)).drop(columns="start").assign(machine=["a"] * 90 + ["b"] * 30)
    history.loc[history.machine == "b", "time"] *= 20
    assert solved(history, machines=None).warnings == []


def test_the_shared_error_is_the_posterior_that_sampling_finds(rng):
    noise, errors = np.array([0.1, 0.2, 0.15]), np.array([0.5, -0.1, 0.3])
    none, spread = np.zeros(0), np.array([-1, 1]) / np.sqrt(2)
    parts = [
        calibration.Tested(none, none, s * spread, e) for s, e in zip(noise, errors, strict=True)
    ]
    bias = rng.normal(0, calibration.BIAS_PRIOR, 400_000)
    day = abs(calibration.DAY_PRIOR * rng.standard_cauchy(len(bias)))
    weights = stats.norm.pdf(errors, bias[:, None], np.hypot(day[:, None], noise)).prod(axis=1)
    tomorrow = rng.choice(rng.normal(bias, day), 100_000, p=weights / weights.sum())
    found = calibration.SharedError.of(parts)
    assert found.mean == pytest.approx(np.average(bias, weights=weights), abs=0.003)
    ends = [np.quantile(draws, [0.05, 0.95]) for draws in (found.draws(100_000, rng), tomorrow)]
    assert ends[0] == pytest.approx(ends[1], abs=0.02)


def test_stray_runs_bring_a_warning_and_the_advice_to_adapt(rng, tmp_path, capsys):
    times = steady(rng) / 100
    times[[7, 9, 11], [0, 2, 1]] = 60
    daily(times).to_csv(path := tmp_path / "runs.csv", index=False)
    result = solved(path)
    assert "Prefer replan" in result.warnings[-1]
    assert result.warnings[0].startswith(solve_text(result, None).splitlines()[1])
    assert "the 90 % range held in 3 of 6." in " ".join(result.assumed)
    assert result.to_dict()["warnings"] == result.warnings

    assert main(["backtest", str(path), "--machines=2", "--json"]) == 0
    verdict = json.loads(capsys.readouterr().out)["verdict"]
    assert verdict[-1] == "The range: the 90 % range held in 3 of 6."
    assert main(["backtest", str(path), "--machines=2"]) == 0
    assert " ".join(capsys.readouterr().out.split()).endswith(" ".join(verdict))


def test_a_backtest_says_what_happened_and_promises_nothing(rng):
    result = backtest(daily(steady(rng)))
    held = sum(part.low <= part.cost(part.real) <= part.high for part in result.held_out)
    assert result.verdict[-1].endswith(f"range held in {held} of 6.")
    assert "beat a random order in 6 of 6" in result.verdict[1]
    assert "trust" not in " ".join(result.verdict).lower()


def test_no_saving_is_claimed_where_the_estimates_got_the_order_wrong(rng):
    """Each day the short jobs of the day before are long."""
    times = np.where(np.add.outer(np.arange(12), np.arange(20)) % 2, 1, 9) * steady(rng) / MEANS
    text = " ".join(solve_text(solved(daily(times)), None).split())
    assert "do not trust the order" in text
    assert "No saving over first_come is claimed" in text
    assert "a job is done after" not in text


def test_on_identical_machines_new_jobs_bring_the_advice_to_adapt(rng):
    history = pd.DataFrame({"job": JOBS, "time": rng.lognormal(0, 1.5, 20)})
    today = [f"new{j}" for j in range(20)]
    [advice] = solved(history, today, machines=4).warnings
    assert "of the draws of today's times. Prefer replan" in advice
    assert solved(history, today, machines=1).warnings == []


def test_a_forecast_above_its_range_is_explained(rng):
    times = rng.permutation([1.0] * 196 + [1000.0] * 4)
    result = solved(pd.DataFrame({"job": "a", "time": times}), machines=1)
    assert result.policies["greedy"].value > result.policies["greedy"].high
    assert "lies above its 90 % range, since rare" in " ".join(solve_text(result, None).split())


@pytest.mark.parametrize(
    ("reals", "doubted"),
    [
        ([[1, 2]] * 3, set()),
        ([[2, 1]] * 3, {"order"}),
        ([[1, 2], [1, 2], [9, 18]], set()),
        ([[1.4, 2.8], [1, 2]], set()),
        ([[3, 6]] * 3, {"total"}),
    ],
)
def test_each_verdict_follows_its_rule(reals, doubted):
    parts = [HeldOutPart(np.array([1, 2]), np.array(real), low=3, high=5) for real in reals]
    assert {side for side, own in trust.verdicts(parts).items() if not own.trusted} == doubted
