"""The config, checked as a whole before any job starts."""

from collections.abc import Mapping
from dataclasses import replace
from glob import glob
from pathlib import Path

from pydantic import ValidationError

from stochsched.errors import InputError
from stochsched.jobs.reading.options import Options
from stochsched.model.families import FAMILIES, search
from stochsched.plugins import is_plugin
from stochsched.study.config.cells import Cell
from stochsched.study.config.coherence import (
    check_closed_form,
    check_handled,
    check_history,
    check_presentation,
    check_search,
    one_search_a_file,
)
from stochsched.study.config.definition import Config, Study
from stochsched.study.config.errors import ConfigError, explained, unknown
from stochsched.study.config.experiments import check_experiment
from stochsched.study.config.family import load_family
from stochsched.study.config.grid import cells_of
from stochsched.study.config.info import Method
from stochsched.study.config.methods import (
    IF_THERE,
    OF_STUDY,
    check_relaxation,
    define_methods,
    takes,
)
from stochsched.study.config.schema import FILE_KEYS, ConfigFile, Shared, StudyEntry

# The keys that go with each source of instances.
_SOURCE_KEYS = {
    "extends": ("extends",),
    "files": ("files", "seed", *FILE_KEYS),
    "search": ("search", "seed", "grid", "evaluations", "identical", "release"),
    "family": (
        "family",
        "seed",
        "grid",
        "samples",
        "weights",
        "history",
        "replications",
        "closed_form_above",
    ),
}


def load_config(raw: Mapping[str, object]) -> Config:
    """Check the merged config files and define their studies, or raise a ConfigError."""
    try:
        file = ConfigFile.model_validate(raw)
    except ValidationError as error:
        raise explained(error) from None
    shared = {key: getattr(file, key) for key in Shared.model_fields}
    defined = define_methods(file.methods)
    studies: dict[str, Study] = {}
    for name, entry in file.studies.items():
        if entry:
            if entry.extends in file.studies and not file.studies[str(entry.extends)]:
                raise ConfigError(
                    f"studies.{entry.extends}",
                    f"it is null, but {name} extends it; set {name} to null too, or leave both "
                    "and choose studies with run",
                )
            inherited = {k: v for k, v in shared.items() if k not in entry.model_fields_set}
            own_unit = entry.files or entry.search
            if own_unit and "step" in inherited and "step" not in file.model_fields_set:
                inherited["step"] = "auto"  # such times come in any unit
            studies[name] = _study(name, entry.model_copy(update=inherited), defined, studies)
    studies = one_search_a_file(studies, file.run)
    if not studies:
        raise ConfigError("studies", "no study is left; add one")
    for name in file.run or []:
        if name in file.studies and name not in studies:
            raise ConfigError("run", f"{name} is null under studies; leave it out here")
        if name not in studies:
            raise unknown("run", "study", name, studies)
    config = Config(file, studies)
    if not config.chosen:
        raise ConfigError("run", "every study has default: false; name those to build here")
    return config


def _study(
    name: str, entry: StudyEntry, defined: dict[str, Method], earlier: dict[str, Study]
) -> Study:
    place = f"studies.{name}"
    _check_source_keys(place, entry)
    methods = _methods(place, entry, defined)
    if entry.extends:
        if entry.extends not in earlier:
            raise unknown(f"{place}.extends", "study above this one", entry.extends, earlier)
        parent = earlier[entry.extends]
        study = Study(name, entry, parent.family, parent.cells, parent.samples, methods, parent)
    elif entry.files:
        study = Study(name, entry, "files", _file_cells(place, entry), 1, methods)
    elif entry.search:
        cells = cells_of(f"{place}.grid", entry.grid, search)
        study = Study(name, entry, "search", cells, 1, methods)
        check_search(place, study)
    else:
        family = str(entry.family)
        if family not in FAMILIES and not is_plugin(family):
            raise unknown(f"{place}.family", "family", family, [*FAMILIES, "file.py:name"])
        try:
            function = load_family(family)
        except InputError as error:
            raise ConfigError(f"{place}.family", str(error)) from None
        build = entry.closed_form_above is None and not entry.is_limit
        cells = cells_of(f"{place}.grid", entry.grid, function, build)
        for parameter, values in entry.added_parameters.items():
            cells = _with_parameter(f"{place}.{parameter}", cells, parameter, values)
        study = Study(name, entry, family, cells, entry.samples, methods)
    check_history(place, study)
    check_closed_form(place, study)
    check_handled(place, study)
    check_experiment(place, study)
    check_presentation(place, study)
    return study


def _check_source_keys(place: str, entry: StudyEntry) -> None:
    source = next((key for key in _SOURCE_KEYS if getattr(entry, key)), None)
    if source is None:
        raise ConfigError(place, "it has no instances; give it a family, files, extends or search")
    foreign = {key for other, keys in _SOURCE_KEYS.items() if other != source for key in keys}
    for key in sorted((foreign - set(_SOURCE_KEYS[source])) & entry.model_fields_set):
        if getattr(entry, key) is not None:
            why = (
                f"this comes from {entry.extends}"
                if entry.extends
                else f"it does not go with {source}"
            )
            raise ConfigError(f"{place}.{key}", f"{why}; remove it")


def _with_parameter(place: str, cells: list[Cell], name: str, values: list[int]) -> list[Cell]:
    if name in cells[0]:
        raise ConfigError(place, "the family has a parameter of this name; rename that")
    if len(set(values)) < len(values):
        raise ConfigError(place, "a number is listed twice; remove one")
    return [{**cell, name: value} for cell in cells for value in values]


def _file_cells(place: str, entry: StudyEntry) -> list[Cell]:
    try:
        Options.of(**entry.file_options)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
    paths = []
    for pattern in entry.files or []:
        matches = [path for path in sorted(glob(pattern, recursive=True)) if Path(path).is_file()]
        if not (found := [pattern] if Path(pattern).exists() else matches):
            raise ConfigError(
                f"{place}.files", f'there is no file "{pattern}" in {Path.cwd()}; check the path'
            )
        paths += found
    return [{"file": path} for path in dict.fromkeys(paths)]


def _methods(place: str, entry: StudyEntry, defined: dict[str, Method]) -> dict[str, Method]:
    """Return a study's methods and the relaxations that they round, with its defaults filled in."""
    searched = [entry.search] if entry.search else []
    named = {"search": searched, "baseline": entry.baseline, "methods": entry.methods}
    for key, names in named.items():
        for name in names:
            if name not in defined:
                raise unknown(f"{place}.{key}", "method", name, defined)
            if names.count(name) > 1:
                raise ConfigError(f"{place}.{key}", f'"{name}" is listed twice; remove one')
    if len(entry.baseline) > 1 and not all(defined[name].is_bound for name in entry.baseline):
        raise ConfigError(f"{place}.baseline", "give one method, or several bounds")
    listed = [*entry.baseline, *entry.methods]
    check_relaxation(f"{place}.rounds", entry.rounds, defined)
    needed = {*listed, *(defined[name].rounds for name in listed)}
    meant = {
        OF_STUDY: entry.rounds,
        IF_THERE: entry.rounds if needed & {OF_STUDY, entry.rounds} else None,
    }
    methods = {}
    for name in listed:
        rounds = defined[name].rounds
        methods[name] = replace(defined[name], rounds=meant.get(str(rounds), rounds))
    methods |= {m.rounds: defined[m.rounds] for m in methods.values() if m.rounds}
    return {
        name: replace(method, step=method.step or entry.step) if takes(method, "step") else method
        for name, method in methods.items()
    }
