"""The shipped config, as the defaults under whatever a user gives."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from stochsched.locations import WORKFLOW

# An empty one of these changes nothing.
_SECTIONS = ("methods", "studies", "user")


def shipped_config() -> dict[str, Any]:
    """Load config/config.yaml."""
    text = (WORKFLOW / "config" / "config.yaml").read_bytes()
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def over(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Put a user's config over the defaults. Sections merge, and all else replaces."""
    return _merged(
        defaults, {k: v for k, v in given.items() if v is not None or k not in _SECTIONS}
    )


def _merged(defaults: Any, given: Any) -> Any:
    if not (isinstance(defaults, Mapping) and isinstance(given, Mapping)):
        return given
    return {**defaults, **{key: _merged(defaults.get(key), given[key]) for key in given}}


def restore_order(config: dict[str, Any], files: list[Path]) -> None:
    """Put the methods and studies in the order of the files, as `--config` moves its own ahead."""
    contents = [yaml.safe_load(path.read_bytes()) for path in files]
    for section in ("methods", "studies"):
        listed = [content.get(section) for content in contents]
        names = [name for each in listed if isinstance(each, dict) for name in each]
        if isinstance(given := config.get(section), dict):
            config[section] = {name: given[name] for name in [*names, *given] if name in given}


def restore_types(config: dict[str, Any], command_line: Mapping[str, Any]) -> None:
    """Read what `--config` left as text as a file would give it, wherever no schema knows the type.

    That is in options, sweeps and a user's own settings, and a study that is null.
    """

    def restore(target: Any, given: Any, *path: str) -> None:
        if not (isinstance(target, dict) and isinstance(given, Mapping)):
            return
        for key in [key for key in given if key in target]:
            if not path:
                _retype(target, given, key)
            elif path[0] in ("*", key):
                restore(target[key], given[key], *path[1:])

    for path in [("methods", "*", "options"), ("studies", "*", "sweep"), ("user",)]:
        restore(config, command_line, *path)
    if isinstance(studies := config.get("studies"), dict):
        studies.update({name: None for name, entry in studies.items() if entry == "null"})


def _retype(target: dict[Any, Any], given: Mapping[str, Any], key: str) -> None:
    if isinstance(target[key], dict) and isinstance(given[key], Mapping):
        for inner in [inner for inner in given[key] if inner in target[key]]:
            _retype(target[key], given[key], inner)
    elif target[key] == given[key]:
        target[key] = _typed(given[key])
    if _typed(key) != key:
        target[_typed(key)] = target.pop(key)


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_typed, value))
    if isinstance(value, Mapping):
        return {_typed(key): _typed(inner) for key, inner in value.items()}
    with suppress(yaml.YAMLError, ValueError):
        if isinstance(value, str) and value.strip():
            found = yaml.safe_load(value)
            return value if isinstance(found, str | list | dict) else found
    return value
