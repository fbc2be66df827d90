"""The record that a Snakemake job leaves of what made its results, and whether that still holds.

It lies under results/records, as two lines of JSON: the `Record`, and then the job's whole recipe.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stochsched.atomic import write_text
from stochsched.study.workflow.recipe import Recipe, labelled
from stochsched.study.workflow.sources import code_digest, digest

FOLDER = Path("results/records")
ABSENT = "absent"
# These come and go with each run, in folders that a user's code may list.
_PASSING = {"__pycache__", ".snakemake", ".snakemake_timestamp", "results"}


def contents(path: Path) -> str:
    """Return the digest of a file, or of all files in a folder."""
    with suppress(OSError, ValueError):
        if path.is_file():
            return code_digest(path)
        if path.is_dir():
            return digest(" ".join(f"{n} {contents(path / n)}" for n in _names_in(path)).encode())
    return ABSENT


def presence(path: Path) -> str:
    """Say whether a path is a file, a folder or absent."""
    with suppress(OSError, ValueError):
        if path.exists():
            return "folder" if path.is_dir() else "file"
    return ABSENT


def listing(path: Path) -> str:
    """Return the digest of the names in a folder."""
    with suppress(OSError, ValueError):
        return digest(json.dumps(_names_in(path)).encode())
    return ABSENT


def _names_in(folder: Path) -> list[str]:
    return sorted({entry.name for entry in folder.iterdir()} - _PASSING)


# What a job did with a path, and what it has thereby seen of it.
LOOKS: dict[str, Callable[[Path], str]] = {
    "wrote": contents,
    "read": contents,
    "looked_for": presence,
    "listed": listing,
}


class Record(NamedTuple):
    """The digest of a job's recipe, and seen[look][label] for each path that the recipe lacks."""

    recipe: str
    seen: dict[str, dict[str, str]]


def write_record(recipe: Recipe, seen: dict[str, dict[str, str]]) -> None:
    """Leave the record of a job that has written all its outputs."""
    path = _path_of(recipe)
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = Record(recipe.fingerprint, seen)._asdict(), json.loads(recipe.text)
    write_text(path, "".join(f"{json.dumps(line)}\n" for line in lines))


def is_current(recipe: Recipe, look: Callable[[str, str], str]) -> bool:
    """Whether this recipe made the job's outputs as they are, from the files as they are.

    `look` does what `look_at` does, perhaps from memory.
    """
    try:
        with _path_of(recipe).open("rb") as file:
            record = Record(**json.loads(file.readline()))
        return record.recipe == recipe.fingerprint and all(
            look(how, name) == was for how, of in record.seen.items() for name, was in of.items()
        )
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return False


def look_at(how: str, name: str) -> str:
    """Return what one of the `LOOKS` now sees of a labelled path."""
    return LOOKS[how](labelled(name))


def _path_of(recipe: Recipe) -> Path:
    output = Path(next(iter(recipe.outputs.values())).removeprefix("results/"))
    return FOLDER / "/".join(
        part for part in f"{output}.jsonl".split("/") if part not in ("", "..")
    )
