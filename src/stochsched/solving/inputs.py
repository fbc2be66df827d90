"""Whatever `solve` is given, as a table of jobs."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.reading.header import names_a_job_column
from stochsched.reading.job_table import JobTable, parse_table, read_table
from stochsched.reading.sheet_rows import Row, Source
from stochsched.reading.table_body import check_size
from stochsched.reading.table_laws import Default


def as_job_table(
    jobs: Any,
    weights: ArrayLike | None,
    default: Default,
    encoding: str | None,
    decimal: str | None,
) -> JobTable:
    if hasattr(jobs, "to_frame"):
        jobs = jobs.to_frame()  # a Series, as from groupby
    is_path, is_frame = isinstance(jobs, str | os.PathLike), hasattr(jobs, "itertuples")
    if weights is not None and (is_path or is_frame or isinstance(jobs, Instance)):
        raise InputError('`weights` goes with an array only; give a table a "weight" column.')
    if is_path:
        return read_table(Path(jobs), default, encoding, decimal)
    if is_frame:
        source = Source("DataFrame", lambda: _frame_rows(jobs), len(jobs), typed=True, unit="row")
        return parse_table(source.name, [source], default, decimal)
    if isinstance(jobs, Instance):
        if default != Default():
            raise InputError(
                "an Instance has its distributions already; leave out distribution and cv."
            )
        return _numbered("instance", jobs, [])
    try:
        means = np.asarray(jobs, dtype=float)
    except (TypeError, ValueError):
        means = np.zeros(0)
    if means.ndim != 2:
        raise InputError("give a path, a DataFrame, or an array of means with one row a job.")
    check_size("array", means.shape[1], len(means))
    law, cv, said = default.resolve(None, None)
    instance = Instance.from_means(means.T, weights, distribution=law, cv=cv)
    return _numbered("array", instance, [said] if said else [])


def _numbered(name: str, instance: Instance, assumed: list[str]) -> JobTable:
    jobs = [f"J{j + 1}" for j in range(instance.jobs)]
    return JobTable(name, instance, jobs, [f"M{i + 1}" for i in range(instance.machines)], assumed)


def _frame_rows(frame: Any) -> Iterator[Row]:
    """The header is row 0. Without a "job" column, the index names the jobs."""
    if frame.columns.nlevels > 1:
        raise InputError(
            "DataFrame: its columns have several levels; keep the one that names the machines."
        )
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(column) for column in frame.columns]
    by_index = not names_a_job_column(header)
    yield 0, ["job"] * by_index + header
    cells = frame.astype(object).where(frame.notna(), "")
    for number, row in enumerate(cells.itertuples(index=by_index, name=None), 1):
        yield number, [str(cell) for cell in row]
