"""What the Snakefile asks of the library: targets, and each job's inputs and recipe."""

import gc
import platform
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from stochsched.errors import InputError, StochschedError
from stochsched.jobs.fingerprint import Fingerprints, version
from stochsched.jobs.folder import claim_folder
from stochsched.jobs.job import Job
from stochsched.jobs.opened import contents, revision
from stochsched.jobs.planning import plan_jobs, table_path
from stochsched.jobs.recipe import Recipe, digest, label, text_digest
from stochsched.locations import WORKFLOW
from stochsched.study.config import load_config
from stochsched.study.config_syntax import check_syntax

Wildcards = Iterable[str]


class Pipeline:
    def __init__(self, raw_config: Mapping[str, Any]) -> None:
        self.config = load_config(raw_config)
        self.jobs = {(job.rule, job.wildcards): job for job in plan_jobs(self.config)}
        self._maker = {path: job for job in self.jobs.values() for path in job.outputs.values()}
        self._fingerprints = Fingerprints()
        self._source = cache(lambda path: (label(path), digest(path)))
        self._contents = cache(contents)
        self.recipe = cache(self._recipe)

    @property
    def paper_tables(self) -> list[str]:
        studies = [study for study in self.config.chosen if study.published]
        return [table_path(study, suffix) for study in studies for suffix in ("csv", "tex")]

    def targets(self, *paths: str) -> list[str]:
        """These files, and any missing one that they come from, which Snakemake would pass over."""
        needed = list(paths)
        seen = set(paths)
        for path in needed:
            new = set(_paths(self._maker[path].inputs)) - seen
            needed.extend(sorted(new))
            seen |= new
        return [path for path in needed if path in paths or not Path(path).exists()]

    def input(self, rule: str, name: str) -> Callable[[Wildcards], list[str]]:
        return lambda wildcards: _paths(self._job(rule, wildcards).inputs.get(name, []))

    def params(self, rule: str) -> dict[str, Any]:
        """Snakemake does not compare Path params, so moving the checkout reruns nothing."""

        def fingerprint(wildcards: Wildcards) -> str:
            return self.recipe(rule, tuple(wildcards)).fingerprint

        return {"python": Path(sys.executable), "script": _script(rule), "recipe": fingerprint}

    @property
    def resources(self) -> dict[str, Callable[[Any], int]]:
        """These change no result, so they stay out of the recipes."""

        def setting(key: str) -> Callable[[Any], int]:
            def of_job(wildcards: Any) -> int:
                study = self.config.studies.get(wildcards.get("study"))
                return getattr(study.entry if study else self.config.file, key)

            return of_job

        keys = {"mem_mb": "memory_mb", "runtime": "runtime_minutes", "time_limit": "time_limit"}
        return {resource: setting(key) for resource, key in keys.items()}

    def write_recipes(self) -> None:
        for rule, wildcards in self.jobs:
            name = ".".join(wildcards) or "all"
            self.recipe(rule, wildcards).write(Path(f"results/recipes/{rule}/{name}.json"))

    def _job(self, rule: str, wildcards: Wildcards) -> Job:
        if (key := (rule, tuple(wildcards))) not in self.jobs:
            raise InputError(f"the config has no job {rule} for {', '.join(key[1])}.")
        return self.jobs[key]

    def _recipe(self, rule: str, wildcards: tuple[str, ...]) -> Recipe:
        job = self._job(rule, wildcards)
        files, packages = self._fingerprints.closure([_script(rule), *job.code])
        if job.plugin:
            theirs, their_packages = self._fingerprints.closure([job.plugin], job.plugin.parent)
            files, packages = files | theirs, packages | their_packages
        sources = dict(sorted(self._source(path) for path in {*files, *job.data}))
        versions = {"python": platform.python_version()} | {p: version(p) for p in sorted(packages)}
        makers = (self._maker[path] for path in _paths(job.inputs))
        before = " ".join(self.recipe(maker.rule, maker.wildcards).fingerprint for maker in makers)
        return Recipe(
            rule,
            job.title,
            job.inputs,
            job.outputs,
            job.settings,
            sources,
            versions,
            upstream=text_digest(before),
            revision=revision(job.output, self._contents) if job.plugin else None,
        )


def open_pipeline(
    raw_config: Mapping[str, Any], files: Iterable[Path], is_main_process: bool
) -> Pipeline:
    """Check the config, or exit with one message. A cluster job only reads the recipes."""
    # All that is loaded by now lasts to the end, so the collector need not sweep it again.
    gc.freeze()
    try:
        for path in files:
            check_syntax(Path(path))
        pipeline = Pipeline(raw_config)
        if is_main_process:
            claim_folder()
            pipeline.write_recipes()
    except (StochschedError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    return pipeline


def _script(rule: str) -> Path:
    return WORKFLOW / "scripts" / f"{rule}.py"


def _paths(nested: Any) -> list[str]:
    if isinstance(nested, str):
        return [nested]
    parts = nested.values() if isinstance(nested, dict) else nested
    return [path for part in parts for path in _paths(part)]
