"""A value that says how it was obtained."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stochsched.numerics.arrays import Floats

# A standard error that rests on fewer runs than this, in effect, is not to be trusted.
FEW = 3


@dataclass(frozen=True)
class Estimate:
    """An expected value or a bound on it, with how it was obtained and its standard error.

    A simulated value is `flagged` if a few runs decide its standard error. A `statistical` bound is
    a lower confidence limit, and `stderr` that of the mean behind it.
    """

    value: float
    kind: Literal["exact", "bound", "statistical", "simulated"] = "exact"
    stderr: float = 0.0
    runs: int = 0
    flagged: bool = False

    @property
    def flag(self) -> str | None:
        """Why it is not to be trusted, if it is flagged."""
        return "a few runs decide its error" if self.flagged else None

    @classmethod
    def from_runs(
        cls, values: Floats, weights: Floats | None = None, costs: Floats | None = None
    ) -> "Estimate":
        """Return the weighted average of independent runs, with its standard error.

        If `values` are `costs` with noise taken out, they may all agree although a run that was not
        met would not. The error then allows for one run that is off by the costs' usual spread.
        """
        runs = len(values)
        weights = np.ones(runs) if weights is None else weights / weights.mean()
        value = float((weights * values).mean())
        squares = (weights * (values / value - 1)) ** 2
        seen = abs(value) * math.sqrt(squares.sum() / (runs - 1) / runs)
        unseen = 0.0 if costs is None else float((weights * abs(costs - value)).mean()) / runs
        stderr = math.hypot(seen, unseen)
        # Runs that differ by rounding alone have no spread.
        if stderr <= 1e-14 * value:
            return cls(value, "simulated", 0.0, runs)
        few = seen > unseen and squares.sum() ** 2 < FEW * (squares**2).sum()
        return cls(value, "simulated", stderr, runs, bool(few))
