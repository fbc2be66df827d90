"""The Snakemake jobs that a config asks for, and what each depends on besides its input files."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from stochsched.config.definition import Config, Study
from stochsched.config.sheet import Method
from stochsched.locations import PUBLISHED, TEMPLATES
from stochsched.paper.printed import printed_values
from stochsched.plugins import is_plugin, plugin_file
from stochsched.study.checks import orderings
from stochsched.workflow.fingerprint import provenance

# The paper simulates these, and computes the others.
SIMULATED_IN_PAPER = ("assign", "wsept", "list_scheduling")


@dataclass(frozen=True)
class Task:
    """One Snakemake job. Its script loads `code` by name, and reads `data`.

    `code` is a module of the library, or the user's file.py:name.
    """

    rule: str
    wildcards: tuple[str, ...]
    title: str
    settings: dict[str, Any] = field(default_factory=dict)
    code: str = ""
    data: list[Path] = field(default_factory=list)

    @property
    def plugin(self) -> Path | None:
        return plugin_file(self.code) if is_plugin(self.code) else None


def plan_tasks(config: Config) -> Iterator[Task]:
    for study in config.studies.values():
        for shard, cells in enumerate(study.shards):
            if study.origin is study:
                yield _instances(study, str(shard), {"seed": config.file.seed, "cells": cells})
            for method in study.methods.values():
                if study.owner(method) is study:
                    yield _method(study, method, str(shard), config.file.solver)
        yield from _tables(study)
    yield from _report(config)


def _instances(study: Study, shard: str, settings: dict[str, Any]) -> Task:
    key, title = (study.name, shard), f"study {study.name}, instances"
    if study.entry.files:
        settings |= study.entry.model_dump(include={"distribution", "cv", "encoding", "decimal"})
        tables = [Path(cell["file"]) for cell, _, _ in settings["cells"]]
        return Task("read_instances", key, title, settings, data=tables)
    code = study.family if is_plugin(study.family) else ""
    return Task("generate_instances", key, title, settings | {"family": study.family}, code)


def _method(study: Study, method: Method, shard: str, solver: str) -> Task:
    key, use, entry = (study.name, method.name, shard), method.use, study.entry
    title = f"study {study.name}, {'bound' if method.is_bound else 'policy'} {method.name}"
    if use == "lp":
        settings: dict[str, Any] = {"step": method.step, "solver": solver}
        return Task("solve_lp", key, title, settings, f"bounds.backends.{solver}")
    if method.is_bound:
        return Task("compute_bound", key, title, {"use": use}, f"bounds.{use}")
    plain = entry.evaluation == "plain" and use in SIMULATED_IN_PAPER
    settings = {
        "use": use,
        "options": method.options,
        "plain": plain,
        "runs": entry.plain_runs if plain else entry.runs,
        "spread": use in SIMULATED_IN_PAPER and study.published is not None,
    }
    code = use if is_plugin(use) else f"policies.{use}"
    return Task("evaluate_policy", key, title, settings, code)


def _tables(study: Study) -> Iterator[Task]:
    key, title, sheet = (study.name,), f"study {study.name}", {"sheet": asdict(study.sheet)}
    settings = {
        "study": study.name,
        "methods": list(study.methods),
        "cells": study.cells,
        "samples": study.samples,
        "baseline": study.entry.baseline,
        "columns": study.columns,
        "given": [
            {"printed": printed_values(study.splits, cell), "guarantees": study.guarantees(cell)}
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
    yield Task("judge_paper", (), "verdicts", sheets, data=printed)
    page = [TEMPLATES / "page.html.j2", TEMPLATES / "style.css", *TEMPLATES.glob("study/*.j2")]
    used = config.file.model_dump(include={"seed", "solver"})
    used |= config.file.model_dump(exclude_unset=True)
    settings = sheets | {"config": used, "versions": provenance()}
    yield Task("render_report", (), "report", settings, data=printed + page)
