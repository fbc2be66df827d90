"""Asking the user for the roles that are in doubt."""

from collections.abc import Callable

from stochsched.errors import InputError
from stochsched.reading.options import Options
from stochsched.reading.roles.roles import Roles
from stochsched.wording import count, printable, quoted

MOST_DOUBTS, MOST_COLUMNS, VALUES, WIDEST_VALUE = 8, 24, 3, 20


class Offer(InputError):
    """A refusal that leaves nothing to choose, so its message ends in a call with `options`."""

    causes: str
    options: Options

    def worded(self, call: Callable[[Options], str]) -> "Offer":
        """For the command or function that the user has called."""
        self.args = (f"{self.causes} This reads it: {call(self.options)}",)
        return self


def settled_options(roles: Roles) -> Options | None:
    """The options that end all doubt, if none of them is a guess."""
    return roles.doubts[0].settled if len(roles.doubts) == 1 else None


def causes(roles: Roles) -> str:
    header, source = roles.header, roles.header.source
    said = [
        f"{source.where(header.line, None if k is None else header.names[k])}: {problem}"
        for k, problem, _, _ in roles.doubts[:MOST_DOUBTS]
    ]
    if more := roles.doubts[MOST_DOUBTS:]:
        said.append(f"the like holds for {count(len(more), 'more column')}")
    return f"{source.name}, {'. Also '.join(said)}."


def question(roles: Roles) -> InputError:
    """Shows the columns with a few values each, and the flags that choose among them."""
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
