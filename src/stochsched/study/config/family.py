"""Instance families by name."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from stochsched.errors import InputError, StochschedError
from stochsched.model.families import FAMILIES
from stochsched.model.instance import Instance
from stochsched.plugins import is_plugin, load_plugin, raised
from stochsched.study.config.cells import Cell


def load_family(spec: str) -> Callable[..., Instance]:
    """Load a built-in family, or the user's own as file.py:name."""
    if not is_plugin(spec):
        return FAMILIES[spec]
    function = load_plugin(spec)

    @wraps(function)
    def family(*arguments: object, **cell: int | float | str) -> Instance:
        try:
            instance = function(*arguments, **cell)
        except StochschedError as error:
            raise InputError(f"family {spec}: {error}") from error
        except Exception as error:
            raise InputError(
                f"family {spec}: {raised(error, function.__code__.co_filename)}"
            ) from error
        if not isinstance(instance, Instance):
            raise InputError(
                f"family {spec}: it returned {type(instance).__name__}; "
                "return Instance.from_means(...)."
            )
        return instance

    return family


def has_dates(spec: str, cells: list[Cell]) -> bool:
    """Whether a family's instances have release dates.

    A family declares it in its attribute `dated`. A user's that does not is judged by draws.
    """
    family = load_family(spec)
    if hasattr(family, "dated") or not is_plugin(spec):
        return bool(getattr(family, "dated", False))
    # One draw does not tell, as all its dates may be 0.
    return any(family(np.random.default_rng(k), **cells[-k]).dated for k in (0, 1))
