"""CSV output at full precision, in which text stays text."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import astuple, fields
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, get_type_hints

Record = TypeVar("Record")
# The first columns of the table of pairs that `stochsched read --output` writes.
PAIR_COLUMNS = ("job", "machine", "mean", "cv", "distribution", "weight")
_FORMULA = re.compile(r"'*[-=+@\t\r]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV, with plain line ends."""
    # The writer quotes a carriage return only if its own line end has one.
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(_field, row) for row in rows)
    return "".join(f"{line[:-2]}\n" for line in lines)


def _field(value: object) -> object:
    """Return a cell: NaN is empty, and what a spreadsheet would run gets a leading apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return value if value == value else ""


def unescaped(cell: str) -> str:
    """Return the text for which `csv_text` wrote this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def records_csv(kind: type, records: Iterable[Any]) -> str:
    """Return CSV with one row for each instance of the dataclass `kind`."""
    return csv_text([[entry.name for entry in fields(kind)], *map(astuple, records)])


def read_records(kind: type[Record], path: Path | str) -> list[Record]:
    """Read what `records_csv` wrote."""
    types = get_type_hints(kind)

    def value(name: str, text: str) -> object:
        if types[name] is float and not text:
            return math.nan
        return types[name](text)

    with open(path, encoding="utf-8", newline="") as file:
        return [
            kind(**{name: value(name, text) for name, text in row.items()})
            for row in csv.DictReader(file)
        ]
