"""What an agent sees, and which actions it may take. Drawn times never get here."""

from operator import index
from typing import Any, NamedTuple

import numpy as np

from stochsched.errors import PolicyError
from stochsched.evaluation.event_loop import IDLE
from stochsched.model.instance import Instance
from stochsched.model.remaining import Laws, time_left
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.numerics.compiled import lean


class Moment(NamedTuple):
    """A moment of a run, on the instance's clock.

    `running[i]` is the job on machine i or IDLE, and job j has begun at `starts[j]` unless it is
    `unstarted`.
    """

    now: float
    unstarted: Bools
    running: Ints
    starts: Floats


def shapes(machines: int, jobs: int) -> dict[str, tuple[int, ...]]:
    """Return the name and shape of each part of an observation, in their order."""
    return {
        "time": (1,),
        **dict.fromkeys(["weight", "unstarted"], (jobs,)),
        **dict.fromkeys(["elapsed", "remaining"], (machines,)),
        **dict.fromkeys(["running", "allowed", "mean", "cv2", "until_release"], (machines, jobs)),
    }


def parts_of(observation: Floats, machines: int, jobs: int) -> dict[str, Floats]:
    """Return a view of each part of an observation, by name."""
    parts, first = {}, 0
    for name, shape in shapes(machines, jobs).items():
        size = int(np.prod(shape))
        parts[name] = observation[first : first + size].reshape(shape)
        first += size
    return parts


def observation_size(machines: int, jobs: int) -> int:
    """Return the number of entries of an observation."""
    return sum(int(np.prod(shape)) for shape in shapes(machines, jobs).values())


@lean
def _fill_mask(mask: Bools, opens: Floats, now: float, unstarted: Bools, running: Ints) -> bool:
    """Mark each start that is allowed, and waiting if a job runs. Return whether any start is."""
    jobs, any_start = len(unstarted), False
    mask[len(mask) - 1] = False
    for i in range(len(running)):
        mask[len(mask) - 1] |= running[i] != IDLE
        for j in range(jobs):
            mask[i * jobs + j] = running[i] == IDLE and unstarted[j] and opens[i, j] <= now
            any_start |= mask[i * jobs + j]
    return any_start


@lean
def _fill_machines(
    parts: tuple[Floats, Floats, Floats], laws: Laws, now: float, running: Ints, starts: Floats
) -> None:
    """Fill in the parts `elapsed`, `remaining` and `running` of an observation."""
    elapsed, remaining, runs = parts
    for i, job in enumerate(running):
        elapsed[i] = remaining[i] = 0.0
        for j in range(len(starts)):
            runs[i, j] = j == job
        if job != IDLE:
            elapsed[i] = now - starts[job]
            remaining[i] = time_left(laws, (i * len(starts) + job) % len(laws.mean), elapsed[i])


class Observer:
    """Turns the moments of runs on one instance into observations and masks."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.wait = instance.machines * instance.jobs
        allowed = np.isfinite(instance.mean)
        self._opens = np.ascontiguousarray(np.where(allowed, instance.ready, np.inf))
        self._last_date = float(instance.clock.moments[-1])
        self._buffer = np.zeros(observation_size(instance.machines, instance.jobs))
        self._parts = parts_of(self._buffer, instance.machines, instance.jobs)
        self._parts["weight"][:] = instance.weights
        self._parts["allowed"][:] = allowed
        self._parts["mean"][allowed] = instance.mean[allowed]
        self._parts["cv2"][allowed] = instance.cv2[allowed]

    def __reduce__(self) -> tuple[type, tuple[Instance]]:
        """Build a copy anew, since its parts would no longer be views of its buffer."""
        return Observer, (self.instance,)

    def mask(self, moment: Moment) -> Bools | None:
        """Return which actions are allowed, or None if no job can start.

        To wait is allowed while something is still to happen.
        """
        mask = np.empty(self.wait + 1, bool)
        if not _fill_mask(mask, self._opens, moment.now, moment.unstarted, moment.running):
            return None
        if moment.now < self._last_date:
            mask[-1] = True
        return mask

    def observation(self, moment: Moment) -> Floats:
        """Return a new array with all that a policy may know at this moment."""
        instance, parts = self.instance, self._parts
        parts["time"][0] = moment.now
        parts["unstarted"][:] = moment.unstarted
        of_machines = parts["elapsed"], parts["remaining"], parts["running"]
        _fill_machines(of_machines, instance.times.flat, moment.now, moment.running, moment.starts)
        if self._last_date:
            parts["until_release"][:] = (
                np.maximum(instance.ready - moment.now, 0) * parts["allowed"]
            )
        return self._buffer.copy()


def taken(action: Any, mask: Bools) -> int:
    """Return the action if it is allowed, and else the first one that is."""
    try:
        wanted = index(action)
    except TypeError:
        wanted = -1
    if not 0 <= wanted < len(mask):
        raise PolicyError(
            f"the action is {action!r:.60}; give a whole number from 0 to {len(mask) - 1}."
        )
    return wanted if mask[wanted] else int(mask.argmax())
