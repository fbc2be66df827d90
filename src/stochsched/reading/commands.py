"""The way in for a file of shell commands, which becomes today's list of jobs."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stochsched.errors import InputError
from stochsched.reading import steps
from stochsched.reading.history import History
from stochsched.reading.job_list import JobList, distinct, listed_jobs
from stochsched.reading.notes import LeftOut, Remark
from stochsched.reading.options import NO_HEADER, Options
from stochsched.reading.purposes import COMMANDS
from stochsched.reading.roles.roles import Roles
from stochsched.reading.tables.choosing import header_if_any
from stochsched.reading.tables.delimited import delimited_tables, unquoted
from stochsched.reading.tables.file_bytes import Text
from stochsched.reading.tables.header import DEEPEST_HEADER, Header
from stochsched.reading.tables.opening import Content, Split, opened
from stochsched.reading.tables.table import DECIMAL
from stochsched.reading.values.rows import Rows
from stochsched.reading.vocabulary import COMMAND_WORDS, JOB_WORDS, folded
from stochsched.wording import clean, quoted

COLUMN = "command"
_JSON = re.compile(rf'\s*(\[\s*)?\{{\s*(?=").*"{COLUMN}"\s*:', re.DOTALL)
_REMARK = re.compile(r'\s*(#|"?sep=."?\s*$)')
_DAMAGED_HEADER = re.compile(r"""[">| ]*job"? *([,;|\t]|$)""", re.IGNORECASE)
_WOULD_RUN = "this is the header of a table, and its rows would run as commands"


class Commands(NamedTuple):
    """Today's jobs, and the command `of` each by its name."""

    jobs: JobList
    of: dict[str, str]


def read_commands(path: Path, history: History, options: Options) -> Commands:
    """Read one command a line, or a table with a column "command"."""
    content, machines = opened(path, options.encoding), history.machine_kinds(options)
    header = _header(content, options, machines)
    if header is None and isinstance(content, Text):
        return _one_a_line(content, len(machines), options)
    column = _column_of_commands(header) if header else None
    if header is None or column is None:
        raise InputError(f'{content.name}: no column is headed "{COLUMN}"; head the commands so.')
    # Commands that differ in a space or a capital are no typos.
    header = replace(header, table=replace(header.table, by_tool=True))
    roles = steps.roles_in_list(header, COMMANDS, options, machines)
    roles.left_out = [other for other in roles.left_out if other != column]
    return steps.read_rows(roles, options, partial(_from_table, column=column, history=history))


def _header(content: Content, options: Options, machines: list[str]) -> Header | None:
    """Find the header, if the file is a table. A command may look like any format."""
    if not isinstance(content, Text):
        return header_if_any(content, COMMANDS, options, machines)
    if options.header == NO_HEADER:
        return None
    filled = [line for line in content.top if not _REMARK.match(line)]
    if _JSON.match("".join(filled[:20])):
        return header_if_any(content, COMMANDS, options, machines)
    as_text = Split(content.name, delimited_tables(content, options))
    header = header_if_any(as_text, COMMANDS, replace(options, table=None), machines)
    if header is None or len(header.names) < 2:
        return None
    if options.header is None:
        if {*JOB_WORDS, *COMMAND_WORDS}.isdisjoint(header.words):
            return None
        if header.at or _column_of_commands(header) is None:
            cure = f'put it first or give its --header, with a column "{COLUMN}"'
            problem = f"{_WOULD_RUN}; {cure}, or give --header none if it is a command."
            raise header.table.error(header.line, None, problem)
    return header_if_any(content, COMMANDS, options, machines) or header


def _column_of_commands(header: Header) -> int | None:
    return next((header.words.index(word) for word in COMMAND_WORDS if word in header.words), None)


def _one_a_line(text: Text, machines: int, options: Options) -> Commands:
    """Read each line as a command. Under a line "command", CSV's quotation marks are taken off."""
    filled = [(k, line.rstrip("\r\n")) for k, line in enumerate(text.lines(), 1) if clean(line)]
    lines = [(k, line) for k, line in filled if not _REMARK.match(line)]
    notes = [
        Remark("One command a line."),
        *text.notes,
        LeftOut(len(filled) - len(lines), "comment"),
    ]
    headers = [
        k for k, line in lines[:DEEPEST_HEADER] if folded(line.strip(" \"'")) in COMMAND_WORDS
    ]
    if lines and options.header != NO_HEADER and _DAMAGED_HEADER.match(lines[0][1]):
        cure = "mend the header, or give --header none if it is a command"
        raise InputError(f"{text.name}, line {lines[0][0]}: {_WOULD_RUN}; {cure}.")
    if isinstance(options.header, int) and options.header not in headers:
        problem = f'no column is headed "{COLUMN}"; check --header, or give --delimiter.'
        raise InputError(f"{text.name}, line {options.header}: {problem}")
    if headers and options.header != NO_HEADER:
        header = int(options.header or lines[0][0])
        if header not in headers:
            cure = "put it first, or give its --header"
            raise InputError(f"{text.name}, line {headers[0]}: {_WOULD_RUN}; {cure}.")
        lines = [(k, unquoted(line)) for k, line in lines if k > header and k not in headers]
    for number, line in lines:
        if (len(line) - len(line.rstrip("\\"))) % 2:
            raise InputError(
                f"{text.name}, line {number}: it goes on in the next line, which would run as a "
                "job of its own; join the two."
            )
    jobs = distinct(text.name, "line", [(k, clean(line)) for k, line in lines])
    today = JobList.of_names(text.name, jobs, machines, notes)
    return Commands(today, {clean(line): line for _, line in lines})


def _from_table(roles: Roles, options: Options, column: int, history: History) -> Commands:
    """Read the jobs, and then each one's command as it is written."""
    today, table = listed_jobs(roles, options, history), roles.table
    commands: dict[str, str] = {}
    for chunk in Rows(roles, options.for_cells):
        for line, cells in zip(*chunk, strict=True):
            job, command = clean(cells[roles.of["job"]]), cells[column].removesuffix(DECIMAL)
            if not (command.strip() or job in commands):
                problem = f"job {quoted(job)} has no command; give it one."
                raise table.bad_rows([line], COLUMN, problem)
            if command.strip() and commands.setdefault(job, command) != command:
                problem = f"job {quoted(job)} has another command above; give it one."
                raise table.bad_rows([line], COLUMN, problem)
    if skipped := commands.keys() - set(today.jobs):
        problem = f"the row of {quoted(min(skipped))} is no job; rename or remove it."
        raise InputError(f"{table.file}: {problem}")
    note = Remark(f"Commands from {quoted(roles.header.names[column])}.")
    return Commands(replace(today, notes=[*today.notes, note]), commands)
