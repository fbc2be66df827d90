"""Tables as people save them: each form gives the clean file's instance, or a clear error."""

import csv
import io
import re

import numpy as np
import openpyxl
import pytest

from stochsched.errors import InputError, TooLargeError
from stochsched.jobs.reading.tables import file_bytes
from stochsched.model import limits

SHAPES = {
    "means": "job,weight,M1,Bühne\n007,1.5,4,2.25\nNA,1,4.5,\nÖl,2,1250,0.5\n",
    "pairs": "job,machine,mean,weight,distribution,cv\n007,M1,4,1.5,lognormal,0.5\n"
    "007,Bühne,2.25,1.5,exponential,\nNA,M1,4.5,1,gamma,2\nNA,Bühne,,1,,\n"
    "Öl,M1,1250,2,deterministic,\nÖl,Bühne,0.5,2,two_point,1\n",
    "measurements": "job,machine,time,weight\n007,M1,3.5,1.5\n007,Bühne,2.25,1.5\nNA,M1,4.5,1\n"
    "007,M1,4.5,1.5\nNA,Bühne,,1\nÖl,M1,1250,2\nÖl,Bühne,0,2\nÖl,Bühne,1,2\n",
}


def rows_of(text):
    return list(csv.reader(text.splitlines()))


def quoted(text, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows_of(text))
    return out.getvalue()


def workbook(text, change=lambda sheet: None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows_of(text):
        numeric = [re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell) for cell in row]
        book.active.append(
            [float(c) if n else c or None for c, n in zip(row, numeric, strict=True)]
        )
    change(book.active)
    book.save(out)
    return out.getvalue()


def german(text):
    return text.replace(",", ";").replace(".", ",")


def on_header(text, change):
    head, body = text.split("\n", 1)
    return f"{re.sub('[a-z]{2,}(?=,|$)(?<!hne)', lambda word: change(word[0]), head)}\n{body}"


def forbidden_as(mark):
    return lambda t: t.replace("4.5,\n", f"4.5,{mark}\n").replace("Bühne,,", f"Bühne,{mark},")


FORMS = {
    "clean": lambda t: t,
    "tabs": lambda t: t.replace(",", "\t"),
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "windows": lambda t: t.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": lambda t: t.replace("\n", "\r"),
    "decomposed accents": lambda t: t.replace("Ö", "O\u0308"),
    "semicolons": lambda t: t.replace(",", ";"),
    "decimal commas": german,
    "decimal commas and thousands": lambda t: german(t).replace("1250", "1.250"),
    "decimal commas and tabs": lambda t: german(t).replace(";", "\t"),
    "quoted thousands": lambda t: quoted(t).replace("1250", "1,250"),
    "declared delimiter": lambda t: "sep=;\n" + german(t),
    "upper case": lambda t: on_header(t, str.upper),
    "padded header": lambda t: on_header(t, lambda word: f"  {word.title()}\u00a0"),
    "units in the header": lambda t: t.replace("mean", "Mean (s)").replace("time", "Time [min]"),
    "padded cells": lambda t: t.replace(",", " , "),
    "title": lambda t: "Run times\n\n" + t,
    "title that starts like a header": lambda t: "Jobs, spring 2026\n" + t,
    "title with semicolons": lambda t: "Job, machine and time;;;\n" + german(t),
    "empty rows": lambda t: "\n" + t.replace("\nNA", "\n,,,\n \nNA") + "\n\n",
    "trailing columns": lambda t: t.replace("\n", ",,\n"),
    "leading column": lambda t: "".join(f",{line}\n" for line in t.splitlines()),
    "trailing cells dropped": lambda t: re.sub(",+\n", "\n", t),
    "pandas index": lambda t: "".join(f"{k or ''},{row}\n" for k, row in enumerate(t.split())),
    "inf": forbidden_as("inf"),
    "INF": forbidden_as(" INF"),
    "dash": forbidden_as("-"),
    "xlsx": workbook,
    "xlsx with a title": lambda t: workbook("Run times\n\n" + t, lambda s: s.merge_cells("A1:D1")),
    "xlsx with other sheets": lambda t: workbook(t, lambda s: s.parent.create_sheet("Notes", 0)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_ordinary_form_gives_the_clean_result(read, shape, form):
    table, clean = read(FORMS[form](SHAPES[shape])), read(SHAPES[shape]).instance
    assert (table.jobs, table.machines) == (["007", "NA", "Öl"], ["M1", "Bühne"])
    assert table.instance.mean.tolist() == [[4, 4.5, 1250], [2.25, np.inf, 0.5]]
    assert table.instance.weights.tolist() == [1.5, 1, 2]
    for name, array in clean.times.arrays().items():
        assert np.array_equal(table.instance.times.arrays()[name], array)


def test_each_shape_gives_its_distributions(read):
    means, pairs, measured = (read(text) for text in SHAPES.values())
    assert means.instance.exponential
    assert "taken as exponential" in means.assumed[0]
    assert pairs.instance.cv2[0].tolist() == [0.25, 4, 0]
    assert len(pairs.instance.times.laws) == 5
    assert measured.instance.cv2[0, 0] == pytest.approx(np.var([3.5, 4.5]) / 16)
    assert measured.instance.times.laws == ("deterministic", "empirical")


def test_a_chosen_distribution_is_fitted_to_measurements(read):
    instance = read(SHAPES["measurements"], "gamma").instance
    assert (instance.times.laws, instance.cv2[1, 2]) == (("deterministic", "gamma"), 1)
    assert read(SHAPES["measurements"], "exponential").instance.exponential


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "job,M1,M2\na,1,2\nb,1,-3",
            'line 3, column "M2": the mean time is -3; it must be positive',
        ),
        ("job,M1\n\n\na,0", "line 4: every job has a time of 0"),
        ("job,M1,M2\na,x,1\nb,1,y", 'line 2, column "M1": "x" is not .* line 3, column "M2": "y"'),
        ('job,M1\n"a\nb",1\nc,x', 'line 4, column "M1": "x" is not a number'),
        ("job,M1,M2\na,1,1e999", '"1e999" is not a number'),
        ("job,M1,M2\na,1,-inf", '"-inf" is not a number'),
        ("job,M1\na,1_0", '"1_0" is not a number'),
        ("job,M1\na,1:75", '"1:75" is not a number'),
        ("job,M1\na,3s 1m", '"3s 1m" is not a number'),
        ("job,M1\na,1m 3s\nb,20", 'line 3, column "M1": 20 has no unit'),
        ("job,weight,M1\na,3s,1", "where a plain number belongs"),
        ('job,M1,notes\na,1,"\nb,2,"\nc,3,', "line 2: a quotation mark opens here"),
        ('"job,M1\na,1', "line 1: a quotation mark opens here"),
        ("job M1 M2\na 1 2\nb   3", "line 3: it has 2 cells between spaces"),
        ("a,1,2\njob,M1,M2\nb,3,4", "line 1: this row of numbers stands above the header"),
        ("M1,M2\n3,4\n5,6", "may name the jobs or be a machine"),
        ("job,optimistic,likely,pessimistic\na,3,2,5", "must lie between the optimistic"),
        ("job,M1\na,1e-40", "must lie between"),
        ("job,M1,M2\na,1,1\nb,-,inf", 'line 3, column "job": no machine can run job "b"'),
        ("job,M1\na,1\n a ,2", 'line 3, column "job": job "a" is a duplicate of line 2'),
        ("job,M1,m1\na,1,2", 'line 1, column "m1": this column stands twice'),
        ("job,M1\n,1", 'line 2, column "job": the job has no name'),
        ("job,M1\na,1\nTotal,1", "looks like a row of totals"),
        ("job,M1,M2\na,1,5,2,5", 'line 2: "2" in column 4 has no header'),
        ("job,M1\na,1\nTotal (min),1", "looks like a row of totals"),
        ("job,M1\na,1\n# b,1", "looks commented out"),
        ("job,M1 (min),M2 (h),M3\na,40,1,3", 'column "M3": 3 has no unit'),
        ("job,run 1,run 2\na,4,5", "no column names machines"),
        ("job,machine,mean,cv (%)\na,X,4,20", "not a percentage"),
        ("job,machine,time,duration_s\na,X,4,4", '"duration_s" gives the time too'),
        ("job,weight,M1\na,0,1", 'line 2, column "weight": the weight is 0'),
        ("job,weight,M1\na,1,1\nb,,1", 'line 3, column "weight": the weight is empty'),
        ("job,wieght,M1\na,1,1", 'it may be the weight; if so, call it "weight"'),
        ("job,M1,Total\na,1,1", "does not look like a machine"),
        ("job,M1,cv\na,1,1", 'column "cv": it needs a column named "machine"'),
        ("job,weight\na,1", "there is no machine"),
        ("job,M1\n", 'line 2, column "job": the table is empty'),
        ("", "line 1: the file holds nothing"),
        ("a,1,2\nb,3,4", 'no header with a "job" column'),
        ('job,M1\na,"1,234"', '"1,234" is ambiguous'),
        ("job;M1\na;1.234", '"1.234" is ambiguous'),
        ("job,machine,mean\na,M1,1\na,M1,2", 'job "a" on machine "M1" is a duplicate of line 2'),
        ("job,machine,mean\na,M1,1\nb,m1,2", 'line 3, column "machine": "m1" is almost "M1"'),
        (
            "job,machine,mean,weight\na,X,1,1\na,Y,1,2",
            'line 3, column "weight": .* conflicts with that in line 2',
        ),
        ("job,machine,mean,distribution\na,X,1,normal", 'column "distribution": "normal" is no'),
        (
            "job,machine,mean,distribution,cv\na,X,1,exponential,2",
            'line 2, column "cv": the cv is 2',
        ),
        ("job,machine,mean,cv\na,X,1,-1", 'column "cv": the cv is -1'),
        ("job,machine,mean,speed\na,X,1,1", 'column "speed": this column is not known'),
        ("job,machine\na,X", "there are no times"),
        ("job,machine,time\na,X,1\na,X,-1", 'line 3, column "time": the time is -1'),
        ("job,machine,time\na,X,1\nb,X,-", 'line 3, column "job": no machine can run job "b"'),
        ("job,M1\nЩипцы,1".encode("cp1251"), "line 2: this is not UTF-8 or Western text"),
        ("job,M1\nÖl,1\n".encode() + b"\xd6l,2", "line 3: this is not UTF-8"),
        (b"PK\x03\x04 broken", "cannot read it as a workbook"),
        (workbook("job,M1,M2\na,1,=1+1"), 'row 2, column "M2": its formula has no stored value'),
        (workbook("job,M1\n=A1,1"), 'row 2, column "job": its formula has no stored value'),
        (workbook("job,M1\na,1", lambda s: s.parent.copy_worksheet(s)), "each holds a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match=message) as error:
        read(text)
    assert "jobs.csv" in str(error.value)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "column",
    ["due_date", "DueDate", "deadline", "d_j", "d", "setup time"],
)
def test_due_dates_and_the_like_are_never_read_as_a_machine(read, shape, column):
    head, *body = SHAPES[shape].splitlines()
    with pytest.raises(InputError, match=f'line 1, column "{column}": .* not supported'):
        read("\n".join([f"{head},{column}", *(f"{line},3" for line in body)]))


@pytest.mark.parametrize("machines", ["A,B,C,D", "1,2,3", "M3 Max,node-7,CPU (8 cores)"])
def test_ordinary_machine_names_are_machines(read, machines):
    names = machines.split(",")
    assert read(f"job,{machines}\na{',1' * len(names)}").machines == names


def test_an_option_settles_what_is_ambiguous(read):
    assert read('job,M1\na,"1,234"', decimal=".").instance.mean.item() == 1234
    assert read('job,M1\na,"1,234"', decimal=",").instance.mean.item() == 1.234
    assert read("job,M1\nЩипцы,1".encode("cp1251"), encoding="cp1251").jobs == ["Щипцы"]


def test_a_workbook_is_read_as_it_looks(read):
    def change(sheet):
        sheet["A2"].number_format = "000"
        sheet.merge_cells("B2:C3")

    table = read(workbook("job,M1,M2,M3\n7,4,,1\nb,,,2", change))
    assert table.jobs == ["007", "b"]
    assert table.instance.mean.tolist() == [[4, 4], [4, 4], [1, 2]]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_table_past_a_limit_is_refused(read, shape, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 5)
    with pytest.raises(TooLargeError, match="more than 5 pairs of job and machine"):
        read(SHAPES[shape])
    monkeypatch.setattr(file_bytes, "MAX_BYTES", 5)
    with pytest.raises(TooLargeError, match="which is the limit"):
        read(SHAPES[shape])


def test_a_table_far_past_the_limit_is_refused_before_its_rows_are_read(read):
    header = ",".join(["job", *(f"M{i}" for i in range(1000))])
    with pytest.raises(TooLargeError, match="50,000,000 pairs"):
        read(header + "\n,1" * 60_000)


def test_empty_rows_do_not_count_toward_the_limit(read):
    header = ",".join(["job", *(f"M{i}" for i in range(51))])
    rows = "".join(f"\n{job}{',1' * 51}" for job in "abc")
    assert read(header + rows + "\n" * 1_000_000 + ",,\n" * 1000).jobs == ["a", "b", "c"]


def test_40000_machines_are_read(read):
    names = [f"M{i}" for i in range(40_000)]
    assert read(f"job,{','.join(names)}\na{',1' * len(names)}").machines == names
