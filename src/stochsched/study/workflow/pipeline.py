"""The link between the rules and the recipes. The Snakefile holds one `Pipeline`.

A rule names its files as in any workflow, and its settings through `Pipeline.params`. Before
Snakemake looks at any file, `Pipeline.prepare` finds all jobs and writes a recipe for each. A job
whose record then no longer holds is rerun.
"""

import gc
import os
import platform
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Formatter
from types import SimpleNamespace
from typing import Any, TypeAlias

from stochsched.errors import InputError, StochschedError
from stochsched.plugins import is_plugin, plugin_file
from stochsched.study.config.definition import Study
from stochsched.study.config.info import Method
from stochsched.study.config.loading import load_config
from stochsched.study.config.merging import over, restore_order, restore_types, shipped_config
from stochsched.study.config.syntax import check_syntax
from stochsched.study.workflow.fingerprint import closure, module_files, version
from stochsched.study.workflow.folder import claim_folder, is_spawned_job
from stochsched.study.workflow.recipe import Recipe, label, paths_in, script
from stochsched.study.workflow.record import is_current, look_at
from stochsched.study.workflow.snakemake_private import (
    Files,
    command_line_config,
    config_files,
    inputs_of,
    replaces_config,
    run_in_threads,
    when_planning,
)
from stochsched.study.workflow.sources import code_digest, remember_sources

# Snakemake's objects, which come without types.
Rules: TypeAlias = Any
Wildcards: TypeAlias = Any
# A value, or a function of a job's wildcards that gives one.
PerJob: TypeAlias = Any


@dataclass(frozen=True)
class _Declared:
    """What a rule has passed to `Pipeline.params`."""

    title: PerJob
    code: PerJob
    data: PerJob
    only_for: list[Study] | None
    settings: dict[str, PerJob]


class _Outputs:
    """The output patterns of a rule, by name, and the wildcards in them."""

    def __init__(self, rule: Any) -> None:
        self.patterns = {name: str(pattern) for name, pattern in rule.output.items()}
        fields = Formatter().parse(next(iter(self.patterns.values())))
        self.wildcards = list(dict.fromkeys(name for _, name, _, _ in fields if name))
        self._regexes = [_as_regex(pattern) for pattern in self.patterns.values()]

    def match(self, path: str) -> dict[str, str] | None:
        """Return the wildcards with which the rule makes this file, if it can."""
        for regex in self._regexes:
            if found := regex.fullmatch(path):
                return found.groupdict()
        return None


class Pipeline:
    """The checked config, and the recipe of each Snakemake job that it allows."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        """Check Snakemake's `config`, after filling it up with the shipped one."""
        # All that is loaded by now lasts to the end, so the collector need not sweep it again.
        gc.freeze()
        for path in config_files(workflow):
            check_syntax(path)
        if command_line := command_line_config(workflow):
            restore_types(config, command_line)
            restore_order(config, config_files(workflow))
        merged = over({} if replaces_config(workflow) else shipped_config(), config)
        config.clear()
        config.update(merged)
        self.config = load_config(config)
        self._workflow, self._raw_config, self._as_checked = workflow, config, _ours(config)
        self._declared: dict[str, _Declared] = {}
        self._rules: dict[str, Any] = {}
        self._outputs: dict[str, _Outputs] = {}
        # The recipes so far, by rule and wildcards and by their own path; and all their outputs.
        self._of_job: dict[tuple[str, ...], Recipe] = {}
        self._at_path: dict[str, Recipe] = {}
        self._made: set[str] = set()
        self._writes = not is_spawned_job()
        self._source = cache(lambda path: (label(path), code_digest(path)))
        self._code = cache(self._code_of)

    def params(
        self,
        rule: str,
        *,
        title: PerJob = None,
        code: PerJob = (),
        data: PerJob = (),
        only_for: list[Study] | None = None,
        **settings: PerJob,
    ) -> dict[str, Callable[[Wildcards], Any]]:
        """Enter a rule's settings in its recipes, and return them as the rule's `params`.

        Each is a value or a function of the wildcards, and wildcards in a string are filled in.
        One more param, `recipe`, is the recipe's digest.

        Four names are no settings. `title` names a job in messages. `code` lists what its script
        loads by name: modules of the library, and at most one file.py:name. `data` lists the files
        that it reads and no rule makes. `only_for` lists the studies to which the rule applies.
        """
        self._declared[rule] = _Declared(title, code, data, only_for, settings)

        def setting(name: str) -> Callable[[Wildcards], Any]:
            return lambda wildcards: self._known_recipe(rule, wildcards).settings[name]

        def fingerprint(wildcards: Wildcards) -> str:
            return self._known_recipe(rule, wildcards).fingerprint

        return {name: setting(name) for name in settings} | {"recipe": fingerprint}

    def prepare(self, rules: Rules) -> None:
        """Find all jobs, and bring their recipes up to date.

        A rule without wildcards has one job, and a rule with only {study} has one for each study.
        All other jobs are found by following the inputs of these.
        """
        for name in self._declared:
            self._rules[name] = getattr(rules, name)
            self._outputs[name] = _Outputs(self._rules[name])
        if not self._outputs["render_report"].patterns["report"].startswith("results/"):
            raise InputError(
                "the module has a prefix; remove it, and choose a folder with workdir."
            )
        if self._writes:
            claim_folder()
        for name, declared in self._declared.items():
            if not self._outputs[name].wildcards:
                self._recipe(name, {})
            elif self._outputs[name].wildcards == ["study"]:
                studies = declared.only_for
                if studies is None:
                    studies = list(self.config.studies.values())
                for study in studies:
                    self._recipe(name, {"study": study.name})
        run_in_threads(self._rules.values())
        when_planning(self._workflow, self._outdated)

    def targets(self, *paths: str) -> list[str]:
        """List these files. Those that our rules make get their jobs, whatever their wildcards."""
        with plain_errors():
            for path in paths:
                self._find_maker(path)
        return list(paths)

    @property
    def resources(self) -> dict[str, Callable[[Wildcards], int]]:
        """The `resources` that all our rules share."""
        keys = {"mem_mb": "memory_mb", "runtime": "runtime_minutes", "time_limit": "time_limit"}
        return {resource: self.setting(key) for resource, key in keys.items()}

    def study(self, wildcards: Wildcards) -> Study:
        """Return the study of a job. That of a search follows from its policy and size."""
        if study := self._study_if_any(wildcards):
            return study
        raise InputError(
            f"the config has no study {getattr(wildcards, 'study', 'of this search')}."
        )

    def method(self, wildcards: Wildcards) -> Method:
        """Return the bound or policy of a job."""
        study = self.study(wildcards)
        if wildcards.method not in study.scored:
            raise InputError(f"the study {study.name} has no method {wildcards.method}.")
        return study.scored[wildcards.method]

    def setting(self, key: str) -> Callable[[Wildcards], int]:
        """For `resources`: look up a key in the job's study, or else at the config's top level.

        Resources change no result, so they stay out of the recipes.
        """

        def of_job(wildcards: Wildcards) -> int:
            study = self._study_if_any(wildcards)
            return getattr(study.entry if study else self.config.file, key)

        return of_job

    def _study_if_any(self, wildcards: Wildcards) -> Study | None:
        if hasattr(wildcards, "study"):
            return self.config.studies.get(wildcards.study)
        method, size = getattr(wildcards, "method", None), getattr(wildcards, "size", None)
        for study in self.config.studies.values():
            if study.entry.search == method and size in study.sizes:
                return study
        return None

    def _key(self, rule: str, wildcards: Wildcards) -> tuple[str, ...]:
        return rule, *(getattr(wildcards, name) for name in self._outputs[rule].wildcards)

    def _known_recipe(self, rule: str, wildcards: Wildcards) -> Recipe:
        key = self._key(rule, wildcards)
        if key not in self._of_job:
            raise InputError(f"the config has no job {rule} for {', '.join(key[1:])}.")
        return self._of_job[key]

    def _outdated(self) -> set[str]:
        """Return the results that are there, but that their records do not vouch for.

        Snakemake reruns what follows from them. It also makes each missing result that they need.
        """
        with plain_errors():
            if _ours(self._raw_config) != self._as_checked:
                raise InputError(
                    "the config changed after the studies were read; put configfile above the "
                    "include of this workflow."
                )
            if not self._writes:
                return set()
            look, outdated = cache(look_at), set[str]()
            for recipe in self._of_job.values():
                outputs = recipe.outputs.values()
                if any(map(os.path.lexists, outputs)) and not is_current(recipe, look):
                    outdated.update(outputs)
            remember_sources()
            return outdated

    def _find_maker(self, path: str) -> None:
        """Find the job that makes a file, if it is one of ours. Any other is left to Snakemake."""
        if path in self._made:
            return
        for rule, outputs in self._outputs.items():
            if (wildcards := outputs.match(path)) is not None:
                needs_study = "study" in wildcards or {"method", "size"} == wildcards.keys()
                if not needs_study or self._study_if_any(SimpleNamespace(**wildcards)):
                    self._recipe(rule, wildcards)
                    return

    def _recipe(self, rule: str, wildcards: dict[str, str]) -> Recipe:
        """Return a job's recipe. The first call writes it, after those of the jobs before it."""
        key = self._key(rule, SimpleNamespace(**wildcards))
        if key in self._of_job:
            return self._of_job[key]
        inputs = inputs_of(self._rules[rule], wildcards)
        path = inputs.pop("recipe", None)
        if not isinstance(path, str):
            raise StochschedError(
                f'rule {rule}: it has no recipe; add the input recipe="results/recipes/….json".'
            )
        recipe = self._new_recipe(rule, wildcards, inputs)
        if self._at_path.setdefault(path, recipe) is not recipe:
            raise StochschedError(
                f"rule {rule}: two jobs share the recipe {path}; put the rule's name and all its "
                "wildcards in that path."
            )
        self._of_job[key] = recipe
        self._made.update(recipe.outputs.values())
        if self._writes:
            recipe.write(Path(path))
        return recipe

    def _new_recipe(self, rule: str, wildcards: dict[str, str], inputs: Files) -> Recipe:
        declared, job = self._declared[rule], SimpleNamespace(**wildcards)

        def value(given: PerJob) -> Any:
            if callable(given):
                return given(job)
            return given.format(**wildcards) if isinstance(given, str) else given

        for path in paths_in(inputs):
            self._find_maker(path)
        patterns = self._outputs[rule].patterns
        outputs = {name: pattern.format(**wildcards) for name, pattern in patterns.items()}
        code = tuple(value(declared.code))
        sources, versions = self._code(rule, code)
        data = dict(self._source(Path(path)) for path in value(declared.data))
        return Recipe(
            rule=rule,
            title=value(declared.title) or " ".join([rule, *wildcards.values()]),
            inputs=inputs,
            outputs=outputs,
            settings={name: value(given) for name, given in declared.settings.items()},
            sources=dict(sorted((sources | data).items())),
            versions=versions,
        )

    def _code_of(self, rule: str, code: tuple[str, ...]) -> tuple[dict[str, str], dict[str, str]]:
        """Return the digests of the files that a job can run, and the versions of its packages."""
        roots = [script(rule)]
        for name in code:
            if not is_plugin(name):
                roots += module_files(f"stochsched.{name}")
        files, packages = closure(roots)
        for path in map(plugin_file, filter(is_plugin, code)):
            their_files, their_packages = closure([path], path.parent)
            files |= their_files
            packages |= their_packages
        versions = {"python": platform.python_version()}
        versions |= {package: version(package) for package in sorted(packages)}
        return dict(map(self._source, files)), versions


@contextmanager
def plain_errors() -> Iterator[None]:
    """Print one message and exit, where Snakemake would show a traceback."""
    try:
        yield
    except (StochschedError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def _ours(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of the config, without the user's own settings."""
    return deepcopy({key: value for key, value in config.items() if key != "user"})


def _as_regex(pattern: str) -> re.Pattern[str]:
    """Turn an output pattern into a regular expression. A wildcard stays within one file name."""
    regex, seen = "", set()
    for text, name, _, _ in Formatter().parse(pattern):
        regex += re.escape(text)
        if name:
            regex += f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+)"
            seen.add(name)
    return re.compile(regex)
