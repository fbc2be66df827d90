"""Columns of fixed width, as a row of dashes shows them."""

import re
from collections.abc import Iterator
from functools import partial

from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.table import Row, Table

_RULER = re.compile(r" *-{2,}( +-{2,})+\s*")


def fixed_width_table(text: Text) -> Table | None:
    """Return the table of a text that has such a row of dashes, or None."""
    if not (ruler := next(filter(_RULER.fullmatch, text.top[1:30]), None)):
        return None
    starts = [dashes.start() for dashes in re.finditer("-+", ruler)]
    return text.table(partial(_rows, text, starts), is_aligned=True)


def _rows(text: Text, starts: list[int]) -> Iterator[Row]:
    """Yield the rows. A line that does not fit the columns stays one cell."""
    spans = list(zip([0, *starts[1:]], [*starts[1:], None], strict=True))
    for number, line in enumerate(text.lines(), 1):
        edges = (k for k in starts[1:] if k < len(line.rstrip()))
        if all(" " in line[k - 1 : k + 1] for k in edges):
            yield number, [line[start:stop].strip() for start, stop in spans]
        else:
            yield number, [line]
