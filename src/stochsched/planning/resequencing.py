"""Annealing the machines' sequences under release dates, each job starting as early as it can.

The time at which a machine falls free is followed by its mean and variance, as if normal (Clark
1961). That is exact for fixed times and where no machine waits; the plan is scored apart from it.
"""

import math
from typing import NamedTuple

import numpy as np

from stochsched.evaluation.plan import Schedule
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inner, lean
from stochsched.planning.descent import GAIN

HOT, COLD, ROUNDS = 0.3, 0.005, 20
NEAR, REACH = 4, 6
# Jobs that are timed anew, in all. A change this small in a job's end goes no further.
WORK, FAINT = 8e7, 1e-3
# Beyond this CV² the normal law misleads.
WIDEST = 2.0


class Floor(NamedTuple):
    """Machine i runs queue[i, :length[i]]. `end[j]` is the mean and variance of job j's end."""

    mean: Floats
    variance: Floats
    release: Floats
    weights: Floats
    queue: Ints
    length: Ints
    machine_of: Ints
    place: Ints
    end: Floats
    pieces: Ints


@inner
def _splice(
    floor: Floor, i: int, low: int, high: int, piece: Ints, keep: bool
) -> tuple[float, int]:
    """The rise in cost, and the work, if `piece` takes the place of queue[i, low:high]."""
    queue, end, weights = floor.queue[i], floor.end, floor.weights
    row, stop, shift = min(i, len(floor.mean) - 1), floor.length[i], len(piece) - (high - low)
    free, spread = (end[queue[low - 1], 0], end[queue[low - 1], 1]) if low else (0.0, 0.0)
    rise, k = 0.0, 0
    for k in range(len(piece) + stop - high):
        job = piece[k] if k < len(piece) else queue[high + k - len(piece)]
        lead, sd = free - floor.release[row, job], math.sqrt(spread)
        if lead <= -5 * sd:
            free, spread = floor.release[row, job], 0.0
        elif lead < 5 * sd:
            score = lead / sd
            late, bell = math.erfc(-score / math.sqrt(2)) / 2, math.exp(-0.5 * (score * score))
            wait = lead * late + sd * bell / math.sqrt(2 * math.pi)
            free, spread = (
                floor.release[row, job] + wait,
                max(spread * late + (lead - wait) * wait, 0.0),
            )
        mean = floor.mean[row, job]
        free, spread = free + mean, spread + floor.variance[row, job]
        moved, widened = free - end[job, 0], spread - end[job, 1]
        rise += weights[job] * moved
        if keep:
            end[job, 0], end[job, 1] = free, spread
        faint = FAINT * min(sd, mean) + GAIN * mean
        if k >= len(piece) and abs(moved) <= faint and abs(widened) <= faint * mean:
            break
    if keep:
        if shift:
            for p in range(stop - 1, high - 1, -1) if shift > 0 else range(high, stop, 1):
                queue[p + shift] = queue[p]
                floor.place[queue[p]] = p + shift
        for p in range(len(piece)):
            queue[low + p], floor.place[piece[p]], floor.machine_of[piece[p]] = piece[p], low + p, i
        floor.length[i] += shift
    return rise, k + 1


@inner
def _place_at(floor: Floor, i: int, time: float) -> int:
    """The first place on machine i whose job ends after this."""
    low, high = 0, floor.length[i]
    while low < high:
        middle = (low + high) // 2
        if floor.end[floor.queue[i, middle], 0] <= time * (1 + GAIN):
            low = middle + 1
        else:
            high = middle
    return low


@lean
def _trials(floor: Floor, near: Ints, draws: Floats, temperature: float, work: float) -> None:
    """Move a job, or swap it with one on another machine, to about its start or earlier."""
    first, second, pieces = floor.pieces[0], floor.pieces[1], floor.pieces
    for u in draws:
        job = int(u[0] * len(floor.weights))
        a, p = floor.machine_of[job], floor.place[job]
        b = near[job, int(u[1] * u[1] * near.shape[1])]
        b = int(u[1] * len(floor.length)) if len(floor.mean) == 1 else b
        row_a, row_b = min(a, len(floor.mean) - 1), min(b, len(floor.mean) - 1)
        start = floor.end[job, 0] - floor.mean[row_a, job]
        q = _place_at(
            floor, b, start + max(2 * u[2] - 1, 0.0) * (floor.release[row_b, job] - start)
        )
        q = min(max(q + int(5 * u[3]) - 2, 0), floor.length[b])
        if a == b:
            q = min(max(q, p - REACH), p + REACH, floor.length[a] - 1)
            low, high, step = min(p, q), max(p, q) + 1, 1 if q > p else -1
            for k in range(low, high):
                first[k - low] = job if k == q else floor.queue[a, k + step]
            size, taken = high - low, -1
        else:
            taken = int(u[4] < 0.5 and q < floor.length[b])
            low, high, size, second[0] = p, p + 1, taken, job
            first[0] = floor.queue[b, q] if taken else job
        if (
            floor.mean[row_b, job] == np.inf
            or floor.mean[row_a, first[0]] == np.inf
            or (a == b and p == q)
        ):
            continue
        for keep in range(2):
            rise, steps = _splice(floor, a, low, high, pieces[0, :size], keep == 1)
            work -= steps
            if taken >= 0:
                more, steps = _splice(floor, b, q, q + taken, pieces[1, :1], keep == 1)
                rise, work = rise + more, work - steps
            allowed = -temperature * math.log(1 - u[5])
            if rise >= allowed - GAIN * floor.weights[job] * floor.mean[row_b, job]:
                break
        if work < 0:
            return


@lean
def _time_all(floor: Floor, i: int, jobs: Ints) -> None:
    _splice(floor, i, 0, floor.length[i], jobs, True)


def resequence(instance: Instance, first: Schedule, trials: int) -> Schedule:
    """The best order met, which may be this one."""
    mean = instance.times.mean
    machines, jobs = instance.machines, np.arange(instance.jobs)
    variance = np.minimum(instance.times.cv2, WIDEST) * np.where(mean < np.inf, mean, 0) ** 2
    floor = Floor(
        mean=mean.copy(),
        variance=np.ascontiguousarray(variance),
        release=instance.ready[: len(mean)].copy(),
        weights=instance.weights.copy(),
        queue=np.zeros((machines, len(jobs)), np.int64),
        length=np.zeros(machines, np.int64),
        machine_of=np.zeros(len(jobs), np.int64),
        place=np.zeros(len(jobs), np.int64),
        end=np.zeros((len(jobs), 2)),
        pieces=np.zeros((2, REACH + 1), np.int64),
    )

    def state(queues: list[Ints]) -> tuple[float, Ints, Ints]:
        for i, queue in enumerate(queues):
            _time_all(floor, i, queue.copy())
        flow = float(instance.weights @ (floor.end[:, 0] - instance.known))
        return flow, floor.machine_of.copy(), floor.place.copy()

    best, rng = state(first.queues(machines)), np.random.default_rng(0)
    taken = instance.mean[first.machine_of, jobs]
    ends = instance.ready[: len(mean)] + mean
    relative = ((ends - instance.known) / taken).astype(np.float32)
    near = np.ascontiguousarray(np.argsort(relative, axis=0, kind="stable")[:NEAR].T)
    # Few trials a job would leave a hot plan no time to cool.
    hot = HOT * min(trials / len(jobs) / 1000, 1)
    scale = float(np.median(instance.weights * taken))
    for temperature in [*(scale * np.geomspace(hot, min(hot, COLD), ROUNDS - 2)), 0.0, 0.0]:
        _trials(floor, near, rng.random((trials // ROUNDS, 6)), temperature, WORK / ROUNDS)
        found = state(
            [queue[:length] for queue, length in zip(floor.queue, floor.length, strict=True)]
        )
        best = found if found[0] < best[0] * (1 - GAIN) else best
    _, machine_of, turn = best
    return Schedule(machine_of, turn, instance.ready[machine_of, jobs])
