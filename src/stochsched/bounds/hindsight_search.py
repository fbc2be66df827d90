"""The best prices for one draw of all times, and the value that they prove for it.

As in the price search, each job's minimum is softened, ever less. There are thousands of draws, so
the climb is compiled whole: gradient steps with momentum, each slot's scaled by its curvature.
"""

import math
from typing import NamedTuple

import numpy as np

from stochsched.bounds.price_search import FAR
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inner, lean

# A step is the excess use over the curvature: this share of its upper bound, and this much more.
CURVATURE, LEAST_CURVATURE = 0.6, 0.2
MOMENTUM = 0.92
MOST_STARTS = 1_500_000

# The softness, the steps at it, and how near to its job's best a start must be to take part. Both
# are in a job's weight times its mean.
STAGE = np.dtype([("softness", float), ("steps", np.int64), ("near", float)])
# A start that takes part: its pair and bracket, and the slots in which it begins and ends. Slots
# are numbered through all machines.
START = np.dtype(
    [
        ("bracket", float),
        ("cost", float),
        ("chance", float),
        ("length", float),
        ("into_begin", float),
        ("into_end", float),
        ("pair", np.uint32),
        ("begin", np.uint32),
        ("end", np.uint32),
    ],
    align=True,
)


class BasePrices(NamedTuple):
    """The price bound's `prices` on the slots between `points`, and what jobs pay at them.

    Job j has the pairs first[j]:first[j + 1]. Pair p may start from ready[p], which lies in
    slot[p]. `bracket[p, k]` and its chords are at most what it expects to pay for a start at
    points[k]. Starting after the last point costs job j `outside[j]`, and `scale[j]` is its weight
    times its mean. `weight` is the jobs' average.
    """

    points: Floats
    prices: Floats
    capacity: float
    weight: float
    first: Ints
    machine: Ints
    ready: Floats
    slot: Ints
    bracket: Floats
    outside: Floats
    scale: Floats


class Tally(NamedTuple):
    """Amounts on spans of time, kept at the spans' two ends.

    By slot, the spans that end in it less those that begin; and each times how far into it.
    """

    net: Floats
    depth: Floats


class Climb(NamedTuple):
    """The state of the gradient ascent for one draw.

    Job j has the starts first[j]:first[j + 1]. `work` counts the steps of all loops.

    By slot, `change` is the price less the base price, `spent` its integral up to the slot, and
    `reached` the last change without momentum.
    """

    starts: np.ndarray
    first: Ints
    change: Floats
    spent: Floats
    reached: Floats
    use: Tally
    curvature: Tally
    work: Ints


def new_climb(base: BasePrices) -> Climb:
    """Make the state for a new ascent. Its room for starts costs no memory until it is written."""
    slots = len(base.prices) * len(base.points)
    return Climb(
        starts=np.empty(min(2 * base.bracket.size, MOST_STARTS), START).view(np.recarray),
        first=np.zeros(len(base.first), np.int64),
        change=np.zeros(slots),
        spent=np.zeros(slots),
        reached=np.zeros(slots),
        use=Tally(np.zeros(slots), np.zeros(slots)),
        curvature=Tally(np.zeros(slots), np.zeros(slots)),
        work=np.zeros(1, np.int64),
    )


@inner
def _integrate(base: BasePrices, climb: Climb) -> float:
    """Bring `spent` up to date, and give Σ_i ∫ λ_i."""
    points, paid = base.points, 0.0
    for i in range(len(base.prices)):
        for k in range(len(points) - 1):
            at, width = i * len(points) + k, points[k + 1] - points[k]
            climb.spent[at + 1] = climb.spent[at] + climb.change[at] * width
            paid += (base.prices[i, k] + climb.change[at]) * width
    climb.work[0] += 4 * len(climb.spent)
    return base.capacity * paid


@inner
def _certify(base: BasePrices, times: Floats, climb: Climb, near: float) -> float:
    """The value L at these prices, over all starts. It keeps those near their job's best.

    A job's cost is linear in its start until the start or the end passes a point, so it is least
    at one of those.
    """
    points, change, spent, starts = base.points, climb.change, climb.spent, climb.starts
    last, total, held = len(points) - 1, -_integrate(base, climb), 0
    for j in range(len(base.outside)):
        best, margin, kept = base.outside[j], near * base.scale[j], held
        for p in range(base.first[j], base.first[j + 1]):
            row, time, bracket = base.machine[p] * len(points), times[p], base.bracket[p]
            t, k, e = base.ready[p], base.slot[p], base.slot[p]
            while e < last and points[e + 1] <= t + time:
                e += 1
            while k < last:
                into_begin, into_end = t - points[k], t + time - points[e] if e < last else 0.0
                part = into_begin / (points[k + 1] - points[k])
                expected = bracket[k] + part * (bracket[k + 1] - bracket[k])
                cost = expected + (spent[row + e] - spent[row + k])
                cost += change[row + e] * into_end - change[row + k] * into_begin
                best = min(best, cost)
                if cost < best + margin and held < len(starts):
                    start, held = starts[held], held + 1
                    start.bracket, start.cost, start.pair = expected, cost, p
                    start.begin, start.into_begin = row + k, into_begin
                    start.end, start.into_end = row + e, into_end
                    start.length = min(time, points[last] - t)
                if e < last and (e == k or points[e + 1] - time < points[k + 1]):
                    e, t = e + 1, points[e + 1] - time
                else:
                    k, t = k + 1, points[k + 1]
            climb.work[0] += 2 * (last - base.slot[p])
        for c in range(kept, held):
            if starts[c].cost < best + margin:
                starts[kept] = starts[c]
                kept += 1
        climb.first[j + 1] = held = kept
        total += best
    return total


@inner
def _count(tally: Tally, start: np.record, amount: float) -> None:
    tally.net[start.begin] -= amount
    tally.net[start.end] += amount
    tally.depth[start.begin] -= amount * start.into_begin
    tally.depth[start.end] += amount * start.into_end


@inner
def _spread_jobs(base: BasePrices, climb: Climb, softness: float) -> None:
    """Give each start its chance under the soft minimum, and tally what the starts use."""
    change, spent = climb.change, climb.spent
    _integrate(base, climb)
    for j in range(len(base.outside)):
        starts = climb.starts[climb.first[j] : climb.first[j + 1]]
        best, soft = base.outside[j], softness * base.scale[j]
        for start in starts:
            until_end = spent[start.end] + change[start.end] * start.into_end
            until_begin = spent[start.begin] + change[start.begin] * start.into_begin
            start.cost = start.bracket + until_end - until_begin
            best = min(best, start.cost)
        mass = math.exp((best - base.outside[j]) / soft)
        for start in starts:
            above = (start.cost - best) / soft
            start.chance = math.exp(-above) if above < FAR else 0.0
            mass += start.chance
        for start in starts:
            if start.chance:
                start.chance /= mass
                _count(climb.use, start, start.chance)
                _count(climb.curvature, start, start.chance * start.length / soft)
        climb.work[0] += 2 * len(starts)


@inner
def _step(base: BasePrices, climb: Climb, softness: float, momentum: float) -> None:
    """Raise the price of each slot that is used beyond its capacity, and lower the others."""
    points, use, curvature = base.points, climb.use, climb.curvature
    least = LEAST_CURVATURE * base.capacity / (softness * base.weight)
    for i in range(len(base.prices)):
        used = curved = 0.0  # by the spans that run through the whole slot
        for k in range(len(points) - 1, -1, -1):
            at = i * len(points) + k
            if k + 1 < len(points):
                width, lowest = points[k + 1] - points[k], -base.prices[i, k]
                excess = used + use.depth[at] / width - base.capacity
                bend = least + CURVATURE * max(curved + curvature.depth[at] / width, 0.0)
                reached = max(climb.change[at] + excess / bend, lowest)
                climb.change[at] = max(reached + momentum * (reached - climb.reached[at]), lowest)
                climb.reached[at] = reached
            used, curved = used + use.net[at], curved + curvature.net[at]
            use.net[at] = use.depth[at] = curvature.net[at] = curvature.depth[at] = 0.0


@lean
def best_value(base: BasePrices, times: Floats, climb: Climb, stages: np.ndarray) -> float:
    """Climb from a new state, and return the highest L at the start of any stage.

    `times` holds the drawn time of each pair.
    """
    best = -np.inf
    for stage in stages:
        near = stage.near
        while True:
            best = max(best, _certify(base, times, climb, near))
            if climb.first[-1] <= 0.9 * MOST_STARTS or near == 0:
                break
            near = near / 2 if near > 1e-3 else 0.0
        for step in range(stage.steps):
            _spread_jobs(base, climb, stage.softness)
            momentum = min(step / (step + 3), MOMENTUM) if step + 1 < stage.steps else 0.0
            _step(base, climb, stage.softness, momentum)
    return best


def chances(base: BasePrices, climb: Climb) -> Floats:
    """Return the chance of each start, by pair and point.

    A start between two points is split over them as its bracket is.
    """
    starts, points = climb.starts[: climb.first[-1]].view(np.ndarray), base.points
    starts = starts[starts["chance"] > 0]
    slot = starts["begin"] % len(points)
    place = starts["pair"] * len(points) + slot
    later = starts["chance"] * starts["into_begin"] / np.diff(points)[slot]
    size = base.bracket.size
    found = np.bincount(place, starts["chance"] - later, size) + np.bincount(place + 1, later, size)
    return found.astype(float).reshape(base.bracket.shape)
