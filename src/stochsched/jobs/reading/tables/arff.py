"""Weka's ARFF, in which ASlib keeps its runs."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from stochsched.jobs.reading.tables.delimited import long_cell
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.table import Row, Table

_ATTRIBUTE = re.compile(r"""(?i)\s*@attribute\s+(?:'([^']*)'|"([^"]*)"|(\S+))""")
# A quotation mark opens only at the start of a cell.
_QUOTED_OR_PERCENT = re.compile(r"""(?<![^,\s])(?:'(?:\\.|[^'\\])*+'?|"(?:\\.|[^"\\])*+"?)|%""")


def arff_table(text: Text) -> Table | None:
    """Return the table of a text in ARFF, or None for another format."""
    if not any(line.lstrip().casefold().startswith("@relation") for line in text.top):
        return None
    return text.table(partial(_rows, text), ",", headed=True)


def _rows(text: Text) -> Iterator[Row]:
    names, lines = [], enumerate(text.lines(), 1)
    for number, line in lines:
        if attribute := _ATTRIBUTE.match(line):
            names.append(attribute[attribute.lastindex or 0])
        elif line.partition("%")[0].strip().casefold() == "@data":
            yield number, names
            break
    try:
        for number, line in lines:
            if not line.lstrip().startswith("%"):
                yield number, _cells_before_comment(line, len(names))
    except csv.Error:
        raise long_cell(text.name, number) from None


def _cells_before_comment(line: str, width: int) -> list[str]:
    """Split a line. A comment begins after the last cell, as names like 5%noise go unquoted."""
    if "%" in line:
        percents = (m.start() for m in _QUOTED_OR_PERCENT.finditer(line) if m[0] == "%")
        for start in islice(percents, 20):
            if len(cells := _cells(line[:start].rstrip())) >= width:
                return cells
    return _cells(line)


def _cells(line: str) -> list[str]:
    quote = '"' if re.search(r'(^|,)\s*"', line) else "'"
    return next(csv.reader([line], quotechar=quote, skipinitialspace=True), [])
