"""LP solvers behind one interface. Each is loaded by name, so a job depends on its own only."""

from importlib import import_module
from typing import NamedTuple, Protocol

from stochsched.errors import InputError, SolverError
from stochsched.numerics.arrays import Bools, Floats, Ints

SOLVERS = ("cbc", "highs")
# Primal and dual feasibility, for programs whose entries are of order one.
TOLERANCE = 1e-10


class Columns(NamedTuple):
    """Column k has the entries values[starts[k]:starts[k + 1]] in the matching rows."""

    starts: Ints
    rows: Ints
    values: Floats


class Program(Protocol):
    """min c·x over x ≥ 0, with rows that are equalities or upper bounds."""

    def add_columns(self, costs: Floats, columns: Columns) -> None: ...

    def set_costs(self, costs: Floats) -> None: ...

    def solve(self) -> tuple[Floats, Floats]:
        """An optimal vertex and the row duals. Any other outcome is a SolverError."""


def not_optimal(solver: str, status: str) -> SolverError:
    return SolverError(
        f"{solver} ended with status {status}, not with an optimum; "
        "try the other solver or another step."
    )


def new_program(solver: str, limits: Floats, equal: Bools) -> Program:
    if solver not in SOLVERS:
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    return import_module(f"{__name__}.{solver}").Program(limits, equal)
