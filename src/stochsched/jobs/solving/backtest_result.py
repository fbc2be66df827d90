"""What `backtest` returns, and how its forecasts are scored."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from stochsched.jobs.forecasting import trust
from stochsched.model.held_out import HeldOutPart
from stochsched.numerics.arrays import Bools, Floats

# Ranges come from draws in single precision, and a time that never varies must hold its own.
ROUNDING = 1e-6


class Accuracy(NamedTuple):
    """How near forecasts came to the real times.

    `total` is the sum of the forecasts over that of the real times.

    Half of the forecasts are within the factor `typical_factor` of their run's real time.
    """

    total: float
    typical_factor: float


class Ranges(NamedTuple):
    """How many runs fell where. A cut-off run is `undecided` unless it had passed its range."""

    held: int
    below: int
    above: int
    undecided: int


@dataclass(frozen=True)
class Forecasts:
    """The forecast and the real time of each scored run.

    One entry a scored run. `low` to `high` is its 90 % range, and `plain` the plain rule's.

    The `real` time of a run that was cut off is the time that it reached.
    """

    mean: Floats
    low: Floats
    high: Floats
    plain: Floats
    real: Floats
    cut_off: Bools

    def accuracy(self, forecast: Floats) -> Accuracy:
        """Score forecasts against the real times. A time of 0 counts only in the total."""
        both = (self.real > 0) & (forecast > 0)
        errors = np.abs(np.log(forecast[both] / self.real[both]))
        typical = float(np.exp(np.median(errors))) if both.any() else np.inf
        return Accuracy(float(forecast.sum() / self.real.sum()), typical)

    @property
    def above(self) -> Bools:
        return self.real > self.high * (1 + ROUNDING)

    @property
    def below(self) -> Bools:
        return ~self.cut_off & (self.real < self.low * (1 - ROUNDING))

    def ranges(self) -> Ranges:
        undecided = self.cut_off & ~self.above
        held = ~(self.above | self.below | undecided)
        return Ranges(*(int(runs.sum()) for runs in (held, self.below, self.above, undecided)))


@dataclass(frozen=True)
class Replayed:
    """A policy's total completion time: its forecast, its 90 % range, and on the real times."""

    forecast: float
    low: float
    high: float
    real: float

    @property
    def held(self) -> bool:
        return self.low * (1 - ROUNDING) <= self.real <= self.high * (1 + ROUNDING)


@dataclass(frozen=True)
class Replay:
    """What each policy's plan for the later jobs would have cost on their real times.

    Of `later_jobs`, `known` have a time on every machine, and `jobs` of those were replayed.

    `cut_off` counts the times among them that a limit ended.
    """

    later_jobs: int
    known: int
    jobs: int
    machines: int
    cut_off: int
    policies: dict[str, Replayed]


@dataclass(frozen=True)
class Backtest:
    """The result of `backtest`: how well a log's earlier runs forecast its later ones.

    `order` is "date" or "file". Of the later runs, `later` have a time and `left_out` none. The
    verdict rests on `held_out`: later parts of the whole log, each forecast from the runs before.
    """

    name: str
    unit: str | None
    order: str
    earlier: int
    later: int
    left_out: int
    forecasts: Forecasts
    replay: Replay
    read: list[str]
    held_out: tuple[HeldOutPart, ...]

    @property
    def verdict(self) -> list[str]:
        """Sentences on how the order, the total and the range did in the held-out parts."""
        parts = self.held_out
        if not parts:
            return ["The log is too short to test the order, the total or the range on its parts."]
        found = {side: own.reason for side, own in trust.verdicts(parts).items()}
        found["range"] = trust.ranges_held(parts)
        return [f"Tested on {trust.basis(parts)}.", *(f"The {k}: {v}." for k, v in found.items())]

    @property
    def scored(self) -> int:
        return len(self.forecasts.real)

    @property
    def cut_off(self) -> int:
        return int(self.forecasts.cut_off.sum())

    @property
    def pooled(self) -> Accuracy:
        return self.forecasts.accuracy(self.forecasts.mean)

    @property
    def plain(self) -> Accuracy:
        return self.forecasts.accuracy(self.forecasts.plain)

    @property
    def ranges(self) -> Ranges:
        return self.forecasts.ranges()

    def to_dict(self) -> dict[str, Any]:
        """What `stochsched backtest --json` prints."""
        counts = ("earlier", "later", "left_out", "scored", "cut_off")
        policies = {
            name: asdict(policy) | {"held": policy.held}
            for name, policy in self.replay.policies.items()
        }
        return {
            "unit": self.unit,
            "order": self.order,
            "runs": {name: getattr(self, name) for name in counts},
            "pooled": _finite(self.pooled),
            "plain": _finite(self.plain),
            "ranges": self.ranges._asdict(),
            "replay": asdict(self.replay) | {"policies": policies},
            "read": self.read,
            "verdict": self.verdict,
        }


def _finite(accuracy: Accuracy) -> dict[str, float | None]:
    """Return the fields with None for infinity, which JSON lacks."""
    return {key: value if value < np.inf else None for key, value in accuracy._asdict().items()}
