"""How a value is simulated where it cannot be computed, and the random numbers for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stochsched.numerics.arrays import Floats

PAPER_RUNS = 10_000
_BLOCK = 2**20


@dataclass(frozen=True)
class Sampling:
    """`plain` asks for the paper's simulation even where a better method exists."""

    seed: int = 0
    runs: int = 1000
    plain: bool = False

    def uniforms(self, jobs: int) -> Iterator[Floats]:
        """One number a run and job, in blocks of runs. Every policy gets the same numbers."""
        rng = np.random.default_rng([self.seed, 0])
        block = max(1, _BLOCK // jobs)
        for done in range(0, self.runs, block):
            yield rng.random((min(block, self.runs - done), jobs))

    def choices(self) -> np.random.Generator:
        """A stream for a policy's own random choices, which tells nothing of the times."""
        return np.random.default_rng([self.seed, 1])
