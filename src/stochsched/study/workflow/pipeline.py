"""Joins the rules, which say what is read and written, to the tasks that the config asks for."""

import gc
import platform
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, TypeAlias

from stochsched.errors import InputError, StochschedError
from stochsched.plugins import is_plugin
from stochsched.study.config.definition import Study
from stochsched.study.config.loading import load_config
from stochsched.study.config.syntax import check_syntax
from stochsched.study.workflow.fingerprint import closure, module_files, version
from stochsched.study.workflow.folder import claim_folder, is_spawned_job
from stochsched.study.workflow.opened import contents, revision
from stochsched.study.workflow.planning import Task, plan_tasks
from stochsched.study.workflow.recipe import Recipe, label, script
from stochsched.study.workflow.snakemake_private import Files, inputs_of
from stochsched.study.workflow.sources import code_digest, digest, remember_sources

# Snakemake's objects, which come without types.
Rules: TypeAlias = Any
Wildcards: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Step:
    """A task with the files that its rule names. `inputs` leaves out the recipe."""

    task: Task
    recipe_path: str
    inputs: Files
    outputs: dict[str, str]

    @property
    def input_paths(self) -> list[str]:
        paths: list[str] = []
        for named in self.inputs.values():
            paths += [named] if isinstance(named, str) else named
        return paths


class Pipeline:
    def __init__(self, raw_config: Mapping[str, Any], files: Iterable[Path]) -> None:
        # All that is loaded by now lasts to the end, so the collector need not sweep it again.
        gc.freeze()
        for path in files:
            check_syntax(path)
        self.config = load_config(raw_config)
        self._steps: dict[tuple[str, ...], Step] = {}
        self._maker: dict[str, Step] = {}
        self._source = cache(lambda path: (label(path), code_digest(path)))
        self._contents = cache(contents)
        self._recipe = cache(self._new_recipe)

    def prepare(self, rules: Rules) -> None:
        """Find the files of every task in its rule, and bring the recipes up to date."""
        tasks = {(task.rule, *task.wildcards): task for task in plan_tasks(self.config)}
        for key, task in tasks.items():
            step = self._steps[key] = _step(task, getattr(rules, task.rule))
            self._maker |= dict.fromkeys(step.outputs.values(), step)
        self._check_steps()
        if not is_spawned_job():
            claim_folder()
            for step in self._steps.values():
                self._recipe(step).write(Path(step.recipe_path))
            remember_sources()

    def study(self, wildcards: Wildcards) -> Study:
        if wildcards.study not in self.config.studies:
            raise InputError(f"the config has no study {wildcards.study}.")
        return self.config.studies[wildcards.study]

    def targets(self, *paths: str) -> list[str]:
        """These files, and any missing one that they come from, which Snakemake would pass over."""
        needed, seen = list(paths), set(paths)
        for path in needed:
            new = set(self._maker[path].input_paths) - seen
            needed.extend(sorted(new))
            seen |= new
        return [path for path in needed if path in paths or not Path(path).exists()]

    def fingerprint(self, rule: str) -> Callable[[Wildcards], str]:
        """For `params`: the digest of a job's recipe, which counts whatever the files' times."""

        def of_job(wildcards: Wildcards) -> str:
            key = (rule, *wildcards)
            if key not in self._steps:
                raise InputError(f"the config has no job {rule} for {', '.join(wildcards)}.")
            return self._recipe(self._steps[key]).fingerprint

        return of_job

    def setting(self, key: str) -> Callable[[Wildcards], int]:
        """For `resources`: a key of the job's study, or else of the config's top level.

        Resources change no result, so they stay out of the recipes.
        """

        def of_job(wildcards: Wildcards) -> int:
            study = self._study_of_job(wildcards)
            return getattr(study.entry if study else self.config.file, key)

        return of_job

    def _study_of_job(self, wildcards: Wildcards) -> Study | None:
        if size := wildcards.get("size"):
            # A search goes by its policy and size, so studies can share it. The last one counts.
            for study in reversed(self.config.studies.values()):
                if study.entry.search == wildcards.get("method") and size in study.sizes:
                    return study
        return self.config.studies.get(wildcards.get("study"))

    def _check_steps(self) -> None:
        recipes: set[str] = set()
        for step in self._steps.values():
            if step.recipe_path in recipes:
                raise StochschedError(
                    f"rule {step.task.rule}: two jobs share the recipe {step.recipe_path}; "
                    "put the rule's name and all its wildcards in that path."
                )
            recipes.add(step.recipe_path)
            for path in step.input_paths:
                if path not in self._maker:
                    raise StochschedError(
                        f"rule {step.task.rule}: no task makes its input {path}; "
                        "a file that is only read belongs in the `data` of its Task."
                    )

    def _new_recipe(self, step: Step) -> Recipe:
        task = step.task
        files, packages = _code_of(task)
        versions = {"python": platform.python_version()}
        versions |= {package: version(package) for package in sorted(packages)}
        before = [self._recipe(self._maker[path]).fingerprint for path in step.input_paths]
        first_output = next(iter(step.outputs.values()))
        return Recipe(
            rule=task.rule,
            title=task.title,
            inputs=step.inputs,
            outputs=step.outputs,
            settings=task.settings,
            sources=dict(sorted(self._source(path) for path in {*files, *task.data})),
            versions=versions,
            upstream=digest(" ".join(before).encode()),
            revision=revision(first_output, self._contents) if task.plugin else None,
        )


@contextmanager
def plain_errors() -> Iterator[None]:
    """One message, where Snakemake would show a traceback."""
    try:
        yield
    except (StochschedError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def _step(task: Task, rule: Any) -> Step:
    """A task gives its wildcards in the order in which they stand in the rule's output."""
    patterns = {name: str(pattern) for name, pattern in rule.output.items()}
    names = _wildcards_in(next(iter(patterns.values())))
    if len(names) != len(task.wildcards):
        raise StochschedError(
            f"rule {task.rule}: its output has the wildcards {names}, but its Task gives "
            f"{list(task.wildcards)}; give one value for each, in that order."
        )
    wildcards = dict(zip(names, task.wildcards, strict=True))
    inputs = inputs_of(rule, wildcards)
    recipe = inputs.pop("recipe", None)
    if not isinstance(recipe, str):
        raise StochschedError(
            f'rule {task.rule}: it has no recipe; add the input recipe="results/recipes/….json".'
        )
    outputs = {name: pattern.format(**wildcards) for name, pattern in patterns.items()}
    return Step(task, recipe, inputs, outputs)


def _wildcards_in(pattern: str) -> list[str]:
    names = [name for _, name, _, _ in Formatter().parse(pattern) if name]
    return list(dict.fromkeys(names))


def _code_of(task: Task) -> tuple[set[Path], set[str]]:
    """The source files that a task can run, and the installed packages."""
    roots = [script(task.rule)]
    for name in task.code:
        if not is_plugin(name):
            roots += module_files(f"stochsched.{name}" if name else "stochsched")
    files, packages = closure(roots)
    if task.plugin:
        their_files, their_packages = closure([task.plugin], task.plugin.parent)
        files, packages = files | their_files, packages | their_packages
    return files, packages
