"""`generate`: an instance of a family."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np
from pydantic import ValidationError

from stochsched.errors import InputError, check_whole
from stochsched.model.families import FAMILIES
from stochsched.model.instance import Instance
from stochsched.plugins import is_plugin
from stochsched.study.config.errors import ConfigError, explained, unknown
from stochsched.study.config.family import checked_family, load_family
from stochsched.study.config.grid import cells_of, check_pairs
from stochsched.study.config.schema import WeightsEntry
from stochsched.study.results.drawing import draw


def generate(
    family: str | Callable[..., Instance], *, seed: int = 2017, sample: int = 0, **parameters: Any
) -> Instance:
    """Draw an instance of a family. It is the one that a study draws under the same name.

    Args:
        family: instance1 to instance6 of the paper, arrivals, nested, staircase or ladder; or
            "file.py:name"; or a function `family(rng, **parameters)` that returns an Instance.
        seed: The root seed, as in a study. Another one gives held-out instances.
        sample: Which of the instances with these parameters it is, from 0.
        **parameters: One number or word for each of the family's parameters, such as `machines=4`.
            Giving one at its default changes the draw, as it does in a study's grid. `weights`
            replaces the family's weights, as in `{"law": "integers", "low": 1, "high": 5}`.
    """
    check_whole("seed", seed, 0)
    check_whole("sample", sample, 0)
    try:
        function = _family(family)
        own_weights = "weights" in signature(function).parameters
        weights = None if own_weights else _law_of_weights(parameters.pop("weights", None))
        block: dict[str, object] = {
            name: [value.item() if isinstance(value, np.generic) else value]
            for name, value in parameters.items()
        }
        (cell,) = cells_of("parameters", [block], function, build=False)
        check_pairs("parameters", cell)
    except ConfigError as error:
        raise InputError(f"generate, {error.place}: {error.problem}.") from None
    return draw(function, cell, int(seed), int(sample), weights)


def _family(given: Any) -> Callable[..., Instance]:
    if callable(given):
        return checked_family(given)
    if not (isinstance(given, str) and (given in FAMILIES or is_plugin(given))):
        raise unknown("family", "family", str(given), [*FAMILIES, "file.py:name"])
    return load_family(given)


def _law_of_weights(given: Any) -> dict[str, Any] | None:
    if given is None:
        return None
    if not isinstance(given, str | dict):
        example = '{"law": "integers", "low": 1, "high": 5}'
        raise ConfigError("weights", f"give the distribution to draw them from, as in {example}")
    try:
        entry = WeightsEntry.model_validate({"law": given} if isinstance(given, str) else given)
    except ValidationError as error:
        raise explained(error, "weights") from None
    return entry.model_dump()
