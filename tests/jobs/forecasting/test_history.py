import json

import numpy as np
import pandas as pd
import pytest

import stochsched
from stochsched.cli import main
from stochsched.jobs.reading.options import Options
from stochsched.jobs.solving.inputs import as_job_table
from tests.jobs.reading.test_layouts import INPUTS


def log(*rows, columns="job machine time status"):
    return pd.DataFrame(rows, columns=columns.split())


def learnt(history, today=None, **flags):
    return as_job_table(today, None, Options.of(**flags), history)


def mean_of(table, job, machine):
    return table.instance.mean[table.machines.index(machine), table.jobs.index(job)]


def said(table):
    return " ".join([*table.read, *table.assumed])


SPEEDS = {"slow": 3, "fast": 1}
STEADY = log(*((f"j{j}", m, (j + 1) * s, "ok") for j in range(12) for m, s in SPEEDS.items()))


def test_todays_list_says_which_jobs_are_planned():
    table = learnt(STEADY, ["j3", "fresh"])
    assert table.jobs == ["j3", "fresh"]
    assert "Jobs: 1 seen before, 1 new. Pairs of job and machine: 2 seen, 2 new." in said(table)
    assert table.instance.cv2[0, 1] > 3 * table.instance.cv2[0, 0]


def test_a_pair_never_seen_follows_from_its_job_and_its_machine():
    table = learnt(STEADY[(STEADY.job != "j9") | (STEADY.machine == "fast")])
    assert mean_of(table, "j9", "slow") == pytest.approx(30, rel=0.3)


def test_copies_share_their_kind_and_a_new_machine_is_less_certain():
    table = learnt(STEADY, machines="fast=2,other")
    assert table.machines == ["fast #1", "fast #2", "other"]
    assert (table.instance.mean[0] == table.instance.mean[1]).all()
    assert (table.instance.cv2[2] > 2 * table.instance.cv2[0]).all()
    assert 'like the others: "other"' in said(table)
    assert table.scenarios.shape[1:] == table.instance.times.mean.shape


def test_a_time_or_a_dash_in_the_list_wins(tmp_path):
    (today := tmp_path / "today.csv").write_text("job,slow,fast\nj1,500,\nj2,,-\n")
    table = learnt(STEADY, today)
    assert (mean_of(table, "j1", "slow"), mean_of(table, "j2", "fast")) == (500, np.inf)
    assert mean_of(table, "j1", "fast") == pytest.approx(2, rel=0.3)
    assert np.isfinite(stochsched.solve(today, history=STEADY).policies["replan"].high)


def test_time_grows_with_size_and_going_beyond_the_history_is_said():
    rows = [(f"{k}{n}", k, n, c * n) for k, c in (("a", 1), ("b", 7)) for n in (10, 20, 40, 80)]
    history = log(*rows, columns="job kind size time")
    today = log(("x", "b", 30), ("y", "a", 160), ("z", "c", 30), columns="job kind size")
    table = learnt(history, today, machines=2)
    assert table.instance.mean[0, 0] == pytest.approx(210, rel=0.3)
    assert table.instance.mean[0, 1] == pytest.approx(160, rel=0.35)
    assert "Jobs: 2 inferred from their kind, 1 new." in said(table)
    assert (
        "The sizes of 1 job lie beyond those that their kinds have had, by a factor of 2.00."
        in said(table)
    )


def test_a_job_that_mostly_times_out_is_long():
    rows = [("a", "m", 7200, "timeout")] * 2 + [("a", "m", 60, "ok"), ("b", "m", 1800, "ok")]
    table = learnt(log(*rows))
    assert mean_of(table, "b", "m") < mean_of(table, "a", "m") < 7200


def test_a_failure_is_no_time_and_a_pair_that_only_failed_is_named():
    rest = STEADY[(STEADY.job != "j9") | (STEADY.machine == "fast")]
    table = learnt(pd.concat([rest, log(("j9", "slow", 0.01, "failed"))]))
    assert (table.instance.mean == learnt(rest).instance.mean).all()
    assert 'Only ever failed, and planned as if they will not: "j9" on "slow".' in said(table)


def test_one_far_size_is_not_said_of_the_many_that_lie_barely_beyond():
    history = log(*((f"r{n}", n, n) for n in (10, 50, 100)), columns="job size time")
    today = log(*((f"j{k}", 101) for k in range(97)), ("huge", 107_000), columns="job size")
    text = said(learnt(history, today, machines=2))
    assert "half of them by a factor of 1.01 or less, and the farthest by a factor of 1,070" in text


def test_a_recent_run_counts_more_than_an_old_one():
    days = pd.date_range("2026-01-01", periods=30).repeat(2)
    times = [[10, 20] if k < 15 else [20, 10] for k in range(30)]
    history = pd.DataFrame({"job": ["a", "b"] * 30, "start": days, "time": np.ravel(times)})
    slower, faster = learnt(history[::-1], ["a", "b"], machines=1).instance.mean[0]
    # The later half has twice the weight.
    assert slower / faster == pytest.approx(50 / 40, rel=0.05)


def test_start_times_without_a_trend_change_the_forecast_little():
    history = pd.read_csv(INPUTS / "once-history.csv")
    plain = pd.DataFrame({"job": history.job, "time": history.end - history.start})
    dated, undated = (
        stochsched.solve(INPUTS / "once-today.txt", history=each, machines=1, policies="greedy")
        .policies["greedy"]
        .value
        for each in (history, plain)
    )
    assert dated == pytest.approx(undated, rel=0.2)


def test_a_trace_gives_its_users_as_kinds_and_the_times_requested_as_sizes(tmp_path):
    rows = [(user, asked) for user in (1, 2) for asked in (100, 200, 400, 800)] + [(-1, -1)]
    lines = [
        f"{k} {k} 0 {abs(asked) // 8 * user**2} 1 -1 -1 1 {asked} -1 1 {user} 1 -1 -1 -1 -1 -1"
        for k, (user, asked) in enumerate(rows, 1)
    ]
    (path := tmp_path / "trace.swf").write_text("\n".join(lines))
    today = log(("x", "1", 400), ("y", "2", 400), ("z", "2", 100), columns="job kind size")
    assert learnt(path, today, machines=2).instance.mean[0] == pytest.approx(
        [50, 200, 48], rel=0.35
    )


def test_one_run_gives_a_plan_with_a_wide_range():
    result = stochsched.solve(["a", "b"], history=log(("a", "m", 10, "ok")), policies="greedy")
    policy = result.policies["greedy"]
    assert policy.low < 30 < policy.high
    assert policy.high > 5 * policy.low


@pytest.mark.parametrize("status", ["timeout", "failed"])
def test_a_history_without_a_finished_run_is_refused(status):
    with pytest.raises(stochsched.InputError, match="no run finished"):
        learnt(log(("a", "m", 10, status), ("b", "m", 10, status)))


def test_what_read_writes_has_the_cost_that_solve_forecasts(tmp_path, capsys):
    history, pairs = str(tmp_path / "runs.csv"), str(tmp_path / "pairs.csv")
    STEADY.to_csv(history, index=False)
    assert main(["read", "--history", history, "--output", pairs]) == 0
    capsys.readouterr()
    assert main(["solve", "--history", history, "--policy", "greedy", "--json"]) == 0
    forecast = json.loads(capsys.readouterr().out)["policies"]["greedy"]["value"]
    assert stochsched.solve(pairs, policies="greedy").policies["greedy"].value == pytest.approx(
        forecast
    )
    assert main(["read", "--history", history, "--output", history]) == 2


def test_a_dispatcher_starts_todays_jobs():
    queue = stochsched.Dispatcher(["j0", "j1", "j11", "fresh"], history=STEADY)
    started = queue.dispatch(0)
    assert started["fast"] in ("j0", "j1")
    assert sorted([*started.values(), *queue.waiting]) == ["fresh", "j0", "j1", "j11"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give a table of jobs, or a log"),
        ({"history": 3}, "history must be"),
        ({"history": STEADY, "jobs": [[1, 2]]}, "give today's jobs as"),
        ({"history": STEADY, "cv": 1}, "leave out --distribution and --cv"),
    ],
)
def test_wrong_arguments_name_their_cure(arguments, message):
    with pytest.raises(stochsched.InputError, match=message):
        stochsched.solve(**arguments)
