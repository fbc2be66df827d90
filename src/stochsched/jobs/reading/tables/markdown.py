"""The tables of a Markdown file, among its prose or in its code fences.

markdown-it reads what is in a cell, but does not find the rows. As a renderer must, it drops
surplus cells and ends a table at an empty line, which here would lose times in silence.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING

from stochsched.jobs.reading.notes import Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.table import Row, Table
from stochsched.wording import too_large

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

MAX_TABLES = 1000
# Some markup takes quadratic time, so a longer cell stays as it is written.
_LONGEST_MARKED = 1000
_RULE = re.compile(r"(?=.*\|)\|? *+:?-++:? *+(\| *+:?-++:? *+)*+\|?")
_BAR = re.compile(r"(?<!\\)\|")
_MARKED = re.compile(r"^[*_`\[]|[\\&]")


# A table's lines by their numbers, with the header first and without the rule.
Lines = list[tuple[int, str]]


def markdown_tables(text: Text, options: Options) -> list[Table]:
    """Return the tables of a text in Markdown. Unless named, one without a number is just prose."""
    if not _is_markdown(text):
        return []
    every = dict(enumerate(_tables(text), 1))
    kept = {number: table for number, table in every.items() if _has_numbers(table)}
    if options.table is not None or not kept:
        kept = every
    return [
        Table(
            text.name,
            partial(_rows, table),
            delimiter="|",
            part=f"table at line {table[0][0]}" if len(kept) > 1 else "",
            title=str(number),
            headed=True,
            notes=(Remark("Format: a Markdown table."), *text.notes),
        )
        for number, table in kept.items()
    ]


def _has_numbers(table: Lines) -> bool:
    cells = (cell for _, line in table[1:60] for cell in _split(line))
    return any(re.match(r"[*_`~<>. ]*\d", cell) for cell in cells)


def _is_markdown(text: Text) -> bool:
    if text.name.casefold().endswith((".md", ".markdown")):
        return True
    rule = next((k for k, line in enumerate(text.top) if _RULE.fullmatch(_bare(line))), 0)
    above = "".join(text.top[:rule])
    in_a_cell_of_a_csv = above.count('"') % 2 and re.search(r'[,;\t]"', above)
    return rule > 0 and not in_a_cell_of_a_csv


def _bare(line: str) -> str:
    """Strip a line of its indentation, and of the marks of a block quote."""
    return line.lstrip("> \t").rstrip().replace("\t", " ")


def _tables(text: Text) -> list[Lines]:
    lines = ["", *map(_bare, text.document("Markdown").split("\n")), ""]
    tables: list[Lines] = []
    in_table, after_prose = False, True
    for number, line in enumerate(lines):
        if "|" not in line:
            in_table, after_prose = False, after_prose or bool(line)
        elif _RULE.fullmatch(line):
            continue
        elif not in_table and _is_header(*lines[number - 1 : number + 2]):
            # A header that is only repeated, as in joined files, begins no new table.
            if after_prose or _split(line) != _split(tables[-1][0][1]):
                tables.append([(number, line)])
            if len(tables) > MAX_TABLES:
                raise too_large(text.name, f"{MAX_TABLES:,} tables")
            in_table, after_prose = True, False
        elif in_table or (tables and _is_like(tables[-1][0][1], line)):
            tables[-1].append((number, line))
            in_table, after_prose = True, False
        else:
            after_prose = True
    return tables


def _is_like(header: str, line: str) -> bool:
    """Say whether a line after a gap looks like the header, and so is a further row."""
    if header.startswith("|"):
        return line.startswith("|")
    return len(_split(line)) == len(_split(header))


def _is_header(above: str, line: str, below: str) -> bool:
    """Say whether a line begins a table. A rule may also stand under a later row."""
    if not _RULE.fullmatch(below):
        return False
    if line.startswith("#") and len(_split(line)) != len(_split(below)):
        return False  # a heading, or a comment
    return (
        "|" not in above or bool(_RULE.fullmatch(above)) or len(_split(above)) != len(_split(line))
    )


def _split(line: str) -> list[str]:
    cells = _BAR.split(line) if "\\" in line else line.split("|")
    inner = cells[0 if cells[0] else 1 : None if cells[-1] else -1]
    return [cell.strip().replace("\\|", "|") for cell in inner]


def _rows(table: Lines) -> Iterator[Row]:
    for number, line in table:
        cells = _split(line)
        yield number, [_plain(cell) if _MARKED.search(cell) else cell for cell in cells]


@lru_cache(2**14)
def _plain(cell: str) -> str:
    """Strip markup around a whole cell. Elsewhere it is part of a name, as in __init__.py."""
    if len(cell) > _LONGEST_MARKED or re.fullmatch(r"__[a-z]+__", cell):
        return cell
    tokens = _parser().parseInline(cell)[0].children or []
    texts = [token.content for token in tokens if token.content]
    return texts[0] if len(texts) == 1 else cell


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False})
