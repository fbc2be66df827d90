"""Which studies have a reference in config/reference, and how `make reference` rewrites it.

Beside the tables stands a digest of each study's settings, since a table says nothing about a
study with others.
"""

import json
from pathlib import Path
from typing import NamedTuple

from stochsched.atomic import write_text
from stochsched.errors import InputError
from stochsched.locations import REFERENCE
from stochsched.study.config.definition import Config, Study
from stochsched.study.config.loading import load_config
from stochsched.study.config.merging import shipped_config
from stochsched.study.workflow.recipe import with_types
from stochsched.study.workflow.sources import digest

SETTINGS = REFERENCE / "settings.json"
# These keys of a study change none of its values. Its cells stand for `grid`.
_WITHOUT_EFFECT = {"title", "caption", "default", "layout", "decimals", "figure", "grid"}
_WITHOUT_EFFECT |= {"compare", "math"}
_WITHOUT_EFFECT |= {"shard_size", "time_limit", "memory_mb", "runtime_minutes"}


class Comparable(NamedTuple):
    """The names of the chosen studies that have a reference: with its settings, and with others."""

    same_settings: list[str]
    other_settings: list[str]


def reference_table(study: str) -> Path:
    """The file of a study's reference."""
    return REFERENCE / f"{study}.csv"


def comparable(config: Config) -> Comparable:
    """Sort the chosen studies by whether their reference applies to them."""
    stored = _stored_digests()
    found = Comparable([], [])
    for study in config.chosen:
        if study.name in stored and reference_table(study.name).is_file():
            same = stored[study.name] == _digest_of_settings(study, config.file.seed)
            names = found.same_settings if same else found.other_settings
            names.append(study.name)
    return found


def _stored_digests() -> dict[str, str]:
    try:
        return dict(json.loads(SETTINGS.read_bytes()))
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{SETTINGS} is damaged ({error}); restore it, or delete it and run make reference."
        ) from None


def _digest_of_settings(study: Study, seed: int) -> str:
    settings: list[object] = [seed, study.cells]
    for each in study.lineage:
        settings.append(each.entry.model_dump(exclude=_WITHOUT_EFFECT, exclude_defaults=True))
    for method in study.methods.values():
        settings.append([method.use, method.step, method.rounds, method.options, method.estimates])
    return digest(json.dumps(with_types(settings), sort_keys=True).encode())


def rewrite() -> None:
    """Make the tables under results/ the reference. They must be those of the shipped config."""
    config = load_config(shipped_config())
    tables = {s.name: Path(f"results/tables/{s.name}.csv").read_text() for s in config.chosen}
    REFERENCE.mkdir(exist_ok=True)
    for path in REFERENCE.glob("*.csv"):
        if path.stem not in tables:
            path.unlink()
    for name, table in tables.items():
        write_text(reference_table(name), table)
    digests = {study.name: _digest_of_settings(study, config.file.seed) for study in config.chosen}
    write_text(SETTINGS, json.dumps(digests, indent=1) + "\n")


if __name__ == "__main__":
    rewrite()
