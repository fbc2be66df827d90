"""The jobs that a config asks for: what each reads, writes and depends on."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from stochsched.jobs.fingerprint import module_files, provenance
from stochsched.jobs.job import Job
from stochsched.locations import PUBLISHED, TEMPLATES
from stochsched.plugins import is_plugin, plugin_file
from stochsched.study.checks import orderings
from stochsched.study.definition import Config, Study
from stochsched.study.printed import printed_values
from stochsched.study.seeds import Cell
from stochsched.study.sheet import Method

# The paper simulates these, and computes the others.
SIMULATED_IN_PAPER = ("assign", "wsept", "list_scheduling")


def table_path(study: Study, suffix: str) -> str:
    return f"results/tables/{study.name}.{suffix}"


def _figure(study: Study) -> str:
    return f"results/figures/{study.name}.svg"


def _work(study: Study, name: str) -> str:
    return f"results/work/{study.name}/{name}"


def _result(study: Study, method: Method, shard: int) -> str:
    stage = "lp" if method.use == "lp" else "bounds" if method.is_bound else "policies"
    return _work(study.owner(method), f"{stage}/{method.name}.{shard}.npz")


def shards(study: Study) -> list[list[tuple[Cell, int, int]]]:
    """For each shard its cells, with the first sample and the one past the last."""
    size, samples = study.origin.entry.shard_size, study.samples
    total = len(study.cells) * samples
    return [
        [
            (study.cells[k], max(first - k * samples, 0), min(first + size - k * samples, samples))
            for k in range(first // samples, (min(first + size, total) - 1) // samples + 1)
        ]
        for first in range(0, total, size)
    ]


def plan_jobs(config: Config) -> Iterator[Job]:
    for study in config.studies.values():
        for shard, cells in enumerate(shards(study)):
            instances = _generation(config, study.origin, shard, cells)
            if study.origin is study:
                yield instances
            for method in study.methods.values():
                if study.owner(method) is study:
                    yield _evaluation(config, study, method, shard, instances.output)
        yield from _tables(config, study)
    yield from _report(config)


def _generation(config: Config, study: Study, shard: int, cells: list[Any]) -> Job:
    key, title = (study.name, str(shard)), f"study {study.name}, instances"
    settings = {"seed": config.file.seed, "cells": cells}
    if study.entry.files:
        settings |= study.entry.model_dump(include={"distribution", "cv", "encoding", "decimal"})
        outputs = {"instances": _work(study, f"files/{shard}.npz")}
        tables = [Path(cell["file"]) for cell, _, _ in cells]
        return Job("read_instances", key, title, {}, outputs, settings, data=tables)
    settings["family"] = study.family
    outputs = {"instances": _work(study, f"instances/{shard}.npz")}
    plugin = plugin_file(study.family) if is_plugin(study.family) else None
    return Job("generate_instances", key, title, {}, outputs, settings, plugin=plugin)


def _evaluation(config: Config, study: Study, method: Method, shard: int, instances: str) -> Job:
    inputs, outputs = {"instances": instances}, {"results": _result(study, method, shard)}
    key = study.name, method.name, str(shard)
    if method.use == "lp":
        title, solver = f"study {study.name}, bound {method.name}", config.file.solver
        code = module_files(f"stochsched.bounds.backends.{solver}")
        settings: dict[str, Any] = {"step": method.step, "solver": solver}
        return Job("solve_lp", key, title, inputs, outputs, settings, code)
    if method.is_bound:
        title = f"study {study.name}, bound {method.name}"
        code = module_files(f"stochsched.bounds.{method.use}")
        return Job("compute_bound", key, title, inputs, outputs, {"use": method.use}, code)
    if method.rounds:
        inputs["relaxation"] = _result(study, study.methods[method.rounds], shard)
    entry, in_paper = study.entry, method.use in SIMULATED_IN_PAPER
    plain = entry.evaluation == "plain" and in_paper
    settings = {
        "use": method.use,
        "options": method.options,
        "plain": plain,
        "runs": entry.plain_runs if plain else entry.runs,
        "spread": in_paper and study.published is not None,
    }
    title = f"study {study.name}, policy {method.name}"
    if is_plugin(method.use):
        plugin = plugin_file(method.use)
        return Job("evaluate_policy", key, title, inputs, outputs, settings, plugin=plugin)
    code = module_files(f"stochsched.policies.{method.use}")
    return Job("evaluate_policy", key, title, inputs, outputs, settings, code)


def _tables(config: Config, study: Study) -> Iterator[Job]:
    numbers = range(len(shards(study)))
    results = {
        name: [_result(study, method, shard) for shard in numbers]
        for name, method in study.methods.items()
    }
    outputs = {
        "table": table_path(study, "csv"),
        "values": _work(study, "values.csv"),
        "summary": _work(study, "summary.json"),
    }
    settings = {
        "study": study.name,
        "cells": study.cells,
        "samples": study.samples,
        "baseline": study.entry.baseline,
        "columns": study.columns,
        "printed": [printed_values(study.splits, cell) for cell in study.cells],
        "orderings": list(orderings(list(study.methods.values()))),
    }
    yield Job(
        "aggregate_study",
        (study.name,),
        f"study {study.name}",
        {"results": results},
        outputs,
        settings,
    )
    yield Job(
        "render_table",
        (study.name,),
        f"study {study.name}, LaTeX table",
        {"summary": outputs["summary"]},
        {"latex": table_path(study, "tex")},
        {"sheet": asdict(study.sheet)},
        data=[TEMPLATES / "table.tex.j2"],
    )
    yield Job(
        "draw_figure",
        (study.name,),
        f"study {study.name}, figure",
        {"summary": outputs["summary"]},
        {"figure": _figure(study)},
        {"sheet": asdict(study.sheet)},
        data=[study.published] if study.published else [],
    )


def _report(config: Config) -> Iterator[Job]:
    chosen = config.chosen
    values = {"values": [_work(study, "values.csv") for study in chosen]}
    yield Job("collect_values", (), "all values", values, {"values": "results/values.csv"})
    summaries = {study.name: _work(study, "summary.json") for study in chosen}
    sheets = {"sheets": [asdict(study.sheet) for study in chosen]}
    printed = [PUBLISHED / "errata.yaml", *(study.published for study in chosen if study.published)]
    verdicts = {"verdicts": "results/verdicts.csv", "observations": "results/observations.csv"}
    yield Job(
        "judge_paper", (), "verdicts", {"summaries": summaries}, verdicts, sheets, data=printed
    )
    page = [TEMPLATES / "page.html.j2", TEMPLATES / "style.css"]
    config_used = config.file.model_dump(include={"seed", "solver"})
    config_used |= config.file.model_dump(exclude_unset=True)
    files = {s.name: [table_path(s, "csv"), table_path(s, "tex"), _figure(s)] for s in chosen}
    yield Job(
        "render_report",
        (),
        "report",
        {"summaries": summaries, "files": files, **verdicts},
        {"report": "results/report.html"},
        sheets | {"config": config_used, "versions": provenance()},
        data=[*printed, *page, *TEMPLATES.glob("study/*.j2")],
    )
