"""What the commands print alike."""

import textwrap

from stochsched.jobs.reading.job_table import JobTable
from stochsched.wording import count, printable


def headline(table: JobTable) -> str:
    """Say how many jobs a table has, on which machines, and in which unit."""
    machines = [printable(name) for name in table.machines]
    names = ", ".join(machines if len(machines) <= 8 else [*machines[:6], "...", machines[-1]])
    unit = f", times in {table.unit}" if table.unit else ""
    return f"{count(len(table.jobs), 'job')} on {count(len(machines), 'machine')} ({names}){unit}"


def aligned(rows: list[list[str]]) -> list[str]:
    """Return rows as lines, with the first column aligned left and the others right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]


def remarks_on(table: JobTable) -> list[tuple[str, str]]:
    """Return the title and text of each note on what was read and assumed."""
    return [("Read", text) for text in table.read] + [("Assumed", text) for text in table.assumed]


def remark(title: str, text: str) -> str:
    """Wrap a note under its title for the terminal."""
    return textwrap.fill(
        f"{title}: {text}",
        100,
        subsequent_indent="  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
