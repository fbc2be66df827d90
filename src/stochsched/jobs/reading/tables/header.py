"""Finding a table's header. It goes by shape, a row of names above rows of values.

The words in a row only decide between rows of that shape, and in a table that holds no values.
"""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, dropwhile, filterfalse, islice, zip_longest
from statistics import median_low
from typing import NamedTuple

from stochsched.errors import InputError
from stochsched.jobs.reading import vocabulary
from stochsched.jobs.reading.cells import counts_up, is_blank, is_date, is_number
from stochsched.jobs.reading.durations import unit_named
from stochsched.jobs.reading.outcomes import in_place_of_time
from stochsched.jobs.reading.tables.delimited import SPACES
from stochsched.jobs.reading.tables.table import NEVER_COMPUTED, Row, Table
from stochsched.jobs.reading.tools import tool_of
from stochsched.jobs.reading.vocabulary import LIST_WORDS, TIMES, bare, folded, role_of, words_of
from stochsched.wording import clean

DEEPEST_HEADER = 30
# Telling what a name means takes quadratic time at worst.
_LONGEST_NAME = 1000
# An option, a path or a sign of the shell.
_OF_A_COMMAND = re.compile(r"(^| )(--?[a-zA-Z]|\.?/\w)|[<>`$]|&&")


@dataclass(frozen=True)
class Header:
    """Row `at` of the table's top. `weights` heads a second sheet with only jobs and weights."""

    table: Table
    at: int = 0
    weights: "Header | None" = None

    @property
    def line(self) -> int:
        """Its line in the file."""
        return self.table.top[self.at][0]

    @property
    def above(self) -> list[Row]:
        """The rows above it."""
        return self.table.top[: self.at]

    def error(self, column: str | None, problem: str) -> InputError:
        """Return the refusal of the table for a problem in its header."""
        return self.table.error(self.line, column, problem)

    @cached_property
    def names(self) -> list[str]:
        """The name of each column, or ""."""
        return [clean(cell[:_LONGEST_NAME]) for cell in self.table.top[self.at][1]]

    @cached_property
    def words(self) -> list[str]:
        """The words of each name, as `vocabulary` knows them."""
        return [words_of(name) for name in self.names]

    @cached_property
    def width(self) -> int:
        """The number of columns, up to the last that has a name."""
        return _width(self.names)

    @cached_property
    def units(self) -> Row | None:
        """The row below it, if that gives the columns' units."""
        return next((row for row in self.table.top[self.at + 1 :][:1] if _is_units(row[1])), None)

    @cached_property
    def below(self) -> list[list[str]]:
        """The first rows of values, without repeats of the header and lines that are not split."""
        return list(self._of_values(self.table.top[self.at + 1 + bool(self.units) :]))

    def is_repeated_in(self, cells: list[str]) -> bool:
        """Say whether a row is this header again."""
        first = self.names[0]
        if first not in cells[0] or is_number(first):
            return False
        return list(map(folded, cells[: self.width])) == list(map(folded, self.names[: self.width]))

    def _of_values(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        fewest = min(self.width, 2)
        return (
            cells for _, cells in rows if len(cells) >= fewest and not self.is_repeated_in(cells)
        )

    def rows(self) -> Iterator[Row]:
        """Yield all rows below the header and its units."""
        last = self.units[0] if self.units else self.line
        return dropwhile(lambda row: row[0] <= last, self.table.filled_rows())

    @cached_property
    def rows_below(self) -> int:
        """The number of these."""
        return sum(1 for _ in self.rows())

    @cached_property
    def _pieces(self) -> list[list[str]]:
        """For every few rows, each column as one string, which takes a tenth of the memory."""
        rows, pieces = self._of_values(self.rows()), []
        while some := list(islice(rows, 500)):
            pieces.append(list(map("\0".join, zip_longest(self.names, *some, fillvalue=""))))
        return pieces

    def column(self, k: int) -> list[str]:
        """Return a column's cell in every row of values. The first call passes over the file."""
        cells = (piece[k].split("\0")[1:] for piece in self._pieces)
        return list(map(str.strip, chain.from_iterable(cells)))

    def sample(self, column: int) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return [text for row in self.below if column < len(row) and (text := row[column].strip())]

    def first_values(self, column: int) -> list[str]:
        """Return the same without those that stand for no value, such as NA."""
        return list(filterfalse(is_blank, self.sample(column)))

    def is_text(self, column: int) -> bool:
        """Say whether a column begins with words, and no numbers."""
        cells = self.first_values(column)
        return bool(cells) and NEVER_COMPUTED not in cells and not any(map(is_number, cells))


class Expected(NamedTuple):
    """What is known of a file before it is read.

    The user has asked for the `headings`, in lower case. If the file `may_lack_header`, its
    header stands above all of the `jobs` that are known, and is sure with one of the `job_words`.
    """

    headings: frozenset[str] = frozenset()
    may_lack_header: bool = False
    jobs: Container[str] = ()
    job_words: Container[str] = LIST_WORDS


class Rank(NamedTuple):
    """How much a row looks like the header. A rank that compares higher is better.

    The row `fits` if it is as wide as those below. `evidence` counts whether it holds only names,
    and how well they are known.
    """

    fits: bool
    evidence: int
    is_above_values: bool
    cells: int


def find_header(ways: Iterable[Table], expected: Expected) -> Header | None:
    """Return the best row of one table, among the ways to split it; None if no row will do."""
    found: list[tuple[Rank, Header]] = []
    for table in ways:
        # Almost any text splits at spaces.
        if not (found and table.delimiter == SPACES):
            found += _best_row(table, expected)
    return max(found, key=lambda entry: entry[0])[1] if found else None


def _best_row(table: Table, expected: Expected) -> list[tuple[Rank, Header]]:
    """Return the first of the best rows with its rank, or nothing."""
    if table.headed and table.top:
        return [(rank_of(Header(table), expected) or Rank(False, 0, False, 0), Header(table))]
    best: list[tuple[Rank, Header]] = []
    for at in range(min(len(table.top), DEEPEST_HEADER)):
        header = Header(table, at)
        if header.names[0] in expected.jobs:
            break
        if not (rank := rank_of(header, expected)):
            continue
        if best:
            earlier = best[0][0]
            # Below a row of names as wide as itself, a row with values is data, whatever its words.
            is_data = earlier.cells >= rank.cells and any(map(is_value, header.names))
            if is_data or rank[:3] <= earlier[:3]:
                continue
        best = [(rank, header)]
        if rank[:3] == (True, 3, True):
            break
    return best


def rank_of(header: Header, expected: Expected) -> Rank | None:
    """Return how much a row looks like the header; None if it looks like a title or like data."""
    names, below = [name for name in header.names if name], header.below
    known = familiarity(header, expected.headings)
    if expected.may_lack_header:
        is_split, delimiter = len(header.names) > 1, header.table.delimiter
        if not (is_split and heads_a_list(header.names, delimiter, expected, header.at == 0)):
            return None
        known = 2
    elif header.width < 2:
        is_timed = known and role_of(header.words[0]) != "job"
        are_numbers = all(len(row) == 1 and is_number(row[0]) for row in below)
        return Rank(False, 0, False, 1) if is_timed and below and are_numbers else None
    only_names = not any(map(is_value, names)) and not _has_no_time(header.names)
    if not only_names and (
        is_value(header.names[0])
        or _is_like_a_row_above(header)
        or not (known or _numbers_its_columns(header))
    ):
        return None
    is_above_values = not below or any(map(is_value, below[0])) or _has_no_time(below[0])
    # The first run of a log may have no time yet.
    is_above_values = is_above_values or (known > 0 and 1 < _width(below[0]) < header.width)
    if not known and not (below and is_above_values and _is_under_each_name(header)):
        return None
    fits = known > 1 or not below or len(header.names) >= median_low(map(_width, below))
    return Rank(fits, known + only_names, is_above_values, len(names))


def familiarity(header: Header, asked: frozenset[str] = frozenset()) -> int:
    """Return 2 for a row with "job" or a name that was asked for, 1 for other known names, or 0."""
    if not asked.isdisjoint(name.casefold() for name in header.names):
        return 2
    # A word that comes again further down its column is a value, unless it heads a section there.
    rows = [row for row in header.below if row[0] != header.names[0] or any(map(is_value, row))]
    words = [
        words
        for column, words in enumerate(header.words)
        if role_of(words)
        and header.names[column] not in (row[column].strip() for row in rows if column < len(row))
    ]
    if "job" in words:
        return 2
    has_roles = not {"job", *TIMES}.isdisjoint(map(role_of, words))
    return int(has_roles or bool(tool_of(header.names)) or is_turned(header))


def is_turned(header: Header) -> bool:
    """Say whether the first name says that each row is a machine."""
    first = next(filter(None, header.words), "")
    return first in ("machine", "machines", "machine job", "machines jobs", "machine task")


def is_value(cell: str) -> bool:
    """Say whether a cell is a number, a duration or a date."""
    return is_number(cell) or is_date(cell)


def heads_jobs(cell: str, job_words: Container[str] = LIST_WORDS) -> bool:
    """Say whether a column of jobs may be called this. ./test and "job 1" are jobs themselves."""
    is_words = len(cell) < 100 and re.fullmatch(r"\w[\w -]*:?", cell)
    return bool(is_words) and words_of(cell) in job_words


def _width(cells: list[str]) -> int:
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1].strip()), 0)


def _is_like_a_row_above(header: Header) -> bool:
    """Say whether a row of values above it begins with the same word."""
    above = (cells for _, cells in header.above if any(map(is_value, cells)))
    return any(cells[0] == header.names[0] for cells in above)


def _is_under_each_name(header: Header) -> bool:
    """Say whether most rows are split at all, as a title may hold a mark that no row has."""
    return 2 * len(header.below) >= min(len(header.table.top) - header.at - 2, 10)


def _has_no_time(cells: list[str]) -> bool:
    """Say whether this is the row of a job with only - or words such as timeout for its times."""
    others = cells[1:]
    return bool(others) and all(is_blank(cell) or in_place_of_time(cell) for cell in others)


def _is_units(cells: list[str]) -> bool:
    if cells[0].strip() and not any(map(unit_named, cells[1:])):
        return False
    others = ("", "-", "%", "unit", "units")
    return all(unit_named(cell) or cell.strip().casefold() in others for cell in cells)


def _numbers_its_columns(header: Header) -> bool:
    """Say whether it is like "instance,1,2,3". A job may have such times, so the corner decides."""
    corner, *names = header.names
    if not counts_up(names):
        return False
    if any(is_number(cell) for _, cells in header.above for cell in cells[1:]):
        return False
    if vocabulary.JOB_COLUMN.fullmatch(header.words[0]):
        return True
    if corner and header.words[0] not in ("design", "test"):
        return False
    # These two may be jobs as well, but hardly with a time of 0 and times unlike all others.
    times = {cell.strip() for row in header.below for cell in row[1:]}
    return names[0] == "0" and (not corner or times.isdisjoint(names))


def heads_a_list(names: list[str], delimiter: str, expected: Expected, is_first: bool) -> bool:
    """Say whether a row is known to be a header, where it may as well be a job or a command."""
    cells = [name for name in names if name]
    if not cells or _OF_A_COMMAND.search(cells[0]):
        return False
    names_jobs = any(heads_jobs(cell, expected.job_words) for cell in cells)
    unknown = [
        cell
        for cell in cells
        if not (heads_jobs(cell) or role_of(words_of(cell)) or bare(cell) in expected.headings)
        or _OF_A_COMMAND.search(cell)
    ]
    if delimiter == SPACES:
        return names_jobs and not unknown
    known = len(cells) - len(unknown)
    if names_jobs or cells[0].casefold() in expected.headings:
        return known > 1 or cells[0] not in unknown or " " not in cells[0]
    return known > 0 and is_first and " " not in cells[0] and not any(map(is_number, unknown))
