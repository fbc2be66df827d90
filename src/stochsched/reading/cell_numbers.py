"""Cells to numbers, under the one decimal convention that a file shows."""

import math
import re
from array import array
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from stochsched.errors import InputError
from stochsched.numerics.arrays import Bools, Floats
from stochsched.reading.sheet_rows import NEVER_COMPUTED, Source, quoted

CANNOT = ("inf", "+inf", "infinity", "∞", "-", "–", "—", "−", "--")
_GAP = "\x1f"
_CHUNK = 200_000
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


def _marks(mark: str) -> re.Pattern[str]:
    """Finds `mark` where it can only be a decimal mark: not as in 1,234."""
    m = re.escape(mark)
    by_what_follows = r"\d{1,2}(?!\d)|\d{4}|\d+[eE]"
    by_what_precedes = rf"(?<=\d{{4}}{m})\d|(?<=\D0{m})\d"
    return re.compile(f"{m}(?:{by_what_follows}|{by_what_precedes})")


_DECIMAL = {mark: _marks(mark) for mark in ".,"}


class Numbers:
    """The numeric cells of a table, row by row. An empty cell is NaN, and "cannot" is inf."""

    def __init__(self, source: Source, columns: list[str], decimal: str | None) -> None:
        self.source, self.columns, self.decimal = source, columns, decimal
        self.lines = array("q")
        # Joined, since a Python string for each cell would take twenty times the memory.
        self._chunks: list[str] = []
        self._cells: list[str] = []

    def add(self, line: int, cells: list[str]) -> None:
        self.lines.append(line)
        self._cells += cells
        if len(self._cells) >= _CHUNK:
            self._flush()

    def _flush(self) -> None:
        if self._cells:
            chunk = _GAP.join(self._cells)
            if chunk.count(_GAP) >= len(self._cells):
                chunk = _GAP.join(cell.replace(_GAP, "?") for cell in self._cells)
            self._chunks.append(chunk)
            self._cells = []

    def table(self) -> Floats:
        self._flush()
        decimal = self.decimal or self._convention()
        parse = lru_cache(2**16)(lambda text: _number(text, decimal))
        values, done = np.empty(len(self.lines) * len(self.columns)), 0
        for chunk in self._chunks:
            cells = chunk.split(_GAP)
            part = values[done : done + len(cells)]
            for k in _read_plain_cells(chunk, cells, decimal, part):
                try:
                    part[k] = parse(cells[k])
                except ValueError as error:
                    raise self.error(*divmod(done + k, len(self.columns)), str(error)) from None
            done += len(cells)
        return values.reshape(-1, len(self.columns))

    def _convention(self) -> str | None:
        """None where the file does not show whether 1.234 or 1,234 has decimals."""
        delimiter, typed = self.source.delimiter, self.source.typed
        has_comma = any("," in chunk for chunk in self._chunks)
        if not has_comma and delimiter != ";":
            return "."
        shown = [m for m in ".," if any(_DECIMAL[m].search(_GAP + chunk) for chunk in self._chunks)]
        if typed or len(shown) == 2:
            return "typed" if typed else None
        if not shown and has_comma and delimiter == ";":
            self.source.assumed.append(
                "A comma in a number is a decimal comma; --decimal sets this."
            )
            return "," if not any("." in chunk for chunk in self._chunks) else None
        return shown[0] if shown else None

    def error(self, row: int, column: int, problem: str) -> InputError:
        return self.source.error(self.lines[row], self.columns[column], problem)

    def refuse(self, bad: Bools, values: Floats, first_column: int, problem: str) -> None:
        """Raise for the first bad value, if there is one. `problem` has a {} for the value."""
        if bad.any():
            row, column = divmod(int(bad.argmax()), bad.size // len(bad))
            value = f"{values.flat[bad.argmax()]:g}".replace("nan", "empty")
            raise self.error(row, first_column + column, problem.format(value))


def _read_plain_cells(
    chunk: str, cells: list[str], decimal: str | None, out: Floats
) -> Iterator[int]:
    """Fill in at once what `float` reads rightly, and give the indices of the rest."""
    if "_" not in chunk and (decimal == "." or "." not in chunk):
        try:
            out[:] = [float(cell or "nan") for cell in cells]
            return iter(np.flatnonzero(~np.isfinite(out)).tolist())
        except ValueError:
            pass
    return iter(range(len(cells)))


def _number(cell: str, decimal: str | None) -> float:
    text = cell.strip()
    if not text or text.casefold() in CANNOT:
        return math.inf if text else math.nan
    text = text.replace("−", "-")
    if re.fullmatch(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?", text):
        text = re.sub(r"[\s'’]", "", text)
    elif grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
        mark, certain = grouped[1], grouped[2] or grouped[3]
        if decimal == "typed":
            decimal = "." if mark == "." else None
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
            raise ValueError(
                "its formula has no stored value; open the workbook and save it again."
            )
        cure = (
            "write durations as plain numbers in one unit"
            if ":" in text
            else "write a plain number"
        )
        raise ValueError(f"{quoted(cell.strip())} is not a number; {cure}.")
    return float(text)
