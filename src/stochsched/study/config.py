"""The config, checked as a whole before any job starts."""

from collections.abc import Mapping
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stochsched.catalogue import GUARANTEES
from stochsched.errors import InputError
from stochsched.families import FAMILIES
from stochsched.files.table_laws import Default
from stochsched.locations import PUBLISHED
from stochsched.plugins import is_plugin
from stochsched.study.columns import GUARANTEE, PRINTED_LOSS, Column
from stochsched.study.config_errors import ConfigError, explained, unknown
from stochsched.study.family import load_family
from stochsched.study.grid import cells_of
from stochsched.study.methods import define_methods
from stochsched.study.printed import printed_rows
from stochsched.study.schema import ConfigFile, Shared, StudyEntry
from stochsched.study.seeds import Cell
from stochsched.study.sheet import Method, Sheet

# The keys that go with each source of instances.
_SOURCE_KEYS = {
    "extends": ("extends",),
    "files": ("files", "distribution", "cv", "encoding", "decimal"),
    "family": ("family", "grid", "samples"),
}


@dataclass(frozen=True)
class Study:
    """`methods` holds the baseline, the listed methods, and the relaxations that they round."""

    name: str
    entry: StudyEntry
    family: str
    cells: list[Cell]
    samples: int
    methods: dict[str, Method]
    parent: "Study | None" = None

    @property
    def origin(self) -> "Study":
        """The study that draws the instances."""
        return self.parent.origin if self.parent else self

    def owner(self, method: Method) -> "Study":
        """The study that computes a method: no result of an extended study is computed twice."""
        if self.parent:
            earlier = self.parent.owner(method)
            needed = [method.name, *filter(None, [method.rounds])]
            if all(earlier.methods.get(name) == self.methods.get(name) for name in needed):
                return earlier
        return self

    @property
    def splits(self) -> str | None:
        """The printed table whose ratios to the LP this study splits into slack and loss."""
        if self.parent and self.parent.entry.baseline == ["lp"] and "lp" in self.methods:
            return self.parent.entry.published if self.entry.baseline == ["optimum"] else None
        return None

    @property
    def statistics(self) -> list[str]:
        """Empty where a cell is one instance, and so one number a method."""
        return list(self.entry.statistics or (["average", "worst"] if self.samples > 1 else []))

    @property
    def columns(self) -> list[Column]:
        """Those of the printed table come first, in its order."""
        columns = [
            Column(statistic, name, self.methods[name].is_bound)
            for statistic in self.statistics or [""]
            for name in self.entry.methods
        ]
        if self.splits:
            printed = [name.removeprefix("average_") for name in printed_rows(self.splits)[0]]
            columns += [
                Column(PRINTED_LOSS, name) for name in self.entry.methods if name in printed
            ]
        if self.entry.guarantees:
            columns += [
                Column(GUARANTEE, name) for name in self.entry.methods if name in GUARANTEES
            ]
        header = self.printed_header
        return sorted(columns, key=lambda c: header.index(c.name) if c.name in header else 99)

    @property
    def printed_header(self) -> list[str]:
        return list(printed_rows(self.entry.published)[0]) if self.entry.published else []

    @property
    def sheet(self) -> Sheet:
        entry = self.entry
        return Sheet(
            name=self.name,
            title=entry.title or self.name,
            caption=entry.caption,
            family=self.family,
            methods=self.methods,
            baseline=entry.baseline,
            columns=self.columns,
            published=entry.published,
            extends=entry.extends,
            splits=self.splits,
            layout=entry.layout,
            decimals=entry.decimals,
            x=entry.figure.x,
            panels=entry.figure.panels,
        )

    @property
    def published(self) -> Path | None:
        return PUBLISHED / f"{self.entry.published}.csv" if self.entry.published else None


@dataclass(frozen=True)
class Config:
    file: ConfigFile
    studies: dict[str, Study]

    @property
    def chosen(self) -> list[Study]:
        """The studies that the default target builds."""
        return [s for name, s in self.studies.items() if name in (self.file.run or self.studies)]


def load_config(raw: Mapping[str, Any]) -> Config:
    try:
        file = ConfigFile.model_validate(raw)
    except ValidationError as error:
        raise explained(error) from None
    shared = {key: getattr(file, key) for key in Shared.model_fields}
    studies: dict[str, Study] = {}
    for name, entry in file.studies.items():
        if entry:
            inherited = {k: v for k, v in shared.items() if k not in entry.model_fields_set}
            if entry.files and "step" in inherited and "step" not in file.model_fields_set:
                inherited["step"] = "auto"  # users' times come in any unit
            studies[name] = _study(name, entry.model_copy(update=inherited), file, studies)
    if not studies:
        raise ConfigError("studies", "no study is left; add one")
    for name in file.run or []:
        if name not in studies:
            raise unknown("run", "study", name, studies)
    return Config(file, studies)


def _study(name: str, entry: StudyEntry, file: ConfigFile, earlier: dict[str, Study]) -> Study:
    place = f"studies.{name}"
    methods = _methods(place, entry, file)
    _check_source_keys(place, entry)
    if entry.extends:
        if entry.extends not in earlier:
            raise unknown(f"{place}.extends", "study above this one", entry.extends, earlier)
        parent = earlier[entry.extends]
        study = Study(name, entry, parent.family, parent.cells, parent.samples, methods, parent)
    elif entry.files:
        study = Study(name, entry, "files", _file_cells(place, entry), 1, methods)
    else:
        family = str(entry.family)
        if family not in FAMILIES and not is_plugin(family):
            raise unknown(f"{place}.family", "family", family, [*FAMILIES, "file.py:name"])
        try:
            function = load_family(family)
        except InputError as error:
            raise ConfigError(f"{place}.family", str(error)) from None
        cells = cells_of(f"{place}.grid", entry.grid, function)
        study = Study(name, entry, family, cells, entry.samples, methods)
    _check_presentation(place, study)
    return study


def _check_source_keys(place: str, entry: StudyEntry) -> None:
    source = next((key for key in _SOURCE_KEYS if getattr(entry, key)), None)
    if source is None:
        raise ConfigError(place, "it has no instances; give it a family, files or extends")
    foreign = {key for other, keys in _SOURCE_KEYS.items() if other != source for key in keys}
    for key in sorted(foreign & entry.model_fields_set):
        if getattr(entry, key) is not None:
            why = (
                f"this comes from {entry.extends}"
                if entry.extends
                else f"it does not go with {source}"
            )
            raise ConfigError(f"{place}.{key}", f"{why}; remove it")


def _file_cells(place: str, entry: StudyEntry) -> list[Cell]:
    try:
        Default(entry.distribution, entry.cv)
    except InputError as error:
        raise ConfigError(f"{place}.distribution", str(error)) from None
    paths = []
    for pattern in entry.files or []:
        found = [pattern] if Path(pattern).is_file() else sorted(glob(pattern, recursive=True))
        if not (found := [path for path in found if Path(path).is_file()]):
            raise ConfigError(
                f"{place}.files", f'there is no file "{pattern}" in {Path.cwd()}; check the path'
            )
        paths += found
    return [{"file": path} for path in dict.fromkeys(paths)]


def _methods(place: str, entry: StudyEntry, file: ConfigFile) -> dict[str, Method]:
    defined = define_methods(file.methods, entry.step)
    for key, names in (("baseline", entry.baseline), ("methods", entry.methods)):
        for name in names:
            if name not in defined:
                raise unknown(f"{place}.{key}", "method", name, defined)
            if names.count(name) > 1:
                raise ConfigError(f"{place}.{key}", f'"{name}" is listed twice; remove one')
    if len(entry.baseline) > 1 and not all(defined[name].is_bound for name in entry.baseline):
        raise ConfigError(f"{place}.baseline", "give one method, or several bounds")
    listed = [*entry.baseline, *entry.methods]
    rounded = [rounds for name in listed if (rounds := defined[name].rounds)]
    return {name: defined[name] for name in listed + rounded}


def _check_presentation(place: str, study: Study) -> None:
    entry, parameters = study.entry, list(study.cells[0])
    for name in parameters:
        if name in (*study.methods, "sample", "samples"):
            raise ConfigError(f"{place}.grid", f'"{name}" names a column already; rename it')
    if study.published:
        if not study.published.is_file():
            tables = sorted(path.stem for path in PUBLISHED.glob("*.csv"))
            raise unknown(f"{place}.published", "table", study.published.stem, tables)
        if not set(keys := study.printed_header[:2]) <= set(parameters):
            raise ConfigError(f"{place}.grid", f"the printed table needs {' and '.join(keys)}")
    for key, axis in entry.figure:
        if axis and axis not in parameters and (key, axis) != ("x", "step"):
            raise unknown(f"{place}.figure.{key}", "parameter", axis, parameters)
    if entry.layout == "matrix" and len(parameters) != 2:
        raise ConfigError(f"{place}.layout", "matrix needs a grid of two parameters; choose rows")
    if entry.guarantees and "delta" not in parameters:
        raise ConfigError(f"{place}.guarantees", "they need delta in the grid; add it there")
