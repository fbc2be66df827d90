"""The policy that attains the optimum of one instance. It has no name to be asked for by."""

import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from stochsched.bounds.situation import Situation, Solution
from stochsched.errors import InputError
from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.state import State, situation_of
from stochsched.model.instance import Instance, have_same_jobs
from stochsched.policies.kinds.adaptive import AdaptivePolicy


class OptimalPolicy(AdaptivePolicy):
    """A watchful policy that follows the solution of one instance, and refuses any other."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        # A solution's search has one stack, so threads take turns.
        turn = threading.Lock()

        def optimal(instance: Instance, state: State) -> dict[int, int]:
            """Start the jobs that an optimal policy starts in this state."""
            with turn:
                return solution.starts(situation_of(state))

        super().__init__(optimal, watchful=True)
        self._instance, self._solution = instance, solution

    def apply(self, instance: Instance, **options: Any) -> AdaptivePlan:
        if not have_same_jobs(instance, self._instance):
            raise InputError(
                "the optimal policy was found for another instance; call optimum on this one."
            )
        return replace(super().apply(instance, **options), moments=self._solution.moments)


def decisions(instance: Instance, solution: Solution) -> Iterator[tuple[Situation, dict[int, int]]]:
    """Yield each situation in which the policy can be asked, with its starts, breadth first.

    Situations count as one if they differ only in a time that no longer matters, or by rounding.
    """
    last_date = instance.clock.moments[-1]

    def key(situation: Situation) -> tuple[object, ...]:
        now = situation.now
        running = [
            (i, job, "" if instance.exponential else f"{now - since:.9e}")
            for i, (job, since) in sorted(situation.running.items())
        ]
        return f"{min(now, last_date):.11e}", situation.unstarted, *running

    queue = deque([Situation(0.0, frozenset(range(instance.jobs)), {})])
    seen = set()
    while queue:
        situation = queue.popleft()
        starts = solution.starts(situation)
        any_released = any(instance.known[job] <= situation.now for job in situation.unstarted)
        if any_released and len(situation.running) < instance.machines:
            yield situation, starts
        if len(starts) == len(situation.unstarted):
            continue
        for after in solution.following(situation, starts):
            if (name := key(after)) not in seen:
                seen.add(name)
                queue.append(after)
