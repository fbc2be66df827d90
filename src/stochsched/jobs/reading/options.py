"""What the user says about a table, as flags, arguments or keys of a study."""

import csv
import math
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.durations import BARE, SECONDS, duration
from stochsched.jobs.reading.vocabulary import ROLES
from stochsched.model.distributions import CODE, FIXED_CV, NAMED_LAWS, cv_problem, default_cv
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats
from stochsched.units import NANOSECONDS
from stochsched.wording import printable, quoted

Columns = Mapping[str, str] | Iterable[str] | str
NO_HEADER = "none"
_DELIMITERS = {"\t": "tab", " ": "space"}
Machines = int | str | Mapping[str, int] | Iterable[str]


@dataclass(frozen=True)
class Options:
    """What the user states about a file. `columns` maps a role to a header, or to "" for none.

    `machines` is a number of identical ones, or the copies of each that is to be used. A run of
    `timeout` or more was cut off. `finished` lists the statuses of a success, between commas.
    `header` is a line, or NO_HEADER. The others are as docs/jobs/tables.md describes their flags.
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
        header: int | str | None = None,
        delimiter: str | None = None,
        **others: Any,
    ) -> "Options":
        """Make options from any form that users give. `column` is the flag's name for `columns`."""
        if columns and column:
            raise InputError("column and columns are the same; give one of them.")
        return cls(
            columns=_columns(columns or column or {}),
            machines=_machines(machines),
            header=_header(header),
            delimiter=_delimiter(delimiter),
            **others,
        )

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'the decimal mark is {self.decimal!r}; it must be "." or ",".')
        if self.distribution is not None and self.distribution not in NAMED_LAWS:
            names = ", ".join(NAMED_LAWS)
            raise InputError(
                f"{quoted(self.distribution)} is no distribution; choose from {names}."
            )
        if self.finished is not None and not isinstance(self.finished, str):
            raise InputError('finished must be text, such as "ok,done".')
        if self.date_format is not None:
            _check_date_format(self.date_format)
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
        """Return the timeout, and whether it is in seconds rather than in the table's unit."""
        return _span("the timeout", self.timeout, SMALLEST, LARGEST)

    @property
    def structure(self) -> list[str]:
        """Those flags that are given, of the ones that say where a file's table is."""
        names = "header", "delimiter", "table"
        return [f"--{name}" for name in names if getattr(self, name) is not None]

    @property
    def for_cells(self) -> "Options":
        """Only the options that say how cells are read."""
        names = "decimal", "date_format", "skip_bad_rows"
        return Options(**{name: getattr(self, name) for name in names})

    @property
    def identical(self) -> int | None:
        """The number of machines, if only that is given."""
        return self.machines if isinstance(self.machines, int) else None

    @property
    def copies(self) -> dict[str, int]:
        """The `named_machines` in lower case, in which they are looked up."""
        return {name.casefold(): copies for name, copies in self.named_machines.items()}

    @property
    def named_machines(self) -> dict[str, int]:
        """The copies of each machine that is named; empty for identical machines."""
        return self.machines if isinstance(self.machines, dict) else {}

    def refuse_for_instance(self, name: str) -> None:
        """Raise an InputError if an option would have to change a whole instance."""
        if given := replace(self, encoding=None, decimal=None).arguments():
            raise InputError(
                f"{name} has its machines and distributions already; leave out {given}."
            )

    def flags(self) -> str:
        """Return the options as they are typed in a command."""
        given = self._given()
        if self.named_machines:
            given["machines"] = ",".join(map(_entry, self.named_machines.items()))
        words = []
        columns = [("column", f"{role}={name}") for role, name in given.pop("columns", {}).items()]
        for name, value in [*columns, *given.items()]:
            flag, text = f"--{name.replace('_', '-')}", _DELIMITERS.get(value, str(value))
            if value is True:
                words.append(flag)
            else:
                words += [f"{flag}={text}"] if text[:1] == "-" else [flag, text]
        return shlex.join(words)

    def command_line(self, command: str, path: Path) -> str:
        """Return the whole command that reads a file with these options."""
        file = str(path)
        if file.startswith("-") and file != "-":
            file = f"./{file}"  # or it would be taken for a flag
        return f"stochsched {command} {shlex.quote(file)} {self.flags()}"

    def distribution_of_mean(
        self, name: str | None = None, cv: float | None = None
    ) -> tuple[str, float, str | None]:
        """Return a mean's distribution and cv: its own, or else the user's, or else assumed.

        The third part is a sentence on what was assumed, if anything was.
        """
        name = name or self.distribution
        if name == "empirical":
            raise InputError('empirical needs measurements, in a table "job,machine,time".')
        if cv is None and name not in FIXED_CV:
            cv = self.cv
        if name is None and cv is None:
            return "exponential", 1, "Times given by their mean alone are taken as exponential."
        if name is None:
            assert cv is not None
            sentence = "Times with a spread but no distribution are taken as gamma."
            return "exponential" if cv == 1 else "gamma", cv, sentence
        if cv is None:
            cv = default_cv(name)
            sentence = f"Without a cv, {name} times are given cv {cv:.3g}; --cv sets another."
            return name, cv, None if name in FIXED_CV else sentence
        return name, cv, None

    def times_of_means(self, means: Floats) -> tuple[Times, str | None]:
        """Return times with these means, and a sentence if their distribution was assumed."""
        law, cv, assumed = self.distribution_of_mean()
        return Times(means, np.full((1, 1), CODE[law]), np.full((1, 1), float(cv) ** 2)), assumed

    def arguments(self) -> str:
        """Return the options as they are typed in Python."""
        return ", ".join(f"{name}={value!r}" for name, value in self._given().items())

    def _given(self) -> dict[str, Any]:
        default = vars(Options())
        return {name: value for name, value in vars(self).items() if value != default[name]}


def column_flags(columns: dict[str, str]) -> str:
    """Return the flags that give these roles to these headers, for a message."""
    return printable(Options(columns=columns).flags())


def _span(what: str, given: object, least: float, most: float) -> tuple[float, bool]:
    """Read a length of time, and say whether it is in seconds rather than a bare number."""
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


def in_unit(
    what: str, given: object, unit: str | None, least: float = 0, name: str = "the table"
) -> float:
    """Read a length of time that a flag gives, in this unit. A bare number is in it already."""
    value, in_seconds = _span(what, given, least, math.inf)
    if in_seconds and unit is None:
        raise InputError(f"{name}: its times have no unit; give {what} as a bare number.")
    return value * NANOSECONDS["s"] / NANOSECONDS[unit] if in_seconds and unit else value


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


def _header(given: object) -> int | str | None:
    if given is None:
        return None
    if str(given).strip().casefold() == NO_HEADER:
        return NO_HEADER
    return _count(given, f"header: {given!r:.60} is no line; give a whole number from 1, or none.")


def _delimiter(given: object) -> str | None:
    if given is None:
        return None
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(given).casefold(), str(given))
    if len(mark) != 1 or mark in '"\r\n\0':
        raise InputError(
            f"delimiter: {given!r:.60} cannot split cells; give one character, tab or space."
        )
    return mark


def with_year(date_format: str) -> tuple[str, str]:
    """Return the format with a year, as Python 3.15 wants it, and what to add to each date."""
    if re.search("%[YyGcx]", date_format):
        return date_format, ""
    return f"{date_format}|%Y", "|1900"


def _check_date_format(given: object) -> None:
    """Refuse a format under which a date does not read back."""
    moment, (text, _) = datetime(2026, 3, 4, tzinfo=UTC), with_year(str(given))
    try:
        datetime.strptime(moment.strftime(text), text)
        why = "" if "%" in str(given) else "it has no %"
    except (ValueError, re.error) as error:
        why = printable(str(error).replace(text, str(given)))
    if why:
        raise InputError(
            f"date format: {given!r:.60} is none that strptime takes ({why}); "
            "write it as in '%d/%m/%Y %H:%M'."
        )


def _count(given: object, problem: str = "") -> int:
    text = str(given).strip() if isinstance(given, str | Integral) else ""
    if not (text.isdecimal() and len(text) < 100 and int(text) > 0):
        cure = "give a whole number from 1, or names as in cpu=4,gpu"
        raise InputError(problem or f"machines: {given!r:.60} is no count; {cure}.")
    return int(text)


def as_table(given: Any) -> Any:
    """Return a path as a Path, a DataFrame or a Series as a DataFrame, and else None."""
    if isinstance(given, str | os.PathLike):
        return Path(given)
    given = given.to_frame() if hasattr(given, "to_frame") else given
    return given if hasattr(given, "itertuples") else None
