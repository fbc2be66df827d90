"""A file of shell commands, as today's list of jobs."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stochsched.errors import InputError
from stochsched.reading.history import History
from stochsched.reading.job_list import JobList, distinct, from_roles, listed, machine_kinds
from stochsched.reading.options import Options
from stochsched.reading.roles.listing import list_roles
from stochsched.reading.sources.file_bytes import Text, name_of
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.opening import opened, sources_in
from stochsched.reading.sources.source import DECIMAL, Source
from stochsched.reading.vocabulary import COMMAND_WORDS, JOB_WORDS, clean, folded, role_of
from stochsched.wording import count, quoted

COLUMN = "command"
# So far down a header may stand, below a title.
TOP_LINES = 20
_CELL = rf"""\s*["']?({"|".join(COMMAND_WORDS)})["']?\s*"""
_HEADER = re.compile(rf"(.*[,;|\t])?{_CELL}([,;|\t].*)?\s*", re.IGNORECASE)
_JSON = re.compile(rf'\s*[\[{{].*"{COLUMN}"\s*:', re.DOTALL)
_REMARK = re.compile(r'\s*(#|"?sep=."?\s*$)')


class Commands(NamedTuple):
    """The command of each job, by its name."""

    jobs: JobList
    of: dict[str, str]


def read_commands(path: Path, history: History, options: Options) -> Commands:
    """Only a header with the word "command" makes a table, as a command may look like anything."""
    name, content = name_of(path), opened(path, options.encoding)
    if isinstance(content, Text):
        filled = [line for line in content.top if not _REMARK.match(line)]
        if not (filled and (_HEADER.fullmatch(filled[0]) or _is_json(filled))):
            return _one_a_line(content, len(machine_kinds(history, options)))
        is_bare = re.fullmatch(_CELL, filled[0], re.IGNORECASE)
        content = [_one_column(content)] if is_bare else sources_in(content)
    headers = [header for source in content if (header := _header(source))]
    if not headers:
        raise InputError(f'{name}: no column is headed "{COLUMN}"; head the commands so.')
    return _from_table(name, max(headers, key=lambda header: len(header.names)), history, options)


def _is_json(lines: list[str]) -> bool:
    start = "".join(lines[:20])
    return bool(re.match(r'\s*(\[\s*)?\{\s*"', start) and _JSON.match(start))


def _is_header(line: str) -> bool:
    """Not by `words_of`, which drops the punctuation that makes "./job; ./stop" a command."""
    cells = [folded(cell.strip(" \"'").replace("_", " ")) for cell in re.split(r"[,;|\t]", line)]
    known = [cell for cell in cells if role_of(cell) or cell in COMMAND_WORDS]
    if len(cells) == 1:
        return cells[0] in COMMAND_WORDS
    return len(known) > 1 and any(cell in (*JOB_WORDS, *COMMAND_WORDS) for cell in known)


def _one_a_line(text: Text, machines: int) -> Commands:
    filled = [(k, line.rstrip("\r\n")) for k, line in enumerate(text.lines(), 1) if clean(line)]
    lines = [(k, line) for k, line in filled if not line.lstrip().startswith("#")]
    for number, line in lines[:TOP_LINES]:
        if _is_header(line):
            raise InputError(
                f"{text.name}, line {number}: this is the header of a table, and its rows would "
                f'run as commands; put it first, with a column "{COLUMN}", or remove it.'
            )
    for number, line in lines:
        if (len(line) - len(line.rstrip("\\"))) % 2:
            raise InputError(
                f"{text.name}, line {number}: it goes on in the next line, which would run as a "
                "job of its own; join the two."
            )
    jobs = distinct(text.name, "line", [(k, clean(line)) for k, line in lines])
    said = ["One command a line.", *text.said]
    if comments := len(filled) - len(lines):
        said.append(f"Left out: {count(comments, 'comment')}.")
    today = replace(listed(text.name, jobs, machines), read=said)
    return Commands(today, {clean(line): line for _, line in lines})


def _one_column(text: Text) -> Source:
    """A command's commas, semicolons and spaces split nothing here. CSV's quotes still go."""

    def cell(line: str) -> str:
        line = line.rstrip("\r\n")
        is_quoted = re.fullmatch(r'"([^"]|"")*+"', line)
        return line[1:-1].replace('""', '"') if is_quoted else line

    source = text.source(lambda: ((k, [cell(line)]) for k, line in enumerate(text.lines(), 1)))
    return replace(source, headed=True)


def _header(source: Source) -> Header | None:
    headers = (Header(source, at) for at in range(min(len(source.top), 5)))
    return next((h for h in headers if set(h.words) & set(COMMAND_WORDS)), None)


def _from_table(name: str, header: Header, history: History, options: Options) -> Commands:
    source, column = (
        header.source,
        next(header.words.index(w) for w in COMMAND_WORDS if w in header.words),
    )
    source.by_tool = True  # commands that differ in a space or a capital are no slips
    roles = list_roles(header, machine_kinds(history, options), options)
    roles.left_out = [k for k in roles.left_out if k != column]
    today, commands = from_roles(name, roles, history, options), dict[str, str]()
    for line, cells in source.filled_rows():
        cells = [*cells, *[""] * len(header.names)]
        job, command = clean(cells[roles.of["job"]]), cells[column].removesuffix(DECIMAL)
        if line <= header.line or not (command.strip() or job in today.jobs):
            continue
        if not (command.strip() or job in commands):
            raise source.error(line, COLUMN, f"job {quoted(job)} has no command; give it one.")
        if command.strip() and commands.setdefault(job, command) != command:
            problem = f"job {quoted(job)} has another command above; give it one."
            raise source.error(line, COLUMN, problem)
    if skipped := commands.keys() - set(today.jobs):
        raise InputError(
            f"{name}: the row of {quoted(min(skipped))} is no job; rename or remove it."
        )
    today.read.append(f"Commands from {quoted(header.names[column])}.")
    return Commands(today, commands)
