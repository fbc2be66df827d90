"""HiGHS through highspy."""

import highspy
import numpy as np

from stochsched.bounds.backends import TOLERANCE, SparseColumns, not_optimal
from stochsched.numerics.arrays import Bools, Floats

_PRIMAL_SIMPLEX = 4
# Long exponential tails make nearly equal columns, on which one method can lose its basis.
_ATTEMPTS: tuple[dict[str, object], ...] = (
    {},
    {"simplex_strategy": _PRIMAL_SIMPLEX},
    {"solver": "ipm"},
)


class HighsProgram:
    """A linear program in HiGHS. `backends.Program` describes its methods."""

    def __init__(self, limits: Floats, equal: Bools) -> None:
        self.highs = highspy.Highs()
        for option, value in {
            "output_flag": False,
            "threads": 1,
            "presolve": "off",
            "primal_feasibility_tolerance": TOLERANCE,
            "dual_feasibility_tolerance": TOLERANCE,
            "small_matrix_value": 1e-12,
        }.items():
            self.highs.setOptionValue(option, value)
        lower = np.where(equal, limits, -np.inf)
        self.highs.addRows(len(limits), lower, limits, 0, np.zeros(len(limits), np.int32), [], [])

    def add_columns(self, costs: Floats, columns: SparseColumns) -> None:
        count = len(costs)
        self.highs.addCols(
            count,
            costs,
            np.zeros(count),
            np.full(count, np.inf),
            len(columns.values),
            columns.starts[:-1].astype(np.int32),
            columns.rows.astype(np.int32),
            columns.values,
        )

    def set_costs(self, costs: Floats) -> None:
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> tuple[Floats, Floats]:
        for options in _ATTEMPTS:
            for option, value in options.items():
                self.highs.setOptionValue(option, value)
            self.highs.run()
            if (status := self.highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                break
            self.highs.clearSolver()
        else:
            raise not_optimal("HiGHS", self.highs.modelStatusToString(status))
        self.highs.setOptionValue("solver", "simplex")
        # The basis stays feasible under new columns and costs.
        self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        solution = self.highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)


PROGRAM = HighsProgram
