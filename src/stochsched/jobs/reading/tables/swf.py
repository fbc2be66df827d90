"""The Standard Workload Format of the Parallel Workloads Archive."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from stochsched.jobs.reading.tables.delimited import SPACES
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.table import Row, Table
from stochsched.jobs.reading.tools import SWF_FIELDS

_MAY_BE_EMPTY = list(map(SWF_FIELDS.index, ["Submit Time", "Requested Time", "User ID"]))
_UNKNOWN = re.compile(r"-1(\.0*)?")


def swf_table(text: Text) -> Table | None:
    """Return the table of a trace, or None for another format."""
    if not _is_swf(text.name, text.top):
        return None
    sizes = dict(re.findall(r"(?m)^\s*;\s*(MaxNodes|MaxProcs):\s*([1-9]\d*)", "".join(text.top)))
    return text.table(
        partial(_rows, text),
        SPACES,
        headed=True,
        by_tool=True,
        machines=int(sizes.get("MaxNodes") or sizes.get("MaxProcs") or 0) or None,
        place=lambda line: f"line {line or 1}",
    )


def _is_swf(name: str, top: list[str]) -> bool:
    rows = [line.split() for line in top if not line.lstrip().startswith(";")]
    numeric = all(re.fullmatch(r"[-\d.]+", cell) for row in rows[:1] for cell in row)
    marked = name.casefold().endswith(".swf") or len(rows) < len(top) or "-1" in chain(*rows[:1])
    return numeric and marked and all(len(row) == len(SWF_FIELDS) for row in rows[:1]) and bool(top)


def _rows(text: Text) -> Iterator[Row]:
    yield 0, list(SWF_FIELDS)
    for number, line in enumerate(text.lines(), 1):
        cells = line.partition(";")[0].split()
        for k in _MAY_BE_EMPTY:
            if k < len(cells) and _UNKNOWN.fullmatch(cells[k]):
                cells[k] = ""
        yield number, cells
