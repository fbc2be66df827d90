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
from stochsched.jobs.reading.job_list import JobList, listed_jobs, refuse_other_names
from stochsched.jobs.reading.lists import Listing
from stochsched.jobs.reading.notes import Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.purposes import COMMANDS
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.shell_syntax import is_incomplete
from stochsched.jobs.reading.tables.file_bytes import Text
from stochsched.jobs.reading.tables.opening import Content, opened
from stochsched.jobs.reading.tables.table import DECIMAL
from stochsched.jobs.reading.values.rows import Rows
from stochsched.jobs.reading.vocabulary import COMMAND_WORDS
from stochsched.wording import clean, quoted

COLUMN = "command"
# In bytes. Linux takes no argument or variable above 128 KiB.
LONGEST_COMMAND = 100_000


class Commands(NamedTuple):
    """Today's jobs, and the command `of` each by its name, in the bytes that the file has."""

    jobs: JobList
    of: dict[str, bytes]


# A command's place in the file, and its text.
Written = tuple[str, str]


def read_commands(
    path: Path, history: History, options: Options, shell: Sequence[str] = ("sh",)
) -> Commands:
    """Read one command a line, or a table with a column "command"."""
    content = opened(path, options.encoding)
    listing = Listing(content, COMMANDS, history, options)
    if header := listing.header():
        # Commands that differ in a space or a capital are no typos.
        header = replace(header, table=replace(header.table, by_tool=True))
        values = partial(_from_rows, history=history, content=content)
        today, written = steps.read_list(header, COMMANDS, options, values, listing.machines)
    else:
        lines, notes = listing.one_a_line()
        if options.columns:
            notes.append(
                Remark(f"{content.name} has no columns, so --column does not apply to it.")
            )
        today = JobList.of_lines(listing, lines, notes)
        written = {clean(c): (f"{content.name}, line {k}", c) for k, c in lines.items() if clean(c)}
    refuse_other_names(today, history, options)
    codec = content.codec if isinstance(content, Text) else "utf-8"
    commands = {job: _checked(job, *own, codec, shell) for job, own in written.items()}
    return Commands(today, commands)


def _from_rows(
    roles: Roles, options: Options, history: History, content: Content
) -> tuple[JobList, dict[str, Written]]:
    """Read the jobs of a table, and then each one's command."""
    table, words = roles.table, roles.header.words
    column = next(words.index(word) for word in COMMAND_WORDS if word in words)
    roles.left_out = [other for other in roles.left_out if other != column]
    today = listed_jobs(roles, options, history)
    lines = list(content.lines()) if isinstance(content, Text) and table.delimiter else []
    written: dict[str, Written] = {}
    rows = Rows(roles, options.for_cells)
    for line, cells in rows.each():
        job, command = clean(cells[roles.of["job"]]), cells[column].removesuffix(DECIMAL)
        is_cut = len(cells) > len(roles.header.names) == column + 1
        own = f"{table.name}, {table.place(line)}", command
        if not (command.strip() or job in written):
            rows.refuse(line, COLUMN, f"job {quoted(job)} has no command; give it one.")
        elif lines and (is_cut or not _stands_in(lines[line - 1], command)):
            cure = "put the whole command in quotation marks, and double those inside it"
            rows.refuse(line, COLUMN, f"it would run as {quoted(command)}; {cure}.")
        elif command.strip() and written.setdefault(job, own)[1] != command:
            rows.refuse(line, COLUMN, f"job {quoted(job)} has another command above; give it one.")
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


def _checked(job: str, place: str, command: str, codec: str, shell: Sequence[str]) -> bytes:
    """Return the bytes of a command, or refuse one that cannot run whole."""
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
