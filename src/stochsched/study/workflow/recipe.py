"""A recipe is a Snakemake job's input that lists what it is to depend on: settings, code, versions.

What it then really depended on stands in its record; see record.py.
"""

import json
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from stochsched.atomic import write_text
from stochsched.locations import LIBRARY, SCRIPTS, WORKFLOW
from stochsched.study.workflow.sources import digest

# The one key of an object that stands for a value which JSON would alter.
_YAML = "as YAML"
_ROOTS = {"library": LIBRARY, "workflow": WORKFLOW}


@dataclass(frozen=True)
class Recipe:
    """All that one job reads, writes and depends on.

    `sources` maps the label of each file that Snakemake does not make to its digest.
    """

    rule: str
    title: str
    inputs: dict[str, Any]
    outputs: dict[str, str]
    settings: dict[str, Any]
    sources: dict[str, str]
    versions: dict[str, str]

    @property
    def input_files(self) -> list[str]:
        """Its inputs as one list."""
        return paths_in(self.inputs)

    @cached_property
    def text(self) -> str:
        """Its file's content."""
        return json.dumps(
            with_types({f.name: getattr(self, f.name) for f in fields(self)}), indent=1
        )

    @cached_property
    def fingerprint(self) -> str:
        """The digest of its text."""
        return digest(self.text.encode())

    @classmethod
    def read(cls, path: Path | str) -> "Recipe":
        """Load a recipe from its file."""
        return cls(**json.loads(Path(path).read_bytes(), object_hook=_typed_again))

    def write(self, path: Path) -> None:
        """Write its file, unless that holds the same already."""
        if not path.is_file() or path.read_bytes() != self.text.encode():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, self.text)


def with_types(value: Any) -> Any:
    """Return a value for JSON. What that would alter, such as a number as a key, is put as YAML."""
    if isinstance(value, dict):
        if all(type(key) is str for key in value) and _YAML not in value:
            return {key: with_types(inner) for key, inner in value.items()}
    elif isinstance(value, list | tuple):
        return [with_types(inner) for inner in value]
    elif not isinstance(value, date | set | bytes):
        return value if value is None or isinstance(value, str | int | float) else str(value)
    return {_YAML: yaml.safe_dump(value, sort_keys=isinstance(value, set))}


def _typed_again(found: dict[str, Any]) -> Any:
    return yaml.safe_load(found[_YAML]) if _YAML in found else found


def paths_in(files: dict[str, Any]) -> list[str]:
    """List the paths of named files, where a name may stand for several."""
    paths: list[str] = []
    for named in files.values():
        paths += [named] if isinstance(named, str) else named
    return paths


def script(rule: str) -> Path:
    """Return the path of a rule's script."""
    return SCRIPTS / f"{rule}.py"


def label(path: Path) -> str:
    """Name a source file in a way that survives a move of the checkout or the results."""
    for name, root in _ROOTS.items():
        if path.is_relative_to(root):
            return f"{name}:{path.relative_to(root).as_posix()}"
    return f"user:{path.as_posix()}"


def labelled(name: str) -> Path:
    """Return the path that a label stands for."""
    root, _, rest = name.partition(":")
    return _ROOTS.get(root, Path()) / rest
