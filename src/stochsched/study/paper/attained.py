"""The range of a printed statistic over the optimal LP solutions that were found."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.study.config.columns import Column
from stochsched.study.paper.bands import interval
from stochsched.study.results.aggregate import summarise
from stochsched.study.results.summary import CellSummary, Ratio


@dataclass(frozen=True)
class Attained:
    """One policy in one cell, with each instance at its least ratio, and each at its largest.

    Where the cell is one instance, `witness` is the solution that comes `nearest` to the print,
    as rows of machine, job, slot and probability.
    """

    least: Ratio
    most: Ratio
    nearest: Ratio | None = None
    witness: Floats | None = None

    def gives(self, printed: float, cell: CellSummary, column: Column) -> bool:
        """Say whether some optimal LP solution agrees with a printed value."""
        if self.nearest:
            bands = [interval(self.nearest, cell, column)]
        else:
            bands = [interval(end, cell, column) for end in (self.least, self.most)]
            # An average moves in small steps, instance by instance, and ASSIGN(X) continuously.
            if column.statistic == "average" or column.method == "assign":
                bands.append((bands[0][0], bands[1][1]))
        return any(low <= printed <= high for low, high in bands)


def attained_in(records: Iterable[dict[str, np.ndarray]]) -> dict[str, Attained]:
    """Return each policy's range, from what `explore` found on the instances of one cell."""
    records = list(records)

    def ratio(name: str) -> Ratio:
        values = np.array([record[name] for record in records])
        zero = np.zeros(len(records))
        found = {"found": values, "baseline": zero + 1}
        results = {k: {"value": v, "stderr": zero, "runs": zero} for k, v in found.items()}
        return summarise({}, results, {}).ratios["found/baseline"]

    attained = {}
    for method in (name.removeprefix("least_") for name in records[0] if name.startswith("least_")):
        witness = records[0][f"witness_{method}"]
        nearest = (ratio(f"nearest_{method}"), witness) if len(witness) else (None, None)
        attained[method] = Attained(ratio(f"least_{method}"), ratio(f"most_{method}"), *nearest)
    return attained
