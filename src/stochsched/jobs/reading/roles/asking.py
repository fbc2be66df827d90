"""Asking the user for the roles that are in doubt."""

from stochsched.errors import InputError
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.wording import count, printable, quoted

MOST_DOUBTS, MOST_COLUMNS, VALUES, WIDEST_VALUE = 8, 24, 3, 20


def settled_options(roles: Roles) -> Options | None:
    """Return the options that end all doubt, or None if one of them would be a guess."""
    return roles.doubts[0].settled if len(roles.doubts) == 1 else None


def causes(roles: Roles) -> str:
    """Word the doubts, each with its place."""
    header, table = roles.header, roles.table
    parts = [
        f"{table.where(header.line, None if k is None else header.names[k])}: {problem}"
        for k, problem, _, _ in roles.doubts[:MOST_DOUBTS]
    ]
    if more := roles.doubts[MOST_DOUBTS:]:
        parts.append(f"the like holds for {count(len(more), 'more column')}")
    return f"{table.name}, {'. Also '.join(parts)}."


def question(roles: Roles) -> InputError:
    """Return the refusal that shows a few values of each column, and the flags that choose."""
    choices = list(dict.fromkeys(doubt.choice for doubt in roles.doubts if doubt.choice))
    if not choices:
        return InputError(causes(roles))
    header = roles.header
    named = [column for column, name in enumerate(header.names) if name]
    shown = [f"{quoted(header.names[k])} ({_few(header.sample(k))})" for k in named[:MOST_COLUMNS]]
    if more := named[MOST_COLUMNS:]:
        shown.append(f"and {len(more):,} more")
    return InputError(
        f"{causes(roles)} The columns are {', '.join(shown)}. To choose: {'; '.join(choices)}."
    )


def _few(cells: list[str]) -> str:
    distinct = list(dict.fromkeys(cell.strip("\u200b") for cell in cells))[:VALUES]
    short = (cell if len(cell) <= WIDEST_VALUE else f"{cell[:WIDEST_VALUE]}…" for cell in distinct)
    return ", ".join(map(printable, short)) or "empty"
