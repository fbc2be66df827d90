"""Comparing a study's table with its reference: the table as we built it."""

import csv
import math
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

# A value has moved if it differs by more than this, relative to the reference.
TOLERANCE = 1e-9
# Tables hold ratios near 1 and their standard errors. An error of 0 comes out as any number up to
# this, since the ratios behind it differ in their last bits.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Change:
    """A column with so many `cells` that moved, and the `largest` relative difference.

    That is infinite where the reference has 0, or either table has no number.
    """

    study: str
    column: str
    cells: int
    largest: float


def changes_in(study: str, table: Path, reference: Path) -> list[Change]:
    """List the columns in which a table differs from its reference, or that only one has."""
    new, old = _columns(table), _columns(reference)
    changes = []
    for column in new | old:
        pairs = zip_longest(new.get(column, []), old.get(column, []))
        differences = [_difference(ours, theirs) for ours, theirs in pairs]
        moved = [difference for difference in differences if difference > TOLERANCE]
        if moved:
            changes.append(Change(study, column, len(moved), max(moved)))
    return changes


def _columns(path: Path) -> dict[str, list[str | None]]:
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = [row for row in csv.reader(file) if row]
    return {str(name): cells for name, *cells in zip_longest(*rows)}


def _difference(new: str | None, old: str | None) -> float:
    if new == old:
        return 0.0
    try:
        value, reference = float(new or ""), float(old or "")
    except ValueError:
        return math.inf
    difference = abs(value - reference)
    if difference <= ROUNDING:
        return 0.0
    return difference / abs(reference) if reference and math.isfinite(difference) else math.inf
