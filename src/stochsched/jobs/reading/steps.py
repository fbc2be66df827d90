"""The three steps by which every file is read, and what happens if one of them refuses."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from stochsched.errors import InputError
from stochsched.jobs.reading.errors import BadRowsError, Offer
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.purposes import Purpose
from stochsched.jobs.reading.roles.choice import assign_roles
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.choosing import header_if_any, no_header
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.opening import Content
from stochsched.jobs.reading.tables.table import DECIMAL
from stochsched.wording import count, printable, quoted

Result = TypeVar("Result")
MOST_DOUBTS, MOST_COLUMNS, VALUES, WIDEST_VALUE = 8, 24, 3, 20


def read(
    content: Content,
    purpose: Purpose,
    options: Options,
    values: Callable[[Roles, Options], Result],
    call: Callable[[Options], str] = Options.flags,
) -> Result:
    """Find the header, give the columns their roles, and return what `values` makes of the rows.

    `values` is the function that builds the result, such as a table of jobs. If a role is in doubt,
    this refuses, and names the flags that choose. If only one choice is left, it tries that, and
    suggests the whole command, as `call` formats it.
    """
    if not (header := header_if_any(content, purpose, options)):
        raise no_header(content, options)
    roles = assign_roles(header, purpose, options)
    if not roles.doubts:
        return read_rows(roles, options, values)
    instead = roles.doubts[0].settled if len(roles.doubts) == 1 else None
    if instead is None or instead == options:
        raise _question(roles)
    offer = Offer()
    offer.causes, offer.options = _causes(roles), instead
    try:
        read(content, purpose, instead, values, call)
    except Offer as further:
        offer.causes += f" Also {further.causes.removeprefix(f'{header.table.file}, ')}"
        offer.options = further.options
    except InputError as error:
        raise InputError(f"{offer.causes} With {instead.flags()}, next comes {error}") from None
    offer.args = (f"{offer.causes} This reads it: {call(offer.options)}",)
    raise offer


def read_list(
    header: Header,
    purpose: Purpose,
    options: Options,
    values: Callable[[Roles, Options], Result],
    machines: Sequence[str] = (),
) -> Result:
    """Do the same for a list of jobs under this header, where `machines` may head a column each."""
    roles = assign_roles(header, purpose, options, machines)
    if roles.doubts:
        raise _question(roles)
    return read_rows(roles, options, values)


def read_rows(roles: Roles, options: Options, values: Callable[[Roles, Options], Result]) -> Result:
    """Return what `values` makes of the rows, under --skip-bad-rows without those that it refuses.

    A refusal advises that flag only after it has been tried, and only for fewer than half the rows.
    Each check refuses all its rows at once, so there are no more rounds than checks.
    """
    first = None
    while True:
        try:
            found = values(roles, options)
            break
        except InputError as error:
            if isinstance(error, BadRowsError) and error.lines - roles.skipped:
                first = first or str(error)
                roles.skipped |= error.lines
                roles.on_skipped |= {error.doubt} - {""}
            elif first is None or options.skip_bad_rows:
                raise
            else:
                raise InputError(f"{first} Also {error}") from None
        bad, rows = len(roles.skipped), roles.header.rows_below
        if 2 * bad > rows:
            raise InputError(
                f"{first} That makes {bad:,} of {count(rows, 'row')} bad, too many to leave out. "
                "If they are sound, remove the lines that are no part of the table, and check "
                "--header, --delimiter and --date-format."
            )
    if first is None or options.skip_bad_rows:
        return found
    advice = f" --skip-bad-rows leaves out {bad:,} of {rows:,} rows." if 2 * bad < rows else ""
    raise InputError(first + advice)


def _causes(roles: Roles) -> str:
    """Word the doubts, each with its place."""
    header, table = roles.header, roles.table
    parts = [
        f"{table.where(header.line, None if k is None else header.names[k])}: {problem}"
        for k, problem, _, _ in roles.doubts[:MOST_DOUBTS]
    ]
    if more := roles.doubts[MOST_DOUBTS:]:
        parts.append(f"the like holds for {count(len(more), 'more column')}")
    return f"{table.name}, {'. Also '.join(parts)}."


def _question(roles: Roles) -> InputError:
    """Return the refusal that shows a few values of each column, and the flags that choose."""
    choices = list(dict.fromkeys(doubt.choice for doubt in roles.doubts if doubt.choice))
    if not choices:
        return InputError(_causes(roles))
    header = roles.header
    named = [column for column, name in enumerate(header.names) if name]
    shown = [f"{quoted(header.names[k])} ({_few(header.sample(k))})" for k in named[:MOST_COLUMNS]]
    if more := named[MOST_COLUMNS:]:
        shown.append(f"and {len(more):,} more")
    return InputError(
        f"{_causes(roles)} The columns are {', '.join(shown)}. To choose: {'; '.join(choices)}."
    )


def _few(cells: list[str]) -> str:
    distinct = list(dict.fromkeys(cell.strip(DECIMAL) for cell in cells))[:VALUES]
    short = (cell if len(cell) <= WIDEST_VALUE else f"{cell[:WIDEST_VALUE]}…" for cell in distinct)
    return ", ".join(map(printable, short)) or "empty"
