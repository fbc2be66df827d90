"""List scheduling without release dates: a free machine takes the next job of its own list.

No job joins a list later, so a machine passes through its list once and needs no heap.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from stochsched.evaluation.event_loop import IDLE, Shop, next_event, open_shop, start
from stochsched.evaluation.event_plan import EventPlan, Play
from stochsched.evaluation.markov import chain_cost
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import lean


@lean
def _play(shop: Shop, lists: Ints, passed: Ints, factors: Floats) -> float:
    """Play one run, and return its control variate, as `Play` describes.

    `passed[i]` counts the jobs of its list that machine i has behind it.
    """
    for i in range(len(passed)):
        passed[i] = 0
    waiting = 0.0
    control = 0.0
    last_row = len(shop.mean) - 1
    for weight in shop.weights:
        waiting += weight
    open_shop(shop)
    while next_event(shop):
        surprise = 0.0
        for i in range(len(passed)):
            while shop.running[i] == IDLE and passed[i] < len(shop.weights):
                job = lists[min(i, len(lists) - 1), passed[i]]
                passed[i] += 1
                if shop.machine_of[job] == IDLE and shop.mean[min(i, last_row), job] < np.inf:
                    surprise += start(shop, i, job, factors)
                    waiting -= shop.weights[job]
        if shop.unstarted[0]:
            control += surprise * waiting
    return control


@dataclass(frozen=True)
class MachineLists(EventPlan):
    """A plan in which a free machine takes the first waiting job of its list that it can run.

    `lists` has a row of all jobs for each machine, or one row for all.
    """

    lists: Ints

    def exact_cost(self) -> float | None:
        if not self.instance.exponential:
            return super().exact_cost()
        return chain_cost(self.instance, np.zeros(self.instance.jobs, np.int32), self._decide_in)

    def affordable_runs(self) -> float:
        """Return how many runs take a quarter of a second, as `solve` always scores a list."""
        times = self.instance.times
        if times.alike:
            seconds_a_pair = 1e-8
        elif "gamma" in times.laws:
            seconds_a_pair = 2e-6
        else:
            seconds_a_pair = 1e-7
        return 0.25 / (seconds_a_pair * times.mean.size + 1e-7 * self.instance.jobs)

    def player(self, shop: Shop, choices: np.random.Generator | None) -> Play:
        lists = np.require(self.lists, np.int64, ["C", "W"])
        return partial(_play, shop, lists, np.zeros(self.instance.machines, np.int64))

    def _decide_in(self, states: Ints) -> None:
        """Start a job on each idle machine, in each state of the Markov chain, in place."""
        instance = self.instance
        for i, jobs in enumerate(instance.per_machine(self.lists)):
            own = jobs[np.isfinite(instance.mean[i, jobs])]
            idle = np.flatnonzero((states != instance.machines + i).all(axis=1))
            waits = states[np.ix_(idle, own)] == 0
            takes = waits.any(axis=1)
            if takes.any():
                states[idle[takes], own[waits[takes].argmax(axis=1)]] = instance.machines + i
