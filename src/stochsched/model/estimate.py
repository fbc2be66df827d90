"""A value that says how it was obtained."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stochsched.numerics.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    value: float
    kind: Literal["exact", "bound", "simulated"] = "exact"
    stderr: float = 0.0
    runs: int = 0

    @classmethod
    def from_runs(cls, costs: Floats) -> "Estimate":
        """The average of independent, unbiased runs."""
        value, stderr = float(costs.mean()), float(costs.std(ddof=1) / np.sqrt(len(costs)))
        # Runs that differ by rounding alone have no spread.
        return cls(value, "simulated", stderr if stderr > 1e-14 * value else 0.0, len(costs))
