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

# Temperatures, as shares of the median of weight times mean.
HOT, COLD = 0.3, 0.005
ROUNDS = 20
# The number of machines that each job may try.
NEAR = 4
# On its own machine, a job moves by at most so many places.
REACH = 6
# The most jobs that are timed anew, in all.
WORK = 8e7
# A relative change this small in a job's end is not passed on to the jobs behind it.
NEGLIGIBLE = 1e-3
# Beyond this CV² the normal law misleads.
MAX_CV2 = 2.0


class Sequences(NamedTuple):
    """The order of the jobs on each machine, and when each job is expected to end.

    Attributes:
        mean, variance, release: Those of job j on machine i. One row serves identical machines.
        weights: The weight of each job.
        queue, length: Machine i runs the jobs queue[i, :length[i]], in that order.
        machine_of, place: Each job's machine, and its place in that queue.
        end: The mean and the variance of each job's end, in two columns.
        pieces: Room for the jobs that a trial puts on its two machines.
    """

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
    plan: Sequences, i: int, low: int, high: int, piece: Ints, keep: bool
) -> tuple[float, int]:
    """Return the rise in cost if the jobs in `piece` take the place of queue[i, low:high].

    Also return the work: the number of jobs that were timed anew. The change is made only if
    `keep`.
    """
    queue = plan.queue[i]
    end = plan.end
    weights = plan.weights
    row = min(i, len(plan.mean) - 1)
    stop = plan.length[i]
    shift = len(piece) - (high - low)
    # The mean and variance of the time at which the machine falls free.
    free = variance = 0.0
    if low:
        free = end[queue[low - 1], 0]
        variance = end[queue[low - 1], 1]
    rise = 0.0
    k = 0
    for k in range(len(piece) + stop - high):
        job = piece[k] if k < len(piece) else queue[high + k - len(piece)]
        lead = free - plan.release[row, job]
        sd = math.sqrt(variance)
        if lead <= -5 * sd:
            free = plan.release[row, job]
            variance = 0.0
        elif lead < 5 * sd:
            # The moments of the later of that time and the release. `late` is the chance that the
            # machine is still busy then, and `wait` the job's expected wait.
            score = lead / sd
            late = math.erfc(-score / math.sqrt(2)) / 2
            bell = math.exp(-0.5 * (score * score))
            wait = lead * late + sd * bell / math.sqrt(2 * math.pi)
            free = plan.release[row, job] + wait
            variance = max(variance * late + (lead - wait) * wait, 0.0)
        mean = plan.mean[row, job]
        free += mean
        variance += plan.variance[row, job]
        moved = free - end[job, 0]
        widened = variance - end[job, 1]
        rise += weights[job] * moved
        if keep:
            end[job, 0] = free
            end[job, 1] = variance
        negligible = NEGLIGIBLE * min(sd, mean) + GAIN * mean
        if k >= len(piece) and abs(moved) <= negligible and abs(widened) <= negligible * mean:
            break
    if keep:
        if shift:
            # In the order in which no job is overwritten before it has moved.
            behind = range(stop - 1, high - 1, -1) if shift > 0 else range(high, stop, 1)
            for position in behind:
                queue[position + shift] = queue[position]
                plan.place[queue[position]] = position + shift
        for position in range(len(piece)):
            queue[low + position] = piece[position]
            plan.place[piece[position]] = low + position
            plan.machine_of[piece[position]] = i
        plan.length[i] += shift
    return rise, k + 1


@inner
def _place_at(plan: Sequences, i: int, time: float) -> int:
    """Return the first place on machine i whose job ends after `time`."""
    low, high = 0, plan.length[i]
    while low < high:
        middle = (low + high) // 2
        if plan.end[plan.queue[i, middle], 0] <= time * (1 + GAIN):
            low = middle + 1
        else:
            high = middle
    return low


@lean
def _trials(plan: Sequences, near: Ints, draws: Floats, temperature: float, work: float) -> None:
    """Try a change for each row of `draws`, at one temperature, until `work` is spent.

    A trial moves a job, or swaps it with one on another machine, to about its start or earlier.
    `near[j]` lists the machines that job j may try.
    """
    pieces = plan.pieces
    for_source, for_target = pieces[0], pieces[1]
    for u in draws:
        job = int(u[0] * len(plan.weights))
        source = plan.machine_of[job]
        old = plan.place[job]
        target = near[job, int(u[1] * u[1] * near.shape[1])]
        if len(plan.mean) == 1:  # identical machines are all equally near
            target = int(u[1] * len(plan.length))
        source_row = min(source, len(plan.mean) - 1)
        target_row = min(target, len(plan.mean) - 1)
        start = plan.end[job, 0] - plan.mean[source_row, job]
        aim = start + max(2 * u[2] - 1, 0.0) * (plan.release[target_row, job] - start)
        new = _place_at(plan, target, aim)
        new = min(max(new + int(5 * u[3]) - 2, 0), plan.length[target])
        # `taken` counts the jobs that leave the target, or is -1 if the job keeps its machine.
        if source == target:
            new = min(max(new, old - REACH), old + REACH, plan.length[source] - 1)
            low, high = min(old, new), max(old, new) + 1
            step = 1 if new > old else -1
            for k in range(low, high):
                for_source[k - low] = job if k == new else plan.queue[source, k + step]
            size = high - low
            taken = -1
        else:
            taken = int(u[4] < 0.5 and new < plan.length[target])
            low, high = old, old + 1
            size = taken
            for_target[0] = job
            for_source[0] = plan.queue[target, new] if taken else job
        if (
            plan.mean[target_row, job] == np.inf
            or plan.mean[source_row, for_source[0]] == np.inf
            or (source == target and old == new)
        ):
            continue
        # The first pass prices the change. If it is accepted, the second makes it.
        for keep in range(2):
            rise, steps = _splice(plan, source, low, high, pieces[0, :size], keep == 1)
            work -= steps
            if taken >= 0:
                more, steps = _splice(plan, target, new, new + taken, pieces[1, :1], keep == 1)
                rise += more
                work -= steps
            allowed = -temperature * math.log(1 - u[5])
            if rise >= allowed - GAIN * plan.weights[job] * plan.mean[target_row, job]:
                break
        if work < 0:
            return


@lean
def _time_all(plan: Sequences, i: int, jobs: Ints) -> None:
    """Give machine i this sequence of jobs, and compute their ends."""
    _splice(plan, i, 0, plan.length[i], jobs, True)


def resequence(instance: Instance, first: Schedule, trials: int) -> Schedule:
    """Anneal the schedule `first` with so many trials. Return the best met, which may be it."""
    mean = instance.times.mean
    machines = instance.machines
    jobs = np.arange(instance.jobs)
    variance = np.minimum(instance.times.cv2, MAX_CV2) * np.where(mean < np.inf, mean, 0) ** 2
    plan = Sequences(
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

    def timed_flow(queues: list[Ints]) -> float:
        """Put these queues on the machines, time them in full, and return the flow time."""
        for i, queue in enumerate(queues):
            _time_all(plan, i, queue.copy())
        return float(instance.weights @ (plan.end[:, 0] - instance.known))

    least = timed_flow(first.queues(machines))
    machine_of, turn = plan.machine_of.copy(), plan.place.copy()
    rng = np.random.default_rng(0)
    taken = instance.mean[first.machine_of, jobs]
    ends = instance.ready[: len(mean)] + mean
    relative = ((ends - instance.known) / taken).astype(np.float32)
    near = np.ascontiguousarray(np.argsort(relative, axis=0, kind="stable")[:NEAR].T)
    # Few trials a job would leave a hot plan no time to cool.
    hot = HOT * min(trials / len(jobs) / 1000, 1)
    scale = float(np.median(instance.weights * taken))
    for temperature in [*(scale * np.geomspace(hot, min(hot, COLD), ROUNDS - 2)), 0.0, 0.0]:
        _trials(plan, near, rng.random((trials // ROUNDS, 6)), temperature, WORK / ROUNDS)
        flow = timed_flow([plan.queue[i, : plan.length[i]] for i in range(machines)])
        if flow < least * (1 - GAIN):
            least = flow
            machine_of, turn = plan.machine_of.copy(), plan.place.copy()
    return Schedule(machine_of, turn, instance.ready[machine_of, jobs])
