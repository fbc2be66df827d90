"""How far a forecast can be trusted, judged by the later parts of its own log."""

import heapq
from collections.abc import Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np

from stochsched.model.held_out import HeldOutPart
from stochsched.numerics.arrays import Floats

# A cost that lies further than this factor from its forecast is far off.
FAR_OFF = 2
# A fixed plan has lost if it costs more than this many times as much as first come.
LOST = 1.05


class Verdict(NamedTuple):
    """Whether one side of a forecast is `trusted`, and the `reason` as a clause."""

    trusted: bool
    reason: str


def judge_order(parts: Sequence[HeldOutPart]) -> Verdict:
    """Trust the order if it beat a random one in most parts, and on average."""
    ratios = [part.cost(part.real) / (part.real.sum() * (len(part.real) + 1) / 2) for part in parts]
    wins = sum(ratio < 1 - 1e-9 for ratio in ratios)
    average = geometric_mean(ratios)
    return Verdict(
        2 * wins > len(parts) and average < 1,
        f"shortest first by the estimates beat a random order in {wins} of {len(parts)}, and cost "
        f"{average:.2f} times as much on average",
    )


def judge_total_forecast(parts: Sequence[HeldOutPart]) -> Verdict:
    """Trust the expected cost unless it was typically far off."""
    ratios = [part.cost(part.mean) / part.cost(part.real) for part in parts]
    factors = [max(ratio, 1 / ratio) for ratio in ratios]
    return Verdict(
        median(factors) <= FAR_OFF,
        f"the forecast cost was typically off by a factor of {median(factors):.2f}, and at worst "
        f"by {max(factors):.2f}",
    )


def verdicts(parts: Sequence[HeldOutPart]) -> dict[str, Verdict]:
    """Judge "order" and "total". Without parts, nothing can be judged."""
    return {"order": judge_order(parts), "total": judge_total_forecast(parts)} if parts else {}


def ranges_held(parts: Sequence[HeldOutPart]) -> str:
    """Say how often the range held, as a clause. That does not tell whether the next one will."""
    return f"the 90 % range held in {sum(part.held for part in parts)} of {len(parts)}"


def basis(parts: Sequence[HeldOutPart]) -> str:
    """Name the parts, for a sentence."""
    runs = sum(len(part.real) for part in parts)
    return f"{len(parts)} later parts of the log ({runs:,} runs), each forecast from those before"


def lost_by_a_fixed_plan(parts: Sequence[HeldOutPart], machines: int) -> int:
    """Count the parts in which a fixed plan for identical machines would have lost to first come.

    The plan deals the runs out by rising forecast. First come takes them in a random order.
    """
    rng = np.random.default_rng(0)
    lost = 0
    for part in parts:
        in_order = part.real[np.argsort(part.mean, kind="stable")]
        fixed = sum(in_order[i::machines].cumsum().sum() for i in range(machines))
        lost += fixed > LOST * _list_cost(rng.permutation(part.real), machines)
    return int(lost)


def _list_cost(times: Floats, machines: int) -> float:
    """Return the total completion time if each job in turn takes the first machine to be free."""
    free, cost = [0.0] * min(machines, len(times)), 0.0
    for time in times.tolist():
        cost += free[0] + time
        heapq.heapreplace(free, free[0] + time)
    return cost
