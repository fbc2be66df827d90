"""Logs as people have them: each is read rightly, or we ask."""

import numpy as np
import pandas as pd
import pytest

from stochsched import InputError, solve
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from tests.jobs.reading.test_layouts import INPUTS, TWO, said, sample

NO = np.inf


def means(table):
    """By job: its mean on each machine, or the one on identical machines."""
    columns = table.instance.times.mean.T
    return {
        j: c.item() if len(c) == 1 else c.tolist() for j, c in zip(table.jobs, columns, strict=True)
    }


def close_to(expected):
    return {job: pytest.approx(value) for job, value in expected.items()}


FIVE = ["alpha", "beta", "gamma", "delta", "omega"]


@pytest.mark.parametrize(
    ("name", "options", "expected", "words"),
    [
        ("tstart-tend.csv", TWO, dict(zip(FIVE, [40, 25, 60, 15, 35], strict=True)), '"tend" less'),
        (
            "status-TO.csv",
            {},
            {"alpha": [50, NO], "beta": [NO, 140], "gamma": [20, 30]},
            '("ER", "TO")',
        ),
        ("float-flags.csv", TWO, {"a": 1, "b": 2}, "1 run that failed"),
        ("trailing-comment.arff", {}, {"a": [1.5, 9], "b": [2, 3]}, "ASlib"),
        ("parallel-joblog.tsv", TWO, {"./run alpha": 42, "./run delta": 20}, "3 runs that failed"),
        ("solver-long.csv", {}, {"alpha": [1, 100], "beta": [90, 2], "gamma": [5, 50]}, '"solver"'),
        (
            "found-false.csv",
            {},
            {"alpha": [40, NO], "beta": [60, NO], "gamma": [30, 25]},
            '"found"',
        ),
        (
            "processor-first.csv",
            {"columns": "job=Scene"},
            {"alpha": [84, 40], "beta": [120, 200], "gamma": [30, 35]},
            'Jobs from "Scene"',
        ),
        (
            "low-estimate-high.csv",
            TWO,
            dict(zip(FIVE, np.array([13, 41, 15, 19, 32]) / 6, strict=True)),
            "three-point",
        ),
        (
            "airflow.csv",
            {},
            {
                "alpha.extract": [10, NO],
                "alpha.load": [20, NO],
                "beta.extract": [900, NO],
                "beta.load": [NO, 600],
            },
            '("beta.notify")',
        ),
        ("gbench.csv", TWO, {"alpha": 105_000, "beta": 2500}, "3 rows of statistics"),
        ("start-end.csv", TWO, {"alpha": 4500, "beta": 600, "gamma": 1800}, '1 job ("delta")'),
        ("one-empty-time.csv", TWO, {"alpha": 42, "gamma": 31, "omega": 55}, '("beta", "delta")'),
        (
            "wide-timeout-word.csv",
            {},
            {
                "alpha": [12.5, NO, 30.1],
                "beta": [NO, 61, 70],
                "gamma": [NO, 44.2, NO],
                "delta": [7.1, 8.2, 9.3],
                "omega": [3, 4, 5],
            },
            "a time limit cut off 4 runs",
        ),
        (
            "wide-timeout-cap.csv",
            {"timeout": 5000},
            {"alpha": [12.5, NO, 30.1], "gamma": [NO, 44.2, NO], "delta": [7.1, 8.2, 9.3]},
            '2 jobs ("beta", "omega")',
        ),
        (
            "repeats-as-columns.csv",
            TWO,
            dict(zip(FIVE, np.array([416, 786, 287, 125, 36]) / 3, strict=True)),
            "(15 in all)",
        ),
        ("case-in-commands.csv", {}, {"ls -l": 1, "ls -L": 2}, ""),
        ("commented-header.dat", TWO, {"1": 40, "2": 25, "3": 60, "4": 15, "5": 35}, '"rdate"'),
        ("no-submit-times.swf", {}, {"1": 10, "2": 30}, "2 identical"),
        (
            "sacct-mostly-timeout.txt",
            TWO,
            {"alpha": 60, "beta": 1800, "gamma": 600},
            "did not finish are not counted",
        ),
    ],
)
def test_each_log_gives_its_times_and_says_how(name, options, expected, words):
    table = sample(name, **options)
    assert means(table) == close_to(expected)
    assert words in said(table)


def test_the_units_dates_weights_and_plans_of_these_logs():
    assert [sample(n, **TWO).unit for n in ("gbench.csv", "start-end.csv", "tstart-tend.csv")] == [
        *("µs", "s", "s")
    ]
    assert np.diff(sample("release-in-us.csv", **TWO).instance.arrival)[0] == 100
    assert sample("commented-header.dat", **TWO).instance.arrival.tolist() == [0, 12, 30, 44, 20]
    assert not sample("no-submit-times.swf").instance.dated
    assert sample("weights-sheet-with-notes.xlsx").instance.weights.tolist() == [1, 2, 1, 2, 1]
    result = solve(INPUTS / "solver-long.csv")
    assert result.policies[result.best_static].value == 9


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("booked-and-actual.csv", r'"booked_dur" \(90, 60, 150\), "actual_dur" \(132, 84, 68\)'),
        ("solver-named-gb.csv", r'"elm-gb" \(5, 6, 4\).* --machines A,B'),
        ("processor-first.csv", '"Scene": it may name the jobs.* --column job=HEADER'),
        ("sacct-no-elapsed.txt", "add Elapsed to its --format"),
        ("sacct-cut-ids.txt", 'line 4, column "JobID": .* --parsable2'),
        ("memory-column.csv", '"mem_gb".* --machines A,B'),
        ("operating-room.csv", "--column time=HEADER"),
    ],
)
@pytest.mark.parametrize("options", [{}, TWO])
def test_where_a_role_would_be_a_guess_we_ask_and_offer_no_command(name, words, options):
    with pytest.raises(InputError, match=words) as error:
        sample(name, **options)
    assert "stochsched solve" not in str(error.value)


def test_a_time_that_many_runs_share_is_named_as_a_limit(read):
    assert "--timeout 5000 takes such runs as cut off" in said(sample("wide-timeout-cap.csv"))
    assert "--timeout" not in said(read("job,M1,M2\na,1,3\nb,3,2\nc,3,2\nd,1,2"))


def runs(name, **options):
    return read_table(INPUTS / name, Options.of(**options), "read").runs


def test_the_runs_that_did_not_finish_are_kept():
    found = runs("status-TO.csv")
    assert [Outcome(o).name for o in found.outcome[:3]] == ["FINISHED", "FAILED", "CUT_OFF"]
    assert (found.time[2], found.machine.names[found.machine.codes[2]]) == (100, "oak")
    found = read_history([INPUTS / "wide-timeout-word.csv"], Options(timeout=900)).runs
    assert found.time[found.outcome == Outcome.CUT_OFF].tolist() == [900, 900, 600, 900]
    found = runs("sacct-mostly-timeout.txt", timeout="20 min")
    assert found.time.tolist() == [1200, 1200, 60, 1200, 600]
    found = runs("parallel-joblog.tsv", **TWO)
    assert found.outcome.tolist() == [0, Outcome.FAILED, Outcome.CUT_OFF, 0, 0, Outcome.FAILED]
    assert found.when[:2] == pytest.approx([1700000000.1, 1700000000.2], abs=1e-6)


def test_a_run_has_its_kind_and_size(tmp_path):
    (tmp_path / "log.csv").write_text("job,kind,size,machine,time\na,map,10,X,4\nb,sort,,X,5")
    found = runs(tmp_path / "log.csv")
    assert (found.kind.names, found.size[0], np.isnan(found.size[1])) == (["map", "sort"], 10, True)


def test_a_status_that_we_do_not_know_is_no_success(read):
    text = "job,machine,time,status\n" + "a,X,1,ok\n" * 100 + "a,X,50,XY\na,X,4,QQ"
    with pytest.raises(InputError, match=r'line 102, column "status": .* "XY", "QQ" .*--finished'):
        read(text)
    assert read(text, finished="QQ").instance.mean.item() == 4
    assert read(text, finished="ok, qq").instance.mean.item() == pytest.approx(104 / 101)
    with pytest.raises(InputError, match="--finished A,B"):
        read("job,machine,time,status\na,X,1,0\na,X,9,1")
    with pytest.raises(InputError, match="it seems to tell which runs failed"):
        read("job,machine,time,how\na,X,1,ok\na,X,9,crashed")
    assert read("job,machine,time,state\na,X,1,NY\na,X,3,TX").instance.mean.item() == 2


@pytest.mark.parametrize("column", ["success", "failed"])
def test_flags_may_be_floats_in_a_frame(column):
    flags = [1.0, 0.0, np.nan] if column == "success" else [0.0, 1.0, np.nan]
    frame = pd.DataFrame({"job": ["a", "a", "b"], "time": [1, 50, 2], column: flags})
    assert solve(frame, machines=1).schedule().expected_end.tolist() == [1, 3]


@pytest.mark.parametrize("change", [lambda f: f[f.time != 2], lambda f: f.sort_values("time")[1:]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_frames_row_numbers_are_no_jobs_after_a_filter_or_a_sort(change, order):
    frame = pd.DataFrame({"command": ["b", "a", "b", "a"], "time": [2, 5, 7, 3]})
    plan = solve(change(frame).iloc[:, ::order], machines=1).schedule()
    assert (plan.job.tolist(), plan.expected_end.tolist()) == (["a", "b"], [4, 11])


@pytest.mark.parametrize(
    ("header", "start", "end", "time", "unit"),
    [
        ("start,end", "3", "10.5", 7.5, None),
        ("start (min),end (min)", "3", "10", 7, "min"),
        (
            "started_at,finished_at",
            "2026-03-28T23:30:00+01:00",
            "2026-03-29T03:30:00+02:00",
            10800,
            "s",
        ),
        ("begin,finish", "8:30", "10:00", 5400, "s"),
        ("start,stop", "08:00:00", "08:00:01.5", 1.5, "s"),
        ("start,end", "1767261600.1", "1767261600.3", 0.2, "s"),
        ("start,end", "1767261600000", "1767261600250", 0.25, "s"),
        ("start_ms,end_ms", "1767261600000", "1767261600250", 250, "ms"),
    ],
)
def test_a_time_is_the_end_less_the_start(read, header, start, end, time, unit):
    table = read(f"job,{header}\na,{start},{end}", machines=1)
    assert (table.instance.mean.item(), table.unit) == (pytest.approx(time, rel=1e-9), unit)


def test_our_own_dispatch_log_is_a_log_of_runs(read):
    table = read("job,machine,start,end\na,X,0,\nb,Y,0,\na,X,0,3.5\nc,X,3.5,5")
    assert means(table) == {"a": 3.5, "c": 1.5}
    assert "1 run that failed or did not finish" in said(table)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("job,start,end\na,23:00,01:00", TWO, 'line 2, column "end": this lies before the start'),
        ("job,start (s),end (ms)\na,1,2000", TWO, "use one unit"),
        ("job,time\na,1767261600\nb,1767261700", TWO, "readings of a clock"),
        ("job,x,y\na,1767261600,1767261640\nb,1767261605,1767261700", {}, "readings of a clock"),
        ("job,machine,time\na,X,1", {"timeout": "1h"}, "give --timeout as a bare number"),
        ("job,machine,time\na,X,1", {"timeout": -1}, "give a positive number"),
        ("job,machine,mean\na,X,1", {"timeout": 5}, "leave out --timeout"),
        ("job,machine,time\na,X,9", {"timeout": 5}, "no row is left"),
        ("job,machine,time\na,X,1", {"finished": "ok"}, "needs a column of statuses"),
        ("job,weight,M1\na,timeout,1", {}, '"timeout" is not a number'),
        ("x,y,time\nA,a,1\nA,b,1\nA,c,1\nB,a,1\nB,b,1\nB,c,1", TWO, "it may name the jobs"),
        ("machine,y,time\nA,a,1\nB,a,1", {}, "it may name the jobs"),
    ],
)
def test_values_that_contradict_a_role_are_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_clock_under_the_header_time_gives_way_to_the_durations(read):
    assert read("job,time,duration\na,2026-01-01 10:00,95", machines=1).instance.mean.item() == 95
    nanoseconds = "job,time (ns)\na,1767261600\nb,1767261700"
    assert read(nanoseconds, machines=1).instance.mean[0, 0] == 1767261600


def test_a_role_may_take_several_columns(read):
    text = "suite,name,a,b\nx,load,1,3\ny,load,5,timeout"
    table = read(text, machines=1, columns=["job=suite,name", "time=a,b"])
    assert means(table) == {"x.load": 2, "y.load": 5}
    assert means(read("job,run1,run2\na,10,11", **TWO)) == {"a": 10.5}


def test_a_column_that_is_left_out_is_named_if_its_values_suit_a_role(read):
    flagged = read("geklappt,job,time\nTrue,a,1\nFalse,a,9", **TWO)
    assert 'If "geklappt" tells which runs failed, give --column status=geklappt.' in flagged.read
    numbered = read("time,Scene\n1,a\n2,b\n3,a", **TWO)
    assert 'If "Scene" names the jobs, give --column job=Scene.' in numbered.read


def test_a_tools_codes_may_have_a_decimal_point(read):
    text = (INPUTS / "parallel-joblog.tsv").read_text().replace("\t0\t", "\t0.0\t")
    assert means(read(text, **TWO)) == {"./run alpha": 42, "./run delta": 20}
