"""One clear message for a fault in the config."""

import difflib
import re
from collections.abc import Iterable

from pydantic import ValidationError

from stochsched.errors import InputError
from stochsched.study.config.schema import (
    ConfigFile,
    FigureEntry,
    MethodEntry,
    StudyEntry,
    WeightsEntry,
)
from stochsched.writing.tex_math import marked


class ConfigError(InputError):
    """A problem at a place in the config, such as studies.table5.grid."""

    def __init__(self, place: str, problem: str) -> None:
        self.place, self.problem = place, problem.rstrip(".")
        super().__init__(f"config, {place}: {self.problem}.")


def unknown(place: str, what: str, name: str, known: Iterable[str]) -> ConfigError:
    """Make the error for a name that is not among the `known`, with the nearest as a hint."""
    names = list(known)
    close = difflib.get_close_matches(name, names, 1)
    hint = f'did you mean "{close[0]}"? Choose' if close else "choose"
    return ConfigError(place, f'"{name}" is not a known {what}; {hint} from {", ".join(names)}')


def explained(error: ValidationError, within: str = "") -> ConfigError:
    """Word the first fault that pydantic found.

    An unknown key comes first, as it often explains a missing one.
    """
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path = [str(part) for part in fault["loc"] if re.fullmatch(r"[^[]*", str(part))]
    path = path[: path.index("step") + 1] if "step" in path else path
    place = ".".join(filter(None, [within, *path]))
    if fault["type"] == "extra_forbidden":
        sections = {1: ConfigFile, 3: MethodEntry if path[0] == "methods" else StudyEntry}
        inner = WeightsEntry if "weights" in place.split(".")[:-1] else FigureEntry
        section = inner if within else sections.get(len(path), inner)
        found = unknown(place, "key", path[-1], section.model_fields)
        if section is not ConfigFile:
            return found
        setting = f"{{{path[-1]}: {fault['input']!s:.20}}}"
        cure = f"For a rule of your own, write user: {setting}"
        if path[-1] in StudyEntry.model_fields:
            cure = f"For a study, write studies: {{NAME: {setting}}}"
        return ConfigError(place, f"{found.problem}. {cure}")
    if "compare" in path and fault["type"] in ("missing", "too_long", "tuple_type", "list_type"):
        place = place[: place.index("compare") + len("compare")]
        return ConfigError(place, "it should be pairs of methods, as in [[mine, replan]]")
    if fault["type"] == "missing":
        return ConfigError(place, "this key is missing; add it")
    cure = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if fault["type"] == "string_pattern_mismatch":
        cure = "a name starts with a letter, and has only letters, digits, _ and -"
        if ".py:" in fault["input"]:
            cure = "give it a name under the top-level key methods, and list that name here"
    elif fault["type"] in ("model_type", "dict_type"):
        cure = "it should be a section of keys and values"
    return ConfigError(place, f"{fault['input']!r:.60} cannot be used; {cure[0].lower()}{cure[1:]}")


def with_math(place: str, text: str) -> str:
    """Return a text that asks for mathematics with its formulas marked, or raise a ConfigError."""
    try:
        return marked(text)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
