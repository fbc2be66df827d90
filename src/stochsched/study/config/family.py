"""Instance families by name."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from stochsched.decorated import name_of, source_of
from stochsched.errors import InputError, StochschedError
from stochsched.model.families import FAMILIES
from stochsched.model.instance import Instance
from stochsched.plugins import is_plugin, load_plugin, raised
from stochsched.study.config.cells import Cell


def load_family(spec: str) -> Callable[..., Instance]:
    """Load a built-in family, or the user's own as file.py:name."""
    return checked_family(load_plugin(spec), spec) if is_plugin(spec) else FAMILIES[spec]


def checked_family(function: Callable[..., object], spec: str = "") -> Callable[..., Instance]:
    """Wrap a user's family, so that each of its faults is an InputError that names it."""
    spec = spec or name_of(function)

    @wraps(function)
    def family(*arguments: object, **cell: int | float | str) -> Instance:
        try:
            instance = function(*arguments, **cell)
        except StochschedError as error:
            raise InputError(f"family {spec}: {error}") from error
        except Exception as error:
            raise InputError(f"family {spec}: {raised(error, source_of(function))}") from error
        if not isinstance(instance, Instance):
            raise InputError(
                f"family {spec}: it returned {type(instance).__name__}; "
                "return Instance.from_means(...)."
            )
        return instance

    family.__name__ = name_of(function)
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
