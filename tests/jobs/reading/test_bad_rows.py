"""--skip-bad-rows is for a few stray rows, and doubts about the data look at all rows."""

import io
import zipfile
from datetime import timedelta

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from stochsched import InputError, solve
from stochsched import read as read_instance
from stochsched.errors import TooLargeError
from stochsched.jobs.reading import job_table
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.tables import delimited
from tests.jobs.reading.test_layouts import INPUTS

SKIP = {"skip_bad_rows": True}
FLAG = "--skip-bad-rows"


def shared(name, **options):
    return read_table(INPUTS / name, Options.of(**options))


def said(table):
    return " ".join([*table.read, *table.assumed])


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


def test_the_rare_spelling_is_the_bad_row():
    assert 'line 2, column "machine": "GPU" is almost "gpu"' in refusal(shared, "typo-first.csv")
    table = shared("typo-first.csv", **SKIP)
    assert dict(zip(table.machines, table.instance.mean[:, 0], strict=True)) == {
        "cpu": 52.5,
        "gpu": 6,
    }
    assert "1 bad row (line 2)" in said(table)


@pytest.mark.parametrize(
    ("content", "options", "cure"),
    [
        (INPUTS / "repeats-skipped.csv", {}, "--column time=Dauer"),
        ("job,X,Y\na,1,2\nb,3,4\nc,5,6\na,2,3", {}, "--history"),
        ("job,machine,mean\na,X,1\nb,X,2\nc,X,4\na,Y,3", {"machines": 2}, "name the machines"),
        ("job,time,release\na,1,0\nb,2,0\nc,4,1\na,3,5", {"machines": 2}, "--column job="),
        ("job,machine,time\na,gpu,1\nb,GPU,2\na,cpu,4\nb,cpu,3", {}, "spell them alike"),
        ("job,X,Y\na,1,2\nb,3,4\nc,5,7\njob,Y,X\nd,2,3", {}, "line 5: another header"),
        (",X,Y\na,1,2\nb,3,4\nc,5,7\n,Y,X\nd,2,3", {}, "line 5: another header"),
        (
            "JobID|Elapsed|State\n1|00:10:00|CD\nJobID|CPUTime|State",
            {"machines": 2},
            "another header",
        ),
        ("job,machine,time\na,X,1\n,Y,2\nb,X,3\n,Y,4\nc,X,5\nd,X,6", {}, "the one above"),
        (
            INPUTS / "size-line-column.txt",
            {"header": "none", "columns": "time=1", "machines": 2},
            "6 of 7 rows bad",
        ),
    ],
)
@pytest.mark.parametrize("skip", [False, True])
def test_repeated_runs_and_the_majority_are_never_skipped(read, content, options, cure, skip):
    text = content if isinstance(content, str) else content.read_text()
    message = refusal(read, text, skip_bad_rows=skip, **options)
    assert (cure in message, FLAG in message) == (True, False)


def test_a_row_that_stands_twice_is_skipped(read):
    assert read("job,X,Y\na,1,2\nb,3,\nb,3,\nc,5,6", **SKIP).jobs == ["a", "b", "c"]


def test_a_job_may_be_named_like_its_column(read):
    assert read("test,X,Y\nunit,1,2\ntest,timeout,-\ntest 2,3,4").jobs == ["unit", "test 2"]
    today = pd.DataFrame({"job": ["job", "b"], "kind": ["x", "y"]})
    history = today.assign(time=[1, 2])
    assert read_instance(today, history=history, machines=1).job_names == ["job", "b"]


def test_a_job_that_loses_its_only_row_is_named(read):
    table = read("job,machine,time\na,gpu,1\na,gpu,2\nb,GPU,3", **SKIP)
    assert 'no row left: 1 job ("b")' in said(table)


def test_the_advice_counts_all_that_would_go(read):
    rows = [f"j{k},{k + 1}" for k in range(9)] + ["x,soon", "y,1,2", "Total,45"]
    message = refusal(read, "\n".join(["job,time", *rows]), machines=2)
    assert message.endswith(f"{FLAG} leaves out 3 of 12 rows.")


def test_a_file_is_split_once_and_checked_as_often_whatever_its_bad_names(read, monkeypatch):
    split, rounds = [], []
    rows, values = delimited._unquoted_rows, job_table._job_table
    monkeypatch.setattr(
        delimited, "_unquoted_rows", lambda *a: (split.append(r) or r for r in rows(*a))
    )
    monkeypatch.setattr(
        job_table, "_job_table", lambda *a, **k: rounds.append(1) or values(*a, **k)
    )
    lines = [f"j{k},1" for k in range(200)] * 2 + [f"J{k},1" for k in range(50)]
    lines += [f"# {k},1" for k in range(50)] + ["last,2"]
    assert len(read("\n".join(["job,time", *lines]), machines=1, **SKIP).jobs) == 201
    assert (len(rounds), [cells for _, cells in split].count(["last", "2"])) == (3, 1)


@pytest.mark.parametrize(
    "between", ["waterjet\njob,run1,run2", "job,run1,run2", "waterjet", "waterjet,,"]
)
def test_sections_that_are_pooled_are_said(read, between):
    text = f"laser\njob,run1,run2\nplate,10,12\nring,20,22\n{between}\n{{}},100,102\n{{}},200,202"
    note = "A new section may begin at line 5"
    assert note in said(read(text.format("plate", "ring"), machines=2, **SKIP))
    assert note not in said(read(text.format("disc", "cone"), machines=2, **SKIP))


def test_a_matrix_without_a_header_is_turned_whole(read):
    table = shared("matrix-no-header.csv", header="none", transpose=True)
    assert table.instance.mean.tolist() == [[4, 7, 2, 9], [5, 1, 8, 3]]
    assert "--header none" in refusal(shared, "matrix-no-header.csv", transpose=True)
    assert "--header none" in said(read("oak,4,7\nelm,5,1", transpose=True))
    for names in (["oak", "elm"], ["1", "2"]):
        table = read("{},4,7\n{},5,1".format(*names), header="none", transpose=True)
        assert (table.machines, table.instance.mean.tolist()) == (names, [[4, 7], [5, 1]])


def test_a_setting_that_changes_far_down_is_said():
    assert 'differ in "profile"' in said(shared("blocks-70.csv", machines=2))


def test_other_doubts_look_at_all_rows_too(read):
    log = pd.DataFrame({"job": [f"j{k}" for k in range(100)], "time": 5})
    ended = log.assign(Ausgang=["ok"] * 99 + ["failed"]).to_csv(index=False)
    assert "which runs failed" in refusal(read, ended, machines=2)
    hosts = log.assign(host=[":"] * 99 + ["far"]).to_csv(index=False)
    assert read(hosts).machines == [":", "far"]
    assert len(read(pd.concat([log[["time"]]] * 2).to_csv(), machines=2).jobs) == 200


@pytest.mark.parametrize(
    "text",
    [
        "job,X,Y\nas,12.53,10.11\nflens,40.27,33.32\ndeksel,7.14,9.45\nSom,59.95,52.87",
        "job,machine,time\nas,X,12.5\nflens,X,40.2\ndeksel,X,7.1\nSom,X,59.8\n"
        "as,Y,2.5\nflens,Y,4.3\ndeksel,Y,6.1\nSom,Y,12.9",
        "job,machine,time\nas,X,12.5\nflens,X,40.2\ndeksel,X,7.1\nas,Y,2.5\nflens,Y,4.3\nSom,both,66.6",
    ],
    ids=["rounded afterwards", "for each machine", "over all machines"],
)
def test_a_sum_is_found_however_it_is_written(read, text):
    assert '"Som" has the sum' in refusal(read, text)
    assert read(text, **SKIP).jobs == ["as", "flens", "deksel"]


def test_a_sum_in_todays_list_is_no_job():
    today = pd.DataFrame({"job": ["as", "flens", "deksel", "Som"], "time": [12.5, 40.2, 7.1, 59.8]})
    assert '"Som" has the sum' in refusal(read_instance, today, history=today[:3], machines=2)


def test_two_summaries_of_equal_cells_are_refused():
    assert '"Gemiddeld" has the mean' in refusal(shared, "two-summaries.csv")
    assert shared("two-summaries.csv", **SKIP).jobs == ["as", "flens", "deksel"]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ((INPUTS / "mean-then-ratios.csv").read_text(), '"Schnitt" has the mean'),
        ("job,X,Y\nas,3,5\nflens,7,2\nSom,10,7", '"Som" has the sum'),
        ("job,X\nas,2\nflens,4\ndeksel,6\nGemiddeld,4", '"Gemiddeld" has the mean'),
        ("job,X,Y\nSom,87.5,21\nas,12,7\nflens,30,3\ndeksel,45.5,11", "of the times below it"),
        ("job,X\nas,12.25\nflens,30.5\ndeksel,45.1\nSom,87.85\nFactor,2", "below a summary"),
        ("job,X\nas,12\nflens,30\ndeksel,45\nTotal,87\nFactor,2", "below a summary"),
    ],
)
def test_what_may_be_a_summary_is_never_taken_in_silence(read, content, note):
    assert note in said(read(content, **SKIP))


@pytest.mark.parametrize(
    ("content", "statistic"),
    [
        ("job,X,Y\nas,12.5,7\nflens,30,3.25\ndeksel,45.5,11\nMediaan,30,7", "median"),
        ("job,time\nas,12.5\nflens,30.2\ndeksel,45.5\nbout,9\nMediaan,21.35", "median"),
        ("job,time\nas,2\nflens,32\ndeksel,27\nGM,12", "geometric mean"),
        ("job,time,status\nas,12.5,ok\nflens,30,failed\ndeksel,4,ok\nbout,9,ok\nSom,55.5,", "sum"),
    ],
)
def test_a_rarer_summary_stays_a_job_with_a_note(read, content, statistic):
    options = {"machines": 2} if "time" in content else {}
    last = content.rpartition("\n")[2].partition(",")[0]
    table = read(content, **options)
    assert table.jobs[-1] == last
    assert f'"{last}" has the {statistic} of the times above it' in said(table)
    assert "summary" not in said(read(content.rpartition(last)[0], **options))


def test_a_sum_of_all_runs_in_a_history_is_noted():
    times = {"as": 12.5, "flens": 30, "deksel": 4, "bout": 9, "Som": 55.5}
    log = pd.DataFrame({"job": [*times], "time": [*times.values()], "exit_code": [0, 1, 0, 0, 0]})
    assert '"Som" has the sum' in " ".join(read_history(log, Options(machines=2)).read)


def test_todays_names_in_another_column_of_the_history_are_asked_about():
    files = {"path": INPUTS / "run-id-today.txt", "history": INPUTS / "run-id-log.csv"}
    assert "--column job=pipeline_name" in refusal(read_instance, **files, machines=2)
    found = read_instance(**files, machines=2, columns="job=pipeline_name")
    assert found.mean[0] == pytest.approx([21, 2001], rel=0.05)
    assert read_instance(**files, machines=2, columns="job=run_id").jobs == 2
    assert (
        solve(["ingest", "x", "y"], history=files["history"], machines=1, policies="greedy").jobs
        == 3
    )


def test_a_step_of_sacct_is_known_by_its_id(read):
    table = shared("sacct-job-named-batch.txt")
    assert table.instance.mean[0, table.jobs.index("batch")] == 4200
    assert read("JobName|Elapsed\na|00:01:00\nbatch|00:01:00", machines=1).jobs == ["a"]


def test_sacct_never_quotes(read):
    assert shared("sacct-quote.txt").jobs == ['"my', "b", "c", 'd"', "e"]
    assert read('JobName|Elapsed\n"a|b"|00:01:00', machines=1).jobs == ["a|b"]


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("zero-column.csv", '0 on a machine ("fast")', "column of times"),
        ("prose-lines.csv", "line 1: it does not split into columns", "empty"),
        ("weight-word.csv", '"high" is not a number; write it as 2 or 0.5.', "1m 30s"),
    ],
)
def test_a_refusal_has_the_right_cause_and_cure(name, right, wrong):
    message = refusal(shared, name)
    assert (right in message, wrong in message, FLAG in message) == (True, False, False)


def test_a_date_format_needs_no_year(read):
    text = "job,start,end\na,28 Feb 23:00,01 Mar 01:00"
    assert read(text, machines=1, date_format="%d %b %H:%M").instance.mean.item() == 7200
    assert "bad directive" in refusal(read, text, date_format="%Q")


def saved(book, old=b"", new=b""):
    """The workbook's bytes, with a text of its sheet replaced."""
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(data := io.BytesIO(), "w") as copy:
        for part in source.namelist():
            copy.writestr(part, source.read(part).replace(old, new))
    return data.getvalue()


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_duration_of_days_is_read_in_both_date_systems(read, epoch):
    book = workbook(["job", "X"], ["a", 0.25], ["b", 1.5], ["c", timedelta(days=40)])
    book.epoch = epoch
    book.active["B2"].number_format = book.active["B3"].number_format = "h:mm:ss"
    assert read(saved(book)).instance.mean.tolist() == [[21_600, 129_600, 3_456_000]]


@pytest.mark.parametrize(
    ("old", "new", "limit"),
    [
        (b"</sheetData>", b'</sheetData><mergeCell ref="B2:XFD1048576"/>', "merged cells"),
        (b'<row r="3"', b'<row r="2000000000"', "rows"),
    ],
)
def test_an_oversized_workbook_is_refused(read, old, new, limit):
    with pytest.raises(TooLargeError, match=limit):
        read(saved(workbook(["job", "X"], ["a", 1], ["b", 2]), old, new))


@pytest.mark.parametrize("mark", [",", " "])
def test_two_million_columns_are_refused(read, mark):
    with pytest.raises(TooLargeError, match="1,000,000 columns"):
        read(f"job{f'{mark}m' * 2_000_000}\na{f'{mark}1' * 2_000_000}")
