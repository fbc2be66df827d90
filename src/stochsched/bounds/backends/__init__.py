"""LP solvers behind one interface. Each is loaded by name, so a job depends on its own only."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Protocol

from stochsched.errors import InputError, SolverError
from stochsched.numerics.arrays import Bools, Floats, Ints

SOLVERS = ("cbc", "highs")
# Primal and dual feasibility, for programs whose entries are of order one.
TOLERANCE = 1e-10


class SolverMissingError(SolverError):
    """The solver is not installed, or its library does not load."""


class SparseColumns(NamedTuple):
    """Columns of an LP's matrix, in compressed sparse form.

    Column k has the entries values[starts[k]:starts[k + 1]] in the matching rows.
    """

    starts: Ints
    rows: Ints
    values: Floats


class Program(Protocol):
    """A linear program: minimise c·x over x ≥ 0, with rows that are equalities or upper bounds."""

    def add_columns(self, costs: Floats, columns: SparseColumns) -> None:
        """Append variables with these costs."""

    def set_costs(self, costs: Floats) -> None:
        """Replace the costs of all variables."""

    def solve(self) -> tuple[Floats, Floats]:
        """Return an optimal vertex and the row duals. Any other outcome is a SolverError."""


def not_optimal(solver: str, status: str) -> SolverError:
    """Make the error for a solver that ended without an optimum."""
    return SolverError(
        f"{solver} ended with status {status}, not with an optimum; "
        "try the other solver or another step."
    )


def new_program(solver: str, limits: Floats, equal: Bools) -> Program:
    """Make a program without variables, whose rows are at most `limits`, or `equal` to them."""
    return load_solver(solver).PROGRAM(limits, equal)


def load_solver(solver: str) -> ModuleType:
    """Import a solver's module, whose `PROGRAM` is its class, or raise SolverMissingError."""
    if solver not in SOLVERS:
        raise InputError(f'"{solver}" is no LP solver; choose from {", ".join(SOLVERS)}.')
    try:
        return import_module(f"{__name__}.{solver}")
    except Exception as error:  # a missing C library shows as any kind of error
        other = SOLVERS[solver == SOLVERS[0]]
        raise SolverMissingError(
            f"the LP solver {solver} cannot be loaded ({type(error).__name__}: {error}); choose "
            f"the other, with --solver {other} for solve or --config solver={other} for a study."
        ) from None
