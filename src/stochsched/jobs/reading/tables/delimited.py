"""Text whose cells are split by a mark, such as a comma or spaces."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, takewhile

from stochsched.errors import InputError
from stochsched.jobs.reading.cells import is_number
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.table import Row, Table
from stochsched.jobs.reading.tools import tool_of
from stochsched.jobs.reading.vocabulary import role_of, words_of

SPACES = " "
_END = "\x00"
_NO_TIME = ("na", "nan", "inf", "-")


def delimited_tables(text: Text, options: Options) -> list[Table]:
    """Return a table for each delimiter that may be meant.

    Where a comment may be the header, there is one more table with that header.
    """
    declared = re.fullmatch(r'(?i)"?sep=(.)"?\s*', text.top[0]) if text.top else None
    first_line = options.header if isinstance(options.header, int) else 0
    tables = []
    for mark in options.delimiter or (declared[1] if declared else f",;\t|{SPACES}"):
        table = text.table(partial(delimited_rows, text, mark, first_line), mark)
        if options.header is None and (header := _commented_header(text, mark)):
            tables.append(table.under(header))
        tables.append(table)
    return tables


def delimited_rows(text: Text, delimiter: str, first_line: int = 0) -> Iterator[Row]:
    """Yield the rows of a text. A `first_line` is the header, even if it is a comment."""
    lines = text.lines()
    if first_line:
        above = ["\n" for _ in islice(lines, first_line - 1)]
        header = [re.sub(r"^\s*# ?(?=[\w\"])", "", line) for line in islice(lines, 1)]
        lines = chain(above, header, lines)
    if delimiter == SPACES:
        lines = map(_spaced, lines)
    has_quotes = b'"' in text.data
    if (has_quotes or delimiter == "\t") and (width := unquoted_width(text, delimiter)):
        return enumerate((_plain_cells(line, delimiter, width) for line in lines), 1)
    split = _quoted_rows if has_quotes else _unquoted_rows
    return split(text.name, lines, delimiter)


def unquoted_width(text: Text, delimiter: str) -> int:
    """Return the number of columns if this is the log of a tool that never quotes, or else 0."""
    names = "".join(text.top[:1]).split(delimiter)
    return len(names) if (tool := tool_of(names)) and tool.splits_at == delimiter else 0


def _plain_cells(line: str, delimiter: str, width: int) -> list[str]:
    """Split a line of such a log. Only a program that saved it again may have quoted a cell.

    GNU parallel, which has tabs, ends a line in the command, and that may hold more of them.
    """
    cells = line.rstrip("\r\n").split(delimiter, width - 1 if delimiter == "\t" else -1)
    if len(cells) > width:
        return _cells(line, delimiter)
    return [unquoted(cell) if cell[:1] == '"' else cell.lstrip(" ") for cell in cells]


def _unquoted_rows(name: str, lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """Split lines that hold no quotation mark, so that each is one row."""
    reader = csv.reader(lines, skipinitialspace=True, delimiter=delimiter)
    try:
        yield from enumerate(reader, 1)
    except csv.Error:
        raise long_cell(name, reader.line_num) from None


def long_cell(name: str, line: int) -> InputError:
    """Return the refusal of a cell that is longer than the csv module takes."""
    most = csv.field_size_limit()
    return InputError(f"{name}, line {line}: a cell has more than {most:,} characters; shorten it.")


def _quoted_rows(name: str, lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    """Split lines with quotation marks, and refuse one that stays open.

    Strict reading would refuse a space after a closing quote, so an end mark finds open ones.
    """
    reader = csv.reader(chain(lines, [_END]), skipinitialspace=True, delimiter=delimiter)
    line, problem = 1, "a quotation mark opens here and takes in the rows below"
    end = [_END]
    try:
        for cells in reader:
            if cells == end:
                return
            last = reader.line_num
            if last > line and any(_holds_rows(c, cells, delimiter) for c in cells):
                break
            yield line, cells
            line = last + 1
    except csv.Error:
        problem = f"a cell has more than {csv.field_size_limit():,} characters, or {problem}"
    raise InputError(f"{name}, line {line}: {problem}; close it, or remove it.")


def unquoted(line: str) -> str:
    """Return the cell of a line that is one quoted cell of CSV. Any other line stays."""
    is_quoted = re.fullmatch(r'"([^"]|"")*+"', line)
    return line[1:-1].replace('""', '"') if is_quoted else line


def _spaced(line: str) -> str:
    line = line.replace("\t", " ").strip()
    return "\n" if line.startswith("# ") else line + "\n"


def _holds_rows(cell: str, cells: list[str], delimiter: str) -> bool:
    """Say whether a cell is really some rows between two stray quotation marks."""
    if _END in cell or not re.search(r"[\r\n]", cell):
        return _END in cell
    parts = re.split(f"[\r\n{re.escape(delimiter)}]", cell)
    numeric = any(re.fullmatch(r" ?[-+]?\d[\d.,:eE+-]*\w{0,3}", part) for part in parts)
    return numeric and cell.count(delimiter) >= len(cells) - 1


def _commented_header(text: Text, delimiter: str) -> Row | None:
    """Return the last comment above the data, if it has as many cells, as numpy writes it."""
    comments = list(takewhile(lambda line: line.lstrip().startswith("#"), text.top))
    worded = [line for line in comments if line.strip("#-= \t\r\n")]
    if not worded or len(comments) == len(text.top):
        return None
    first_row = _cells(text.top[len(comments)], delimiter)
    is_data = any(is_number(cell) or cell.casefold() in _NO_TIME for cell in first_row)
    if not is_data or _has_role(first_row):
        return None
    *earlier, last = worded
    width = len(first_row)
    if width > 1 and any(len(_cells(line, delimiter)) == width for line in earlier):
        return None  # that one is a row as it stands, and may be the header
    if not (names := _names_in(last, delimiter, width)):
        return None
    if not _has_role(names) and any(_has_role(_names_in(e, delimiter, width)) for e in earlier):
        return None  # either may be the header
    lines = enumerate(text.lines(), 1)
    return next(number for number, line in lines if line.startswith(last)), names


def _names_in(comment: str, delimiter: str, width: int) -> list[str]:
    """Return a comment's cells if they are `width`. Spaces may split it where rows have commas."""
    words = comment.lstrip().lstrip("#").strip()
    if delimiter in ",;|" and words.startswith(delimiter):
        return []  # "#" is the name of the first column
    splits = (_cells(words, mark) for mark in ((delimiter, SPACES) if width > 1 else (SPACES,)))
    return next((names for names in splits if len(names) == width), [])


def _has_role(cells: list[str]) -> bool:
    return any(role_of(words_of(cell)) for cell in cells)


def _cells(line: str, delimiter: str) -> list[str]:
    line = _spaced(line) if delimiter == SPACES else line.rstrip("\r\n")
    return next(csv.reader([line], skipinitialspace=True, delimiter=delimiter), [])
