"""The rows below a header, in chunks, and an account of those that hold no run."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterator
from itertools import compress, islice
from operator import itemgetter
from typing import NamedTuple

from stochsched.jobs.reading.cells import is_blank
from stochsched.jobs.reading.notes import LeftOut, Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import in_place_of_time
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.delimited import SPACES
from stochsched.jobs.reading.tables.header import is_value
from stochsched.jobs.reading.tables.table import Row
from stochsched.jobs.reading.tools import NO_TOOL, STEP, STEPS, STEPS_BY_NAME, SUMMARY, Skip
from stochsched.jobs.reading.vocabulary import heads
from stochsched.wording import clean, count, quoted

# Few enough to stay in the processor's cache, which halves the time.
CELLS_A_CHUNK = 4000


class Chunk(NamedTuple):
    """Rows of the header's width. Work is done by column, and once for each distinct cell."""

    lines: list[int]
    rows: list[list[str]]

    def column(self, k: int) -> list[str]:
        return list(map(itemgetter(k), self.rows))

    def without(self, lines: Container[int]) -> "Chunk":
        kept = [line not in lines for line in self.lines]
        return Chunk(list(compress(self.lines, kept)), list(compress(self.rows, kept)))


class RowTest(NamedTuple):
    """Finds the rows whose cell in one of the columns `matches`. `what` words them for the user."""

    columns: list[int]
    matches: Callable[[str], object]
    what: str

    def lines(self, chunk: Chunk) -> set[int]:
        """Return the lines of the rows that match."""
        found = set[int]()
        for cells in map(chunk.column, self.columns):
            if matching := {cell for cell in set(cells) if self.matches(cell.strip())}:
                found.update(compress(chunk.lines, map(matching.__contains__, cells)))
        return found


class Rows:
    """The rows of a table that hold a run or a job.

    After a pass, `lost` are the jobs of the rows that were left out, and `short` the lines of the
    rows that stop before the header does. `titles` has the first cell of each line that may begin
    a section: a repeated header, or a row with no other cell.
    """

    def __init__(self, roles: Roles, options: Options) -> None:
        self.roles, self.table, self._tool = roles, roles.table, roles.tool or NO_TOOL
        self._ids = self._columns(self._tool.step_ids)
        self._last_id = ""
        job, names = roles.of.get("job"), roles.header.names
        self._unnamed = [k for k, name in enumerate(names) if not name and k != job]
        skips = list(self._tool.skips or [STEPS] * roles.timed)
        if self._tool.step_ids and not self._ids:
            skips.append(STEPS_BY_NAME)
        self._skips = [
            self._test(s) for s in skips if not (options.identical and s.role == "machine")
        ]
        if options.named_machines and "machine" in roles.of:
            chosen = options.copies
            column, what = roles.of["machine"], "row{} of another machine"
            self._skips.append(RowTest([column], lambda m: clean(m).casefold() not in chosen, what))
        self._faults: dict[int, tuple[str | None, str]] = {}
        self._left_out: Counter[str] = Counter()
        self._remarked: Counter[str] = Counter()
        self.lost: dict[str, None] = {}
        self.short: list[int] = []
        self.titles: dict[int, str] = {}

    def _columns(self, headers: str) -> list[int]:
        return [k for k, name in enumerate(self.roles.header.names) if heads(headers, name)]

    def _test(self, skip: Skip) -> RowTest:
        columns = [
            k
            for k in self._columns(skip.headers)
            if not skip.role or self.roles.of.get(skip.role) == k
        ]
        return RowTest(
            columns, re.compile(skip.pattern, re.DOTALL | re.IGNORECASE).fullmatch, skip.what
        )

    def __iter__(self) -> Iterator[Chunk]:
        header, below = self.roles.header, self.roles.header.rows()
        refusals, remarks = (
            [*map(self._test, own)] for own in (self._tool.refusals, self._tool.remarks)
        )
        while some_rows := list(islice(below, max(CELLS_A_CHUNK // len(header.names), 1))):
            chunk = Chunk(*map(list, zip(*some_rows, strict=True)))
            if not self._is_regular(chunk):
                chunk = chunk.without(
                    {line for line, cells in some_rows if not self._fits(line, cells)}
                )
            chunk = self._without(chunk, self._cut_steps(chunk), STEP)
            for test in self._skips:
                chunk = self._without(chunk, test.lines(chunk), test.what)
            for test in refusals:
                if lines := test.lines(chunk):
                    raise self.table.error(min(lines), header.names[test.columns[0]], test.what)
            self._remarked += Counter({test.what: len(test.lines(chunk)) for test in remarks})
            if chunk.rows:
                yield chunk
        if self._faults:
            raise self.table.bad_rows(self._faults, *next(iter(self._faults.values())))

    def each(self) -> Iterator[Row]:
        """Yield the rows one by one."""
        return (row for chunk in self for row in zip(*chunk, strict=True))

    def refuse(self, line: int, column: str | None, problem: str) -> bool:
        """Note a bad row, and return False. All are refused together, at the end of the pass."""
        self._faults.setdefault(line, (column, problem))
        return False

    def _is_regular(self, chunk: Chunk) -> bool:
        """Say whether `_fits` would find nothing in any row."""
        names = self.roles.header.names
        if len(names) == 1 or set(map(len, chunk.rows)) != {len(names)}:
            return False
        has_no_title = all(chunk.column(self.roles.header.width - 1)) or all(chunk.column(1))
        if not has_no_title or names[0] in map(str.strip, chunk.column(0)):
            return False
        if not self.roles.skipped.isdisjoint(chunk.lines):
            return False
        return all(_is_empty("".join(chunk.column(k)), k) for k in self._unnamed)

    def _fits(self, line: int, cells: list[str]) -> bool:
        """Bring a row to the header's width, and say whether it is a row of the table."""
        roles, names, spaced = self.roles, self.roles.header.names, self.table.delimiter == SPACES
        if len(names) > 1 and not any(cells[1:]):
            self.titles[line] = clean(cells[0])
        if line in roles.skipped:
            self._lose([cells])
            return False
        if len(cells) == 1 and re.fullmatch(r"\(\d+ rows?\)", cells[0].strip()):
            self._left_out["count{} of rows"] += 1
            return False
        if len(cells) == 1 < len(names) and self.table.is_aligned:
            problem = "it does not fit the columns that the dashes mark; align it."
            return self.refuse(line, None, problem)
        if len(cells) < len(names) and roles.tool and not spaced:
            # A tool writes whole rows, so a short one is cut off, or is other text.
            read = [
                *roles.of.values(),
                *roles.signs,
                *(k for test in self._skips for k in test.columns),
            ]
            if len(cells) <= max(read):
                self._left_out["incomplete line{}"] += 1
                return False
        if spaced and len(cells) != len(names):
            problem = (
                f"it has {count(len(cells), 'cell')} between spaces, and the header {len(names)}; "
                "put - in an empty cell, and quotation marks around a name with a space."
            )
            return self.refuse(line, None, problem)
        if len(cells) < roles.header.width:
            self.short.append(line)
        cells += [""] * (len(names) - len(cells))
        for column in (*self._unnamed, *range(len(names), len(cells))):
            if not _is_empty(cells[column], column):
                problem = (
                    f"{quoted(cells[column].strip())} in column {column + 1} has no header; name "
                    "the column. With commas between cells, decimals need a point."
                )
                if self.table.delimiter == "|" and column >= len(names):
                    sizes = f"it has {len(cells)} cells, and the header {len(names)}"
                    problem = (
                        f"{sizes}; take the bar out of a cell, or in Markdown write it as \\|."
                    )
                return self.refuse(line, None, problem)
        return not (clean(cells[0]) == names[0] and self._is_header(line, cells))

    def _is_header(self, line: int, cells: list[str]) -> bool:
        """Say whether a row that begins like the header repeats it. Refuse another header."""
        header = self.roles.header
        if header.is_repeated_in(cells):
            self._left_out["repeated header{}"] += 1
            self.titles[line] = ""
            return True
        is_run = is_blank(cells[header.width - 1]) or any(
            is_value(c) or in_place_of_time(c) for c in cells
        )
        if (self.roles.timed or self.roles.machines) and not is_run:
            problem = "another header begins a second table here; save each as a file of its own."
            raise self.table.error(line, None, problem)
        return False

    def _without(self, chunk: Chunk, lines: set[int], what: str) -> Chunk:
        if not lines:
            return chunk
        self._left_out[what] += len(lines)
        rest = chunk.without(lines)
        if what not in (STEP, SUMMARY):
            self._lose(chunk.without({*rest.lines}).rows)
        return rest

    def _lose(self, rows: list[list[str]]) -> None:
        if (k := self.roles.of.get("job")) is not None:
            self.lost |= {clean(cell): None for row in rows for cell in row[k : k + 1] if cell}

    def _cut_steps(self, chunk: Chunk) -> set[int]:
        """Return the lines whose id is cut short, and begins like that of the job above."""
        lines = set[int]()
        if self._ids and self.roles.of.get("job") not in self._ids:
            for line, cell in zip(
                chunk.lines, map(str.strip, chunk.column(self._ids[0])), strict=True
            ):
                stem, is_cut = cell.partition(".")[0], cell.endswith("+")
                if is_cut and f"{self._last_id}.".startswith(stem[:-1]):
                    lines.add(line)
                else:
                    self._last_id = "" if is_cut else stem
        return lines

    def notes(self) -> Notes:
        """Return the notes on the rows that were left out or are odd, after a pass."""
        notes: Notes = [LeftOut(number, what) for what, number in self._left_out.items()]
        notes += [Remark(what.format(count(n, "row"))) for what, n in self._remarked.items()]
        if self.short and self.table.delimiter:
            rows = f"{count(len(self.short), 'row')}, from {self.table.place(self.short[0])}"
            notes.append(Remark(f"Shorter than the header: {rows}; missing cells are empty."))
        return notes


def _is_empty(text: str, column: int) -> bool:
    """Say whether a cell without a header may stay unread. pandas and R put row numbers first."""
    return not text.strip() or (column == 0 and text.strip().isdigit())
