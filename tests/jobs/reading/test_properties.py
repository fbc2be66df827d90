"""Any instance comes back from any way to write it, and no damage loses a row in silence."""

import csv
import io
import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stochsched.errors import InputError
from tests.jobs.reading.test_job_table import SHAPES, workbook
from tests.jobs.reading.test_layouts import INPUTS
from tests.support import examples, instances

NAMES = ["007", "NA", "Öl", "a, b", 'say "x"', "Job (1)", "=1+1", "x;y", "two words", "1.125"]
WRITERS = {
    "plain": lambda seconds: f"{seconds:g}",
    "comma": lambda seconds: f"{seconds:g}".replace(".", ","),
    "exponent": lambda seconds: f"{seconds:.6e}",
    "clock": lambda seconds: f"0:{seconds // 60:02.0f}:{seconds % 60:06.3f}",
    "words": lambda seconds: f"{seconds // 60:g}m {seconds % 60:g}s",
    "milliseconds": lambda seconds: f"{1000 * seconds:g}ms",
}


def rows_in(shape, instance, jobs, machines, write, missing):
    def cell(seconds):
        return write(seconds) if seconds < np.inf else missing

    weights = [f"{weight:g}" for weight in instance.weights]
    if shape in ("means", "transposed"):
        columns = [jobs, weights, *([*map(cell, row)] for row in instance.mean)]
        rows = [["job", "weight", *machines], *map(list, zip(*columns, strict=True))]
        return list(map(list, zip(*rows, strict=True))) if shape == "transposed" else rows
    header, around = {
        "pairs": (["mean"], [[1]]),
        "sd": (["mean", "sd"], [[1, 0.25]]),
        "three-point": (["optimistic", "most likely", "pessimistic"], [[0.5, 0.75, 2.5]]),
        "measurements": (["time"], [[0.5], [1.5]]),
    }[shape]
    return [["job", "machine", "weight", *header]] + [
        [jobs[j], machines[i], weights[j], *(cell(mean * factor) for factor in factors)]
        for (i, j), mean in np.ndenumerate(instance.mean)
        for factors in around
    ]


@examples(400)
@given(
    instances(longest=200),
    st.permutations(NAMES),
    st.sampled_from(["means", "transposed", "pairs", "sd", "three-point", "measurements"]),
    st.sampled_from(list(WRITERS)),
    st.sampled_from([",", ";", "\t", "|", "xlsx"]),
    st.sampled_from(["", "NA", "-", "inf"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_an_instance_is_read_back_equal(
    read, instance, names, shape, style, delimiter, missing, encoding, end
):
    jobs = [name for name in names if name[0] != "=" or delimiter != "xlsx"][: instance.jobs]
    machines = ["cpu", "node 3", "7"][: instance.machines]
    text, rows = io.StringIO(), rows_in(shape, instance, jobs, machines, WRITERS[style], missing)
    csv.writer(text, delimiter=delimiter.replace("xlsx", ","), lineterminator=end).writerows(rows)
    data = workbook(text.getvalue()) if delimiter == "xlsx" else text.getvalue().encode(encoding)
    # 1,125 alone does not show its meaning.
    decimal = "," if style == "comma" else "." if style == "plain" else None
    options = {"transpose": shape == "transposed", "decimal": decimal}
    try:
        table = read(data, **options)
    except InputError as error:
        # A job may have the sum or the mean of those above it by chance.
        assert "of the times above it" in str(error)  # noqa: PT017
        table = read(data, header=1, **options)
    assert (table.jobs, table.machines) == (jobs, machines)
    assert np.allclose(table.instance.mean, instance.mean, rtol=1e-5)
    assert np.array_equal(table.instance.weights, instance.weights)
    cv = {"sd": 0.25, "three-point": 1 / 3, "measurements": 0.5}.get(shape, 1)
    assert np.allclose(table.instance.cv2[np.isfinite(instance.mean)], cv**2, rtol=1e-4)


def log(delimiter):
    rows = [["job", "machine", "time", "notes"]] + [[f"j{k}", "X", f"{k}1", "x"] for k in range(9)]
    return "".join(delimiter.join(row) + "\n" for row in rows)


DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 10**4),
        st.integers(0, 2),
        st.sampled_from([b'"', b'"', b",", b";", b"\n", b"\r", b" ", b"#", b"-", b""])
        | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=3,
)


def damaged(data, damage):
    for position, lost, noise in damage:
        position %= len(data)
        data = data[:position] + noise + data[position + lost :]
    return data


@examples(1000)
@given(st.sampled_from(",;\t"), DAMAGE)
def test_a_damaged_log_is_refused_or_every_whole_row_is_accounted_for(read, delimiter, damage):
    clean = log(delimiter).encode()
    data = damaged(clean, damage)
    try:
        table = read(data)
    except InputError as error:
        assert re.search(r"jobs\.csv, line \d+.*[;:] ", str(error))  # noqa: PT017
        return
    whole = [
        row.decode().split(delimiter) for row in clean.splitlines()[1:] if row in data.splitlines()
    ]
    assert {row[0] for row in whole} <= set(table.jobs)
    times = (
        table.instance.times.observed if table.instance.times.offsets.size else table.instance.mean
    )
    assert {float(row[2]) for row in whole} <= set(times.flat)


SAMPLES = [text.encode() for text in SHAPES.values()]
SAMPLES += [path.read_bytes() for path in sorted(INPUTS.iterdir())]


@examples(1500)
@given(
    st.sampled_from(SAMPLES), DAMAGE, st.sampled_from([{}, {"machines": 2}, {"transpose": True}])
)
def test_any_damaged_file_gives_an_instance_or_one_message(read, data, damage, options):
    try:
        assert (read(damaged(data, damage), **options).instance.mean > 0).all()
    except InputError as error:
        assert re.fullmatch(r"\S*jobs\.csv[,:] [^\n]*", str(error))  # noqa: PT017
