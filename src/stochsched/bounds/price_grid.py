"""The slots on which prices are constant, and what a start pays on them.

A job that starts at t pays ∫ λ(t + u) P[P > u] du. We cut u at a few offsets, and average the
chance between them. That replaces G(x) = E[min(P, x)] by its chords, which lie below it.
"""

from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled
from stochsched.numerics.elementary import geomspace

# Slots for each job of a machine, at least, at most, and at most for all jobs together.
PER_JOB, FEWEST, MOST, WORK = 6, 32, 160, 200_000
OFFSETS = 24
# With release dates: slots in a typical time; at most for each job, and for all machines.
FINENESS, EACH_JOB, ALL_SLOTS = 4, 40, 40_000
# Of each offset over the last.
GROWTH = 1.25


class Grid(NamedTuple):
    """The slots of the prices, and the offsets at which a job's time is cut.

    Slot k runs from points[k] to points[k + 1]. Prices are 0 after the last.

    Prices may be `rising` only if the slots are even, and the offsets are multiples of them.
    """

    points: Floats
    offsets: Floats
    rising: bool


def release_of(instance: Instance) -> Floats:
    """Return the release dates by stored row and job."""
    return instance.ready[: len(instance.times.mean)]


@compiled
def _list_schedule(
    mean: Floats, release: Floats, order: Ints, machines: int
) -> tuple[Floats, Floats]:
    """Each job's start and time, if in turn it goes where it ends first."""
    free, starts, times = np.zeros(machines), np.zeros(len(order)), np.zeros(len(order))
    for job in order:
        best, end = 0, np.inf
        for i in range(machines):
            row = min(i, len(mean) - 1)
            start = max(free[i], release[row, job])
            if start + mean[row, job] < end:
                best, end = i, start + mean[row, job]
                starts[job], times[job] = start, mean[row, job]
        free[best] = end
    return starts, times


def first_guess(instance: Instance, even: bool = False) -> tuple[Grid, Floats]:
    """Return a grid that fits a rough schedule, and as prices the weight that waits in it."""
    mean, weights, release = instance.times.mean, instance.weights, release_of(instance)
    arrival = instance.known
    order = np.lexsort((mean.min(axis=0) / weights, arrival))
    start, time = _list_schedule(mean.copy(), release.copy(), order, int(instance.machines))
    last = start.max()
    # Random times make the last start later.
    horizon = last + (last - arrival.max()) / 2 + time[start >= 0.75 * last].mean()
    if instance.dates is None:
        wanted = PER_JOB * instance.jobs // instance.machines
        slots = int(max(min(wanted, MOST, WORK // instance.jobs), FEWEST))
        grid = _uneven(start, weights / time, horizon, slots)
        grid = _even(horizon, slots, horizon) if even else grid
    else:
        typical = max(np.median(time), time.mean() / 4)  # most jobs may take no time
        horizon += 2 * typical
        wanted = min(FINENESS * horizon / typical, EACH_JOB * instance.jobs)
        slots = int(np.clip(wanted, 2 * FEWEST, max(ALL_SLOTS // len(mean), 2 * FEWEST)))
        spread = np.sqrt(np.broadcast_to(instance.times.cv2, mean.shape).max())
        grid = _even(horizon, slots, time.max() * (1 + 4 * spread))._replace(rising=True)
    middles = (grid.points[1:] + grid.points[:-1]) / 2
    waiting = _weight_after(start + time / 2, weights, middles)
    waiting -= _weight_after(arrival, weights, middles)
    return grid, np.tile(np.maximum(waiting, 0) / instance.machines / 2, (len(mean), 1))


def _weight_after(moments: Floats, weights: Floats, t: Floats) -> Floats:
    order = np.argsort(moments, kind="stable")
    return np.append(weights[order][::-1].cumsum()[::-1], 0)[moments[order].searchsorted(t)]


def _even(horizon: float, slots: int, longest: float) -> Grid:
    step, multiples = horizon / slots, [0]
    while multiples[-1] < min(slots, longest / step):
        multiples.append(max(multiples[-1] + 1, int(multiples[-1] * GROWTH)))
    multiples.append(multiples[-1] + 1)
    return Grid(step * np.arange(slots + 1), step * np.array(multiples), False)


def _uneven(start: Floats, density: Floats, horizon: float, slots: int) -> Grid:
    """Make a grid whose slots are narrow where that gains most.

    A slot of width h loses about h² times the weight over mean of the jobs that start in it.
    """
    moments, first = np.unique(start, return_inverse=True)
    later = np.bincount(first, np.sqrt(density)) / np.bincount(first)
    knots = np.append(moments, horizon)
    need = np.append(0, (np.diff(knots) * np.append(later[1:], later[-1])).cumsum())
    points = np.interp(np.linspace(0, need[-1], slots + 1), need, knots)
    # Far offsets matter little, as few jobs last that long.
    offsets = geomspace(min(points[1], horizon / slots) / 2, horizon, OFFSETS)
    return Grid(np.unique(points), np.append(0, offsets), False)


def coefficients(instance: Instance, grid: Grid, machine: Ints, job: Ints) -> Floats:
    """Return, one row a pair, the slopes of G's chords.

    For rising prices, further columns say how far G may pass the chords.
    """
    widths, times = np.diff(grid.offsets)[:, None], instance.times.from_below
    slope = np.diff(times.limited(machine, job, grid.offsets[1:]), axis=0, prepend=0) / widths
    if not grid.rising:
        return slope.T
    # G is concave, so it stays below its tangents at both ends of a chord.
    chance = times.at_least(machine, job, grid.offsets[1:])
    above = np.maximum(np.vstack([np.ones(len(job)), chance[:-1]]) - slope, 0)
    below = np.maximum(slope - chance, 0)
    excess = widths * above * below / np.maximum(above + below, 1e-300)
    # Times are cut off before the last offset, which is there for the next line alone.
    slope[-1] = excess[-1] = 0
    # A point of the grid answers for the slots on both its sides.
    excess[1:] = np.maximum(excess[1:], excess[:-1])
    return np.vstack([slope, -excess]).T
