"""The rows below a header, in chunks, and an account of those that hold no run."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import compress, dropwhile, islice
from operator import itemgetter
from typing import NamedTuple

from stochsched.reading.layouts import STEP, STEPS, SUMMARY, Skip
from stochsched.reading.options import Options
from stochsched.reading.roles.roles import Roles
from stochsched.reading.sources.delimited import SPACES
from stochsched.reading.vocabulary import clean, heads
from stochsched.wording import count, quoted

# Few enough to stay in the processor's cache, which halves the time.
CELLS_A_CHUNK = 4000


class Chunk(NamedTuple):
    """Rows of the header's width. Work is done by column, and once for each distinct cell."""

    lines: list[int]
    rows: list[list[str]]

    def column(self, k: int) -> list[str]:
        return list(map(itemgetter(k), self.rows))

    def where(self, kept: list[bool]) -> "Chunk":
        return Chunk(list(compress(self.lines, kept)), list(compress(self.rows, kept)))


class Test(NamedTuple):
    column: int
    matches: Callable[[str], object]
    what: str

    def hits(self, chunk: Chunk) -> list[bool] | None:
        """By row; None if no row matches."""
        cells = chunk.column(self.column)
        matching = {cell for cell in set(cells) if self.matches(cell.strip())}
        return [cell in matching for cell in cells] if matching else None


class Rows:
    """`lost` are the jobs of the rows that were left out."""

    def __init__(self, roles: Roles, options: Options) -> None:
        self.roles, self.source = roles, roles.header.source
        layout, pooled = roles.layout, isinstance(options.machines, int)
        skips = [s for s in layout.skips if not (pooled and s.role == "machine")] if layout else []
        self._skips = self._tests(skips or ([STEPS] if roles.timed else []))
        if options.named_machines and "machine" in roles.of:
            chosen = {name.casefold() for name in options.named_machines}
            column, what = roles.of["machine"], "row{} of another machine"
            self._skips.append(Test(column, lambda m: clean(m).casefold() not in chosen, what))
        self._remarks = self._tests(layout.remarks if layout else ())
        self._refusals = self._tests(layout.refusals if layout else ())
        self.lost: dict[str, None] = {}
        self._left_out: Counter[str] = Counter()
        self._remarked: Counter[str] = Counter()
        self._short: list[int] = []

    def _tests(self, skips: Iterable[Skip]) -> list[Test]:
        return [
            Test(column, re.compile(skip.pattern, re.DOTALL | re.IGNORECASE).fullmatch, skip.what)
            for skip in skips
            for column, name in enumerate(self.roles.header.names)
            if heads(skip.headers, name)
            and (not skip.role or self.roles.of.get(skip.role) == column)
        ]

    def __iter__(self) -> Iterator[Chunk]:
        header = self.roles.header
        last_of_header = header.units[0] if header.units else header.line
        below = dropwhile(lambda row: row[0] <= last_of_header, self.source.filled_rows())
        while some_rows := list(islice(below, max(CELLS_A_CHUNK // len(header.names), 1))):
            chunk = Chunk(list(map(itemgetter(0), some_rows)), list(map(itemgetter(1), some_rows)))
            if not self._is_regular(chunk):
                chunk = chunk.where([self._fits(*row) for row in some_rows])
            for test in self._skips:
                chunk = self._without(chunk, test)
            self._remark_on(chunk)
            if chunk.rows:
                yield chunk

    @cached_property
    def _used(self) -> int:
        """The number of columns up to the last that has a name."""
        return max(k for k, name in enumerate(self.roles.header.names) if name) + 1

    @cached_property
    def _unnamed(self) -> list[int]:
        job = self.roles.of.get("job")
        return [k for k, name in enumerate(self.roles.header.names) if not name and k != job]

    def _is_regular(self, chunk: Chunk) -> bool:
        """Whether `_fits` would find nothing in any row."""
        names = self.roles.header.names
        if len(names) == 1 or set(map(len, chunk.rows)) != {len(names)}:
            return False
        if names[self._used - 1] in "\n".join(chunk.column(self._used - 1)):
            return False
        return all(_is_empty("".join(chunk.column(k)), k) for k in self._unnamed)

    def _fits(self, line: int, cells: list[str]) -> bool:
        """Bring a row to the header's width, unless it is no row of the table."""
        roles, names, spaced = self.roles, self.roles.header.names, self.source.delimiter == SPACES
        if len(cells) == 1 and re.fullmatch(r"\(\d+ rows?\)", cells[0].strip()):
            self._left_out["count{} of rows"] += 1
            return False
        if len(cells) < len(names) and roles.layout and not spaced:
            # A tool writes whole rows, so a short one is cut off, or is other text.
            read = [*roles.of.values(), *roles.signs, *(test.column for test in self._skips)]
            if len(cells) <= max(read):
                self._left_out["incomplete line{}"] += 1
                return False
        if spaced and len(cells) != len(names):
            problem = (
                f"it has {count(len(cells), 'cell')} between spaces, and the header {len(names)}; "
                "put - in an empty cell, and quotation marks around a name with a space."
            )
            raise self.source.error(line, None, problem)
        if len(cells) < self._used and self.source.delimiter:
            self._short.append(line)
        cells += [""] * (len(names) - len(cells))
        for column in (*self._unnamed, *range(len(names), len(cells))):
            if not _is_empty(cells[column], column):
                problem = (
                    f"{quoted(cells[column].strip())} in column {column + 1} has no header; name "
                    "the column. With commas between cells, decimals need a point."
                )
                raise self.source.error(line, None, problem)
        last = self._used - 1
        if names[last] in cells[last] and list(map(clean, cells[: len(names)])) == names:
            self._left_out["repeated header{}"] += 1
            return False
        return True

    def _without(self, chunk: Chunk, test: Test) -> Chunk:
        if (hits := test.hits(chunk)) is None:
            return chunk
        self._left_out[test.what] += sum(hits)
        if test.what not in (STEP, SUMMARY) and "job" in self.roles.of:
            self.lost |= dict.fromkeys(map(clean, chunk.where(hits).column(self.roles.of["job"])))
        return chunk.where([not hit for hit in hits])

    def _remark_on(self, chunk: Chunk) -> None:
        for test in self._refusals:
            if hits := test.hits(chunk):
                column = self.roles.header.names[test.column]
                raise self.source.error(chunk.lines[hits.index(True)], column, test.what)
        lines: dict[str, set[int]] = {}
        for test in self._remarks:
            lines.setdefault(test.what, set()).update(compress(chunk.lines, test.hits(chunk) or ()))
        self._remarked += Counter({what: len(found) for what, found in lines.items()})

    def account(self) -> list[str]:
        said = [
            f"Left out: {number:,} {what.format('s' if number > 1 else '')}."
            for what, number in self._left_out.items()
        ]
        said += [what.format(count(number, "row")) for what, number in self._remarked.items()]
        if self._short:
            first, rows = self.source.place(self._short[0]), count(len(self._short), "row")
            said.append(f"Shorter than the header: {rows}, from {first}; missing cells are empty.")
        return said


def _is_empty(text: str, column: int) -> bool:
    """pandas and R put row numbers in an unnamed first column."""
    return not text.strip() or (column == 0 and text.strip().isdigit())
