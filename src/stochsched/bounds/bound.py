"""What a bound returns."""

from dataclasses import dataclass

from stochsched.model.estimate import Estimate
from stochsched.numerics.arrays import Floats


@dataclass(frozen=True)
class Bound:
    """No policy has a lower expected cost than `estimate.value`.

    A relaxation also gives `share[i, j]`, the part of job j that it puts on machine i. `unique`
    says whether no other share is optimal, where that is known. The LP's `prices` certify it.
    """

    estimate: Estimate
    share: Floats | None = None
    unique: bool | None = None
    prices: Floats | None = None

    @property
    def value(self) -> float:
        return self.estimate.value
