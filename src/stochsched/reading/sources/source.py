"""A table as numbered rows of text, whatever it was saved as."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, dropwhile, islice, zip_longest

from stochsched.errors import InputError
from stochsched.wording import quoted

# Stands for a formula whose value a workbook does not hold.
NEVER_COMPUTED = "=?"
# Follows a stored number that looks like one with a thousands mark. Names drop it.
DECIMAL = "\u200b"
Row = tuple[int, list[str]]
_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_NUMBER = re.compile(
    r"\s*([-+−]?[.,]?\d[\d.,:'’\s\u200b]*([eE][-+]?\d+)?|\d+(-| days?,? )\d+:[\d:.]+"
    r"|(\d[\d.,]* ?([mµμnu]?s|sec|m|h|hr|d|min|day|hour|minute|second|week)s?\.?,? ?)+|PT?\d\w+)\s*"
)


@dataclass
class Source:
    """One way to read a file. `has_more_than` counts its rows without splitting them.

    A `typed` source holds stored numbers beside text. A `headed` one begins with its header.
    A tool writes one that is `by_tool`, so that its names hold no slips of the hand.
    `machines` is a number of identical ones that the file declares, and `said` what to tell the
    user of its reading. `flags` names the lines that stand for a flag, and are not in the file.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    has_more_than: Callable[[int], bool] = lambda count: False
    delimiter: str = ""
    typed: bool = False
    headed: bool = False
    by_tool: bool = False
    place: Callable[[int], str] = "line {}".format
    across: str = "column"
    machines: int | None = None
    said: list[str] = field(default_factory=list)
    flags: dict[int, str] = field(default_factory=dict)

    @cached_property
    def top(self) -> list[Row]:
        """The first rows that hold anything, where the header must be."""
        rows: list[Row] = []
        try:
            for row in islice(self.filled_rows(), 60):
                rows.append(row)
        except InputError:
            pass  # it comes again if this way to split the file is the right one
        return rows

    def filled_rows(self) -> Iterator[Row]:
        """Without empty rows, comments, and rules such as ----."""
        for row in self.rows():
            cells = row[1]
            # Most rows show by their first character that they are none of these.
            if (cells and cells[0][:1].isalnum()) or _is_filled(cells):
                yield row

    def where(self, line: int, column: str | None) -> str:
        if line in self.flags:
            return self.flags[line]
        return self.place(line) + (f", {self.across} {quoted(column)}" if column else "")

    def error(self, line: int, column: str | None, problem: str) -> InputError:
        file = "" if line in self.flags else f"{self.name}, "
        return InputError(f"{file}{self.where(line, column)}: {problem}")

    def transposed(self) -> "Source":
        """From the first row with two cells on. Its corner then heads the jobs."""

        def rows() -> Iterator[Row]:
            filled = (cells for _, cells in self.filled_rows())
            grid = list(dropwhile(lambda cells: sum(map(bool, cells)) < 2, filled))
            numbered = enumerate(map(list, zip_longest(*grid, fillvalue="")), 1)
            columns = dropwhile(lambda column: not any(column[1]), numbered)
            for number, cells in islice(columns, 1):
                yield number, ["job", *cells[1:]]
            yield from columns

        turned = replace(self, rows=rows, headed=True, place="column {}".format, across="row")
        return replace(turned, has_more_than=lambda count: False, said=list(self.said))


def tool_source(
    name: str,
    header: list[str],
    rows: Callable[[], Iterator[Row]],
    count: int,
    place: Callable[[int], str],
    said: list[str],
) -> Source:
    """The `count` rows of a tool's file, from 1 on, under a header that is no line of it."""
    return Source(
        name,
        lambda: chain([(0, list(header))], rows()),
        lambda most: count >= most,
        typed=True,
        headed=True,
        by_tool=True,
        place=lambda line: place(max(line, 1)),
        across="field",
        said=list(said),
    )


def _is_filled(cells: list[str]) -> bool:
    text = "".join(cells).strip()
    if text.startswith("# "):
        return text != cells[0].strip()
    if text.startswith(("-", "=", ":", "+")) and not text.strip("-=:+| "):
        return not re.search("---|===", cells[0] or cells[1])
    return bool(text)


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell))


def stored_text(value: object) -> str:
    return stored_number(str(value)) if isinstance(value, float) else str(value)


def stored_number(text: str) -> str:
    """A number whose point is known to mark decimals."""
    return text + DECIMAL if text[-4:-3] == "." and _GROUPED.fullmatch(text) else text
