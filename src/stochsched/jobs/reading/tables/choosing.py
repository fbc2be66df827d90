"""Which table of a file is meant, and where its header is: as the user states, or as found."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from stochsched.errors import InputError
from stochsched.jobs.reading.cells import counts_up, is_number
from stochsched.jobs.reading.notes import LeftOut, Remark
from stochsched.jobs.reading.options import NO_HEADER, Options
from stochsched.jobs.reading.purposes import Purpose
from stochsched.jobs.reading.tables.delimited import SPACES
from stochsched.jobs.reading.tables.header import (
    Expected,
    Header,
    familiarity,
    find_header,
    is_value,
    rank_of,
)
from stochsched.jobs.reading.tables.opening import Content, tables_in
from stochsched.jobs.reading.tables.table import Table, no_such_table
from stochsched.jobs.reading.vocabulary import NOTES, role_of
from stochsched.wording import some


def header_if_any(
    content: Content,
    purpose: Purpose,
    options: Options,
    machines: Iterable[str] = (),
    jobs: frozenset[str] = frozenset(),
) -> Header | None:
    """Return a file's header, or None. In a list, the history's `machines` and `jobs` may help."""
    asked = [*options.columns.values(), *options.named_machines, *machines]
    asked += options.columns.get("job", "").split(",")
    headings = frozenset(name.casefold() for name in asked if name)
    expected = Expected(headings, purpose.may_lack_header, jobs)
    if not (purpose.shares_flags and options.structure):
        return _header(content, purpose, options, expected)
    # The flags may be for another file, so each is dropped in turn until a row looks like a header.
    without_header = replace(options, header=None)
    for tried in (options, without_header, replace(without_header, delimiter=None, table=None)):
        try:
            header = _header(content, purpose, tried, expected)
        except InputError:
            if not tried.structure and purpose.may_lack_header:
                raise
            continue
        if header and tried.header != NO_HEADER and rank_of(header, expected):
            if tried is options:
                return header
            if options.header != NO_HEADER or familiarity(header, headings):
                unused = ", ".join(
                    flag for flag in options.structure if flag not in tried.structure
                )
                note = Remark(f"{content.name} is read without {unused}, which does not fit it.")
                return replace(header, table=header.table.noting(note))
    if purpose.may_lack_header and options.header != NO_HEADER:
        return None
    return _header(content, purpose, options, expected)


def _header(
    content: Content, purpose: Purpose, options: Options, expected: Expected
) -> Header | None:
    """Find the header under these very options."""
    parts: dict[str, list[Table]] = {}
    for table in tables_in(content, options):
        parts.setdefault(table.part, []).append(table)
    weights = _weight_sheet(parts.values()) if purpose.needs_times and len(parts) > 1 else None
    if weights and str(options.table) != weights.table.title:
        del parts[weights.table.part]
    titles = [ways[0].title for ways in parts.values()]
    if options.table is not None:
        parts = {p: ways for p, ways in parts.items() if ways[0].title == str(options.table)}
        if not parts:
            raise no_such_table(content.name, options.table, titles)
    headers = [_in_part(ways, purpose, options, expected) for ways in parts.values()]
    if not (found := [header for header in headers if header]):
        return None
    header = max(found, key=familiarity)
    rivals = [each.table for each in found if familiarity(each) == familiarity(header)]
    if len(rivals) > 1:
        raise InputError(
            f"{' and '.join(table.name for table in rivals)}: each holds a table; "
            f"choose one with --table, from {some([table.title for table in rivals])}."
        )
    _refuse_values_above(header, purpose)
    others = sum(bool(ways[0].top) for ways in parts.values()) - 1
    if others:
        header = replace(header, table=header.table.noting(LeftOut(others, "other sheet")))
    return replace(header, weights=weights)


def _in_part(
    ways: list[Table], purpose: Purpose, options: Options, expected: Expected
) -> Header | None:
    """Find the header of one sheet, list or text, given the ways to split it."""
    if options.header is not None and not ways[0].by_tool:
        ways = [_as_stated(max(ways, key=_regularity), options.header)]
    if options.transpose and purpose.needs_times:
        # Without a header to go by, the right delimiter is the one that gives most numbers.
        table = max(
            ways, key=lambda way: (_numbers(way) and way.delimiter != SPACES, _numbers(way))
        )
        ways = [_transposed(table, options)] if _numbers(table) else []
    return find_header(ways, expected)


def _transposed(table: Table, options: Options) -> Table:
    """Turn a table. Numbers where its names should stand are times, or else in doubt."""
    top, *below = [cells for _, cells in table.top if len(cells) > 1] or [["", ""]]
    if options.header == NO_HEADER and all(is_number(cells[0]) for cells in below):
        are_names = counts_up([cells[0].strip() for cells in below])
        what = "counts the machines" if are_names else "holds the times of a job"
        note = f"The first column is taken as one that {what}; add names and a header if not."
        return table.transposed(are_names).noting(Remark(note))
    if options.header is None and all(map(is_number, top[1:])):
        cure = "if it holds times, give --header none"
        if is_number(top[0]):
            problem = f"the first row has only numbers; {cure}, or else its line as the --header."
            raise table.error(table.top[0][0], None, problem)
        table = table.noting(Remark(f"The first row names the jobs; {cure}."))
    return table.transposed()


def _numbers(table: Table) -> int:
    return sum(is_number(cell) for _, cells in table.top for cell in cells)


def _usual_width(table: Table) -> tuple[int, int]:
    """Return the most common number of cells from 2 on, and how many of the first rows have it."""
    widths = Counter(len(cells) for _, cells in table.top if len(cells) > 1)
    return max(widths.items(), key=lambda entry: entry[::-1], default=(1, 0))


def _regularity(table: Table) -> tuple[bool, bool, int, int]:
    """Rank a way to split a table whose header is stated. In the right one, rows are alike."""
    width, rows = _usual_width(table)
    is_split = 2 * rows >= len(table.top) or (rows > 0 and width == len(table.top[0][1]))
    # In "a;1,5" a comma may split each row too, but a semicolon is no part of a number.
    return is_split, table.delimiter != SPACES, rows, table.delimiter != ","


def _as_stated(table: Table, header: int | str) -> Table:
    """Return the table from the line that --header gives, or under numbers if that says none."""
    if header == NO_HEADER:
        names = [str(k + 1) for k in range(_usual_width(table)[0])]
        return replace(table.under((0, names)), headed=True, place=lambda n: table.place(n or 1))
    row = next((row for row in table.filled_rows() if row[0] >= int(header)), None)
    if row is None or row[0] != header:
        raise table.error(int(header), None, "it holds no header; check --header.")
    note = Remark(f"The header is {table.place(row[0])}.")
    return replace(table.under(row).noting(note), headed=True)


def _weight_sheet(parts: Iterable[list[Table]]) -> Header | None:
    """Find a sheet that holds jobs and their weights, and nothing else but notes."""
    for ways in parts:
        for table in (ways[0], ways[0].transposed()):
            header = find_header([table], Expected())
            words = [w for w in header.words if w and not NOTES.fullmatch(w)] if header else []
            if sorted(str(role_of(each)) for each in words) == ["job", "weight"]:
                return header
    return None


def _refuse_values_above(header: Header, purpose: Purpose) -> None:
    """Refuse a row of data that would be lost as a title. A title in a log has no numbers."""
    fewest = 1 if "start" in purpose.needs else max(len(header.names) - 1, 2)
    for line, cells in header.above:
        if sum(map(is_number, cells[1:])) >= fewest:
            problem = (
                "this row of numbers stands above the header; move the header to the top, or "
                f"give --header {header.line} to leave it out, or --header none."
            )
            raise header.table.error(line, None, problem)


def no_header(content: Content, options: Options) -> InputError:
    """Return the refusal of a file in which no header was found."""
    name, tables = content.name, tables_in(content, options)
    # A fault in the first rows, such as an open quotation mark, may be what hides the header.
    if tables and not tables[0].top:
        next(tables[0].filled_rows(), None)
    shapes = 'begin the table with "job,time", "job,weight,M1,M2" or "job,machine,time"'
    if not any(table.top for table in tables):
        return InputError(f"{name}, line 1: the file holds nothing; {shapes}.")
    table = max(tables, key=_regularity)
    # One date in a row says when something happened, and not how long it took.
    # A number after a label, as in "Time: 4", stands in a sentence and not in a column.
    times = sum(
        any(map(is_number, cells)) or sum(map(is_value, cells)) > 1
        for _, cells in table.top
        if not re.search(r": +\d", " ".join(cells))
    )
    if 2 * times < len(table.top):
        return InputError(
            f"{name}, line 1: it does not split into columns with times. If it is a table, "
            "--delimiter gives the character between its cells, and --header the line of its "
            'header. Otherwise, first make it a table headed "job,time".'
        )
    return InputError(
        f'{name}, line 1: the file holds no header with a "job" column; {shapes}. '
        "To choose: --header LINE gives the line of the header; or --header none calls the "
        "columns 1, 2 and so on, as in --column job=1 --column time=2."
    )
