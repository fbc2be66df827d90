import datetime

import numpy as np
import pandas as pd
import pytest

from stochsched import InputError, solve
from tests.jobs.reading.test_job_table import workbook

LOG = "job,machine,time\na,cpu,1\na,cpu,3\nb,cpu,5\na,gpu,7\nb,gpu,8\nb,gpu,9\nb,old,1"


@pytest.mark.parametrize(
    "header",
    [
        *("NCPUS", "stddev", "mem_gb", "Memory (GB)", "MaxRSS", "threads", "cores", "%cpu", "p95"),
        *("median", "max", "cpu_time", "user", "count", "size", "exit code", "run_id", "UserID"),
        *("Date", "submitted", "timestamp", "year", "2024-01-05", "start", "Build Time"),
    ],
)
def test_a_statistic_resource_identifier_or_date_is_no_machine_unasked(read, header):
    text = f"job,M1,M2,{header}\na,1,2,3\nb,4,5,6"
    with pytest.raises(InputError, match=r"line 1, column .* To choose: --machines A,B"):
        read(text)
    assert read(text, machines=["M1", header]).machines == ["M1", header]


@pytest.mark.parametrize(
    "names",
    [
        "cpu,gpu,node 3,7",
        "laptop,server,batch,highmem",
        "node_a,node_h,node_s",
        "A100 40GB,P100,8 cores,big mem node",
        "lathe time,mill time",
        ",".join(f"P{i}" for i in range(1, 101)),
    ],
)
def test_ordinary_names_are_machines_in_no_unit(read, names):
    table = read(f"job,{names}\na{',1' * len(names.split(','))}")
    assert (table.machines, table.unit) == (names.split(","), None)


def test_a_refusal_names_all_its_causes(read):
    with pytest.raises(InputError) as error:
        read("job,M1,mem_gb,due,M2\na,1,2,3,4\nb,1,2,3,x")
    causes = ('column "mem_gb"', 'column "due"', '"M2" (4, x)')
    assert all(words in str(error.value) for words in causes)


def test_copies_of_a_machine_have_its_measurements(read):
    table = read(LOG, machines="cpu,gpu=2")
    assert table.machines == ["cpu", "gpu #1", "gpu #2"]
    assert table.instance.times.observed.tolist() == [1, 3, 5, 7, 8, 9, 7, 8, 9]
    assert table.instance.times.offsets.tolist() == [0, 2, 3, 4, 6, 7, 9]
    assert "1 row of another machine" in " ".join(table.read)


def test_identical_machines_pool_a_jobs_measurements(read):
    instance = read(LOG, machines=5).instance
    assert (instance.machines, instance.times.observed.tolist()) == (5, [1, 3, 7, 1, 5, 8, 9])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LOG, {"machines": "cpu,tpu"}, 'has the machine "tpu"'),
        (LOG, {"machines": "0"}, "is no count"),
        (LOG, {"machines": 2.5}, "is no count"),
        (LOG, {"machines": "cpu,cpu"}, "name each once"),
        (LOG, {"machines": 10**8}, "50,000,000 pairs"),
        (LOG, {"columns": "time=tim"}, 'is not there; choose from "job", "machine", "time"'),
        (LOG, {"columns": "speed=time"}, "write ROLE=HEADER"),
        (LOG, {"columns": ["job=time", "time=time"]}, "two roles"),
        ("job,M1,M2\na,1,2", {"machines": 3}, "need one column of times"),
        ("job,machine,mean\na,X,1\na,Y,2", {"machines": 3}, "only measurements are pooled"),
    ],
)
def test_options_that_do_not_fit_are_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("header", "cell", "value", "unit"),
    [
        ("time", "1-02:03:04", 93_784, "s"),
        ("time", '"1 day, 2:03:04.5"', 93_784.5, "s"),
        ("time", "1h2m3s", 3723, "s"),
        ("time", "2 hours 5 min", 7500, "s"),
        ("time", "250ms", 0.25, "s"),
        ("time", "PT1M3.5S", 63.5, "s"),
        ("time", "12:53.010", 773.01, "s"),
        ("time", "1:30", 90, None),
        ("time (h:mm)", "1:30", 1.5, "h"),
        ("time (min)", "1:30", 1.5, "min"),
        ("time [h]", "90 min", 1.5, "h"),
        ("duration_ms", "1500", 1500, "ms"),
        ("Duration in days", "2", 2, "days"),
        ("time\n,min", "2", 2, "min"),
        ("time,unit", "2,hours", 2, "h"),
    ],
)
def test_a_value_is_read_as_it_is_written(read, header, cell, value, unit):
    table = read(f"job,{header}\na,{cell}", machines=1)
    assert (table.instance.mean.item(), table.unit) == (pytest.approx(value), unit)


def test_a_spreadsheets_and_a_frames_durations_are_read(read):
    def change(sheet):
        sheet["B2"], sheet["B3"] = datetime.time(1, 30), datetime.timedelta(hours=26)
        sheet["B4"], sheet["B4"].number_format = 1.25, "h:mm"

    table = read(workbook("job,M1\na,1\nb,1\nc,1", change))
    assert (table.instance.mean.tolist(), table.unit) == ([[5400, 93_600, 108_000]], "s")
    frame = pd.DataFrame({"part": ["a", "b"], "duration": pd.to_timedelta([63, 0.5], "s")})
    assert solve(frame, machines=1).schedule().expected_end.tolist() == [0.5, 63.5]


def test_a_stored_number_is_never_taken_for_thousands(read):
    table = read(workbook('job,M1\n1.125,1.125\nb,"3,25"\nc,"1.250,5"'))
    assert (table.jobs[0], table.instance.mean.tolist()) == ("1.125", [[1.125, 3.25, 1250.5]])


def test_arrays_and_frames_take_the_same_options():
    means = np.array([[1, 2, 3], [3, 2, 1]])
    frame = pd.DataFrame(means, ["M1", "M2"], ["J1", "J2", "J3"])
    expected = solve(means.T).policies
    assert (
        solve(means, transpose=True).policies == solve(frame, transpose=True).policies == expected
    )
    assert solve([1, 2, 3], machines=2).policies == solve([[1, 1], [2, 2], [3, 3]]).policies


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Job Status", "COMPLETED", "FAILED"),
        ("task_state", "success", "up_for_retry"),
        ("buildResult", "SUCCESS", "NOT_BUILT"),
        ("status", "completed", "in_progress"),
        ("status", "success", "manual"),
        ("failed", "0", "1"),
        ("job_exit_code", "0", "137"),
    ],
)
def test_a_run_that_did_not_finish_is_no_measurement(read, header, good, bad):
    text = f"job,duration,{header}\na,100,{good}\na,2,{bad}"
    assert read(text, machines=1).instance.mean.item() == 100
    assert read(text, machines=1, columns="status=").instance.mean.item() == 51


def test_any_column_may_tell_the_status_and_unknown_ones_are_named(read):
    text = "job,time,how\na,100,fine\na,2,crashed\na,50,odd"
    table = read(text, machines=1, columns="status=how")
    assert table.instance.mean.item() == 75
    assert 'Counted as finished, by "how": "fine", "odd".' in table.read


def test_sacct_without_states_goes_by_its_exit_codes(read):
    text = "JobID|JobName|Elapsed|ExitCode\n1|a|00:10:00|0:0\n2|a|00:00:02|1:0"
    assert read(text, machines=1).instance.mean.item() == 600


@pytest.mark.parametrize(
    "headers",
    [
        *("O,M,P", "a,m,b", "to,tm,tp", "Opt,ML,Pess", "Min,Mode,Max", "Low,Likely,High"),
        *("Min,Most Likely,Max", "Optimistic (O),Most Likely (M),Pessimistic (P)"),
    ],
)
def test_a_three_point_estimate_is_known_by_its_usual_headers(read, headers):
    text = f"Task,{headers}\nA,2,4,12\nB,1,2,3"
    table = read(text, machines=1)
    assert (table.instance.mean.tolist(), table.unit) == ([[5, 2]], None)
    with pytest.raises(InputError, match="give their number"):
        read(text)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("name,status,time,realtime\nFQ,COMPLETED,4h,5m", "--column time=realtime"),
        ("Procedure,Time,Minutes\nHip,08:00,95\nKnee,10:30,70", "--column time=Minutes"),
        (
            "JobID|JobName|AllocCPUS|State|ExitCode\n1|a|4|COMPLETED|0:0",
            "add Elapsed to its --format",
        ),
        ("job,p,w\na,10,1\nb,20,2", "it may be the weight"),
        ("job,step,duration\na,fetch,3\na,build,200", "add up its steps"),
        ("job,mean,variance\na,10,4", "square root"),
    ],
)
def test_the_advice_leads_to_the_times(read, text, advice):
    with pytest.raises(InputError, match=advice):
        read(text, machines=2)


def test_a_databases_count_of_rows_is_no_job(read):
    assert read("job | time\na | 1\nb | 2\n(2 rows)", machines=1).jobs == ["a", "b"]


def test_a_row_that_names_a_chosen_machine_is_no_header(read):
    assert read("job,machine,time\na,X,\na,X,1\nb,X,2", machines="X=2").jobs == ["a", "b"]


def test_a_step_is_no_job_under_retyped_headers(read):
    text = "Job ID|Job Name|Elapsed\n1|a|00:10:00\n1.batch|batch|00:10:00"
    assert read(text, machines=1).jobs == ["a"]
