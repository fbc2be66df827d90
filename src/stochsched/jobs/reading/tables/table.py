"""A table as numbered rows of text, whatever it was saved as."""

import pickle
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, dropwhile, islice, zip_longest

from stochsched.errors import InputError, TooLargeError
from stochsched.jobs.reading.errors import BadRowsError
from stochsched.jobs.reading.notes import Note
from stochsched.wording import quoted, some

# Stands for a formula whose value a workbook does not hold.
NEVER_COMPUTED = "=?"
# Follows a stored number that looks like one with a thousands mark. Names drop it.
DECIMAL = "\u200b"
# The header, and what kind of values a column holds, are judged by so many rows.
TOP_ROWS = 60
Row = tuple[int, list[str]]
_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class Table:
    """One way to split a `file`, or one `part` of it such as a sheet, into rows.

    --table calls it by its `title`. `has_more_than` counts its rows without splitting them.

    A `typed` table holds stored numbers beside text, and one that `is_aligned` has columns of fixed
    width. A `headed` one begins with its header. A tool writes one that is `by_tool`, so that its
    names hold no typos. `machines` is a number of identical ones that the file declares.

    `place` and `across` name a row and a column in messages, and `flags` the lines that stand for a
    flag and are not in the file.
    """

    file: str
    rows: Callable[[], Iterator[Row]]
    has_more_than: Callable[[int], bool] = lambda count: False
    delimiter: str = ""
    part: str = ""
    title: str = ""
    typed: bool = False
    is_aligned: bool = False
    headed: bool = False
    by_tool: bool = False
    place: Callable[[int], str] = "line {}".format
    across: str = "column"
    machines: int | None = None
    notes: tuple[Note, ...] = ()
    flags: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The file and the part of it, for messages."""
        return f"{self.file}, {self.part}" if self.part else self.file

    @cached_property
    def top(self) -> list[Row]:
        """The first rows that hold anything, where the header must be."""
        rows: list[Row] = []
        try:
            for row in islice(self.filled_rows(), TOP_ROWS):
                rows.append(row)
        except TooLargeError:
            raise
        except InputError:
            pass  # it comes again if this way to split the file is the right one
        return rows

    def filled_rows(self) -> Iterator[Row]:
        """Yield the rows but for empty ones, comments, code fences and rules such as ----."""
        for row in self.rows():
            cells = row[1]
            # Most rows show by their first character that they are none of these.
            if cells and (cells[0][:1].isalnum() or _is_filled(cells)):
                yield row

    def where(self, line: int, column: str | None) -> str:
        """Name a place in the table."""
        if line in self.flags:
            return self.flags[line]
        return self.place(line) + (f", {self.across} {quoted(column)}" if column else "")

    def error(self, line: int, column: str | None, problem: str) -> InputError:
        """Return the refusal of the table for a problem at this place."""
        file = "" if line in self.flags else f"{self.name}, "
        return InputError(f"{file}{self.where(line, column)}: {problem}")

    def bad_rows(
        self, lines: Iterable[int], column: str | None, problem: str, doubt: str = ""
    ) -> InputError:
        """Return the refusal of these rows. The problem is that of the first."""
        first, *others = map(int, lines)
        error = self.error(first, column, problem)
        if first in self.flags:
            return error
        error = BadRowsError(str(error))
        error.doubt = doubt
        error.lines = {first, *others} - self.flags.keys()
        return error

    def split_once(self) -> "Table":
        """Return the table with its rows held in memory: pickled, which takes a tenth as much."""
        rows, pieces = self.rows(), []
        while piece := list(islice(rows, 1000)):
            pieces.append(pickle.dumps(piece))
        return replace(self, rows=lambda: chain.from_iterable(map(pickle.loads, pieces)))

    def noting(self, *notes: Note) -> "Table":
        """Return the same table with these notes too."""
        return replace(self, notes=(*self.notes, *notes))

    def under(self, header: Row) -> "Table":
        """Return the rows below this line, under the given header."""
        line, names = header

        def rows() -> Iterator[Row]:
            yield line, list(names)
            yield from dropwhile(lambda row: row[0] <= line, self.rows())

        return replace(self, rows=rows)

    def transposed(self, names_machines: bool = True) -> "Table":
        """Turn it, from the first row with two cells on. Its corner then heads the jobs.

        Unless its first column `names_machines`, that is a job, and the machines are numbered.
        """

        def rows() -> Iterator[Row]:
            filled = (cells for _, cells in self.filled_rows())
            grid = list(dropwhile(lambda cells: sum(map(bool, cells)) < 2, filled))
            numbered = enumerate(map(list, zip_longest(*grid, fillvalue="")), 1)
            columns = dropwhile(lambda column: not any(column[1]), numbered)
            for number, cells in islice(columns, 1):
                if names_machines:
                    yield number, ["job", *cells[1:]]
                else:
                    yield 0, ["job", *(f"M{k}" for k in range(1, len(cells)))]
                    yield number, cells
            yield from columns

        return replace(
            self,
            rows=rows,
            has_more_than=lambda count: False,
            headed=True,
            place="column {}".format,
            across="row",
        )


def no_such_table(file: str, wanted: int | str, titles: list[str]) -> InputError:
    """Return the refusal of a --table that names none of a file's tables."""
    cure = f"choose from {some(titles)}" if any(titles) else "leave it out, as there is only one"
    return InputError(f"{file}: there is no table {quoted(str(wanted))}, for --table; {cure}.")


def _is_filled(cells: list[str]) -> bool:
    text = "".join(cells).strip()
    if text.startswith("# "):
        return text != cells[0].strip()
    if text.startswith(("-", "=", ":", "+")) and not text.strip("-=:+| "):
        return not re.search("---|===", cells[0] or cells[1])
    return not re.fullmatch(r"(```\w*)?", text)


def stored_text(value: object) -> str:
    """Return the cell for a value of a workbook or a DataFrame."""
    return stored_number(str(value)) if isinstance(value, float) else str(value)


def stored_number(text: str) -> str:
    """Return the cell for a number whose point is known to mark decimals."""
    return text + DECIMAL if text[-4:-3] == "." and _GROUPED.fullmatch(text) else text
