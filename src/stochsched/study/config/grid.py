"""From a study's grid to its cells, each checked against the family."""

import inspect
import re
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from pydantic import TypeAdapter, ValidationError

from stochsched.errors import InputError
from stochsched.model import families
from stochsched.model.instance import Instance
from stochsched.model.limits import MAX_PAIRS
from stochsched.study.config.cells import Cell, cell_name
from stochsched.study.config.errors import ConfigError, explained, unknown
from stochsched.study.config.schema import as_list

_adapter = cache(TypeAdapter)


def cells_of(
    place: str, grid: list[dict[str, object]], family: Callable[..., Instance], build: bool = True
) -> list[Cell]:
    """List every combination within each block of the grid. The last parameter varies fastest.

    With `build`, each is also tried on the family.
    """
    cells: dict[str, Cell] = {}
    for block in grid:
        if block.keys() != grid[0].keys():
            raise ConfigError(place, f"every block must give the same keys: {', '.join(grid[0])}")
        _check_names(place, block, family)
        choices = [_values(f"{place}.{name}", block[name], name, family) for name in grid[0]]
        for values in product(*choices):
            cell = dict(zip(grid[0], values, strict=True))
            if (name := cell_name(cell)) in cells:
                raise ConfigError(place, f"the cell {name} is listed twice; remove one")
            cells[name] = cell
    if build:
        _try_out({f"{place}, cell {name}": cell for name, cell in cells.items()}, family)
    return list(cells.values())


def _check_names(place: str, block: dict[str, object], family: Callable[..., Instance]) -> None:
    parameters = list(inspect.signature(family).parameters.values())[1:]
    known = [parameter.name for parameter in parameters]
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    for name in block:
        if name not in known and not takes_any:
            raise unknown(place, f"parameter of {family.__name__}", name, known)
    for parameter in parameters:
        needed = (
            parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD
        )
        if needed and parameter.name not in block:
            raise ConfigError(place, f'{family.__name__} needs "{parameter.name}"; add it')


def _values(
    place: str, given: object, name: str, family: Callable[..., Instance]
) -> list[int | float | str]:
    values = []
    for value in as_list(given):
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise ConfigError(place, f"{value!r} cannot be used; it should be a number or a word")
        if family.__module__ == families.__name__:
            try:
                value = _adapter(family.__annotations__[name]).validate_python(value)
            except ValidationError as error:
                raise explained(error, place) from None
        elif isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d*)?([eE][-+]?\d+)?", value):
            value = float(value)  # YAML reads 1e10 as text
        # 1 and 1.0 are one cell, with one seed.
        values.append(int(value) if isinstance(value, float) and value.is_integer() else value)
    if not values:
        raise ConfigError(place, "the list is empty; give at least one value")
    return values


def _try_out(cells: dict[str, Cell], family: Callable[..., Instance]) -> None:
    """Build an instance of each cell, by its place. Sizes come first, as large ones are slow."""
    for place, cell in cells.items():
        check_pairs(place, cell)
    for place, cell in cells.items():
        try:
            family(np.random.default_rng(0), **cell)
        except InputError as error:
            raise ConfigError(place, str(error)) from None


def check_pairs(place: str, cell: Cell) -> None:
    """Raise a ConfigError if a cell asks for more pairs of job and machine than memory holds."""
    machines = cell.get("machines", 1)
    jobs = cell.get("jobs", machines)
    if isinstance(machines, int) and isinstance(jobs, int) and machines * jobs > MAX_PAIRS:
        raise ConfigError(place, f"machines × jobs may be at most {MAX_PAIRS:,}; choose fewer")
