"""What the user says about a table, as flags, arguments or keys of a study."""

import csv
import math
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from stochsched.errors import InputError
from stochsched.model.distributions import CODE, cv_problem
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.reading.durations import BARE, NANOSECONDS, SECONDS, duration
from stochsched.reading.vocabulary import ROLES
from stochsched.wording import quoted

Columns = Mapping[str, str] | Iterable[str] | str
Machines = int | str | Mapping[str, int] | Iterable[str]


@dataclass(frozen=True)
class Options:
    """`columns` maps a role to a header, or to "" for none.

    `machines` is a number of identical ones, or the copies of each that is to be used. A run of
    `timeout` or more was cut off. `finished` lists the statuses of a success, between commas.
    """

    distribution: str | None = None
    cv: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    machines: int | dict[str, int] | None = None
    transpose: bool = False
    timeout: float | str | None = None
    finished: str | None = None
    header: int | str | None = None
    delimiter: str | None = None
    table: int | str | None = None
    date_format: str | None = None
    skip_bad_rows: bool = False

    @classmethod
    def of(
        cls,
        columns: Columns | None = None,
        column: Columns | None = None,
        machines: Machines | None = None,
        **others: Any,
    ) -> "Options":
        """`column` is `columns` under the name of its flag."""
        if columns and column:
            raise InputError("column and columns are the same; give one of them.")
        return cls(
            columns=_columns(columns or column or {}), machines=_machines(machines), **others
        )

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'the decimal mark is {self.decimal!r}; it must be "." or ",".')
        if self.distribution is not None and self.distribution not in CODE:
            raise InputError(
                f"{quoted(self.distribution)} is no distribution; choose from {', '.join(CODE)}."
            )
        if self.finished is not None and not isinstance(self.finished, str):
            raise InputError('finished must be text, such as "ok,done".')
        if self.timeout is not None:
            self.time_limit()
        if self.cv is not None:
            if not isinstance(self.cv, Real):
                raise InputError("cv must be one number; for one a pair, use a table of pairs.")
            if self.distribution == "empirical":
                raise InputError("measured times have their own cv; leave it out.")
            if problem := cv_problem(self.distribution or "gamma", self.cv):
                raise InputError(f"{problem}.")

    def time_limit(self) -> tuple[float, bool]:
        """The timeout, and whether it is in seconds rather than in the unit of the table."""
        return _span("the timeout", self.timeout, SMALLEST, LARGEST)

    @property
    def named_machines(self) -> dict[str, int]:
        return self.machines if isinstance(self.machines, dict) else {}

    def with_columns(self, **columns: str) -> "Options":
        return replace(self, columns=self.columns | columns)

    def flags(self) -> str:
        words = ["--transpose"] if self.transpose else []
        for role, header in self.columns.items():
            words += ["--column", f"{role}={header}"]
        simple = ("distribution", "cv", "encoding", "decimal", "timeout", "finished")
        given = {name: getattr(self, name) for name in simple}
        listed = ",".join(map(_entry, self.named_machines.items()))
        for name, value in ({"machines": listed or self.machines} | given).items():
            if value is not None:
                words += (
                    [f"--{name}={value}"] if str(value)[:1] == "-" else [f"--{name}", str(value)]
                )
        return shlex.join(words)

    def arguments(self) -> str:
        given = {k: v for k, v in vars(self).items() if v != getattr(Options(), k)}
        return ", ".join(f"{name}={value!r}" for name, value in given.items())


def _span(what: str, given: object, least: float, most: float) -> tuple[float, bool]:
    """A length of time, and whether it is in seconds rather than a bare number."""
    text = str(given).strip()
    try:
        value, form = duration(text, float) or (float(text), BARE)
    except ValueError:
        value, form = math.nan, BARE
    if not (least <= value <= most and form in (BARE, SECONDS)):
        raise InputError(
            f"{what} is {quoted(text)}; give a positive number, or a duration such as "
            "90s, 1h or 1:00:00."
        )
    return value, form == SECONDS


def in_unit(what: str, given: object, unit: str | None, least: float = 0) -> float:
    """A bare number is in this unit already."""
    value, in_seconds = _span(what, given, least, math.inf)
    if in_seconds and unit is None:
        raise InputError(f"the table's times have no unit; give {what} as a bare number.")
    return value * per_second(unit) if in_seconds else value


def per_second(unit: str | None) -> float:
    """Where jobs really run, times without a unit count as seconds."""
    return NANOSECONDS["s"] / NANOSECONDS[unit or "s"]


def _entry(machine: tuple[str, int]) -> str:
    name, copies = machine
    text = f"{name}={copies}" if copies > 1 or name.isdigit() or "=" in name else name
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _columns(given: Columns) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{role}={'' if header is None else header}" for role, header in given.items()]
    columns: dict[str, str] = {}
    for entry in given if isinstance(given, list | tuple) else [given]:
        role, equals, header = (part.strip() for part in str(entry).partition("="))
        if not equals or role not in ROLES:
            raise InputError(
                f"column {quoted(str(entry))}: write ROLE=HEADER, with a role from "
                f"{', '.join(ROLES)}."
            )
        if columns.setdefault(role, header) != header:
            raise InputError(f"two columns are given the role {role}; give it to one.")
    return columns


def _machines(given: Machines | None) -> int | dict[str, int] | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip(" +-.0123456789"):
        given = next(csv.reader([given.replace("\n", " ").replace("\r", " ")]))
    if isinstance(given, list | tuple):
        parts = [str(entry).rpartition("=") for entry in given]
        pairs = [(name, last) if equals else (last, 1) for name, equals, last in parts]
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        return _count(given)
    copies = {str(name).strip(): _count(count) for name, count in pairs}
    if not copies or "" in copies or len(copies) < len(pairs):
        raise InputError("machines: name each once, as in cpu=4,gpu.")
    return copies


def _count(given: object) -> int:
    text = str(given).strip() if isinstance(given, str | Integral) else ""
    if not (text.isdecimal() and len(text) < 100 and int(text) > 0):
        raise InputError(
            f"machines: {given!r:.60} is no count; give a whole number from 1, "
            "or names as in cpu=4,gpu."
        )
    return int(text)
