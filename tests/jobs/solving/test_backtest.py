import json

import numpy as np
import pandas as pd
import pytest

from stochsched import InputError, backtest
from stochsched.cli import main
from stochsched.jobs.solving.backtest_result import Forecasts


def log_of(days=10, jobs=6, machines=("a", "b")):
    """Each day, every job runs on every machine. The first suits even jobs."""
    rng = np.random.default_rng(0)
    rows = [
        (f"j{j}", name, (j + 1) * (1 + 4 * ((i + j) % 2)) * rng.lognormal(0, 0.1), "ok")
        for _ in range(days)
        for j in range(jobs)
        for i, name in enumerate(machines)
    ]
    return pd.DataFrame(rows, columns=["job", "machine", "time", "status"])


def thin_log():
    log = log_of()
    return log[log.index % 2 == log.index // 2 % 2].reset_index(drop=True)


def test_the_later_times_do_not_reach_the_forecast():
    log = thin_log()
    slower = log.assign(time=log.time * np.where(log.index >= 42, 10, 1))
    usual, slow = backtest(log), backtest(slower)
    assert (usual.order, usual.earlier, usual.later) == ("file", 42, 18)
    assert slow.forecasts.mean.tolist() == usual.forecasts.mean.tolist()
    assert usual.pooled.total == pytest.approx(1, abs=0.15)
    assert slow.pooled.total == pytest.approx(usual.pooled.total / 10)
    assert usual.ranges.held >= 14
    assert slow.ranges == (0, 0, 18, 0)


def test_plain_averages_are_the_pairs_or_the_jobs_or_the_machines():
    log = thin_log()
    log.loc[58, "machine"], log.loc[59, "job"] = "only later", "new"
    earlier, later = log[:42], log[42:]
    by_job, by_machine = (earlier.groupby(key).time.mean() for key in ("job", "machine"))
    expected = later.job.map(by_job).fillna(later.machine.map(by_machine))
    assert backtest(log).forecasts.plain == pytest.approx(expected.to_numpy())


def test_the_plain_rule_uses_kinds_and_counts_a_timeout_at_its_limit():
    rng, kind = np.random.default_rng(0), np.arange(100) % 3
    time = np.minimum(10.0**kind * rng.lognormal(0, 0.3, 100), 110)
    log = pd.DataFrame({"job": [f"j{k}" for k in range(100)], "time": time})
    log = log.assign(kind=[f"k{k}" for k in kind], status=np.where(time < 110, "ok", "timeout"))
    result = backtest(log, machines=2)
    by_kind = log.kind[70:].map(log[:70].groupby("kind").time.mean())
    assert result.forecasts.plain == pytest.approx(by_kind.to_numpy())
    assert result.plain.typical_factor == pytest.approx(result.pooled.typical_factor, rel=0.1)


def test_dates_order_the_runs():
    log = thin_log()
    log["start"] = pd.Timestamp("2026-01-01") + pd.to_timedelta(log.index, "min")
    result = backtest(log.sample(frac=1, random_state=0))
    assert result.order == "date"
    assert result.forecasts.real == pytest.approx(log.time[42:].to_numpy())


def test_a_job_that_recurs_is_forecast_at_each_size():
    size = np.random.default_rng(0).integers(10, 1000, 40)
    log = pd.DataFrame({"job": "sort", "machine": "a", "size": size, "time": size / 2})
    result = backtest(log)
    assert result.forecasts.mean == pytest.approx(size[28:] / 2, rel=0.2)
    assert result.forecasts.plain == pytest.approx(size[28:] / 2)


def test_a_cut_off_run_can_miss_its_range_but_never_hold_it():
    real = np.array([1, 5, 20, 1, 5, 20.0])
    same = np.ones(6)
    runs = Forecasts(5 * same, 2 * same, 10 * same, same, real, np.arange(6) >= 3)
    assert runs.ranges()._asdict() == {"held": 1, "below": 1, "above": 2, "undecided": 2}
    assert runs.accuracy(runs.mean) == pytest.approx((30 / 52, 4))


def test_failures_are_no_times_and_timeouts_are_counted():
    log = thin_log()
    log.loc[58, "status"], log.loc[59, "status"] = "failed", "timeout"
    result = backtest(log)
    assert (result.left_out, result.cut_off, result.scored) == (1, 1, 18)
    assert log.time[58] not in result.forecasts.real


def first_come(times):
    """One row a machine."""
    free, cost = [0.0] * len(times), 0
    for job in np.transpose(times):
        machine = np.argmin(free)
        free[machine] += job[machine]
        cost += free[machine]
    return cost


@pytest.mark.parametrize(("machines", "rows"), [(None, [0, 1]), ("b=2,a", [0, 1, 1]), ("b", [1])])
def test_policies_are_replayed_on_the_real_times(machines, rows):
    log = log_of()
    replay = backtest(log, machines=machines).replay
    times = log.time[84:].to_numpy().reshape(18, 2).T[rows]
    assert (replay.jobs, replay.machines) == (18, len(rows))
    assert replay.policies["first_come"].real == pytest.approx(first_come(times))
    for name in ("local_search", "replan"):
        assert replay.policies[name].real < replay.policies["first_come"].real
        assert replay.policies[name].real == pytest.approx(replay.policies[name].forecast, 0.2)


def test_only_identical_machines_let_a_thin_log_be_replayed():
    log = thin_log()
    assert backtest(log).replay.policies == {}
    replayed = backtest(log, machines=3).replay.policies["first_come"]
    assert replayed.real == pytest.approx(first_come([log.time[42:]] * 3))


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (thin_log()[:9], "9 runs with a time.*needs 10"),
        (thin_log()[:10].assign(status=["timeout"] * 8 + ["ok"] * 2), "first 7 runs finished"),
    ],
)
def test_a_log_with_too_little_is_refused(log, message):
    with pytest.raises(InputError, match=message):
        backtest(log)


def test_the_command_says_what_it_cannot_know_and_keeps_names_text(tmp_path, capsys):
    path, page = tmp_path / "<b>runs.csv", tmp_path / "page.html"
    thin_log().to_csv(path, index=False)
    assert main(["backtest", str(path), "--report", str(page)]) == 0
    for text in (" ".join(capsys.readouterr().out.split()), page.read_text()):
        assert "cannot know what another plan would have cost" in text
        assert "order of the file" in text
    assert "<b>" not in page.read_text()
    assert "Backtest of &lt;b&gt;runs.csv" in page.read_text()
    assert main(["backtest", str(path), "--json", "--machines", "2"]) == 0
    assert json.loads(capsys.readouterr().out) == backtest(path, machines=2).to_dict()
