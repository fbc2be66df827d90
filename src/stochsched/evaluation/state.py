"""What an adaptive policy sees when it decides, and what it may answer."""

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import index
from typing import NamedTuple

import numpy as np

from stochsched.bounds.situation import Situation
from stochsched.errors import PolicyError
from stochsched.evaluation.event_loop import IDLE
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


class NeedsHistory(BaseException):
    """The policy looked at something that an exact evaluation does not keep, or drew at random.

    Not an Exception, so that a policy's own `except` cannot swallow it.
    """


class RunHistory(NamedTuple):
    """What a simulated run knows of its past, and a Markov chain does not.

    Times are on the instance's clock. The job of a busy machine i began at `since[i]`.
    """

    now: float
    since: Floats
    rng: Callable[[], np.random.Generator]


class State:
    """The moment of a decision: time zero, or a job has just ended or been released.

    A watchful policy also decides when a job could have ended. The state holds nothing of the
    future. `waiting` lists the released jobs that have not started, `idle`
    the free machines, and `running[i]` is the job on machine i, or -1.
    """

    def __init__(
        self, instance: Instance, waiting: Ints, running: Ints, history: RunHistory | None = None
    ) -> None:
        self.waiting = waiting
        self.running = running
        self.idle = (running == IDLE).nonzero()[0]
        self._closed_for: Floats | float = 0.0
        if history and instance.dates is not None and len(instance.dates) > 1 and len(waiting):
            # A machine on which no waiting job is released yet is not free.
            allowed = np.isfinite(instance.mean[:, waiting])
            opens = instance.dates[:, waiting].min(axis=1, where=allowed, initial=np.inf)
            closed_for = np.where(opens < np.inf, np.maximum(opens - history.now, 0), 0)
            self.idle = self.idle[closed_for[self.idle] == 0]
            self._closed_for = closed_for
        self._instance = instance
        self._history = history

    @cached_property
    def remaining(self) -> Floats:
        """The expected time until each machine is free, given how long its job has run."""
        left = np.zeros(len(self.running))
        busy = (self.running != IDLE).nonzero()[0]
        if self._instance.exponential:
            left[busy] = self._instance.mean[busy, self.running[busy]]
        else:
            left[busy] = self._instance.times.remaining(
                busy, self.running[busy], self.elapsed[busy]
            )
        return np.maximum(left, self._closed_for)

    @property
    def time(self) -> float:
        """The present, counted as the instance's `release` is."""
        now = self._past().now
        return float(self._instance.clock.shown(now)) if self._instance.dated else now

    @cached_property
    def elapsed(self) -> Floats:
        """How long each machine's job has run; zero on an idle machine."""
        past = self._past()
        return np.where(self.running == IDLE, 0, past.now - past.since)

    @property
    def rng(self) -> np.random.Generator:
        """A seeded generator for random decisions."""
        return self._past().rng()

    def copy(self) -> "State":
        """Return the same state, which a change to this one's arrays does not touch."""
        return State(self._instance, self.waiting.copy(), self.running.copy(), self._history)

    def _past(self) -> RunHistory:
        """Return the history, or raise NeedsHistory in a Markov chain, which has none."""
        if self._history is None:
            raise NeedsHistory
        return self._history


def situation_of(state: State) -> Situation:
    """Return a state as an optimal policy takes it. In a Markov chain all times are 0."""
    instance, history = state._instance, state._history
    now, since = (history.now, history.since) if history else (0.0, np.zeros(instance.machines))
    unstarted = [*state.waiting.tolist(), *np.flatnonzero(instance.known > now).tolist()]
    jobs = enumerate(state.running.tolist())
    running = {i: (job, since.item(i)) for i, job in jobs if job != IDLE}
    return Situation(now, frozenset(unstarted), running)


Decide = Callable[[State], Mapping[int, int]]


def checked_starts(
    instance: Instance,
    answer: Mapping[int, int],
    waiting: Callable[[int], bool],
    running: list[int],
    now: float = 0.0,
    more_to_come: bool = False,
) -> list[tuple[int, int]]:
    """Return a policy's answer as (machine, job) pairs; raise a PolicyError if infeasible.

    `waiting` tells whether a job has yet to start, and `more_to_come` whether a release lies ahead.
    """
    try:
        starts = [(index(machine), index(job)) for machine, job in answer.items()]
    except (AttributeError, TypeError):
        raise PolicyError(
            f"it returned {answer!r:.60}; return a dict {{machine: job}} of whole numbers."
        ) from None
    for machine, job in starts:
        if not 0 <= machine < instance.machines or running[machine] != IDLE:
            raise PolicyError(f"it starts job {job} on machine {machine}, which is not idle.")
        if not 0 <= job < instance.jobs or not waiting(job):
            raise PolicyError(f"it starts job {job}, which is not waiting.")
        if instance.mean.item(machine, job) == np.inf:
            raise PolicyError(f"it starts job {job} on machine {machine}, where it cannot run.")
        if instance.ready.item(machine, job) > now:
            raise PolicyError(f"it starts job {job} on machine {machine} before its release there.")
    if len({job for _, job in starts}) < len(starts):
        raise PolicyError("it starts one job on two machines.")
    if not (starts or more_to_come) and max(running) == IDLE:
        raise PolicyError("it leaves every machine idle while jobs wait; start at least one.")
    return starts
