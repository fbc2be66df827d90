"""What each column of a table means, and the doubts that remain."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Sign
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.table import Table
from stochsched.jobs.reading.tools import Tool
from stochsched.jobs.reading.vocabulary import TIMES
from stochsched.jobs.run_log import DIGEST


class Doubt(NamedTuple):
    """A reason to ask. `choice` names the flags that answer; `settled` does, if none is a guess."""

    column: int | None
    problem: str
    choice: str = ""
    settled: Options | None = None


@dataclass
class Roles:
    """The column that has each role, by its index. `tool` is the known one that wrote the table.

    The times stand under one role, under `start` and `end`, in one column for each of the
    `machines`, or in several `repeats` of each job. A job's name holds `within` other columns.
    The rows on the lines `skipped` are bad ones, and `on_skipped` are the doubts that they leave.
    """

    header: Header
    tool: Tool | None
    of: dict[str, int] = field(default_factory=dict)
    machines: dict[str, int] = field(default_factory=dict)
    repeats: list[int] = field(default_factory=list)
    within: list[int] = field(default_factory=list)
    signs: dict[int, Sign] = field(default_factory=dict)
    left_out: list[int] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    skipped: set[int] = field(default_factory=set)
    on_skipped: set[str] = field(default_factory=set)

    @property
    def table(self) -> Table:
        """The table whose columns these are."""
        return self.header.table

    def name(self, role: str) -> str | None:
        """Return the header of the column with this role, or None."""
        return self.header.names[self.of[role]] or None if role in self.of else None

    @property
    def spanned(self) -> bool:
        """Whether a run's time is its end less its start."""
        stated = self.repeats or self.machines or any(role in self.of for role in TIMES)
        return not stated and "start" in self.of and "end" in self.of

    @property
    def timed(self) -> bool:
        """Whether it has one row a run or a pair, and not one column a machine."""
        return self.spanned or bool(self.repeats) or any(role in self.of for role in TIMES)

    @property
    def measured(self) -> bool:
        """Whether its times are those of single runs, and not means."""
        has_spread = self.of.keys() & {"sd", "cv", "distribution"}
        return self.spanned or bool(self.repeats) or ("time" in self.of and not has_spread)

    @property
    def may_hold_runs(self) -> bool:
        """Whether a time may be that of a single run: measured, or in a machine's column."""
        return self.measured or bool(self.machines)

    @property
    def by_tool(self) -> bool:
        """Whether a program wrote the table, so that its names hold no typos."""
        return self.tool is not None or self.table.by_tool

    @property
    def unused(self) -> list[str]:
        """The names of the columns that are left out, but for the digests in a log of `run`."""
        names = (
            self.header.names[column] or "(no header)" for column in sorted(set(self.left_out))
        )
        return [name for name in names if not (name == DIGEST and self.by_tool)]

    @property
    def free(self) -> list[int]:
        """The columns with a name that have no role yet, and are not left out."""
        taken = {*self.of.values(), *self.machines.values(), *self.left_out}
        taken |= {*self.repeats, *self.within, *self.signs}
        return [k for k, name in enumerate(self.header.names) if name and k not in taken]

    def leave_out(self, roles: Iterable[str]) -> None:
        """Take these roles from the columns that have them."""
        self.left_out += [self.of.pop(role) for role in roles if role in self.of]

    def doubt(
        self, column: int | None, problem: str, choice: str = "", settled: Options | None = None
    ) -> None:
        """Add a reason to ask."""
        self.doubts.append(Doubt(column, problem, choice, settled))
