"""What a policy leaves to be scored."""

from typing import Protocol

from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.numerics.arrays import Floats

# Job, machine, start and end.
Timeline = list[tuple[int, int, float, float]]


class Plan(Protocol):
    """A policy applied to one instance."""

    def evaluate(self, sampling: Sampling) -> Estimate:
        """The expected cost: exact where possible, else simulated with its standard error."""

    def plain_runs(self, sampling: Sampling) -> Floats:
        """The cost in each run of the paper's way to simulate it."""

    def timeline(self) -> Timeline:
        """The run in which every job takes its mean time, and goes to its likeliest machine."""
