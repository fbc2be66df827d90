"""A file that lists jobs or commands: whether it is a table, and else what stands on each line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from stochsched.errors import InputError
from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.notes import LeftOut, Notes, Remark
from stochsched.jobs.reading.options import NO_HEADER, Options
from stochsched.jobs.reading.purposes import COMMANDS, Purpose
from stochsched.jobs.reading.tables.choosing import header_if_any
from stochsched.jobs.reading.tables.delimited import SPACES, unquoted
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.header import (
    DEEPEST_HEADER,
    Expected,
    Header,
    heads_a_list,
    heads_jobs,
)
from stochsched.jobs.reading.tables.opening import Content
from stochsched.jobs.reading.vocabulary import (
    COMMAND_WORDS,
    JOB_WORDS,
    LIST_WORDS,
    role_of,
    words_of,
)
from stochsched.model.limits import MAX_JOBS
from stochsched.wording import clean, quoted, too_large

# A line's cells, and the mark between them.
Split = tuple[list[str], str]
# Also the line by which a spreadsheet declares its delimiter; among names, a code fence too.
_COMMENT = re.compile(r'#(?!\d)|```\w*$|"?sep=."?$')
_SHELL_COMMENT = re.compile(r'#|"?sep=."?$')
_JSON_OF_COMMANDS = re.compile(r'\s*(\[\s*)?\{\s*(?=").*"command"\s*:', re.DOTALL)
# A command such as [ -f x ] && make begins like JSON.
_SHELL_TEST = re.compile(r"\[\[? .* \]\]? *(&&|\|\||;)")
# An option, a path, a quotation or another sign of the shell.
_OF_THE_SHELL = re.compile(r"""(^| )(-|~|\.*/)|[<>`$&={'"]""")
_AS_TABLE = (
    'begin a table with a header such as "job,size", give --header none, or give one name a line'
)


class Listing:
    """A file of names or of commands. A line that is one of the `known` jobs is nothing else."""

    def __init__(
        self, content: Content, purpose: Purpose, history: History, options: Options
    ) -> None:
        self.content, self.purpose, self.options = content, purpose, options
        self.machines = history.machine_kinds(options)
        self.are_commands = purpose is COMMANDS
        self.known = frozenset(() if self.are_commands else history.runs.job.names)
        self.comments = 0

    def _lines(self) -> Iterator[tuple[int, str]]:
        """Yield the lines but for comments. A workbook's row is one, with tabs between cells."""
        content, self.comments = self.content, 0
        every: Iterable[tuple[int, str]]
        if not isinstance(content, Text):
            rows = (row for sheet in content.tables for row in sheet.filled_rows())
            every = ((k, "\t".join(filter(clean, cells))) for k, cells in rows)
        elif self.are_commands:  # as for a shell, a carriage return alone ends no line
            whole = "".join(content.lines())
            every = enumerate(whole.split("\n" if "\n" in whole else "\r"), 1)
        else:
            every = enumerate(content.lines(), 1)
        comment = _SHELL_COMMENT if self.are_commands else _COMMENT
        for number, line in every:
            if (text := clean(line)) not in self.known and comment.match(text):
                self.comments += 1
            elif text:
                yield number, line.removesuffix("\r") if self.are_commands else text

    def header(self) -> Header | None:
        """Return the header of a table, or None for a list. Refuse a file that could be either."""
        content, options = self.content, self.options
        top = {k: line for k, line in islice(self._lines(), DEEPEST_HEADER) if line[:3] != "```"}
        rows = {k: row for k, line in top.items() if self._may_be_row(*(row := self._split(line)))}
        if self.are_commands:
            return self._header_of_commands(top, rows)
        first = next(iter(top.values()), "") if isinstance(content, Text) else ""
        if first in self.known or _SHELL_TEST.match(first):
            return None
        # --header none may be meant for the history.
        is_bare = options.header == NO_HEADER
        header = self._found(self.purpose, replace(options, header=None) if is_bare else options)
        if header or not rows or any(line in self.known for _, line in self._lines()):
            return header
        if is_bare:
            return self._found(self.purpose._replace(shares_flags=False), options)
        number, (cells, _) = next(iter(rows.items()))
        problem = f"job {quoted(cells[0])} has more cells beside it, but no header"
        raise InputError(f"{content.name}, line {number}: {problem}; {_AS_TABLE}.")

    def _header_of_commands(self, top: dict[int, str], rows: dict[int, Split]) -> Header | None:
        """Return a header that is stated or comes first. Any other may be a command."""
        name, options, number = self.content.name, self.options, self.options.header
        is_json = number != NO_HEADER and _JSON_OF_COMMANDS.match("".join(top.values()))
        if isinstance(self.content, Text) and not is_json:
            if number == NO_HEADER or not (number or rows):
                return None
            headers = [k for k, (cells, _) in rows.items() if any(map(self._heads_jobs, cells))]
            if not number:
                number = (headers or [*rows])[0]
                if not (headers and number == min(top) and _is_one_name(rows[number][0][0])):
                    cure = f"give --header {number}" if headers else 'head its commands "command"'
                    raise InputError(
                        f"{name}, line {number}: this could belong to a table or be a command; if "
                        f"the file is a table, {cure}. If each line is a command, give "
                        "--header none."
                    )
            line = dict(self._lines()).get(int(number), "")
            if self._heads_jobs(line):
                return None
            # The header alone gives the delimiter, as commands may hold any.
            if (mark := self._split(line)[1]) in (options.delimiter or ",;\t"):
                options = replace(options, header=number, delimiter=mark)
        header = self._found(self.purpose, options)
        if header is None or set(header.words).isdisjoint(COMMAND_WORDS):
            raise InputError(
                f'{name}: no column is headed "command"; head the commands so, or check --header '
                "and --delimiter."
            )
        return header

    def _found(self, purpose: Purpose, options: Options) -> Header | None:
        return header_if_any(self.content, purpose, options, self.machines, self.known)

    def _heads_jobs(self, cell: str) -> bool:
        return heads_jobs(
            clean(cell).strip("\"'"), COMMAND_WORDS if self.are_commands else LIST_WORDS
        )

    def _split(self, line: str) -> Split:
        """Split a line at the first delimiter that it has, or else at spaces."""
        line = clean(line[:1000]).strip('">| ')
        marks = self.options.delimiter or ",;\t|"
        mark = next((sign for sign in line if sign in marks), SPACES)
        return [cell.strip(' "') for cell in re.sub("'(\\w+)'", r"\1", line).split(mark)], mark

    def _may_be_row(self, cells: list[str], mark: str) -> bool:
        """Say whether a line may belong to a table."""
        if not self.are_commands:
            return mark != SPACES and (cells[0] in self.known or not isinstance(self.content, Text))
        if _OF_THE_SHELL.search(cells[0]):
            return False
        if mark != SPACES and any(map(self._heads_jobs, cells)):
            return True
        words = (*COMMAND_WORDS, "job") if mark == SPACES else JOB_WORDS
        # No program has a comma in its name, and hardly anyone types a tab after it.
        is_row = mark in ",\t" or heads_a_list(cells, mark, Expected(job_words=words), False)
        return (is_row and _is_one_name(cells[0])) or self._heads_jobs(mark.join(cells))

    def one_a_line(self) -> tuple[dict[int, str], Notes]:
        """Return the jobs of a list by their lines. Under a header, CSV's quotation marks go."""
        content, options, known = self.content, self.options, self.known
        if isinstance(content, Text):
            if content.has_more_than(MAX_JOBS + 1):
                raise too_large(content.name, f"{MAX_JOBS:,} jobs")
        elif sum(bool(sheet.top) for sheet in content.tables) > 1:
            raise InputError(f"{content.name}: no header names a column of jobs; {_AS_TABLE}.")
        stated = options.header if self.are_commands else None
        lines = {k: line for k, line in self._lines() if not isinstance(stated, int) or k >= stated}
        top = min(lines, default=0)
        first = clean(unquoted(lines.get(top, "")))
        is_asked = first.casefold() == options.columns.get("job", "?").casefold()
        headed = (
            first not in known and stated != NO_HEADER and (is_asked or self._heads_jobs(first))
        )
        jobs = {}
        for number, line in lines.items():
            bare = unquoted(line) if self.are_commands else clean(unquoted(line))
            if line in known or not (headed or bare in known):
                bare = line
            if headed and (number == top or (self.are_commands and self._heads_jobs(bare))):
                continue
            if not (self.are_commands or line in known):
                _refuse_stray(f"{content.name}, line {number}", line, headed)
            jobs[number] = bare
        how = f"One {'command' if self.are_commands else 'job'} a line"
        how += f", below the header {quoted(first)}." if headed else "."
        notes = content.notes if isinstance(content, Text) else ()
        return jobs, [Remark(how), LeftOut(self.comments, "comment"), *notes]


def _is_one_name(cell: str) -> bool:
    """Say whether a cell is one word, or a known heading, and so no program with an argument."""
    return " " not in cell or heads_jobs(cell) or bool(role_of(words_of(cell)))


def _refuse_stray(place: str, line: str, headed: bool) -> None:
    if unquoted(line).casefold() == "job":
        cure = "remove the lines above it, or this one"
        raise InputError(f"{place}: {quoted(line)} looks like a header; {cure}.")
    if headed and line.startswith('"') and line.count('"') % 2:
        raise InputError(f"{place}: a quotation mark stays open; keep each name on one line.")
