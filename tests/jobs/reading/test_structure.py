"""The user can state a file's structure, and without that a file is read rightly or refused."""

import csv
import io
import json
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochsched import InputError, solve
from stochsched.cli import main
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_list import read_job_list
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.study.config.loading import load_config
from tests.jobs.reading.test_layouts import INPUTS
from tests.support import examples

DATE_FORMATS = [
    *("%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M %p"),
    *("%d.%m.%Y %H:%M:%S", "%Y/%m/%d %H:%M", "%d %b %Y %H:%M", "%b %d, %Y %I:%M %p"),
    *("%d-%m-%y %H:%M", "%a %b %d %H:%M:%S %Y", "%Hh%M %d/%m/%Y"),
]
STRAY_LINES = ["Exported by the scheduler", "WARNING disk is 91 % full", "page 2", "<end>", "n/a"]
HEADERS = [("job", "machine", "start", "end"), ("Auftrag", "Anlage", "von", "bis")]


def means_of(table):
    pairs = np.argwhere(np.isfinite(table.instance.times.mean))
    name = table.machines if len(table.instance.times.mean) > 1 else [""]
    return {(table.jobs[j], name[i]): table.instance.mean[i, j] for i, j in pairs}


@st.composite
def logs(draw):
    """The text of a log, the options that state its structure, and its mean times."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    delimiter, date_format = draw(st.sampled_from(",;\t| :~^")), draw(st.sampled_from(DATE_FORMATS))
    names = draw(st.sampled_from([*HEADERS, None]))
    first = datetime(2026, rng.integers(1, 13), rng.integers(1, 28), 8)
    runs = pd.DataFrame(
        [(job, machine) for job in ("mesh", "flow 2", "fit") for machine in ("oak", "elm")]
        * draw(st.integers(1, 3))
    )
    runs["start"] = [first + timedelta(minutes=int(k)) for k in rng.integers(0, 9000, len(runs))]
    runs["minutes"] = rng.integers(1, 2000, len(runs))

    def line(*cells):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="").writerow(cells)
        return text.getvalue()

    lines = [
        line(
            job, machine, *(f"{t:{date_format}}" for t in (start, start + timedelta(minutes=took)))
        )
        for job, machine, start, took in runs.itertuples(index=False)
    ]
    for stray in draw(st.lists(st.sampled_from(STRAY_LINES), max_size=3)):
        lines.insert(rng.integers(0, len(lines) + 1), stray)
    above = draw(st.lists(st.sampled_from([*STRAY_LINES, "", line("Plant", "North")]), max_size=4))
    lines = [*above, line(*names), *lines] if names else lines
    stated = {
        "header": len(above) + 1 if names else "none",
        "delimiter": delimiter,
        "date_format": date_format,
        "skip_bad_rows": True,
        "columns": dict(zip(HEADERS[0], names or "1234", strict=True)),
    }
    return "\n".join(lines), stated, (60 * runs.groupby([0, 1]).minutes.mean()).to_dict()


@examples(300)
@given(logs())
def test_with_the_flags_any_table_is_read_rightly(read, log):
    text, stated, means = log
    assert means_of(read(text, **stated)) == pytest.approx(means)


@examples(300)
@given(
    logs(),
    st.sets(st.sampled_from(["header", "delimiter", "date_format", "skip_bad_rows", "columns"])),
)
def test_without_some_or_all_of_them_it_is_read_rightly_or_refused(read, log, kept):
    text, stated, means = log
    for flags in ({}, {flag: stated[flag] for flag in kept}):
        try:
            table = read(text, **flags)
        except InputError as error:
            assert "--" in str(error)  # noqa: PT017
        else:
            assert means_of(table) == pytest.approx(means)


def shared(name, **options):
    return read_table(INPUTS / name, Options.of(**{"machines": 2} | options))


BY_NUMBER = {"header": "none", "columns": {"job": "1", "time": "2"}}
POINTS = {"optimistic": "Low", "likely": "Estimate", "pessimistic": "High"}
SKIP = {"skip_bad_rows": True}


@pytest.mark.parametrize(
    ("name", "options", "means", "said"),
    [
        ("headerless.csv", BY_NUMBER, {"q01": 13, "q02": 4.5, "q03": 30}, ""),
        ("series-export.csv", {}, {"knn": 12.5, "forest": 40, "boost": 95.5}, ""),
        ("activity-log.csv", {}, {"weld": 1800, "paint": 600, "pack": 1200}, ""),
        (
            "span-in-numbers.csv",
            {"columns": {"start": "launched", "end": "halted"}},
            {"brew": 10, "bake": 30, "boil": 4},
            "",
        ),
        ("us-dates.csv", {}, {"knee": 4050, "hip": 7200}, "Dates are read as month, day and year"),
        ("blank-time.csv", {}, {"day1": 2, "day3": 5, "day4": 7}, '1 job ("day2")'),
        ("word-for-time.csv", SKIP, {"small": 3, "medium": 40}, "1 bad row (line 4)"),
        ("junit-no-name.xml", {}, {"adds": 1.5, "unnamed test 1": 2, "sorts": 3}, ""),
        (
            "mocha.json",
            {"table": "tests", "columns": {"job": "fullTitle"}},
            {"a one": 1500, "a two": 500},
            "",
        ),
        (
            "gotest.jsonl",
            {"columns": {"job": "Test", "status": "Action"}} | SKIP,
            {"TestA": 2, "TestC": 3},
            "",
        ),
        (
            "cell-called-job.csv",
            {"columns": {"time": "print_seconds"}},
            {"hook.gcode": 900, "lid.gcode": 2400, "clip.gcode": 300},
            "",
        ),
        ("threads-pooled.csv", {}, {"blur": 44, "warp": 265 / 3}, 'differ in "threads"'),
        ("cut-step-sacct.txt", {}, {"fold": 1200}, "4 job steps"),
        ("pert-advice.csv", {"columns": POINTS}, {"a": 3, "b": 4, "c": 6}, ""),
        ("jmh.csv", {"columns": {"time": "Score"}}, {"b.copy": 250, "b.sort": 1500}, "converted"),
        ("summary-rows.csv", {"machines": "oak"} | SKIP, {"r1": 4, "r2": 6, "r3": 5}, "2 bad rows"),
    ],
)
def test_a_file_as_people_have_it_is_read_rightly(name, options, means, said):
    table = shared(name, **options)
    assert dict(zip(table.jobs, table.instance.mean[0], strict=True)) == pytest.approx(means)
    assert said in " ".join(table.read)


@pytest.mark.parametrize(
    ("name", "machines", "message"),
    [
        ("summary-rows.csv", None, 'line 5, column "job": "min" has the least .*--skip-bad-rows'),
        ("parts-as-machines.csv", None, '"tiempo_tot": it is the sum .*--column time='),
        ("gotest.jsonl", 2, '"Action": it seems to tell which runs failed'),
        ("cell-called-job.csv", 2, r'line 1\b.* The columns are "filename"'),
        ("names-second.csv", 2, '"filename": it may name the jobs'),
        ("lfs-pointer.csv", 2, "pointer of Git LFS"),
        ("pert-advice.csv", 2, "--column optimistic=Low --column likely=Estimate --column pess"),
        ("headerless.csv", 2, "--header none"),
        ("span-in-numbers.csv", 2, "--column start=A --column end=B"),
        ("word-for-time.csv", 2, 'line 4, .*"gave up" is not a number.*--skip-bad-rows'),
        ("mocha.json", 2, '"tests", "passes" each hold records; choose one with --table'),
        ("pbs-accounting.log", 2, "does not split into columns with times"),
    ],
)
def test_a_refusal_names_the_cause_and_the_flag_that_helps(name, machines, message):
    with pytest.raises(InputError, match=message):
        shared(name, machines=machines)


def test_what_cannot_be_known_is_said():
    assert "--column time=HEADER" in " ".join(shared("param-as-machine.csv", machines=None).read)
    assert "--timeout 600 " in " ".join(shared("limit-jitter.csv", machines=None).assumed)


@pytest.mark.parametrize(
    ("last", "is_summary"),
    [
        ("suma,87.5,21", True),
        ("promedio,29.17,7", True),
        ("mín,12,3\nmáx,45.5,11", True),
        ("hinge,87.5,20", False),
        ("hinge,12,11", False),
    ],
)
def test_a_summary_is_told_by_its_values(read, last, is_summary):
    text = f"job,oak,elm\naxle,12,7\ngear,30,3\ndrum,45.5,11\n{last}"
    table = read(text, skip_bad_rows=True)
    assert (table.jobs == ["axle", "gear", "drum"]) == is_summary


def test_few_ordinary_tables_of_small_numbers_are_taken_for_having_a_summary(read):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(400):
        means = rng.integers(1, 11, (rng.integers(4, 8), rng.integers(1, 4)))
        names = ["axle", "gear", "drum", "cover", "hinge", "flange", "shaft"][: len(means)]
        frame = pd.DataFrame(means, pd.Index(names, name="job"), list("XYZ")[: means.shape[1]])
        refused += len(read(frame.to_csv(), skip_bad_rows=True).jobs) < len(means)
    assert refused <= 2


def test_machines_of_related_speeds_are_no_total_and_its_parts(read):
    assert read("job,X,Y,Z\na,1,2,3\nb,2,4,6\nc,5,10,15").machines == ["X", "Y", "Z"]


@pytest.mark.parametrize(
    ("start", "end", "seconds"),
    [
        ("13.02.2026 07:30", "13.02.2026 08:45", 4500),
        ("12/02/2026 23:00", "13/02/2026 01:00", 7200),
        ("2/12/26 11:00 PM", "2/13/26 1:00 AM", 7200),
        ("26-02-13 23:00", "26-02-14 01:00", None),
        ("01/02/2026 23:00", "02/02/2026 01:00", None),
        ("13/02/2026 23:00", "02/14/2026 01:00", None),
        ("1 Feb 2026 23:00", "2 February 2026 01:00:30", 7230),
    ],
)
def test_dates_are_read_if_they_show_the_order_of_day_and_month(read, start, end, seconds):
    text = f"job;started;stopped\na;{start};{end}"
    if seconds:
        assert read(text, machines=1).instance.mean.item() == seconds
    else:
        with pytest.raises(InputError, match=r"in doubt; .*--date-format"):
            read(text, machines=1, skip_bad_rows=True)


def test_a_format_holds_also_for_dates_that_look_like_numbers(read):
    text = "job,start,end\na,202602132300,202602140100"
    assert read(text, machines=1, date_format="%Y%m%d%H%M").instance.mean.item() == 7200


def test_row_numbers_that_start_again_name_no_jobs(read):
    frame = pd.concat([pd.DataFrame({"time": [1, 2, 4]}), pd.DataFrame({"time": [8, 9]})])
    assert read(frame.to_csv(), machines=1).instance.mean.tolist() == [[1, 2, 4, 8, 9]]
    assert solve(frame, machines=1, policies="greedy").jobs == 5


def test_a_note_below_a_table_is_a_bad_row(read):
    text = "job,seconds\nsmall,3\nmedium,40\nMeasured in May\n"
    with pytest.raises(InputError, match=r"line 4.*--skip-bad-rows"):
        read(text, machines=1)
    assert read(text, machines=1, skip_bad_rows=True).jobs == ["small", "medium"]


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "May"
    for sheet, job in ((book.active, "a"), (book.create_sheet("June"), "b")):
        sheet.append(["job", "M1"])
        sheet.append([job, 1])
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "table"),
    [
        (workbook(), "June"),
        ("| job | M1 |\n|-|-|\n| a | 1 |\n\nLater:\n\n| job | M1 |\n|-|-|\n| b | 1 |\n", 2),
        (json.dumps({"old": [{"job": "a", "M1": 1}], "new": [{"job": "b", "M1": 1}]}), "new"),
        (json.dumps({"data": {"runs": [{"job": "b", "M1": 1}]}}), "data.runs"),
    ],
    ids=["sheet", "Markdown", "list", "nested list"],
)
def test_one_table_of_several_is_chosen_by_name(read, content, table):
    with pytest.raises(InputError, match="--table"):
        read(content)
    assert read(content, table=table).jobs == ["b"]
    with pytest.raises(InputError, match="--table"):
        read(content, table="absent")


@pytest.mark.parametrize(
    "options", [{"header": 0}, {"header": "top"}, {"delimiter": "ab"}, {"date_format": "%Q"}]
)
def test_a_flag_that_cannot_be_meant_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", " ")):
        Options.of(**options)


@pytest.mark.parametrize(
    ("log", "today", "flags"),
    [
        ("Week\n7\njob:time\na:3\nb:5", "b\na\nnew", {"header": 3, "delimiter": ":"}),
        ("job,time\na,3\nb,5", "job:weight\nb:2\na:1\nnew:1", {"delimiter": ":"}),
        ("a,3\nb,5", "job,weight\nb,2\na,1\nnew,1", BY_NUMBER),
        ("a,3\nb,5", "b\na\nnew", BY_NUMBER),
        ("job,time\na,3\nb,5", "b,2\na,1\nnew,1", {"header": "none", "columns": {"weight": "2"}}),
    ],
)
def test_with_two_files_a_flag_goes_to_the_one_that_it_fits(tmp_path, log, today, flags):
    (tmp_path / "log.csv").write_text(log)
    (tmp_path / "today.csv").write_text(today)
    options = Options.of(machines=1, **flags)
    history = read_history([tmp_path / "log.csv"], options)
    assert (history.runs.job.names, history.runs.time.tolist()) == (["a", "b"], [3, 5])
    assert read_job_list(tmp_path / "today.csv", history, options).jobs == ["b", "a", "new"]


def test_todays_kinds_are_the_historys_in_any_case_and_a_fence_is_no_job(tmp_path):
    (tmp_path / "log.csv").write_text("job,kind,time\na,align,3\nb,trim,5")
    (tmp_path / "today.csv").write_text("```csv\njob,kind\nc,ALIGN\nd,fold\n```\n")
    history = read_history([tmp_path / "log.csv"], Options(machines=1))
    today = read_job_list(tmp_path / "today.csv", history, Options(machines=1))
    assert (today.jobs, today.kinds) == (["c", "d"], ["align", "fold"])


def test_what_read_writes_reads_back_whatever_the_names(tmp_path):
    (tmp_path / "times.json").write_text(json.dumps({"x": 9, "-O2": 1, "sum": 2, "'=x": 3}))
    flags = ["--machines", "1", "--output", str(tmp_path / "clean.csv")]
    assert main(["read", str(tmp_path / "times.json"), *flags]) == 0
    assert read_table(tmp_path / "clean.csv", Options()).jobs == ["x", "-O2", "sum", "'=x"]


def test_the_commands_and_a_study_take_the_flags(capsys):
    flags = "--header none --delimiter , --column job=1 --column time=2 --skip-bad-rows"
    path = str(INPUTS / "headerless.csv")
    assert main(["solve", path, *flags.split(), "--machines", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["jobs"] == 3
    study = {"files": path, "machines": 2, "baseline": "fluid", "methods": "greedy"} | BY_NUMBER
    entry = load_config({"studies": {"own": study}}).studies["own"].entry
    assert len(read_table(INPUTS / "headerless.csv", Options.of(**entry.file_options)).jobs) == 3


def test_dates_without_marks_are_not_taken_for_numbers(read):
    text = "job,start,end\na,202603040800,202603040900"
    with pytest.raises(InputError, match=r"look like dates; .*--date-format"):
        read(text, machines=1)
    assert read(text, machines=1, date_format="%Y%m%d%H%M").instance.mean.item() == 3600


def test_a_fault_of_the_whole_table_is_not_skipped_row_by_row(read):
    with pytest.raises(InputError, match=r"have no unit .* time \(min\)\.$"):
        read("job,time,release\na,1,2026-03-04 08:00\nb,2,", machines=1, skip_bad_rows=True)


def test_a_repeated_header_may_differ_in_its_padding(read):
    assert read("Task ,Machine ,time \na,oak,12\nTask,Machine,time\nb,oak,8").jobs == ["a", "b"]


def test_a_job_that_looks_like_a_sum_stays_under_a_stated_header(read):
    text = "job,cpu\naxle,0.5\ngear,0.5\ndrum,47.5\nhinge,48.5"
    with pytest.raises(InputError, match=r"has the sum .* --header"):
        read(text)
    table = read(text, header=1)
    assert table.jobs[-1] == "hinge"
    assert '"hinge" has the sum of the times above it, and looks like a summary' in table.assumed[0]


def test_if_every_row_is_skipped_the_first_reason_is_given(read):
    with pytest.raises(InputError, match=r'"soon" is not a number.* 2 of 2 rows bad'):
        read("job,time\na,soon\nb,late", machines=1, skip_bad_rows=True)
