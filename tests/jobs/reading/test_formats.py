"""Each syntax that a file may have, from its bytes to the times in it."""

import csv
import io
import json
import re
import zipfile
from xml.sax.saxutils import quoteattr

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from snakemake.benchmark import BenchmarkRecord, write_benchmark_records

from stochsched.errors import InputError
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.purposes import JOBS_WITH_TIMES
from stochsched.jobs.reading.tables import file_bytes, json_syntax, junit
from stochsched.jobs.reading.tables.choosing import header_if_any
from stochsched.jobs.reading.tables.opening import opened
from stochsched.jobs.reading.tables.table import DECIMAL
from tests.support import ROOT, examples

INPUTS = ROOT / "tests/data/inputs"
TABLE = "| job | time |\n|---|--:|\n| a | 1 |\n| b | 2 |\n"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def file(content, name="jobs.txt"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return file


def means(path, **options):
    """Each job's mean on one machine."""
    table = read_table(path, Options.of(machines=1, **options))
    return pytest.approx(dict(zip(table.jobs, table.instance.times.mean[0], strict=True)))


def cells(path):
    """The header and the rows below it, before any column has a role."""
    header = header_if_any(opened(path, None), JOBS_WITH_TIMES, Options())
    rows = [cells for _, cells in header.table.filled_rows()][header.at :]
    return [[cell.removesuffix(DECIMAL) for cell in row] for row in rows]


def refusal(path):
    with pytest.raises(InputError) as error:
        read_table(path, Options.of(machines=1))
    message = str(error.value)
    assert message.startswith(str(path))
    assert "\n" not in message
    return message


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("markdown.md", {"alpha": 28.9, "beta": 6.5, "gamma": 41.7, "delta": 2.4, "omega": 18.9}),
        ("junit.xml", {"a.alpha": 1.5, "a.beta": 0.2, "b.alpha": 12}),
        (
            "surefire.xml",
            {"shop.Cart.fills": 1234.5, "shop.Cart.empties": 2.125, "shop.Café.pays": 9},
        ),
        ("hyperfine.json", {"pack --level 1": 1.25, "pack --level 9": 7}),
        ("runs.jsonl", {"alpha": (1.125 + 4) / 2, "béta": 6}),
        ("trailing-comment.arff", {"a": (1.5 + 9) / 2, "b": 2.5}),
        ("commented-header.dat", {"1": 40, "2": 25, "3": 60, "4": 15, "5": 35}),
        ("no-submit-times.swf", {"1": 10, "2": 30}),
    ],
)
def test_a_sample_gives_its_times(name, expected):
    assert means(INPUTS / name) == expected


NAMES = st.text("abé<&\"'|,; ", max_size=6).map(lambda middle: f"x{middle}z")


@examples(100)
@given(
    st.dictionaries(NAMES, st.integers(1, 10**7).map(lambda n: n / 1000), min_size=1, max_size=4)
)
def test_every_syntax_gives_the_times_that_were_written(file, times):
    records = [{"job": job, "time": time} for job, time in times.items()]
    tests = "".join(f'<testcase name={quoteattr(job)} time="{t}"/>' for job, t in times.items())
    bars = "".join(f"| `{job.replace('|', chr(92) + '|')}` | {t} |\n" for job, t in times.items())
    for content in (
        json.dumps(times),
        json.dumps(records, indent=1),
        json.dumps({"version": 2, "runs": records}),
        "\n".join(map(json.dumps, records)),
        f"<testsuite>{tests}</testsuite>",
        f"| job | time |\n|-|-|\n{bars}",
    ):
        assert means(file(content)) == times


@pytest.mark.parametrize(
    "content",
    [
        f"# Times\n\nRun `make | tee`, then:\n\n```text\n{TABLE}```\nThat is 3 in all.\n",
        f"Host: oak\nDate: today\n\n{TABLE}",
        f"<!-- generated -->\n<details>\n\n{TABLE}</details>\n",
        f"| flag | meaning |\n|-|-|\n| -x | stop |\n\nAnd the times:\n{TABLE}",
        TABLE.replace("| b", "\n| b"),
        TABLE.replace("| b", "|---|---|\n| b"),
        TABLE.replace("| b", "\n| job | time |\n|---|---|\n| b"),
        "job|time\na|1\n---|---\nb|2\n",
        "|---|---|\n" + TABLE + "|---|---|\n",
        "".join(f"> {line}\r\n" for line in TABLE.splitlines()),
        "job | time\n:-: | -\na | 1\n\nb | 2\n",
        "| **job** | _time_ |\n|-|-|\n| `a` | **1** |\n| [b](b.md) | *`2`* |\n",
    ],
)
def test_a_markdown_table_is_found_wherever_it_stands(file, content):
    assert means(file(content)) == {"a": 1, "b": 2}


def test_markup_inside_a_name_is_part_of_it(file):
    written = ["__init__.py", "__main__", "a*b*c", "*.py", r"sort \| uniq", r"a\_b", r"C:\jobs"]
    rows = "".join(f"| {name} | 1 |\n" for name in written)
    meant = [*written[:4], "sort | uniq", "a_b", r"C:\jobs"]
    assert means(file(f"| job | time |\n|-|-|\n{rows}")) == dict.fromkeys(meant, 1)


def test_a_table_inside_a_cell_of_a_csv_is_only_text(file):
    content = io.StringIO()
    note = "see\n\n| x | y |\n|---|---|\n| u | v |"
    csv.writer(content).writerows([["job", "time", "notes"], ["c", 5, note]])
    assert means(file(content.getvalue())) == {"c": 5}


def test_records_flatten_and_may_differ_in_their_keys(file):
    records = [
        {"job": "a", "took": {"wall": {"s": 1.5}}, "ok": True},
        {"ok": None, "job": "b\ud800\0", "tags": ["x", 2], "id": 10**30},
    ]
    assert cells(file(json.dumps(records))) == [
        ["job", "took.wall.s", "ok", "tags", "id"],
        ["a", "1.5", "true", "", ""],
        ["b\\ud800\\u0000", "", "", "[x, 2]", str(10**30)],
    ]


def test_names_have_seconds_or_lists_of_them(file):
    assert means(file('{"a": [1, 2.5], "b": 4}')) == {"a": 1.75, "b": 4}
    table = read_table(INPUTS / "test_durations.json", Options.of(machines=1))
    assert (table.instance.times.mean[0].tolist(), table.unit) == ([1.5, 0.2, 12, 3, 0.7], "s")


def test_a_stored_number_keeps_its_point_beside_decimal_commas(file):
    content = '[{"job": "a", "time": 1.125}, {"job": "b", "time": "2,5"}]'
    assert means(file(content)) == {"a": 1.125, "b": 2.5}


def test_hyperfine_s_parameters_tell_equal_commands_apart(file):
    common = {"command": "make", "mean": 0, "user": 0, "system": 0}
    results = [{**common, "times": [n], "parameters": {"n": str(n)}} for n in (1, 2)]
    assert means(file(json.dumps({"results": results}))) == {"make {n: 1}": 1, "make {n: 2}": 2}


def write_benchmark(path, seconds, rule=None):
    records = [BenchmarkRecord(running_time=time, input=[__file__]) for time in seconds]
    for record in records:
        record.rule_name, record.wildcards, record.params, record.resources = rule, {}, {}, {}
    write_benchmark_records(records, str(path), extended_fmt=bool(rule))


def test_what_snakemake_writes_is_read_as_a_file_and_in_a_folder(tmp_path):
    write_benchmark(tmp_path / "map.jsonl", [1.125, 2.875], "align")
    write_benchmark(tmp_path / "sort.jsonl", [7])
    write_benchmark(tmp_path / "call.tsv", [3, 5], "call")
    (tmp_path / "other.jsonl").write_text('{"s": 99}\n')
    assert means(tmp_path / "map.jsonl") == {"align": 2}
    assert means(tmp_path) == {"call": 4, "map": 2, "sort": 7}
    assert [row[3] for row in cells(tmp_path)] == ["rule_name", *["call"] * 2, *["align"] * 2, ""]


def test_each_way_in_which_a_test_ends_has_its_status(file):
    report = """<testsuites><testsuite name="s">
    <testcase name="a" time="1" status="run" result="completed"/>
    <testcase name="b" time="0" status="notrun"/>
    <testcase name="c" time="0" status="run" result="skipped"/>
    <testcase name="d" time="2"><failure message="timeout"/><skipped/></testcase>
    <testcase name="e" time="9"><error type="org.junit.runners.model.TestTimedOutException"/>
    </testcase>
    <testcase name="f" time="3"><flakyError time="0.5"/></testcase>
    <testcase name="g" status="odd"/>
    </testsuite><testsuite name="t"><testcase name="a" time="4"/></testsuite></testsuites>"""
    assert cells(file(report))[1:] == [
        ["s.a", "s", "1", "ok"],
        ["b", "s", "0", "skipped"],
        ["c", "s", "0", "skipped"],
        ["d", "s", "2", "failed"],
        ["e", "s", "9", "timeout"],
        ["f", "s", "3", "ok"],
        ["f", "s", "0.5", "failed"],
        ["g", "s", "", "odd"],
        ["t.a", "t", "4", "ok"],
    ]


@pytest.mark.parametrize("codec", ["windows-1251", "utf-16"])
def test_xml_is_read_in_the_encoding_that_it_declares(file, codec):
    report = '<testsuite><testcase name="сборка" time="2"/></testsuite>'
    content = f'<?xml version="1.0" encoding="{codec}"?>\n{report}'
    assert means(file(content.encode(codec))) == {"сборка": 2}


REFUSED = {
    "two tables": (f"{TABLE}\nOn elm:\n\n{TABLE}", "line 1 and .* line 8: each holds a table"),
    "a bar in a cell": (TABLE + "| c | 3 | 4 |\n", "line 5: it has 3 cells, and the header 2"),
    "a cell of Markdown": ("Times:\n\n" + TABLE + "| c | x |", 'line 7, column "time"'),
    "a field": ('[{"job": "a", "time": 1}, {"job": "b", "time": -1}]', 'record 2, field "time"'),
    "a key": ('{"a": 1, "b": -1}', 'key "b"'),
    "a test": ('\n<testsuite>\n<testcase name="a" time="-1"/></testsuite>', "line 3"),
    "a cut line": ('{"job": "a", "time": 1}\n\n{"job": "b", "ti', "line 3, character 14: .* JSON"),
    "a fence": ('```json\n{"a": 1}\n```\n', "line 1, .* remove the comment or code fence"),
    "no record": ('[{"job": "a", "time": 1}, 3]', "record 2: this is no record"),
    "a repeated key": ('{"a": 1, "a": 2}', 'the key "a" twice'),
    "a key twice by nesting": ('[{"a.b": 1, "a": {"b": 2}}]', "record 1: a key with a dot"),
    "two lists": ('{"oak": [{"a": 1}], "elm": [{"a": 1}]}', '"oak", "elm" each hold records'),
    "columns": ('{"weight": [1, 2], "time": [3, 4]}', "JSON of another shape.* list of records"),
    "a matrix": ("[[1, 2], [3, 4]]", "JSON of another shape"),
    "settings": ('{"a": 1, "b": true}', "JSON of another shape"),
    "other XML": ('<?xml version="1.0"?><coverage/>', 'XML that begins with .* "coverage"'),
    "cut XML": ('<testsuite>\n<testcase name="a" time="1"/>', "line 2: this is not valid XML"),
    "no times": ('<testsuite><testcase name="a"/></testsuite>', "no <testcase> with a time"),
    "entities": ('<!DOCTYPE t [<!ENTITY a "aa">]><testsuite name="&a;"/>', "line 1: .* DOCTYPE"),
    "deep XML": ("<testsuite>" * 100_000, "more than 50 deep"),
    "deep lists": ("[" * 100_000, "more than 50 deep"),
    "a deep record": ("[" + '{"a":' * 60 + "1" + "}" * 60 + "]", "record 1: .* more than 50 deep"),
    "a deep line": ('{"a": 1}\n' + '{"a":' * 100_000, "line 2: .* more than 50 deep"),
    "a long number": ('{"a": ' + "9" * 100_000 + "}", 'key "a"'),
    "a long key": (json.dumps([{"k" * 2000: {"a": 1}}]), "record 1: a key has more than"),
    "many keys": (json.dumps([{f"k{n}": 1} for n in range(10_001)]), "more than 10,000 keys"),
    "many tables": ((TABLE + "\ntext\n\n") * 1001, "more than 1,000 tables"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_its_place_and_cause(file, case):
    content, expected = REFUSED[case]
    assert re.search(expected, refusal(file(content)))


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (file_bytes, "MAX_DOCUMENT_BYTES", TABLE),
        (json_syntax, "MAX_VALUES", json.dumps({"a": [1] * 30})),
        (json_syntax, "MAX_LINE", '{"job": "a", "time": 1}\n' * 2),
        (
            junit,
            "MAX_TAG",
            f'<testsuite><testcase name="a" time="1" x="{"x" * 2**22}"/></testsuite>',
        ),
    ],
    ids=["bytes", "values", "line", "tag"],
)
def test_a_file_is_read_up_to_a_limit_and_refused_beyond(file, monkeypatch, module, limit, content):
    assert cells(file(content))[1][0] == "a"
    monkeypatch.setattr(module, limit, 20)
    assert "more than" in refusal(file(content))


def test_a_huge_key_is_cut_short(file):
    content = json.dumps([{"job": "a", "time": 1, "k(" * 10**6: "text"}])
    assert means(file(content)) == {"a": 1}


def test_long_output_of_a_test_is_no_long_tag(file, monkeypatch):
    monkeypatch.setattr(junit, "MAX_TAG", 20)
    output = f"<system-out><![CDATA[{'x' * 2**22}]]>{'y' * 2**22}</system-out>"
    report = f'<testsuite><testcase name="a" time="1">{output}</testcase></testsuite>'
    assert means(file(report)) == {"a": 1}


@pytest.mark.parametrize(
    ("content", "tool"),
    [
        ("# ninja log v5\n1\t5\t1700000000\ta.o\t89c0f4a2\n", "ninja"),
        ("alpha 2 0.052\nbeta 0 0\n---\nbeta\n", "CTest"),
        ("Test project /b\n    Start 1: a\n1/2 Test #1: a .....   Passed    0.10 sec\n", "CTest"),
        (f"Start testing: Dec 21 10:00 UTC\n{'-' * 58}\n1/2 Testing: a\n", "CTest"),
        ('<?xml version="1.0"?>\n<Site BuildName="L" BuildStamp="1"><Testing/></Site>', "CTest"),
        (
            '<testsuite><testcase name="a" classname="a" time="1" status="run"/></testsuite>',
            "CTest",
        ),
    ],
)
def test_a_build_log_is_refused_by_name(file, content, tool):
    assert re.search(f"this is a log of {tool}, .* precedences", refusal(file(content)))


def test_a_percent_sign_in_a_name_begins_no_comment(file):
    head = "@relation r\n@attribute job string\n@attribute time numeric\n@data % runs\n"
    rows = "'a % b',1 % it's, \"first\"\n5%noise,2%second\nit's,3 % third\n"
    assert means(file(head + rows)) == {"a % b": 1, "5%noise": 2, "it's": 3}


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize("between", [" ", None])
def test_the_header_that_numpy_writes_is_found(tmp_path, delimiter, between):
    header = f"from the night run\njob{between or delimiter}time"
    np.savetxt(tmp_path / "t", [[1, 40], [2, 2.5]], "%g", delimiter, header=header)
    assert cells(tmp_path / "t") == [["job", "time"], ["1", "40"], ["2", "2.5"]]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("# job list here\ninstance oak elm\na 1 2\n", ["instance", "oak", "elm"]),
        ("# some old runs\ntask 1 2\na 3 4\n", ["task", "1", "2"]),
        ("#id,oak,elm\n# job times today\na,1,2\n", ["#id", "oak", "elm"]),
        ("#,job,time\n1,a,3\n", ["#", "job", "time"]),
        ("#\tjob\ttime\n1\ta\t3\n", ["#", "job", "time"]),
        ("design,0,1,2\nalpha,153,131,132\n", ["design", "0", "1", "2"]),
        ("instance,1,2,3\na,1,2,2\n", ["instance", "1", "2", "3"]),
        (",0,1\na,1,2\n", ["", "0", "1"]),
    ],
)
def test_the_header_is_told_from_comments_and_data(file, content, names):
    assert cells(file(content))[0] == names


@pytest.mark.parametrize(
    "content",
    [
        "alpha,0,1,2\nbeta,153,131,132\n",
        "design,1,2,3\nbuild,10,20,30\n",
        "design,0,1,2\nbuild,1,2,4\n",
        "a,5,6,7\nmodel,1,2,3\nb,7,8,9\n",
        "# three words here\na 1\nb 2\n",
        "# job ptime rdate\n# made by hand\na 1 0\nb 2 0\n",
    ],
)
def test_a_row_of_data_is_no_header(file, content):
    assert "no header" in refusal(file(content))


def test_an_unknown_submit_time_is_no_date():
    assert [row[1] for row in cells(INPUTS / "no-submit-times.swf")] == ["Submit Time", "", ""]


def test_merged_cells_are_those_of_their_own_sheet(file):
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    sheet = book.create_sheet("R&D")
    for row in (["job", "time"], ["a", 1], [None, 3]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    book.active = sheet
    book.save(saved := io.BytesIO())
    # Excel names its parts relative to the workbook, and their names need not follow the sheets.
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(moved := io.BytesIO(), "w") as new:
        for part in old.namelist():
            content = old.read(part).replace(b'Target="/xl/', b'Target="')
            new.writestr(part.replace("sheet2", "x"), content.replace(b"sheet2", b"x"))
    assert means(file(saved.getvalue())) == {"a": 2}
    assert means(file(moved.getvalue())) == {"a": 2}
