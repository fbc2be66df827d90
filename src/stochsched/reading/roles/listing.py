"""The header of a table that lists today's jobs, and the roles of its columns."""

import re
from collections.abc import Container
from dataclasses import replace

from stochsched.reading import vocabulary
from stochsched.reading.options import Options
from stochsched.reading.roles.choice import as_given, has_columns
from stochsched.reading.roles.roles import Roles
from stochsched.reading.sources.delimited import SPACES
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.source import Source, is_number
from stochsched.reading.vocabulary import role_of, words_of
from stochsched.wording import quoted

# Earlier ones win, in the same order as in a log.
_JOB_WORDS = (*vocabulary.JOB_WORDS, *vocabulary.COMMAND_WORDS, *vocabulary.LOOSE_JOB_WORDS)
_ROLES = ("job", "kind", "size", "weight", "release", "time", "mean", "machine", "unit")
# These roles belong to today's jobs, and say nothing of how long a job takes.
OF_TODAY = ("weight", "release")
_DEEPEST_HEADER = 30
_LONGEST_HEADING = 100


def heads_jobs(cell: str, options: Options) -> bool:
    """Whether this is what a column of jobs is called. ./test and "job 1" are jobs themselves."""
    if cell and cell.casefold() in options.columns.get("job", "").casefold().split(","):
        return True
    is_words = len(cell) < _LONGEST_HEADING and re.fullmatch(r"\w[\w -]*:?", cell)
    return bool(is_words) and words_of(cell) in _JOB_WORDS


def list_headers(
    sources: list[Source], jobs: Container[str], machines: list[str], options: Options
) -> list[Header]:
    """The best header of each table that has one. It stands above all known `jobs`."""
    known = {name.casefold() for name in (*machines, *options.columns.values()) if name}
    best: dict[str, tuple[int, Header]] = {}
    for source in sources:
        for at in range(min(len(source.top), 1 if source.headed else _DEEPEST_HEADER)):
            header = Header(source, at)
            if not source.headed and any(name in jobs for name in header.names[:1]):
                break
            score = _likeness(header, known, options)
            if (score or source.headed) and score > best.get(source.name, (-1,))[0]:
                best[source.name] = score, header
    return [header for _, header in best.values()]


def _likeness(header: Header, known: set[str], options: Options) -> int:
    """How many cells are known headings; 0 if the row may as well be a shell command."""
    cells = [name for name in header.names if name]
    named = any(heads_jobs(cell, options) for cell in cells)
    others = [
        cell
        for cell in cells
        if not (heads_jobs(cell, options) or role_of(words_of(cell)) or _bare(cell) in known)
    ]
    headings = len(cells) - len(others)
    if not headings or (header.source.delimiter and len(header.names) < 2):
        return 0  # a single column of text is read line by line
    if header.source.delimiter == SPACES:
        is_header = named and not others
    elif not named:
        is_header = header.at == 0 and " " not in cells[0] and not any(map(is_number, others))
    else:
        is_header = headings > 1 or cells[0] not in others or " " not in cells[0]
    return headings if is_header else 0


def _bare(heading: str) -> str:
    """Without a unit in brackets."""
    name, _, _ = heading.replace("[", "(").rpartition("(")
    has_unit = name and vocabulary.unit_of(heading)[0]
    return (name.strip() if has_unit else heading).casefold()


def list_roles(header: Header, machines: list[str], options: Options) -> Roles:
    """A --column for the history counts here too, if this table has its header."""
    roles = Roles(header, None)
    columns = {
        role: name
        for role, name in options.columns.items()
        if role in OF_TODAY or (role in _ROLES and (not name or has_columns(header, name)))
    }
    if not columns.get("job"):
        columns.pop("job", None)  # a list needs names, even if the history goes without
    as_given(roles, replace(options, columns=columns))
    if "job" not in roles.of:
        named = [k for k in roles.free if header.words[k] in _JOB_WORDS]
        if named:
            roles.of["job"] = min(named, key=lambda k: _JOB_WORDS.index(header.words[k]))
    machine_called = {name.casefold(): name for name in machines if name}
    for column in roles.free:
        name, role = header.names[column], role_of(header.words[column])
        machine = machine_called.get(name.casefold()) or machine_called.get(_bare(name))
        if header.words[column] in vocabulary.MACHINE_WORDS and not machine:
            role = "machine"
        if role == "job" or role in columns or (role == "size" and header.is_text(column)):
            continue
        if role in roles.of or machine in roles.machines:
            problem = f"another column gives the {role or 'same machine'} too; remove one."
            raise header.source.error(header.line, name, problem)
        if role in _ROLES:
            roles.of[role] = column
        elif machine:
            roles.machines[machine] = column
    _name_jobs(roles)
    _check_times(roles)
    roles.left_out += roles.free
    return roles


def _name_jobs(roles: Roles) -> None:
    if "job" in roles.of:
        return
    header = roles.header
    if 0 in (*roles.of.values(), *roles.machines.values(), *roles.repeats):
        problem = 'no column names the jobs; head one with "job", or give --column job=HEADER.'
        raise header.source.error(header.line, None, problem)
    roles.of["job"] = 0


def _check_times(roles: Roles) -> None:
    """Times stand in one column, or in one for each machine."""
    header = roles.header
    single = [roles.of[role] for role in ("time", "mean") if role in roles.of]
    giving = [*single, *roles.repeats, *list(roles.machines.values())[:1]]
    if len(giving) > 1:
        problem = f"{quoted(header.names[giving[0]])} gives times too; keep one of them."
        raise header.source.error(header.line, header.names[giving[1]], problem)
    if not single:
        roles.left_out += [roles.of.pop(role) for role in ("machine", "unit") if role in roles.of]
