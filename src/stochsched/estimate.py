"""A value that says how it was obtained."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stochsched.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    value: float
    kind: Literal["exact", "bound", "simulated"] = "exact"
    stderr: float = 0.0
    runs: int = 0

    @classmethod
    def from_runs(cls, costs: Floats) -> "Estimate":
        """The average of independent, unbiased runs."""
        runs = len(costs)
        return cls(float(costs.mean()), "simulated", float(costs.std(ddof=1) / np.sqrt(runs)), runs)
