"""All that we use of Snakemake beyond its documented interface.

pyproject.toml caps Snakemake at the tested version, and tests/study/workflow/test_rules.py fails
when one of these parts has changed.
"""

from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

Files = dict[str, str | list[str]]


def config_files(workflow: Any) -> list[Path]:
    """List the files behind `config`, whose merged values hide a key that was given twice."""
    return [Path(path) for path in workflow.configfiles]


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


def _plain(paths: str | list[str]) -> str | list[str]:
    return str(paths) if isinstance(paths, str) else [str(path) for path in paths]


def lift_local_rate_limit(workflow: Any) -> None:
    """Turn off the limit on jobs a second in a local run, which no setting can do.

    It spares a cluster. Locally its timers would only wake the scheduler, and delay the exit by a
    second.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
