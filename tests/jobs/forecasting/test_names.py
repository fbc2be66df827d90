"""Learning from commands as people write them."""

import numpy as np
import pandas as pd
import pytest

import stochsched
from stochsched.jobs.forecasting.names import related
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.options import Options
from stochsched.wording import clean

JOBLOG = "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand\n"


def relate(times, today, **columns):
    log = pd.DataFrame({"job": list(times), "time": list(times.values()), **columns})
    return related(read_history([log], Options(machines=1)), JobList.of_names("list", today, 1))


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d%b%Y", "%FT%T", "%Y%m%d_%H%M"],
)
def test_commands_that_differ_in_a_date_are_one_job(form):
    old, new = (pd.Timestamp(day).strftime(form) for day in ("2026-12-31 09:15", "2027-01-01"))
    found = relate({f"./fit in/{old}.csv {n}": n for n in (1, 2)}, [f"./fit in/{new}.csv 2"])
    assert found.today.jobs == found.history.runs.job.names[1:] == ["./fit in/<date>.csv 2"]
    assert "differ only in a date" in found.assumed[0]


@pytest.mark.parametrize(
    ("past", "today"),
    [
        (["load 2026-12-01", "load 2026-12-02"], ["load 2026-12-02"]),
        (["2026-12-01", "2026-12-02"], ["2026-12-03"]),
        (["sort 20000000"], ["sort 19000000"]),
        (["fit 2026-12-01 1000"], ["fit 2026-12-02 2000"]),
    ],
)
def test_other_names_stay_apart(past, today):
    assert relate(dict.fromkeys(past, 1), today).today.jobs == today


@pytest.mark.parametrize(
    "programs",
    [
        ["./fit {}", "./plot {}"],
        ["python fit.py {}", "python plot.py {}"],
        ["cd /work && nice ./run {} --slow", "cd /work && nice ./run {}"],
    ],
)
def test_kinds_come_from_the_words_that_predict(programs):
    noise = np.random.default_rng(0).lognormal(0, 0.2, 6)
    times = {
        own.format(f"run{k}"): time * noise[k]
        for own, time in zip(programs, (100, 1), strict=True)
        for k in range(6)
    }
    today = [own.format(new) for own in programs for new in ("run7", "other")]
    found = relate(times, today)
    assert found.today.kinds[0] == found.today.kinds[1] != found.today.kinds[2]
    assert 'A column "kind" overrules this' in found.assumed[0]
    assert relate(times, today, kind="given").assumed == []
    log = pd.DataFrame({"job": list(times), "time": list(times.values())})
    result = stochsched.solve(today, history=log, machines=1, policies="greedy")
    assert result.policies["greedy"].value == pytest.approx(1 + 2 + 102 + 202, rel=0.35)


def test_words_that_do_not_predict_seldom_make_kinds():
    def is_grouped(seed):
        times = np.random.default_rng(seed).lognormal(0, 1, 20)
        names = [f"./p{k % 4} --mode {'abc'[k % 3]} f{k}" for k in range(20)]
        return bool(relate(dict(zip(names, times, strict=True)), ["./p0 --mode a g"]).assumed)

    assert sum(map(is_grouped, range(100))) <= 5


def test_gnu_parallels_joblog_serves_several_jobs_of_another_day(tmp_path):
    runs = [("./fit", 50), ("./plot", 1)] * 3
    lines = [
        f"{k + 1}\t:\t{1797840000 + k}\t{time}\t0\t0\t0\t0\t{name} 2026-12-2{k // 2}\n"
        for k, (name, time) in enumerate(runs)
    ]
    (tmp_path / "joblog").write_text(JOBLOG + "".join(lines))
    today = ["./fit 2026-12-24", "./plot 2026-12-24", "./plot 2026-12-25"]
    result = stochsched.solve(today, history=tmp_path / "joblog", machines=1, policies="greedy")
    assert result.policies["greedy"].value == pytest.approx(1 + 2 + 52, rel=0.25)


@pytest.mark.parametrize("command", ['"./my tool" a', 'cut -d"\t" -f2', '"a"\\" b', "a\t\tb"])
@pytest.mark.parametrize("is_saved_again", [False, True])
def test_a_command_in_a_joblog_is_the_rest_of_its_line(tmp_path, command, is_saved_again):
    cell = '"{}"'.format(command.replace('"', '""')) if is_saved_again else command
    (path := tmp_path / "joblog").write_text(
        f"{JOBLOG}1\t:\t1798157764.5\t   3.000\t0\t0\t0\t0\t{cell}\n"
        "2\t:\t1798157765.5\t   5.000\t0\t0\t0\t0\tother\n"
    )
    runs = read_history([path], Options.of(machines=1)).runs
    assert runs.job.names == [clean(command), "other"]
    assert runs.time.tolist() == [3, 5]


def test_a_joblog_without_a_run_is_passed_over_beside_another(tmp_path):
    (tmp_path / "empty").write_text(JOBLOG)
    (tmp_path / "full").write_text(f"{JOBLOG}1\t:\t1798157764.5\t3\t0\t0\t0\t0\ta\n")
    history = read_history([tmp_path / "empty", tmp_path / "full"], Options.of(machines=1))
    assert history.runs.time.tolist() == [3]
    assert history.read[-1].endswith("empty: no run in it has ended.")
