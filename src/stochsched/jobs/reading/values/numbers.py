"""Cells to numbers, under the one decimal convention that a file shows."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import chain
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.cells import CANNOT, is_blank, is_date
from stochsched.jobs.reading.durations import BARE, LOCAL_STAMP, ZONED_STAMP, duration
from stochsched.jobs.reading.notes import Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome, in_place_of_time
from stochsched.jobs.reading.tables.table import DECIMAL, NEVER_COMPUTED, Table
from stochsched.jobs.reading.values.dates import Dates, by_their_values, in_format
from stochsched.jobs.reading.vocabulary import UNCOMPUTED
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.wording import quoted

_SHOWN = 5
_GAP = "\x1f"
# Stands for an example of what the column takes.
_EXAMPLE = "\0"
_DATES = re.compile(r"\d+([-/.])\d\d?\1\d\d(?:\d\d)?(?!\d)[^\x1f]*")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


def _marks(mark: str) -> re.Pattern[str]:
    """Return a pattern for `mark` where it can only be a decimal mark: not as in 1,234."""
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
    notes: Notes


class _InDoubtError(ValueError):
    """A cell that is not at fault, but needs a flag to be read."""


class Numbers:
    """The numeric cells of a table, row by row. An empty cell is NaN, and "cannot" is inf.

    By their roles, the columns `moments` may hold dates, and the `plain` ones no durations. A fault
    in a `lenient` row, that of a run which did not finish, only empties the cell.
    """

    def __init__(
        self, table: Table, columns: list[str], options: Options, roles: Sequence[str] = ()
    ) -> None:
        self.table, self.columns, self.options = table, columns, options
        self.moments = [k for k, role in enumerate(roles) if role in ("start", "end", "release")]
        self.plain = [k for k, role in enumerate(roles) if role in ("weight", "cv", "size")]
        self.lines = array("q")
        self.lenient: Bools | None = None
        # Joined, since a Python string for each cell would take twenty times the memory.
        self._chunks: list[str] = []

    def add(self, lines: Iterable[int], cells: list[str]) -> None:
        """Add some rows, with their cells in one list."""
        self.lines.extend(lines)
        if cells:
            chunk = _GAP.join(cells)
            if chunk.count(_GAP) >= len(cells):
                chunk = _GAP.join(cell.replace(_GAP, "?") for cell in cells)
            self._chunks.append(chunk)

    def of_rows(self, rows: Ints) -> "Numbers":
        """Return the lines of these rows alone, for messages."""
        kept = Numbers(self.table, self.columns, self.options)
        kept.lines.frombytes(np.take(self.lines, rows).tobytes())
        return kept

    def read(self, worded: int = 0) -> Cells:
        """Read all cells. In the first `worded` columns, a word such as timeout may be a time."""
        decimal, notes = self._decimal_mark()
        width = len(self.columns)
        parse = lru_cache(2**16)(lambda text, may_word: _cell(text, decimal, may_word))
        size = len(self.lines) * width
        values, given, outcome = np.empty(size), np.zeros(size, np.int8), np.zeros(size, np.int8)
        dates = self._dates()
        if dates.order:
            notes.append(Remark(f"Dates are read as {dates.order}; --date-format sets this."))
        faults: list[tuple[int, int, str]] = []
        done = 0
        for chunk in self._chunks:
            cells = (chunk.replace(DECIMAL, "") if decimal == "." else chunk).split(_GAP)
            part = slice(done, done + len(cells))
            plain = "_" not in chunk and (decimal == "." or "." not in chunk)
            _read_quickly(cells, width, plain, values[part], given[part])
            if len(dates.seconds):
                seconds = dates.seconds[done // width : part.stop // width]
                row, column = np.nonzero(~np.isnan(seconds))
                places = done + row * width + np.array(self.moments)[column]
                values[places] = seconds[row, column]
                given[places] = ZONED_STAMP if dates.has_zone else LOCAL_STAMP
            for k in (done + np.flatnonzero(~np.isfinite(values[part]))).tolist():
                line, place = divmod(k, width)
                try:
                    values[k], given[k], outcome[k] = parse(cells[k - done], place < worded)
                except ValueError as error:
                    values[k] = np.nan
                    if self.lenient is not None and self.lenient[line]:
                        continue
                    if isinstance(error, _InDoubtError):
                        raise self.error(line, place, str(error)) from None
                    example = "2 or 0.5" if place in self.plain else "90, 1m 30s or 0:01:30"
                    faults.append((line, place, str(error).replace(_EXAMPLE, example)))
            done += len(cells)
        if faults:
            raise self._bad_rows(faults)
        shape = len(self.lines), width
        return Cells(values.reshape(shape), given.reshape(shape), outcome.reshape(shape), notes)

    def _decimal_mark(self) -> tuple[str | None, Notes]:
        """Return the decimal mark; None if the file leaves open whether 1.234 or 1,234 has one."""
        delimiter = self.table.delimiter
        has_comma = any("," in chunk for chunk in self._chunks)
        if self.options.decimal or (not has_comma and delimiter != ";"):
            return self.options.decimal or ".", []
        # A stored number shows nothing of how the text beside it is written.
        marks = "," if self.table.typed else ".,"
        numbers = (
            [_DATES.sub("", chunk) for chunk in self._chunks] if self.moments else self._chunks
        )
        shown = [m for m in marks if any(_DECIMAL[m].search(_GAP + c) for c in numbers)]
        if not shown and delimiter == ";" and any(re.search(r",\d", chunk) for chunk in numbers):
            note = Remark("A comma in a number is a decimal comma; --decimal sets this.")
            return None if any("." in chunk for chunk in numbers) else ",", [note]
        return shown[0] if len(shown) == 1 else None, []

    def _dates(self) -> Dates:
        """Read the columns of moments, if they hold dates that are not ISO; else give none."""
        width, date_format = len(self.columns), self.options.date_format
        firsts = (
            cell for chunk in self._chunks for cell in chunk.split(_GAP, 9 * width)[: 9 * width]
        )
        other_dates = (is_date(cell) and cell.lstrip()[4:8:3] != "--" for cell in firsts)
        if not (self.moments and (date_format or any(other_dates))):
            return Dates(np.zeros(0))
        cells: list[str] = []
        for chunk in self._chunks:
            every = chunk.split(_GAP)
            cells += chain(*zip(*(every[column::width] for column in self.moments), strict=True))
        try:
            dates = in_format(cells, date_format) if date_format else by_their_values(cells)
        except ValueError as error:
            raise self.table.error(self.lines[0], None, str(error)) from None
        return dates._replace(seconds=dates.seconds.reshape(-1, len(self.moments)))

    def _bad_rows(self, faults: Sequence[tuple[int, int, str]]) -> InputError:
        """Return one refusal at the place of the first fault, which tells of the next ones too."""
        (_, first_column, message), *others = faults[:_SHOWN]
        for row, column, problem in others:
            message += f" Also {self.table.where(self.lines[row], self.columns[column])}: {problem}"
        if len(faults) > _SHOWN:
            message += " There are more."
        lines = (self.lines[row] for row, _, _ in faults)
        return self.table.bad_rows(lines, self.columns[first_column], message)

    def error(self, row: int, column: int, problem: str) -> InputError:
        """Return the refusal of the whole table, for a problem that shows in this cell."""
        return self.table.error(self.lines[row], self.columns[column], problem)

    def refuse(
        self, bad: Bools, values: Floats, first_column: int, problem: str, is_of_rows: bool = True
    ) -> None:
        """Refuse the rows with bad values, if there are any. `problem` has a {} for the value.

        Unless the fault `is_of_rows`, leaving them out would not mend the table.
        """
        if self.lenient is not None and is_of_rows:
            excused = bad & (self.lenient if bad.ndim == 1 else self.lenient[:, None])
            values[excused], bad = np.nan, bad & ~excused
        faults = []
        for k in np.flatnonzero(bad).tolist():
            row, column = divmod(k, bad.size // len(bad))
            value = f"{values.flat[k]:g}".replace("nan", "empty")
            faults.append((row, first_column + column, problem.format(value)))
        if faults:
            raise self._bad_rows(faults) if is_of_rows else self.error(*faults[0])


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
    """Return their Unix seconds, if all are ISO timestamps of one kind."""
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
            raise _InDoubtError(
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
        example = f"it as {_EXAMPLE}"
        if is_date(cell) or re.match(r"\d+[-/.]\d+[-/.]\d+", text):
            example = "a date as 2026-03-04 08:00, or give the --date-format that it has"
        raise ValueError(f"{quoted(cell)} is not a number; write {example}.")
    return float(text)
