"""A user's jobs: an instance with its names, and what was assumed in reading it."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import LARGEST, SMALLEST, Instance
from stochsched.numerics.arrays import Floats
from stochsched.reading import table_shapes
from stochsched.reading.header import Header, find_header
from stochsched.reading.sheet_rows import Source, quoted, read_bytes, text_readings
from stochsched.reading.table_body import Body, read_body
from stochsched.reading.table_laws import Default


@dataclass(frozen=True)
class JobTable:
    name: str
    instance: Instance
    jobs: list[str]
    machines: list[str]
    assumed: list[str]


def read_table(
    path: Path, default: Default, encoding: str | None = None, decimal: str | None = None
) -> JobTable:
    if decimal not in (None, ".", ","):
        raise InputError(f'the decimal mark is {decimal!r}; it must be "." or ",".')
    if (data := read_bytes(path)).startswith(b"PK\x03\x04"):
        from stochsched.reading.workbook import sheets

        return parse_table(str(path), sheets(str(path), data), default, decimal)
    return parse_table(str(path), text_readings(path, data, encoding), default, decimal)


def parse_table(
    name: str, sources: list[Source], default: Default, decimal: str | None
) -> JobTable:
    source, header = find_header(sources, name)
    body = read_body(source, header, decimal)
    jobs = body.labels["job"]
    if header.machines:
        machines, shape = list(header.machines), table_shapes.means_by_machine
    else:
        machines = body.labels["machine"].names
        for role in ("job", "machine"):
            _refuse_look_alikes(body, header, role)
        shape = table_shapes.measurements if "time" in header.roles else table_shapes.means_by_pair
    times = shape(body, header, default)
    if not (placed := np.isfinite(times.mean).any(axis=0)).all():
        job = int(placed.argmin())
        raise source.error(
            body.numbers.lines[jobs.first_row(job)],
            header.names[header.roles["job"]] or "1",
            f"no machine can run job {quoted(jobs.names[job])}; give it a time, or remove it.",
        )
    instance = Instance(times, _weights(body), len(machines))
    ignored = [
        f"The column {quoted(header.names[column])} is ignored." for column in header.ignored
    ]
    return JobTable(
        name, instance, jobs.names, machines, list(dict.fromkeys(source.assumed + ignored))
    )


def _refuse_look_alikes(body: Body, header: Header, role: str) -> None:
    """Where a name is typed in many rows, a slip would quietly add a job or a machine."""
    labels = body.labels[role]
    spelling: dict[str, str] = {}
    for code, name in enumerate(labels.names):
        look = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;").split())
        if (other := spelling.setdefault(look, name)) != name:
            raise body.numbers.source.error(
                body.numbers.lines[labels.first_row(code)],
                header.names[header.roles[role]],
                f"{quoted(name)} is almost {quoted(other)}; spell them alike, "
                f"or rename one if they are two {role}s.",
            )


def _weights(body: Body) -> Floats:
    """A job's weight may stand in any of its rows, or in all of them."""
    jobs, given, numbers = body.labels["job"], body.column("weight"), body.numbers
    if not len(rows := np.flatnonzero(~np.isnan(given))):
        numbers.source.assumed.append("No weights are given, so every job has weight 1.")
        return np.ones(len(jobs.names))
    column = body.extras["weight"]
    problem = f"the weight is {{}}; it must be a positive number ({SMALLEST:g} to {LARGEST:g})."
    numbers.refuse((given < SMALLEST) | (given > LARGEST), given, column, problem)
    weighed, first = np.unique(jobs.codes[rows], return_index=True)
    row_of = np.full(len(jobs.names), -1)
    row_of[weighed] = rows[first]
    problem = "the weight is {}, but other jobs have one; give a weight for every job."
    numbers.refuse(row_of[jobs.codes] < 0, given, column, problem)
    if len(conflicts := rows[given[rows] != given[row_of[jobs.codes[rows]]]]):
        row, job = int(conflicts[0]), jobs.codes[conflicts[0]]
        raise numbers.error(
            row,
            column,
            f"the weight {given[row]:g} of job {quoted(jobs.names[job])} conflicts with "
            f"{given[row_of[job]]:g} in {numbers.source.unit} {numbers.lines[row_of[job]]}; "
            "give it one weight.",
        )
    return given[row_of]
