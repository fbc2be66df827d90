import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from stochsched.errors import InputError
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome

LOG = "job,machine,time,status\na,cpu,4,ok\nb,gpu,9,timeout\na,gpu,1,failed\n"


@pytest.fixture
def history(tmp_path):
    def history(*texts, **options):
        paths = [tmp_path / f"log{k}.csv" for k in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return read_history(paths, Options.of(**options))

    return history


def spelt(labels):
    return [labels.names[code] for code in labels.codes]


def test_runs_that_did_not_finish_are_kept(history):
    runs = history(LOG).runs
    assert (spelt(runs.job), spelt(runs.machine)) == (["a", "b", "a"], ["cpu", "gpu", "gpu"])
    assert runs.time.tolist() == [4, 9, 1]
    assert runs.outcome.tolist() == [Outcome.FINISHED, Outcome.CUT_OFF, Outcome.FAILED]


def test_some_rows_of_the_runs_keep_their_names(history):
    runs = history(LOG).runs.of_rows(np.array([2, 1]))
    assert (spelt(runs.job), runs.machine.names, runs.time.tolist()) == (
        ["a", "b"],
        ["gpu"],
        [1, 9],
    )


@pytest.mark.parametrize("row", ["a,cpu,9,timeout", "a,cpu,-1,failed", "a,cpu,timeout,"])
def test_a_history_needs_no_run_that_finished(history, row):
    runs = history(f"job,machine,time,status\n{row}\n").runs
    assert runs.outcome[0] != Outcome.FINISHED
    assert not runs.time[0] < 0


def test_a_column_a_machine_is_one_run_a_cell(history):
    found = history("job,kind,size,cpu,gpu\na,k,5,4,timeout\nb,k,6,-,70\n", timeout=60)
    runs = found.runs
    assert spelt(runs.machine) == ["cpu", "gpu", "gpu"]
    assert (runs.time.tolist(), runs.size.tolist(), found.limit) == ([4, 60, 60], [5, 5, 6], 60)


def test_logs_are_joined_in_the_smallest_unit(history):
    found = history(
        "job,machine,time (min)\na,cpu,2\n",
        "job,kind,machine,time (s)\nb,k,CPU #2,30\na,k,gpu,5\n",
        timeout="1h",
    )
    runs = found.runs
    assert (runs.time.tolist(), runs.unit, found.limit) == ([120, 30, 5], "s", 3600)
    assert (spelt(runs.machine), spelt(runs.kind)) == (["cpu", "cpu", "gpu"], ["", "k", "k"])
    assert runs.job.names == ["a", "b"]


@pytest.mark.parametrize("log", [LOG, "job,cpu,gpu\na,4,1\nb,,9\n"])
def test_named_machines_may_be_new_and_leave_the_others_in_the_history(history, log):
    machines = "GPU=2,tpu"
    found, options = history(log, machines=machines), Options.of(machines=machines)
    assert len(found.runs.time) == 3
    assert found.machine_kinds(options) == ["cpu", "gpu", "tpu"]
    assert found.machine_copies(options) == (["gpu #1", "gpu #2", "tpu"], [0, 2, 1])


def test_identical_machines_pool_all_runs(history):
    found, options = history(LOG, machines=2), Options(machines=2)
    assert found.runs.machine is None
    assert found.machine_kinds(options) == [""]
    assert found.machine_copies(options) == (["M1", "M2"], [2])


def test_a_run_that_never_started_names_no_machine(history):
    log = "JobID|JobName|Elapsed|State|NodeList\n1|a|00:01:00|COMPLETED|n1\n"
    assert history(log + "2|b|00:00:00|CANCELLED|None assigned\n").runs.machine.names == ["n1"]


def test_rows_without_names_are_jobs_of_their_own(history):
    names = history("time\n3\n4\n", "time\n5\n", machines=2).runs.job.names
    assert len(set(names)) == 3
    assert "J1" not in names
    runs = read_history([pd.DataFrame({"time": [3.0, 4.0]})], Options(machines=2)).runs
    assert runs.job.names == ["row 1 of DataFrame", "row 2 of DataFrame"]
    assert_array_equal(runs.time, [3, 4])


@pytest.mark.parametrize(
    ("logs", "options", "message"),
    [
        (["job,machine,time\na,cpu,-4\n"], {}, 'line 2, column "time": the time is -4'),
        (["job,machine,mean\na,cpu,4\n"], {}, "holds means"),
        (["job,machine,time\na,cpu,\n"], {}, "no row has a time"),
        (["job,machine,time\na,cpu,1\na,CPU,2\n"], {}, "is almost"),
        (["job,time\na,4\n"], {}, r"This reads it: --history \S+log0.csv'? --machines 2$"),
        (["job,time\na,4\n"], {"machines": "cpu=2,gpu"}, "no column names machines"),
        ([LOG, "job,machine,time (s)\na,cpu,4\n"], {}, "log0.csv: its times have no unit"),
        (
            ["job,machine,time (h)\na,cpu,4\n", "job,machine,time (s)\na,cpu,4\n"],
            {"timeout": 5},
            "give --timeout with a unit",
        ),
    ],
)
def test_what_is_no_history_is_refused(history, logs, options, message):
    with pytest.raises(InputError, match=message):
        history(*logs, **options)


def test_one_file_twice_is_refused(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    with pytest.raises(InputError, match="given twice"):
        read_history([tmp_path / "log.csv", tmp_path / ".." / tmp_path.name / "log.csv"], Options())


@pytest.mark.parametrize(
    ("runs", "failed", "lines"), [(1, 0, 1), (4, 0, 1), (4, 1, 1), (5, 0, 0), (5, 1, 1)]
)
def test_a_log_taken_at_its_word_says_once_that_it_flatters(read, runs, failed, lines):
    log = "job,machine,time,status\n" + "a,cpu,4,ok\n" * runs + "a,cpu,1,failed\n" * failed
    said = [line for line in read(log).assumed if "optimistic" in line and "--history" in line]
    assert len(said) == lines
    assert any("fewer than 5 runs" in line for line in said) == (runs < 5)
