"""Columns of names, and the typos that hide in names typed by hand."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stochsched.jobs.reading.durations import unit_named
from stochsched.jobs.reading.tables.table import NEVER_COMPUTED
from stochsched.jobs.reading.vocabulary import UNCOMPUTED, folded
from stochsched.numerics.arrays import Bools, Ints
from stochsched.wording import clean, quoted

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|average|mean)( times?)?( ?[(\[].*)?:?", re.IGNORECASE
)
NO_NAME = "has no name; give one in every row."
TOTALS = "looks like a row of totals; remove it, or rename the job."
# How every typo begins, among names that stand between NULs. One search spares a million tests.
_SUSPECT = re.compile(r"\0(\0|=|#|grand|sub|total|sum|average|mean)", re.IGNORECASE)
# In a command or a path, the case of a letter is no typo.
_EXACT = re.compile(r"[/\\=]|::| -+\w|\w\.[a-z]\w{0,3}$")


@dataclass(frozen=True)
class Labels:
    """A column of names. Row r says `names[codes[r]]`; names stand in order of appearance."""

    names: list[str]
    codes: Ints

    @property
    def is_named(self) -> Bools:
        """Which rows have a name."""
        return np.array(list(map(bool, self.names)), bool)[self.codes]

    def at(self, row: int) -> str:
        """Return the name in this row."""
        return self.names[self.codes[row]]

    def rows_of(self, codes: ArrayLike) -> Ints:
        """Return the rows that have one of these names."""
        return np.flatnonzero(np.isin(self.codes, codes))

    def of_rows(self, rows: Ints) -> "Labels":
        """Return the names of these rows alone."""
        if len(rows) == len(self.codes) and (np.diff(rows) > 0).all():
            return self
        used, codes = _by_appearance(self.codes[rows], len(self.names))
        return Labels(list(map(self.names.__getitem__, used.tolist())), codes)

    def within(self, outer: "Labels") -> "Labels":
        """Return each name after its outer one, as outer.inner."""
        pairs, pair_of = np.unique(outer.codes * len(self.names) + self.codes, return_inverse=True)
        used, codes = _by_appearance(pair_of, len(pairs))
        parts = (divmod(pair, len(self.names)) for pair in pairs[used].tolist())
        both = [(outer.names[first], self.names[second]) for first, second in parts]
        names = [f"{first}.{second}" if second else "" for first, second in both]
        # a.b within c is not a within b.c.
        if all(names) and len(set(names)) < len(names):
            names = [f"{name} ({k + 1})" for k, name in enumerate(names)]
        return Labels(names, codes)


def joined(parts: list[Labels], key: Callable[[str], str] = str) -> Labels:
    """Join the rows of all parts. Names with the same `key` are one, spelt as it first was."""
    names: list[str] = []
    code_of: dict[str, int] = {}
    codes = []
    for part in parts:
        for name in part.names:
            if code_of.setdefault(key(name), len(names)) == len(names):
                names.append(name)
        codes.append(np.array([code_of[key(name)] for name in part.names], int)[part.codes])
    return Labels(names, np.concatenate(codes))


def _by_appearance(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """Return the codes that are used, in order of appearance, and all codes renumbered so."""
    first = np.full(count, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    used = codes[np.sort(first[first < len(codes)])]
    first[used] = np.arange(len(used))
    return used, first[codes]


class Collected:
    """A column of names, gathered chunk by chunk."""

    def __init__(self) -> None:
        self._code_of_cell: dict[str, int] = defaultdict(itertools.count().__next__)
        self._chunks: list[Ints] = []

    def __len__(self) -> int:
        return len(self._code_of_cell)

    def add(self, cells: list[str]) -> None:
        codes = map(self._code_of_cell.__getitem__, cells)
        self._chunks.append(np.fromiter(codes, np.int64, len(cells)))

    def labels(self) -> Labels:
        """Return the column. Cells that differ only in their padding are one name."""
        cells = list(self._code_of_cell)
        names = list(map(str.strip if "".join(cells).isascii() else clean, cells))
        labels = Labels(names, np.concatenate(self._chunks))
        return labels if names == cells else joined([labels])


def typos(role: str, names: list[str], by_hand: bool) -> dict[int, str]:
    """Return the code of each name that cannot be meant, and why not."""
    if role != "unit" and not _SUSPECT.search("\0".join(["", *names, ""])):
        return {}
    return {code: why for code, name in enumerate(names) if (why := _typo(role, name, by_hand))}


def _typo(role: str, name: str, by_hand: bool) -> str | None:
    if name == NEVER_COMPUTED:
        return UNCOMPUTED
    if not name and role in ("job", "machine"):
        return f"the {role} {NO_NAME}"
    if role == "unit" and name and not unit_named(name):
        return f"{quoted(name)} is no unit of time; write s, min or h."
    # A tool's job may well be called sum.
    if role == "job" and (by_hand or name.istitle()) and _TOTAL.fullmatch(name):
        return f"{quoted(name)} {TOTALS}"
    if role == "job" and by_hand and name.startswith("# "):
        return f"{quoted(name)} looks commented out; remove the row, or the #."
    return None


def look_alikes(labels: Labels) -> dict[int, int]:
    """Return the code of each name that is almost one with as many rows or more, and that one's.

    Where a name is typed in many rows, a typo would quietly add a job or a machine.
    """
    names = labels.names
    # Few tables have any, and all names at once show that soonest.
    text = unicodedata.normalize("NFKC", "\0".join(names)).casefold()
    bare = "".join(text.split()).translate(str.maketrans("", "", ".,;"))
    if len(set(bare.split("\0"))) == len(names):
        return {}
    spelling: dict[str, int] = {}
    found = {}
    for code in (-np.bincount(labels.codes)).argsort(kind="stable").tolist():
        usual = spelling.setdefault(folded(names[code]), code)
        if usual != code and not (_EXACT.search(names[code]) and _EXACT.search(names[usual])):
            found[code] = usual
    return dict(sorted(found.items()))
