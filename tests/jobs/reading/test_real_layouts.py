"""Kinds of table that people publish, with made-up data."""

import json

import pytest

from stochsched import InputError
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome

GROUPED = "area,method,ms\nsort,heap,1\nsort,heap,3\nsort,shell,40\npack,greedy,7"
DATED = "date,script,time\n{0},clean,2\n{0},fit,50\n{1},clean,4"
WORKFLOWS = (
    "run_id,workflow,started_at,completed_at,cache_hits\n"
    "1,lint,2026-01-01T08:00Z,2026-01-01T08:01Z,5\n"
    "2,ship,2026-01-01T09:00Z,2026-01-01T09:10Z,6\n"
    "3,lint,2026-01-01T10:00Z,2026-01-01T10:03Z,7"
)


def means(table):
    return dict(zip(table.jobs, table.instance.mean[0].tolist(), strict=True))


def refusal(read, text, **options):
    with pytest.raises(InputError) as error:
        read(text, **options)
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "column", "right"),
    [
        (GROUPED, "method", {"heap": 2, "shell": 40, "greedy": 7}),
        (
            "area,check,time\nio,open,1\nio,seek,9\nui,draw,4",
            "check",
            {"open": 1, "seek": 9, "draw": 4},
        ),
        (DATED.format("17/05/2021", "18/05/2021"), "script", {"clean": 3, "fit": 50}),
        (DATED.format("5/7/2021 8:00", "5/8/2021 8:00"), "script", {"clean": 3, "fit": 50}),
        (DATED.format("2021-05-17", "2021-05-18"), "script", {"clean": 3, "fit": 50}),
        (DATED.format("2021/05/17", "2021/05/18"), "script", {"clean": 3, "fit": 50}),
        ("run_id,flow,time\n1,lint,2\n2,ship,9\n3,lint,4", "flow", {"lint": 3, "ship": 9}),
        ("start,end,flow\n0,2,lint\n2,11,ship\n11,15,lint", "flow", {"lint": 3, "ship": 9}),
    ],
)
def test_groups_dates_and_run_numbers_do_not_pass_for_jobs(read, text, column, right):
    for options in ({}, {"machines": 2}):
        message = refusal(read, text, **options)
        assert f'column "{column}": it may name the jobs' in message
        assert "This reads it" not in message
    assert means(read(text, machines=2, columns={"job": column})) == right


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("scene,owner,time\na,x,1\na,y,3\nb,x,5", {"a": 2, "b": 5}),
        ("scene,uuid,time\na,x,1\na,y,3\nb,z,5", {"a": 2, "b": 5}),
        ("instance,log,time\na,x,1\na,y,3\nb,z,5", {"a": 2, "b": 5}),
        ("scene,message,time\na,x,1\na,y,3\na,,2", {"a": 2}),
        ("day,time\n17/05/2021,1\n18/05/2021,3", {"17/05/2021": 1, "18/05/2021": 3}),
        ("case_id,room,time\n7,east,1\n8,east,3", {"J1": 1, "J2": 3}),
    ],
)
def test_other_names_raise_no_doubt_about_the_jobs(read, text, right):
    assert means(read(text, machines=2)) == right


@pytest.mark.parametrize("header", ["n", "size"])
def test_runs_that_are_pooled_though_they_differ_are_named(read, header):
    text = f"job,{header},rep,time\na,10,1,1\na,10,2,3\na,99,1,50"
    pooled = read(text, machines=2, columns={"time": "time"})
    assert f'Rows of one job differ in "{header}", but' in " ".join(pooled.read)
    apart = read(text, machines=2, columns={"time": "time", "job": f"job,{header}"})
    assert means(apart) == {"a.10": 2, "a.99": 50}
    assert "differ" not in " ".join(apart.read)


def test_numbered_columns_may_be_machines_or_runs(read):
    text = "design,0,1,2\nadder,11,12,16\nqueue,21,22,26"
    assert "may be machines or repeated runs" in refusal(read, text)
    assert means(read(text, machines=2)) == {"adder": 13, "queue": 23}
    assert read(text, machines="0,1,2").machines == ["0", "1", "2"]
    assert read(text.replace("design", "job")).machines == ["0", "1", "2"]


def test_a_log_of_starts_and_ends_is_not_asked_for_a_column_of_times(read):
    message = refusal(read, WORKFLOWS, machines=2)
    assert "--column start=HEADER --column end=HEADER" in message
    assert "--column time=" not in message
    columns = {"job": "workflow", "start": "started_at", "end": "completed_at"}
    assert means(read(WORKFLOWS, machines=2, columns=columns)) == {"lint": 120, "ship": 600}


def test_a_mean_and_its_spread_in_one_cell_have_a_cure(read):
    assert 'under "mean" and "sd"' in refusal(read, "job,mean\na,8.5 ± 0.5", machines=2)


def test_the_copies_of_a_mapped_airflow_task_are_jobs(read):
    header = "dag_id,task_id,run_id,map_index,duration,state\n"
    rows = "d,load,r1,0,2,success\nd,load,r1,1,30,success\nd,load,r2,0,4,success"
    assert means(read(header + rows, machines=2)) == {"0.load": 3, "1.load": 30}
    rows = "d,load,r1,-1,2,success\ne,load,r1,-1,30,success"
    assert means(read(header + rows, machines=2)) == {"d.load": 2, "e.load": 30}


def test_google_benchmark_tells_runs_by_their_type_and_not_their_name(read):
    def run(name, time, **more):
        times = {"iterations": 5, "real_time": time, "cpu_time": time, "time_unit": "ns"}
        return {"name": name, "run_type": "iteration", **times, **more}

    runs = [
        run("BM_rolling_mean", 4),
        run("BM_rolling_mean", 6),
        run("BM_rolling_mean_mean", 5, run_type="aggregate"),
        run("BM_gpu", 0, skipped=True, skip_message="no device"),
        run("BM_file", 0, error_occurred=True, error_message="not found"),
    ]
    table = read(json.dumps({"context": {}, "benchmarks": runs}), machines=2)
    assert means(table) == {"BM_rolling_mean": 5}


def test_how_a_job_of_gnu_parallel_ended(tmp_path):
    endings = {
        (0, 0): Outcome.FINISHED,
        (3, 0): Outcome.FAILED,
        (0, 9): Outcome.FAILED,
        (-1, 15): Outcome.CUT_OFF,
        (-1, 9): Outcome.CUT_OFF,
        (-1, 0): Outcome.CUT_OFF,
    }
    rows = ["Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand"]
    for k, (exitval, signal) in enumerate(endings, 1):
        rows.append(f"{k}\t:\t1767261600.5\t     1.500\t0\t0\t{exitval}\t{signal}\twork {k}")
    (path := tmp_path / "joblog").write_text("\n".join(rows))
    runs = read_table(path, Options(machines=2), "read").runs
    assert runs.outcome.tolist() == list(endings.values())
