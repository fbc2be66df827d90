"""The rows below a table's header: names as text, and all else as numbers."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stochsched.model.instance import MAX_PAIRS
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.cell_numbers import Numbers
from stochsched.reading.header import Header, clean
from stochsched.reading.sheet_rows import Row, Source, quoted, too_large

MAX_JOBS = 2_000_000
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|average|mean)( times?)?( ?[(\[].*)?:?", re.IGNORECASE
)


@dataclass(frozen=True)
class Labels:
    """Row r says `names[codes[r]]`; names stand in the order in which they first appear."""

    names: list[str]
    codes: Ints

    def first_row(self, code: int) -> int:
        return int((self.codes == code).argmax())


@dataclass(frozen=True)
class Body:
    """The numeric columns are the times, and then weight and cv where the table has them."""

    labels: dict[str, Labels]
    numbers: Numbers
    values: Floats
    extras: dict[str, int]

    def column(self, role: str) -> Floats:
        if role not in self.extras:
            return np.full(len(self.values), np.nan)
        return self.values[:, self.extras[role]]


def check_size(name: str, machines: int, jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise too_large(name, f"{MAX_JOBS:,} jobs")
    if machines * jobs > MAX_PAIRS:
        raise too_large(name, f"{MAX_PAIRS:,} pairs of job and machine")


def read_body(source: Source, header: Header, decimal: str | None) -> Body:
    roles = header.roles
    # Far past the limit, the count of lines settles it before any is read.
    check_size(source.name, len(header.machines), int(0.99 * source.length) * bool(header.machines))
    times = [*header.machines.values()] or [roles.get("time", roles.get("mean", 0))]
    extras: list[str] = [role for role in ("weight", "cv") if role in roles]
    numeric = times + [roles[role] for role in extras]
    numbers = Numbers(source, [header.names[column] for column in numeric], decimal)
    named: list[str] = [role for role in ("job", "machine", "distribution") if role in roles]
    seen: dict[str, dict[str, int]] = {role: {} for role in named}
    codes = {role: array("q") for role in named}
    for line, cells in _rows(source, header):
        numbers.add(line, [cells[column] for column in numeric])
        for role in named:
            name = clean(cells[roles[role]])
            if (code := seen[role].get(name)) is None:
                if problem := _bad_name(role, name):
                    raise source.error(line, header.names[roles[role]], problem)
                code = seen[role][name] = len(seen[role])
                check_size(source.name, len(seen.get("machine", times)), len(seen["job"]))
            codes[role].append(code)
    if not numbers.lines:
        problem = "the table is empty; add a row for each job below the header."
        raise source.error(header.line + 1, header.names[roles["job"]], problem)
    labels = {role: Labels(list(seen[role]), np.array(codes[role])) for role in named}
    columns = {role: column for column, role in enumerate(extras, len(times))}
    return Body(labels, numbers, numbers.table(), columns)


def _bad_name(role: str, name: str) -> str | None:
    if not name and role != "distribution":
        return f"the {role} has no name; give one in every row."
    if role == "job" and _TOTAL.fullmatch(name):
        return f"{quoted(name)} looks like a row of totals; remove it, or rename the job."
    if role == "job" and name.startswith("# "):
        return f"{quoted(name)} looks commented out; remove the row, or the #."
    return None


def _rows(source: Source, header: Header) -> Iterator[Row]:
    """The rows below the header, at its width, with nothing in a column that has no name."""
    width, job = len(header.names), header.roles["job"]
    used = max(column for column, name in enumerate(header.names) if name) + 1
    unnamed = [column for column, name in enumerate(header.names) if not name and column != job]
    short = None
    for line, cells in source.filled_rows():
        if line <= header.line:
            continue
        if len(cells) < used and source.delimiter:
            short = short or line
        if len(cells) != width or unnamed:
            cells += [""] * (width - len(cells))
            for column in (*unnamed, *range(width, len(cells))):
                # pandas and R put row numbers in an unnamed first column.
                if (text := cells[column].strip()) and not (column == 0 and text.isdigit()):
                    raise source.error(
                        line,
                        None,
                        f"{quoted(text)} in column {column + 1} has no header; name the column or "
                        "remove it. "
                        "With commas between cells, decimals need a point.",
                    )
        yield line, cells
    if short:
        source.assumed.append(
            f"Line {short} is shorter than the header; missing cells count as empty."
        )
