"""A recipe is a Snakemake job's input that lists all else it depends on: settings, code, versions.

It is rewritten only when its content changes. Snakemake then reruns the job as for any changed
input, even if its own records in .snakemake are lost.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from stochsched.atomic import write_text
from stochsched.locations import LIBRARY, WORKFLOW
from stochsched.study.workflow.sources import digest

_ROOTS = {"library": LIBRARY, "workflow": WORKFLOW}


@dataclass(frozen=True)
class Recipe:
    """All that one job reads, writes and depends on.

    `sources` maps the label of each file that Snakemake does not make to its digest.

    `upstream` stands for the recipes of the jobs that make its inputs. Without it an old table
    would outlast such a job's failure, as Snakemake does not rebuild a missing intermediate file.

    A job that runs the user's code has a `revision`, which follows the files that it opens.
    """

    rule: str
    title: str
    inputs: dict[str, Any]
    outputs: dict[str, str]
    settings: dict[str, Any]
    sources: dict[str, str]
    versions: dict[str, str]
    upstream: str
    revision: int | None

    @cached_property
    def text(self) -> str:
        """Its file's content."""
        return json.dumps(vars(self), indent=1, default=str)

    @cached_property
    def fingerprint(self) -> str:
        """The digest of its text."""
        return digest(self.text.encode())

    @classmethod
    def read(cls, path: Path | str) -> "Recipe":
        """Load a recipe from its file."""
        return cls(**json.loads(Path(path).read_bytes()))

    def write(self, path: Path) -> None:
        """Write its file, unless that holds the same already."""
        if not path.is_file() or path.read_bytes() != self.text.encode():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, self.text)


def script(rule: str) -> Path:
    """Return the path of a rule's script."""
    return WORKFLOW / "scripts" / f"{rule}.py"


def is_installed(path: Path) -> bool:
    """Whether a file belongs to an installed package, whose version then stands for it."""
    return bool({"site-packages", "dist-packages"} & set(path.parts))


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
