"""Those of the rules' settings that take more than a line to derive from the config."""

from itertools import permutations
from pathlib import Path
from typing import Any

from stochsched.plugins import is_plugin
from stochsched.study.config.cells import Cell, instance_name
from stochsched.study.config.definition import Config, Study
from stochsched.study.config.info import Method
from stochsched.study.config.merging import shipped_config
from stochsched.study.config.methods import takes
from stochsched.study.paper.printed import ROUNDINGS, printed_values


def modules_of(method: Method | None, config: Config) -> list[str]:
    """List the code that a job loads by name in order to run a method."""
    if method is None:
        return []
    if method.is_bound and not is_plugin(method.use):
        backend = [f"bounds.backends.{config.file.solver}"] if takes(method, "solver") else []
        return [f"bounds.{method.use}", *backend]
    policy = method.use if is_plugin(method.use) else f"policies.{method.use}"
    return [policy, "study.results.history"] if method.estimates else [policy]


def files_in(study: Study, shard: int) -> list[Path]:
    """List the user's tables in a shard, and all files in those that are folders."""
    tables = [Path(str(cell["file"])) for cell, _, _ in study.shards[shard] if "file" in cell]
    return [file for path in tables for file in [path, *path.rglob("*")] if file.is_file()]


def printed_roundings(study: Study, shard: int) -> dict[str, dict[str, float]]:
    """Return the paper's row for each single instance that has all roundings of the LP."""
    if study.samples > 1:
        return {}
    rows = {}
    for cell, _, _ in study.shards[shard]:
        row = printed_values(study.entry.published, cell)
        if row.keys() >= set(ROUNDINGS):
            rows[instance_name(cell, 0)] = row
    return rows


def sweep_of(study: Study) -> list[tuple[Cell, dict[str, str]]]:
    """Return each setting of a study's sweep, with the name under which each method is scored."""
    return [
        (point, {name: study.variant(name, point).name for name in study.methods})
        for point in study.sweep
    ]


def shared_instances(config: Config) -> dict[str, dict[str, int]]:
    """For each chosen study of the user's, count the instances that another also draws."""
    shipped = shipped_config()["studies"]
    theirs = [s for s in config.studies.values() if s.name not in shipped and s.entry.family]

    def names(study: Study) -> set[str]:
        # All that an instance's seed is made of, but for its sample.
        drawn = config.seed_of(study)
        own = "history" if study.entry.history else ""
        return {
            str([drawn, sorted(p for p in cell.items() if p[0] != own)]) for cell in study.built
        }

    shared: dict[str, dict[str, int]] = {}
    for study, other in permutations(theirs, 2):
        alike = study in config.chosen and study.family == other.family
        if alike and (cells := len(names(study) & names(other))):
            count = cells * min(study.samples, other.samples)
            shared.setdefault(study.name, {})[other.name] = count
    return shared


def known_of_cells(study: Study, config: Config) -> list[dict[str, Any]]:
    """Return what each cell's summary holds besides results, and whether it has flow times.

    That is the printed values that the study splits into slack and loss, and the guarantees.
    """
    split = config.explained_by(study.parent) if study.parent else []
    flow = study.dated or "flow" in study.statistics
    known = []
    for cell in study.cells:
        row = printed_values(study.splits, cell)
        printed = {name: row[name] for name in row if name.removeprefix("average_") in split}
        known.append({"printed": printed, "guarantees": study.guarantees(cell), "flow": flow})
    return known


def used_part(config: Config) -> dict[str, Any]:
    """Return the config as given, without the studies and methods that this run leaves out."""
    studies = [study for chosen in config.chosen for study in chosen.lineage]
    names = {
        "studies": {study.name for study in studies},
        "methods": {name for study in studies for name in study.methods},
    }
    used = config.file.model_dump(include={"seed", "solver"})
    used |= config.file.model_dump(exclude_unset=True, exclude={"user"})
    for key in names.keys() & used.keys():
        used[key] = {name: entry for name, entry in used[key].items() if name in names[key]}
    return used
