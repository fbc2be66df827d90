"""The Snakemake jobs that a config asks for, and what each depends on besides its input files."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from stochsched.locations import PUBLISHED, TEMPLATES
from stochsched.plugins import is_plugin, plugin_file
from stochsched.study.config.cells import Cell, instance_name
from stochsched.study.config.definition import Config, Study
from stochsched.study.config.methods import traits_of
from stochsched.study.config.sheet import Method
from stochsched.study.paper.printed import ROUNDINGS, printed_values
from stochsched.study.results.checks import orderings
from stochsched.study.workflow.fingerprint import provenance
from stochsched.study.workflow.reference import comparable, reference_table


@dataclass(frozen=True)
class Task:
    """One Snakemake job. Its script loads `code` by name, and reads `data`.

    `code` holds modules of the library, and at most one file.py:name of the user's.
    """

    rule: str
    wildcards: tuple[str, ...]
    title: str
    settings: dict[str, Any] = field(default_factory=dict)
    code: tuple[str, ...] = ()
    data: list[Path] = field(default_factory=list)

    @property
    def plugin(self) -> Path | None:
        return next((plugin_file(spec) for spec in self.code if is_plugin(spec)), None)


def plan_tasks(config: Config) -> Iterator[Task]:
    for study in config.studies.values():
        for shard, cells in enumerate(study.shards):
            if study.origin is study:
                yield _instances(study, str(shard), {"seed": config.file.seed, "cells": cells})
            for method in study.methods.values():
                if study.owner(method) is study:
                    yield _method(study, method, str(shard), config.file.solver)
            if study.explored:
                yield _exploration(study, shard, config.file.solver)
        if study.has_closed_form and study.origin is study:
            title = f"study {study.name}, levels and closed forms"
            yield Task("solve_staircase", (study.name,), title, {"cells": study.cells})
        yield from _searches(study, config)
        yield from _tables(study, config)
    yield from _report(config)


def _instances(study: Study, shard: str, settings: dict[str, Any]) -> Task:
    key, title = (study.name, shard), f"study {study.name}, instances"
    if study.entry.files or study.entry.search:
        settings |= {"options": study.entry.file_options}
        tables = [Path(cell["file"]) for cell, _, _ in settings["cells"] if "file" in cell]
        files = [file for path in tables for file in [path, *path.rglob("*")] if file.is_file()]
        return Task("read_instances", key, title, settings, data=files)
    code = study.family if is_plugin(study.family) else ""
    settings |= {"family": study.family} | study.entry.model_dump(include={"weights", "history"})
    return Task("generate_instances", key, title, settings, (code,))


def _searches(study: Study, config: Config) -> Iterator[Task]:
    if not (name := study.entry.search):
        return
    method, solver = study.methods[name], config.file.solver
    settings = study.entry.model_dump(include={"evaluations", "identical", "release", "runs"})
    settings |= {"seed": config.file.seed, "use": method.use, "options": method.options}
    code, settings["rounds"] = [_code(method, solver)], None
    if relaxation := study.methods.get(method.rounds or ""):
        settings |= {"rounds": relaxation.use, "step": relaxation.step, "solver": solver}
        code += [f"bounds.{relaxation.use}", _code(relaxation, solver)]
    for size, cell in zip(study.sizes, study.cells, strict=True):
        title = f"study {study.name}, search at {size}"
        yield Task("search_worst_case", (name, size), title, settings | {"cell": cell}, (*code,))


def _exploration(study: Study, shard: int, solver: str) -> Task:
    printed = {
        instance_name(cell, 0): row
        for cell, _, _ in study.shards[shard]
        if study.samples == 1
        and (row := printed_values(study.entry.published, cell)).keys() >= set(ROUNDINGS)
    }
    lp, title = study.methods["lp"], f"study {study.name}, other LP solutions"
    settings = {"step": lp.step, "solver": solver, "printed": printed}
    return Task("explore_lp", (study.name, str(shard)), title, settings, (_code(lp, solver),))


def _code(method: Method, solver: str) -> str:
    if method.is_bound:
        return f"bounds.backends.{solver}" if method.use == "lp" else f"bounds.{method.use}"
    return method.use if is_plugin(method.use) else f"policies.{method.use}"


def _method(study: Study, method: Method, shard: str, solver: str) -> Task:
    key, use, entry = (study.name, method.name, shard), method.use, study.entry
    title = f"study {study.name}, {'bound' if method.is_bound else 'policy'} {method.name}"
    code: tuple[str, ...] = (_code(method, solver),)
    if use == "lp":
        settings: dict[str, Any] = {"step": method.step, "solver": solver}
        return Task("solve_lp", key, title, settings, code)
    if method.is_bound:
        settings = {"use": use, "draws": entry.runs} if use == "hindsight" else {"use": use}
        return Task("compute_bound", key, title, settings, code)
    simulated = traits_of(method).simulated_in_paper
    plain = entry.evaluation == "plain" and simulated
    settings = {
        "use": use,
        "options": method.options,
        "plain": plain,
        "runs": entry.plain_runs if plain else entry.runs,
        "spread": simulated and study.published is not None,
        "estimates": method.estimates,
    }
    if method.estimates:
        code += ("study.results.history",)
    return Task("evaluate_policy", key, title, settings, code)


def _tables(study: Study, config: Config) -> Iterator[Task]:
    key, title, sheet = (study.name,), f"study {study.name}", {"sheet": asdict(study.sheet)}
    split = config.explained_by(study.parent) if study.parent else []

    def printed(cell: Cell) -> dict[str, float]:
        row = printed_values(study.splits, cell)
        return {name: row[name] for name in row if name.removeprefix("average_") in split}

    settings = {
        "study": study.name,
        "methods": {name: method.use for name, method in study.methods.items()},
        "cells": study.cells,
        "built": study.built,
        "samples": study.samples,
        "baseline": study.entry.baseline,
        "columns": study.columns,
        "given": [
            {
                "printed": printed(cell),
                "guarantees": study.guarantees(cell),
                "flow": study.dated or "flow" in study.statistics,
            }
            for cell in study.cells
        ],
        "orderings": list(orderings(list(study.methods.values()))),
    }
    yield Task("aggregate_study", key, title, settings)
    data = [TEMPLATES / "table.tex.j2", *filter(None, [study.published])]
    yield Task("render_study", key, f"{title}, LaTeX and figure", sheet, data=data)


def _report(config: Config) -> Iterator[Task]:
    sheets = {"sheets": [asdict(study.sheet) for study in config.chosen]}
    printed = [PUBLISHED / "errata.yaml", *filter(None, (s.published for s in config.chosen))]
    yield Task("collect_values", (), "all values")
    compared, other_settings = comparable(config)
    references = [reference_table(name) for name in compared]
    yield Task("compare_reference", (), "changes", {"compared": compared}, data=references)
    explored = [study.name for study in config.chosen if study.explored]
    yield Task("judge_paper", (), "verdicts", sheets | {"explored": explored}, data=printed)
    page = [
        TEMPLATES / "page.html.j2",
        TEMPLATES / "style.css",
        *sorted(TEMPLATES.glob("study/*.j2")),
    ]
    settings = {
        **sheets,
        "config": _used_part(config),
        "versions": provenance(),
        "compared": compared,
        "other_settings": other_settings,
    }
    yield Task("render_report", (), "report", settings, data=printed + page)


def _used_part(config: Config) -> dict[str, Any]:
    """The config as it was given, without the studies and methods that play no part in this run."""
    studies = [study for chosen in config.chosen for study in chosen.lineage]
    names = {
        "studies": {study.name for study in studies},
        "methods": {name for study in studies for name in study.methods},
    }
    used = config.file.model_dump(include={"seed", "solver"})
    used |= config.file.model_dump(exclude_unset=True)
    for key in names.keys() & used.keys():
        used[key] = {name: entry for name, entry in used[key].items() if name in names[key]}
    return used
