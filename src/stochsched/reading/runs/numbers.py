"""Cells to numbers, under the one decimal convention that a file shows."""

import math
import re
from array import array
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.reading.cell_numbers import CANNOT, is_blank
from stochsched.reading.durations import BARE, LOCAL_STAMP, ZONED_STAMP, duration
from stochsched.reading.outcomes import Outcome, in_place_of_time
from stochsched.reading.sources.source import DECIMAL, NEVER_COMPUTED, Source
from stochsched.reading.vocabulary import UNCOMPUTED
from stochsched.wording import quoted

_SHOWN = 5
_GAP = "\x1f"
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


def _marks(mark: str) -> re.Pattern[str]:
    """Finds `mark` where it can only be a decimal mark: not as in 1,234."""
    m = re.escape(mark)
    by_what_follows = r"\d{1,2}(?!\d)|\d{4}|\d+[eE]"
    by_what_precedes = rf"(?<=\d{{4}}{m})\d|(?<=\D0{m})\d"
    return re.compile(f"{m}(?:{by_what_follows}|{by_what_precedes})")


_DECIMAL = {mark: _marks(mark) for mark in ".,"}


class Cells(NamedTuple):
    """The values, how each is `given`, such as bare, and what a word in its place says."""

    values: Floats
    given: Ints
    outcome: Ints


class Numbers:
    """The numeric cells of a table, row by row. An empty cell is NaN, and "cannot" is inf.

    A fault in a `lenient` row, that of a run which did not finish, only empties the cell.
    """

    def __init__(self, source: Source, columns: list[str], decimal: str | None) -> None:
        self.source, self.columns, self.decimal = source, columns, decimal
        self.lines = array("q")
        self.lenient: Bools | None = None
        # Joined, since a Python string for each cell would take twenty times the memory.
        self._chunks: list[str] = []

    def add(self, lines: Iterable[int], cells: list[str]) -> None:
        """Some rows, with their cells in one list."""
        self.lines.extend(lines)
        if cells:
            chunk = _GAP.join(cells)
            if chunk.count(_GAP) >= len(cells):
                chunk = _GAP.join(cell.replace(_GAP, "?") for cell in cells)
            self._chunks.append(chunk)

    def of_rows(self, rows: Ints) -> "Numbers":
        """For messages on a table that keeps only these rows."""
        kept = Numbers(self.source, self.columns, self.decimal)
        kept.lines.frombytes(np.frombuffer(self.lines, np.int64)[rows].tobytes())
        return kept

    def table(self, worded: int = 0) -> Cells:
        """In the first `worded` columns, a word such as timeout may stand for the time."""
        decimal, width = self.decimal or self._convention(), len(self.columns)
        parse = lru_cache(2**16)(lambda text, may_word: _cell(text, decimal, may_word))
        size = len(self.lines) * width
        values, given, outcome = np.empty(size), np.zeros(size, np.int8), np.zeros(size, np.int8)
        faults: list[tuple[int, int, str]] = []
        done = 0
        for chunk in self._chunks:
            cells = (chunk.replace(DECIMAL, "") if decimal == "." else chunk).split(_GAP)
            part = slice(done, done + len(cells))
            plain = "_" not in chunk and (decimal == "." or "." not in chunk)
            _read_quickly(cells, width, plain, values[part], given[part])
            for k in (done + np.flatnonzero(~np.isfinite(values[part]))).tolist():
                row, column = divmod(k, width)
                try:
                    values[k], given[k], outcome[k] = parse(cells[k - done], column < worded)
                except ValueError as error:
                    values[k] = np.nan
                    if self.lenient is None or not self.lenient[row]:
                        faults.append((row, column, str(error)))
                if len(faults) > _SHOWN:
                    raise self.errors(faults)
            done += len(cells)
        if faults:
            raise self.errors(faults)
        shape = len(self.lines), width
        return Cells(values.reshape(shape), given.reshape(shape), outcome.reshape(shape))

    def _convention(self) -> str | None:
        """None where the file does not show whether 1.234 or 1,234 has decimals."""
        delimiter = self.source.delimiter
        has_comma = any("," in chunk for chunk in self._chunks)
        if not has_comma and delimiter != ";":
            return "."
        # A stored number shows nothing of how the text beside it is written.
        marks = "," if self.source.typed else ".,"
        shown = [m for m in marks if any(_DECIMAL[m].search(_GAP + c) for c in self._chunks)]
        if not shown and has_comma and delimiter == ";":
            self.source.said.append("A comma in a number is a decimal comma; --decimal sets this.")
            return "," if not any("." in chunk for chunk in self._chunks) else None
        return shown[0] if len(shown) == 1 else None

    def errors(self, faults: list[tuple[int, int, str]]) -> InputError:
        """One error at the place of the first fault, which tells of the next ones too."""
        (first_row, first_column, said), *others = faults[:_SHOWN]
        for row, column, problem in others:
            said += f" Also {self.source.where(self.lines[row], self.columns[column])}: {problem}"
        if len(faults) > _SHOWN:
            said += " There are more."
        return self.error(first_row, first_column, said)

    def error(self, row: int, column: int, problem: str) -> InputError:
        return self.source.error(self.lines[row], self.columns[column], problem)

    def refuse(self, bad: Bools, values: Floats, first_column: int, problem: str) -> None:
        """Raise for the bad values, if there are any. `problem` has a {} for the value."""
        if self.lenient is not None:
            excused = bad & (self.lenient if bad.ndim == 1 else self.lenient[:, None])
            values[excused], bad = np.nan, bad & ~excused
        faults = []
        for k in np.flatnonzero(bad)[: _SHOWN + 1].tolist():
            row, column = divmod(k, bad.size // len(bad))
            value = f"{values.flat[k]:g}".replace("nan", "empty")
            faults.append((row, first_column + column, problem.format(value)))
        if faults:
            raise self.errors(faults)


def _read_quickly(cells: list[str], width: int, plain: bool, values: Floats, given: Ints) -> None:
    """Fill in the columns of timestamps, and if `plain` what `float` reads. The rest is NaN."""
    if plain:
        try:
            values[:] = np.fromiter(map(float, cells), float, len(cells))
            return
        except ValueError:
            pass
    values[:] = np.nan
    for k in range(width):
        column = cells[k::width]
        if stamps := _timestamps(column):
            values[k::width], given[k::width] = stamps
        elif plain:
            values[k::width] = np.fromiter(map(_float_or_nan, column), float, len(column))


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell) if cell else math.nan
    except ValueError:
        return math.nan


def _timestamps(cells: list[str]) -> tuple[Floats, int] | None:
    """Their Unix seconds, if all are timestamps of one kind."""
    if cells[0][4:8:3] != "--" or set(map(itemgetter(slice(4, 8, 3)), cells)) != {"--"}:
        return None
    try:
        moments = list(map(datetime.fromisoformat, cells))
        zones = set(map(attrgetter("tzinfo"), moments))
        if zones == {None}:
            return np.array(cells, "datetime64[us]").astype(np.int64) / 1e6, LOCAL_STAMP
    except ValueError:
        return None
    if None in zones:
        return None
    return np.fromiter(map(datetime.timestamp, moments), float, len(cells)), ZONED_STAMP


def _cell(cell: str, decimal: str | None, may_be_word: bool) -> tuple[float, int, Outcome]:
    try:
        return *_value(cell, decimal), Outcome.FINISHED
    except ValueError:
        if not (may_be_word and (ended := in_place_of_time(cell))):
            raise
    return *_value(ended[1], decimal), ended[0]


def _value(cell: str, decimal: str | None) -> tuple[float, int]:
    if is_blank(text := cell.strip()):
        return math.inf if text.casefold() in CANNOT else math.nan, BARE
    if text.endswith(DECIMAL):
        return _number(text[:-1], "."), BARE
    worded = len(text) < 100 and not _PLAIN.fullmatch(text)
    if worded and (found := duration(" ".join(text.split()), lambda part: _number(part, decimal))):
        return found
    return _number(text, decimal), BARE


def _number(cell: str, decimal: str | None) -> float:
    text = cell.replace("−", "-")
    if re.fullmatch(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?", text):
        text = re.sub(r"[\s'’]", "", text)
    elif grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
        mark, certain = grouped[1], grouped[2] or grouped[3]
        if not certain and decimal is None:
            raise ValueError(
                f'{quoted(cell)} is ambiguous, as "{mark}" may mark decimals or thousands; '
                'give --decimal "." or --decimal ",".'
            )
        if certain or mark != decimal:
            text = text.replace(mark, "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        if text == NEVER_COMPUTED:
            raise ValueError(UNCOMPUTED)
        if "±" in text:
            raise ValueError(f'{quoted(cell)} is two numbers; put them under "mean" and "sd".')
        dated = re.match(r"\d+[-/.]\d+[-/.]\d+", text)
        example = "a date as 2026-03-04 08:00" if dated else "it as 90, 1m 30s or 0:01:30"
        raise ValueError(f"{quoted(cell)} is not a number; write {example}.")
    return float(text)
