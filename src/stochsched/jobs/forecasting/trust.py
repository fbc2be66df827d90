"""How far a forecast can be trusted, judged by the later parts of its own log."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import geometric_mean, median

import numpy as np

from stochsched.model.held_out import HeldOutPart
from stochsched.numerics.arrays import Floats

# A cost that lies further than this factor from its forecast, or from its range, is far off.
FAR_OFF = 2
# A fixed plan has lost if it costs more than this many times as much as first come.
LOST = 1.05


@dataclass(frozen=True)
class Verdict:
    """Whether one side of a forecast is `trusted`, and the `reason` as a clause."""

    trusted: bool
    reason: str


def on_the_order(parts: Sequence[HeldOutPart]) -> Verdict:
    """Trust the order if it beat a random one in most parts, and on average."""
    ratios = [part.cost(part.real) / (part.real.sum() * (len(part.real) + 1) / 2) for part in parts]
    wins = sum(ratio < 1 - 1e-9 for ratio in ratios)
    average = geometric_mean(ratios)
    return Verdict(
        2 * wins > len(parts) and average < 1,
        f"shortest first by the estimates beat a random order in {wins} of {len(parts)}, and cost "
        f"{average:.2f} times as much on average",
    )


def on_the_total(parts: Sequence[HeldOutPart]) -> Verdict:
    """Trust the expected cost unless it was typically far off."""
    ratios = [part.cost(part.mean) / part.cost(part.real) for part in parts]
    factors = [max(ratio, 1 / ratio) for ratio in ratios]
    return Verdict(
        median(factors) <= FAR_OFF,
        f"the forecast cost was typically off by a factor of {median(factors):.2f}, and at worst "
        f"by {max(factors):.2f}",
    )


def on_the_range(parts: Sequence[HeldOutPart]) -> Verdict:
    """Trust the range unless it missed in half of the parts and twice at least, or once by far."""
    misses = sum(not part.held for part in parts)
    costs = [part.cost(part.real) for part in parts]
    worst = max(max(cost / p.high, p.low / cost) for cost, p in zip(costs, parts, strict=True))
    reason = f"the 90 % range held in {len(parts) - misses} of {len(parts)}"
    if worst > FAR_OFF:
        reason += f", and once the cost lay outside it by a factor of {worst:.1f}"
    return Verdict(worst <= FAR_OFF and misses < max(len(parts) / 2, 2), reason)


def verdicts(parts: Sequence[HeldOutPart]) -> dict[str, Verdict]:
    """Judge "order", "total" and "range". Without parts, nothing can be judged."""
    judges = {"order": on_the_order, "total": on_the_total, "range": on_the_range}
    return {side: judge(parts) for side, judge in judges.items() if parts}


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
