"""Joins the rules, which say what is read and written, to the tasks that the config asks for."""

import gc
import platform
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

from stochsched.config.definition import Study
from stochsched.config.loading import load_config
from stochsched.config.syntax import check_syntax
from stochsched.errors import InputError, StochschedError
from stochsched.plugins import is_plugin
from stochsched.workflow.fingerprint import closure, module_files, version
from stochsched.workflow.folder import claim_folder
from stochsched.workflow.opened import contents, revision
from stochsched.workflow.planning import plan_tasks
from stochsched.workflow.recipe import Recipe, label, script
from stochsched.workflow.sources import code_digest, digest, remember_sources

WILDCARDS = ("study", "method", "shard", "size")
# These change no result, so they stay out of the recipes.
_RESOURCES = {"mem_mb": "memory_mb", "runtime": "runtime_minutes", "time_limit": "time_limit"}
Key = tuple[str, tuple[str, ...]]


class Pipeline:
    def __init__(self, raw_config: Mapping[str, Any], files: Iterable[Path]) -> None:
        # All that is loaded by now lasts to the end, so the collector need not sweep it again.
        gc.freeze()
        for path in files:
            check_syntax(Path(path))
        self.config = load_config(raw_config)
        self._tasks = {(task.rule, task.wildcards): task for task in plan_tasks(self.config)}
        self._inputs: dict[Key, dict[str, Any]] = {}
        self._outputs: dict[Key, dict[str, Any]] = {}
        self._maker: dict[str, Key] = {}
        self._source = cache(lambda path: (label(path), code_digest(path)))
        self._contents = cache(contents)
        self._recipe = cache(self._new_recipe)

    def study(self, wildcards: Any) -> Study:
        if wildcards.study not in self.config.studies:
            raise InputError(f"the config has no study {wildcards.study}.")
        return self.config.studies[wildcards.study]

    def trace(self, rules: Iterable[Any]) -> None:
        """Ask Snakemake's rules for the files of every task."""
        by_name = {rule.name: rule for rule in rules}
        for key in self._tasks:
            rule = by_name[key[0]]
            names = [name for name in WILDCARDS if name in rule.wildcard_names]
            wildcards = dict(zip(names, key[1], strict=True))
            self._inputs[key] = _named(rule.expand_input(wildcards)[0])
            self._outputs[key] = _named(rule.expand_output(wildcards)[0])
            self._maker |= dict.fromkeys(self._outputs[key].values(), key)

    def targets(self, *paths: str) -> list[str]:
        """These files, and any missing one that they come from, which Snakemake would pass over."""
        needed, seen = list(paths), set(paths)
        for path in needed:
            new = set(_paths(self._inputs[self._maker[path]])) - seen
            needed.extend(sorted(new))
            seen |= new
        return [path for path in needed if path in paths or not Path(path).exists()]

    def fingerprint(self, rule: str) -> Callable[[Any], str]:
        def of_task(wildcards: Any) -> str:
            if (key := (rule, tuple(wildcards))) not in self._tasks:
                raise InputError(f"the config has no job {rule} for {', '.join(wildcards)}.")
            return self._recipe(key).fingerprint

        return of_task

    @property
    def resources(self) -> dict[str, Callable[[Any], int]]:
        every = self.config.studies.values()
        searches = {(s.entry.search, size): s for s in every for size in s.sizes}

        def setting(key: str, wildcards: Any) -> int:
            study = self.config.studies.get(wildcards.get("study"))
            study = study or searches.get((wildcards.get("method"), wildcards.get("size")))
            return getattr(study.entry if study else self.config.file, key)

        return {resource: partial(setting, key) for resource, key in _RESOURCES.items()}

    def write_recipes(self, path: Callable[[str, Iterable[str]], str]) -> None:
        claim_folder()
        for key in self._tasks:
            self._recipe(key).write(Path(path(*key)))
        remember_sources()

    def _new_recipe(self, key: Key) -> Recipe:
        task, inputs, outputs = self._tasks[key], self._inputs[key], self._outputs[key]
        ours = [f"stochsched.{name}".rstrip(".") for name in task.code if not is_plugin(name)]
        named = [path for module in ours for path in module_files(module)]
        files, packages = closure([script(task.rule), *named])
        if task.plugin:
            theirs, their_packages = closure([task.plugin], task.plugin.parent)
            files, packages = files | theirs, packages | their_packages
        sources = dict(sorted(self._source(path) for path in {*files, *task.data}))
        versions = {"python": platform.python_version()} | {p: version(p) for p in sorted(packages)}
        before = " ".join(self._recipe(self._maker[path]).fingerprint for path in _paths(inputs))
        return Recipe(
            task.rule,
            task.title,
            inputs,
            outputs,
            task.settings,
            sources,
            versions,
            upstream=digest(before.encode()),
            revision=revision(_paths(outputs)[0], self._contents) if task.plugin else None,
        )


def or_exit(call: Callable[..., Any], *arguments: Any) -> Any:
    """One message, where Snakemake would show a traceback."""
    try:
        return call(*arguments)
    except (StochschedError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def _named(files: Any) -> dict[str, Any]:
    return {k: str(v) if isinstance(v, str) else list(map(str, v)) for k, v in files.items()}


def _paths(named: dict[str, Any]) -> list[str]:
    return [path for v in named.values() for path in ([v] if isinstance(v, str) else v)]
