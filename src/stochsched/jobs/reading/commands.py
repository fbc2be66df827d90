"""The way in for a file of shell commands, which becomes today's list of jobs."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stochsched.errors import InputError
from stochsched.jobs.reading import steps
from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.job_list import JobList, distinct, listed_jobs
from stochsched.jobs.reading.notes import LeftOut, Remark
from stochsched.jobs.reading.options import NO_HEADER, Options
from stochsched.jobs.reading.purposes import COMMANDS
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.shell_syntax import is_incomplete
from stochsched.jobs.reading.tables.choosing import header_if_any
from stochsched.jobs.reading.tables.delimited import unquoted
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.header import DEEPEST_HEADER, Header, heads_jobs
from stochsched.jobs.reading.tables.opening import Content, opened
from stochsched.jobs.reading.tables.table import DECIMAL
from stochsched.jobs.reading.values.rows import Rows
from stochsched.jobs.reading.vocabulary import COMMAND_WORDS, JOB_WORDS, role_of, words_of
from stochsched.wording import clean, quoted

COLUMN = "command"
# In bytes. Linux takes no argument or variable above 128 KiB.
LONGEST_COMMAND = 100_000
_JSON = re.compile(rf'\s*(\[\s*)?\{{\s*(?=").*"{COLUMN}"\s*:', re.DOTALL)
_REMARK = re.compile(r'\s*(#|"?sep=."?\s*$)')
# An option, a path, a quotation or another sign of the shell.
_OF_THE_SHELL = re.compile(r"""(^| )(-|~|\.*/)|[<>`$&={'"]""")


class Commands(NamedTuple):
    """Today's jobs, and the command `of` each by its name, in the bytes that the file has."""

    jobs: JobList
    of: dict[str, bytes]


class Written(NamedTuple):
    """A job's command, and its `place` in the file."""

    place: str
    command: str


def read_commands(
    path: Path, history: History, options: Options, shell: Sequence[str] = ("sh",)
) -> Commands:
    """Read one command a line, or a table with a column "command"."""
    content, machines = opened(path, options.encoding), history.machine_kinds(options)
    text = content if isinstance(content, Text) else None
    if text is None or _is_json(text, options):
        header = header_if_any(content, COMMANDS, options, machines)
        today, written = _table(content, header, history, options)
    else:
        lines = _lines(text)
        number = _line_of_header(text.name, lines, options)
        if number and not _heads_commands(lines.get(number, "")):
            header = _header_on(number, lines.get(number, ""), text, options, machines)
            today, written = _table(text, header, history, options)
        else:
            today, written = _one_a_line(text, lines, number, len(machines), options)
    codec = text.codec if text else "utf-8"
    commands = {job: _checked(job, own, codec, shell) for job, own in written.items()}
    return Commands(today, commands)


def _is_json(text: Text, options: Options) -> bool:
    filled = [line for line in text.top if not _REMARK.match(line)]
    return options.header != NO_HEADER and bool(_JSON.match("".join(filled[:20])))


def _lines(text: Text) -> dict[int, str]:
    """Return the filled lines by number. As for a shell, a carriage return ends none."""
    whole = "".join(text.lines())
    lines = whole.split("\n" if "\n" in whole else "\r")
    return {k: line.removesuffix("\r") for k, line in enumerate(lines, 1) if clean(line)}


def _header_on(
    number: int, line: str, text: Text, options: Options, machines: list[str]
) -> Header | None:
    """Return the header on this line. It alone gives the delimiter, as commands may hold any."""
    if mark := options.delimiter or next((sign for sign in line if sign in ",;\t"), None):
        options = replace(options, header=number, delimiter=mark)
    header = header_if_any(text, COMMANDS, options, machines)
    return header if header and header.line == number else None


def _heads_commands(cell: str) -> bool:
    return heads_jobs(name := clean(cell).strip("\"'")) and words_of(name) in COMMAND_WORDS


def _is_heading(cell: str) -> bool:
    return heads_jobs(cell) or bool(role_of(words_of(cell)) and not _OF_THE_SHELL.search(cell))


def _cells_of_table(line: str, delimiters: str) -> list[str]:
    """Return the cells of a line that may belong to a table, or none if it must be a command."""
    line = clean(line[:1000]).strip('">| ')
    mark = next((sign for sign in line if sign in delimiters), " ")
    first, *_ = cells = [cell.strip(' "') for cell in re.sub("'(\\w+)'", r"\1", line).split(mark)]
    has_commands = any(map(_heads_commands, cells))
    if _OF_THE_SHELL.search(first):
        return []
    if mark == " ":
        is_header = all(_is_heading(cell) for cell in cells if cell)
        is_header &= has_commands or "job" in line.casefold().split()
        return [line] if _heads_commands(line) else cells if is_header else []
    if " " in first and not _is_heading(first):
        return cells if has_commands else []
    names_jobs = any(heads_jobs(cell) and words_of(cell) in JOB_WORDS for cell in cells)
    # No program has a comma in its name, and hardly anyone types a tab after it.
    return cells if mark in ",\t" or has_commands or names_jobs else []


def _line_of_header(name: str, lines: dict[int, str], options: Options) -> int:
    """Return the line of a table's header, or 0 for a list. Refuse a file that could be either."""
    if options.header is not None:
        return options.header if isinstance(options.header, int) else 0
    top = [(k, line) for k, line in lines.items() if not _REMARK.match(line)][:DEEPEST_HEADER]
    top = [(k, line) for k, line in top if not line.startswith("```")]
    rows = [(k, _cells_of_table(line, options.delimiter or ",;\t|")) for k, line in top]
    rows = [(k, cells) for k, cells in rows if cells]
    if not rows:
        return 0
    headers = [(k, cells) for k, cells in rows if any(map(_heads_commands, cells))]
    number, cells = (headers or rows)[0]
    if headers and number == top[0][0] and (" " not in cells[0] or _is_heading(cells[0])):
        return number
    as_table = f"give --header {number}" if headers else f'head its commands "{COLUMN}"'
    raise InputError(
        f"{name}, line {number}: this could belong to a table or be a command; if the file "
        f"is a table, {as_table}. If each line is a command, give --header none."
    )


def _one_a_line(
    text: Text, filled: dict[int, str], header: int, machines: int, options: Options
) -> tuple[JobList, dict[str, Written]]:
    """Read each line as a command. Under a `header`, CSV's quotation marks are taken off."""
    lines = [(k, line) for k, line in filled.items() if not _REMARK.match(line)]
    notes = [
        Remark("One command a line."),
        *text.notes,
        LeftOut(len(filled) - len(lines), "comment"),
    ]
    if options.columns:
        notes.append(Remark(f"{text.name} has no columns, so --column does not apply to it."))
    if header:
        lines = [(k, unquoted(line)) for k, line in lines if k > header]
        lines = [(k, line) for k, line in lines if not _heads_commands(line)]
    jobs = distinct(text.name, "line", [(k, clean(line)) for k, line in lines])
    written = {clean(line): Written(f"{text.name}, line {k}", line) for k, line in lines}
    return JobList.of_names(text.name, jobs, machines, notes), written


def _table(
    content: Content, header: Header | None, history: History, options: Options
) -> tuple[JobList, dict[str, Written]]:
    words = header.words if header else []
    column = next((words.index(word) for word in COMMAND_WORDS if word in words), None)
    if header is None or column is None:
        raise InputError(
            f'{content.name}: no column is headed "{COLUMN}"; head the commands so, '
            "or check --header and --delimiter."
        )
    lines = list(content.lines()) if isinstance(content, Text) and header.table.delimiter else []
    # Commands that differ in a space or a capital are no typos.
    header = replace(header, table=replace(header.table, by_tool=True))
    roles = steps.roles_in_list(header, COMMANDS, options, history.machine_kinds(options))
    roles.left_out = [other for other in roles.left_out if other != column]
    read = partial(_from_rows, column=column, history=history, lines=lines)
    return steps.read_rows(roles, options, read)


def _from_rows(
    roles: Roles, options: Options, column: int, history: History, lines: list[str]
) -> tuple[JobList, dict[str, Written]]:
    """Read the jobs, and then each one's command. `lines` are the file's, if cells were split."""
    today, table = listed_jobs(roles, options, history), roles.table
    written: dict[str, Written] = {}
    for chunk in Rows(roles, options.for_cells):
        for line, cells in zip(*chunk, strict=True):
            job, command = clean(cells[roles.of["job"]]), cells[column].removesuffix(DECIMAL)
            if not (command.strip() or job in written):
                problem = f"job {quoted(job)} has no command; give it one."
                raise table.bad_rows([line], COLUMN, problem)
            is_cut = len(cells) > len(roles.header.names) == column + 1
            if lines and (is_cut or not _stands_in(lines[line - 1], command)):
                problem = (
                    f"it would run as {quoted(command)}; put the whole command in quotation "
                    "marks, and double those inside it."
                )
                raise table.bad_rows([line], COLUMN, problem)
            own = Written(f"{table.name}, {table.place(line)}", command)
            if command.strip() and written.setdefault(job, own).command != command:
                problem = f"job {quoted(job)} has another command above; give it one."
                raise table.bad_rows([line], COLUMN, problem)
    if skipped := written.keys() - set(today.jobs):
        problem = f"the row of {quoted(min(skipped))} is no job; rename or remove it."
        raise InputError(f"{table.file}: {problem}")
    note = Remark(f"Commands from {quoted(roles.header.names[column])}.")
    return replace(today, notes=[*today.notes, note]), written


def _stands_in(line: str, command: str) -> bool:
    """Say whether a row has the command as it is, or escaped as CSV or Markdown asks.

    A row of several lines is taken on trust, since it was quoted.
    """
    forms = command, command.replace('"', '""'), command.replace("|", "\\|")
    return line.count('"') % 2 == 1 or any(form in line for form in forms)


def _checked(job: str, written: Written, codec: str, shell: Sequence[str]) -> bytes:
    """Return the bytes of a command, or refuse one that cannot run whole."""
    place, command = written
    data = command.encode(errors="replace")
    if re.search("[\0\ud800-\udfff]", job + command):
        raise InputError(f"{place}: it holds a character that no shell takes; remove that.")
    if not codecs.lookup(codec).name.startswith("utf"):
        with suppress(UnicodeError):  # JSON can escape what the code page lacks
            data = command.encode(codec)
    if max(len(data), len(job.encode())) > LONGEST_COMMAND:
        problem = f"it is too long, with more than {LONGEST_COMMAND:,} bytes; put it in a script."
        raise InputError(f"{place}: {problem}")
    if is_incomplete(command, shell):
        raise InputError(
            f"{place}: {quoted(command)} is no whole command for {shell[0]}. If it goes on in the "
            "next line or cell, join the two or put it in a script; else check it, or give --shell."
        )
    return data
