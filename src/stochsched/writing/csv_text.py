"""CSV output at full precision, in which text stays text."""

import csv
import math
from collections.abc import Iterable
from dataclasses import astuple, fields
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, get_type_hints

Record = TypeVar("Record")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    # The writer quotes a carriage return only if its own line end has one.
    lines: list[str] = []
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(_field, row) for row in rows)
    return "".join(f"{line[:-2]}\n" for line in lines)


def _field(value: object) -> object:
    """NaN is empty. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return value if value == value else ""


def records_csv(kind: type, records: Iterable[Any]) -> str:
    """One row for each instance of the dataclass `kind`."""
    return csv_text([[entry.name for entry in fields(kind)], *map(astuple, records)])


def read_records(kind: type[Record], path: Path | str) -> list[Record]:
    """What `records_csv` wrote."""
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
