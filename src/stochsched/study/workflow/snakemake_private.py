"""All that we use of Snakemake beyond its documented interface.

pyproject.toml caps Snakemake at the tested version, and tests/study/workflow/test_rules.py and
test_extending.py fail when one of these parts has changed.
"""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.jobs import Job

Files = dict[str, str | list[str]]


def config_files(workflow: Any) -> list[Path]:
    """List the files behind `config`, whose merged values hide a key that was given twice."""
    return [Path(path) for path in workflow.configfiles]


def command_line_config(workflow: Any) -> Mapping[str, Any]:
    """Return what `--config` gave. Within a section, Snakemake leaves each value as text."""
    return workflow.config_settings.config


def replaces_config(workflow: Any) -> bool:
    """Whether `--replace-workflow-config` asks to do without the shipped config."""
    settings = workflow.config_settings
    return bool(settings.replace_workflow_config and settings.overwrite_config)


def inputs_of(rule: Any, wildcards: Mapping[str, str]) -> Files:
    """Return the named inputs of one job of `rules.NAME`.

    Snakemake tells them only to the job itself, but its recipe must be written before that.
    """
    files: Files = {}
    for name, given in rule.input.items():
        if callable(given):
            files[name] = _plain(given(SimpleNamespace(**wildcards)))
        elif isinstance(given, str):
            files[name] = str(given).format(**wildcards)
        else:
            files[name] = [str(pattern).format(**wildcards) for pattern in given]
    return files


def _plain(paths: str | Path | list[str]) -> str | list[str]:
    return str(paths) if isinstance(paths, str | Path) else [str(path) for path in paths]


def has_rules(workflow: Any) -> bool:
    """Whether a Snakefile that takes in ours has rules above that place."""
    return bool(workflow.rules)


def name_for_all(workflow: Any) -> str:
    """Return the name for our rule `all`, which gives way to that of a Snakefile that takes it in.

    Snakemake would refuse the second rule of that name.
    """
    name, add_rule = workflow.modifier.modify_rulename("all"), workflow.add_rule
    if workflow.is_rule(name):
        return "all_studies"

    def add(rule: Any, allow_overwrite: bool = False) -> Any:
        return add_rule(rule, allow_overwrite or rule.name == name)

    workflow.add_rule = add
    return "all"


def run_in_threads(proxies: Iterable[Any]) -> None:
    """Spare these `rules.NAME` a second Snakemake, as they only hand their jobs to a warm process.

    Snakemake's flag for this would apply to a user's rules too, which threads can break.
    """
    ours, is_run = {proxy.rule for proxy in proxies}, Job.is_run.fget
    Job.is_run = property(lambda job: job.rule not in ours and is_run(job))


def when_planning(workflow: Any, outdated: Callable[[], set[str]]) -> None:
    """Have Snakemake remake the `outdated` files wherever a target needs them.

    Its flag for this would make them targets too.
    """
    prepare_dag = workflow._prepare_dag

    def prepared(*arguments: Any, **options: Any) -> None:
        # A Snakefile that only includes ours has no first rule.
        workflow.default_target = workflow.default_target or "all"
        prepare_dag(*arguments, **options)
        workflow.dag.forcefiles.update(outdated())

    workflow._prepare_dag = prepared


def lift_local_rate_limit(workflow: Any) -> None:
    """Turn off the limit on jobs a second in a local run, which no setting can do.

    It spares a cluster. Locally its timers would only wake the scheduler, and delay the exit by a
    second.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
