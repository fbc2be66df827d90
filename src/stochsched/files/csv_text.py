"""CSV output at full precision, in which text stays text."""

import csv
import io
from collections.abc import Iterable
from dataclasses import astuple, fields
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in row]
        for row in rows
    )
    return text.getvalue()


def records_csv(kind: type, records: Iterable[Any]) -> str:
    """One row for each instance of the dataclass `kind`."""
    return csv_text([[entry.name for entry in fields(kind)], *map(astuple, records)])
