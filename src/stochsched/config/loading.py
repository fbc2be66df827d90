"""The config, checked as a whole before any job starts."""

from collections.abc import Mapping
from dataclasses import replace
from glob import glob
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from stochsched.config.cells import Cell, cell_name
from stochsched.config.definition import Config, Study, printed_header
from stochsched.config.errors import ConfigError, explained, unknown
from stochsched.config.family import load_family
from stochsched.config.grid import cells_of
from stochsched.config.methods import define_methods
from stochsched.config.schema import ConfigFile, Shared, StudyEntry
from stochsched.config.sheet import Method
from stochsched.errors import InputError
from stochsched.locations import PUBLISHED
from stochsched.model.families import FAMILIES
from stochsched.plugins import is_plugin
from stochsched.reading.table_laws import Default

# The keys that go with each source of instances.
_SOURCE_KEYS = {
    "extends": ("extends",),
    "files": ("files", "distribution", "cv", "encoding", "decimal"),
    "family": ("family", "grid", "samples"),
}


def load_config(raw: Mapping[str, Any]) -> Config:
    try:
        file = ConfigFile.model_validate(raw)
    except ValidationError as error:
        raise explained(error) from None
    shared = {key: getattr(file, key) for key in Shared.model_fields}
    defined = define_methods(file.methods)
    studies: dict[str, Study] = {}
    for name, entry in file.studies.items():
        if entry:
            inherited = {k: v for k, v in shared.items() if k not in entry.model_fields_set}
            if entry.files and "step" in inherited and "step" not in file.model_fields_set:
                inherited["step"] = "auto"  # users' times come in any unit
            studies[name] = _study(name, entry.model_copy(update=inherited), defined, studies)
    if not studies:
        raise ConfigError("studies", "no study is left; add one")
    for name in file.run or []:
        if name not in studies:
            raise unknown("run", "study", name, studies)
    return Config(file, studies)


def _study(
    name: str, entry: StudyEntry, defined: dict[str, Method], earlier: dict[str, Study]
) -> Study:
    place = f"studies.{name}"
    methods = _methods(place, entry, defined)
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
    _check_optimum(place, study)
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


def _methods(place: str, entry: StudyEntry, defined: dict[str, Method]) -> dict[str, Method]:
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
    methods = {name: defined[name] for name in listed + rounded}
    return {
        name: replace(method, step=method.step or entry.step) if method.use == "lp" else method
        for name, method in methods.items()
    }


def _check_optimum(place: str, study: Study) -> None:
    """Users' tables are not read here, as that would slow every start."""
    if study.origin.entry.files or all(
        method.use != "optimum" for method in study.methods.values()
    ):
        return
    family = load_family(study.family)
    for cell in study.cells:
        if not family(np.random.default_rng(0), **cell).exponential:
            problem = "the exact optimum needs exponential times; choose lp or fluid"
            raise ConfigError(f"{place}, cell {cell_name(cell)}", problem)


def _check_presentation(place: str, study: Study) -> None:
    entry, parameters = study.entry, list(study.cells[0])
    for name in parameters:
        if name in (*study.methods, "sample", "samples"):
            raise ConfigError(f"{place}.grid", f'"{name}" names a column already; rename it')
    if study.published:
        if not study.published.is_file():
            tables = sorted(path.stem for path in PUBLISHED.glob("*.csv"))
            raise unknown(f"{place}.published", "table", study.published.stem, tables)
        if not set(keys := printed_header(study.published.stem)[:2]) <= set(parameters):
            raise ConfigError(f"{place}.grid", f"the printed table needs {' and '.join(keys)}")
    for key, axis in entry.figure:
        if axis and axis not in parameters and (key, axis) != ("x", "step"):
            raise unknown(f"{place}.figure.{key}", "parameter", axis, parameters)
    if entry.layout == "matrix" and len(parameters) != 2:
        raise ConfigError(f"{place}.layout", "matrix needs a grid of two parameters; choose rows")
    if entry.guarantees and "delta" not in parameters:
        raise ConfigError(f"{place}.guarantees", "they need delta in the grid; add it there")
