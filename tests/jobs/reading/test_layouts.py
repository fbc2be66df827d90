"""Files in the layouts that people have, from tests/data/inputs and in their variations."""

import gzip
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stochsched import InputError, solve
from stochsched.cli import main
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from tests.jobs.reading.test_job_table import workbook
from tests.support import ROOT

INPUTS = ROOT / "tests/data/inputs"
NO = np.inf
TWO = {"machines": 2}
SHOP = [[14, 9, 30, 5, 17], [20, 6, 22, 8, 17]]
TASK_LOG = {"columns": ["job=Task", "machine=Machine", "time=Realtime"]}
THEATRE = {"columns": {"job": "Encounter ID", "time": "Booked Time (min)"}, **TWO}


def sample(name, **options):
    return read_table(INPUTS / name, Options.of(**options))


def said(table):
    return " ".join([*table.read, *table.assumed])


@pytest.mark.parametrize(
    ("name", "options", "means", "unit", "words"),
    [
        ("job-in-name.csv", {}, [[4, 7, 5], [6, 3, 5]], None, '"lathe", "mill"'),
        ("text-cells.xlsx", {}, [[4.5, 7, 1250.5, 3, 6], [6, 3.25, 1200, 4, 7]], None, ""),
        ("three-point.csv", TWO, [[5, 2, 7, 5, 4]], None, "three-point"),
        ("time-and-spread.csv", TWO, [[12.5, 40.2, 7.75, 22, 15.4]], None, 'sd from "stddev"'),
        ("sacct-raw.txt", TWO, [[5400, 310, 93784, 1260, 47]], "s", '1 column ("NCPUS")'),
        (
            "memory-column.csv",
            {"machines": "cpu_node,gpu_node"},
            [[540, 300, 900, 60, 45], [120, 280, 200, 75, 50]],
            None,
            '1 column ("mem_gb")',
        ),
        ("units-in-suffix.csv", {}, np.multiply(SHOP, 60), "s", "s and min are converted"),
        ("one-machine-each.csv", {}, [[4, 3, 6, NO], [NO, NO, NO, 1]], None, "is tied to it"),
        ("one-machine-each.csv", TWO, [[4, 3, 6, 1]], None, "pooled"),
        ("hyperfine.csv", TWO, [[1.25, 4.02, 0.775, 2.2, 1.54]], "s", 'Jobs from "command"'),
        ("snakemake-benchmarks.tsv", TWO, [[63.2, 3723, 240.5, 18.75, 4.1]], "s", '"rule"'),
        ("nextflow-trace.txt", TWO, [[63, 45.5, 3723, 1200, 0.25]], "s", 'Jobs from "name"'),
        (
            "sacct.txt",
            {},
            [[5400, 93784, NO], [4200, 72000, 47]],
            "s",
            "1 job step. Left out: 1 run that never started",
        ),
        ("algorithm_runs.arff", {}, [[12.5, 0, 88], [NO, 0.4, 31]], "s", '("timeout")'),
        ("log.swf", {}, [[300, 25, 1800, 410, 70]], "s", "3 identical"),
        ("task-log.csv", TASK_LOG, [[13000, 90000, NO], [8000, 61000, 5000]], None, '"cpus"'),
        ("operating-room.csv", THEATRE, [[60, 90, 45, 60, 45]], "min", "8 columns"),
        ("machines-in-rows.xlsx", {"transpose": True}, SHOP, None, 'from sheet "Weights"'),
        ("missing-as-na.csv", {}, [[14, NO, 30, 5, 17], [20, 6, NO, 8, 17]], None, "(2 pairs)"),
        ("zero-time.csv", {}, [[0.42, 0, 1.3]], None, "takes no time"),
        ("space-separated.txt", {}, SHOP, None, 'weight from "weight"'),
        ("joined-logs.csv", {}, [[12, 90], [8, 61]], None, "1 repeated header"),
        ("id-and-name.csv", {}, SHOP, None, 'Jobs from "name"'),
        ("other-job-header.csv", {}, SHOP, None, 'Jobs from "part"'),
    ],
)
def test_each_sample_gives_its_times_and_says_how(name, options, means, unit, words):
    table = sample(name, **options)
    assert table.instance.times.mean == pytest.approx(np.array(means))
    assert table.unit == unit
    assert words in said(table)


@pytest.mark.parametrize(
    ("name", "options", "sds"),
    [
        ("three-point.csv", TWO, [np.array([10, 2, 12, 2, 10]) / 6]),
        ("time-and-spread.csv", TWO, [[0.8, 3.1, 0.2, 5.5, 1.9]]),
        ("hyperfine.csv", TWO, [[0.08, 0.31, 0.02, 0.55, 0.19]]),
        ("pairs-with-sd.csv", {}, [[3, 4, 0], [2, 10, 1]]),
    ],
)
def test_each_sample_gives_its_spread(name, options, sds):
    times = sample(name, **options).instance.times
    assert times.mean * np.sqrt(times.cv2) == pytest.approx(np.array(sds))


def test_the_samples_give_their_plans():
    def best(name, **options):
        result = solve(INPUTS / name, **options)
        return result.policies[result.best_static].value

    assert [best("job-duration.csv", machines=n) for n in (2, 1)] == [630, 995]
    assert solve(INPUTS / "text-cells.xlsx").policies["greedy"].value == 1230.5
    assert solve(INPUTS / "zero-time.csv").schedule().values[0].tolist() == [
        *("test_skipped", "ci", 1, 0, 0)
    ]
    assert solve(INPUTS / "tiny-weight.csv", bound="lp").lower_bound.value == pytest.approx(7)
    weights = sample("machines-in-rows.xlsx", transpose=True).instance.weights
    assert weights.tolist() == [2, 1, 3, 1, 2]


def test_a_job_called_job_is_no_header_in_a_workbook_or_a_frame(read):
    path = INPUTS / "job-in-name.csv"
    assert read(workbook(path.read_text())).jobs == ["Job (1)", "Job (2)", "Job (3)"]
    assert solve(pd.read_csv(path)).to_dict() == solve(path).to_dict()


@pytest.mark.parametrize(
    ("name", "offer"),
    [
        ("job-duration.csv", "--machines 2"),
        ("three-point.csv", "--machines 2"),
        ("sacct-raw.txt", "--machines 2"),
        ("machines-in-rows.xlsx", "--transpose"),
        ("markdown.md", "--machines 2"),
        ("tstart-tend.csv", "--machines 2"),
    ],
)
def test_a_refusal_offers_a_command_that_works(name, offer, capfd, monkeypatch):
    monkeypatch.chdir(INPUTS)
    assert main(["solve", name]) == 2
    command = re.fullmatch(r".* stochsched (solve .*)\n", capfd.readouterr().err)[1]
    assert command == f"solve {name} {offer}"
    assert main([*shlex.split(command), "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["jobs"] == 5


def test_an_unclosed_quote_is_refused_with_its_line():
    with pytest.raises(InputError, match="line 2: a quotation mark opens here"):
        sample("unclosed-quote.csv")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ((INPUTS / "throughputs.json").read_bytes(), "JSON of another shape"),
        ("<!DOCTYPE html>\n<table>", "HTML"),
        ("jobs:\n  - name: a\n    time: 3\n", "YAML"),
        (gzip.compress(b"job,M1\na,1", mtime=0), "a gzip archive"),
        (b"PAR1\x15\x04", "Parquet"),
    ],
)
def test_another_format_is_named(read, content, name):
    with pytest.raises(InputError, match=f"this is {name}, which is not read; "):
        read(content)


SACCT = """\
JobID           JobName    Elapsed      State        NodeList
------------ ---------- ---------- ---------- ---------------
11                 mesh      01:30  COMPLETED             n01
11.0              solve      01:29  COMPLETED             n01
12_1         long_name+ 2-00:00:00  COMPLETED             n01
13                 wide   00:10:00  COMPLETED        n[01-02]
14                 mesh   04:00:00    TIMEOUT             n01
"""


@pytest.mark.parametrize("parsable", [False, True])
def test_sacct_in_fixed_width_and_with_a_trailing_bar(read, parsable):
    lines = ["|".join([*line.split(), "\n"]) for line in SACCT.splitlines() if "--" not in line]
    table = read("".join(lines) if parsable else SACCT)
    assert (table.jobs, table.instance.mean.tolist()) == (["mesh", "long_name+"], [[90, 172_800]])
    assert all(words in said(table) for words in ("several nodes", '("wide")', "cut names short"))
    assert read(SACCT, machines=3).jobs == ["mesh", "long_name+", "wide"]


def test_nextflows_raw_times_are_milliseconds_and_its_time_column_is_a_request(read):
    trace = "task_id\tname\tstatus\ttime\trealtime\n1\ta\tCOMPLETED\t99\t63000\n2\tb\tFAILED\t9\t-"
    table = read(trace, **TWO)
    assert (table.jobs, table.unit, table.instance.times.mean.item()) == (["a"], "s", 63)


def test_a_trace_leaves_out_failed_jobs_and_mentions_wide_ones(read):
    lines = (INPUTS / "log.swf").read_text().splitlines()
    lines[3] = lines[3].replace("300 1", "300 8")
    lines[4] = lines[4].replace("-1 1 -1", "-1 5 -1")
    table = read("\n".join(lines))
    assert table.jobs == ["1", "3", "4", "5"]
    assert "several processors were used in 1 row" in said(table)


def test_a_folder_of_benchmarks_has_a_job_a_file(tmp_path):
    files = {"map/a.tsv": "4.5\t0:00:04\n5.5\t0:00:05\n", "sum.txt": "2\t0:00:02\n", "empty": ""}
    for name, rows in files.items():
        Path(tmp_path, name).parent.mkdir(exist_ok=True)
        Path(tmp_path, name).write_text("s\th:m:s\n" + rows)
    table = read_table(tmp_path, Options(**TWO))
    assert (table.jobs, table.instance.times.observed.tolist()) == (["map/a", "sum"], [4.5, 5.5, 2])
    assert '1 file with no benchmark ("empty")' in said(table)


@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [("status", "passed", "Timed out"), ("exit_code", 0, 137), ("success", True, False)],
)
def test_a_failed_run_in_any_log_is_no_measurement(read, column, good, bad):
    table = read(f"job,machine,time,{column}\na,X,4,{good}\na,X,600,{bad}")
    assert table.instance.mean.item() == 4
    assert "1 run that failed" in said(table)


@pytest.mark.parametrize("state", ["Completed", "COMPLETED."])
def test_a_retyped_state_keeps_its_run(read, state):
    text = (INPUTS / "sacct.txt").read_text()
    assert said(read(text.replace("COMPLETED", state))) == said(read(text))
