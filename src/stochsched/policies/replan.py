"""Re-planning at every completion."""

import numpy as np

from stochsched.evaluation.state import State
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled
from stochsched.policies.descent import cheapest_machine, descend, empty_layout, place
from stochsched.policies.kinds.adaptive import adaptive_policy

LABEL, LOOK = "Replan", ("#56B4E9", "P")


@compiled
def _heads(mean: Floats, weights: Floats, rank: Ints, waiting: Ints, delay: Floats) -> Ints:
    """The first job of each machine in a good static plan for the waiting jobs, or -1."""
    machines, last_row = len(delay), len(mean) - 1
    left = np.empty((machines, len(waiting)))
    for i in range(machines):
        for k, job in enumerate(waiting):
            left[i, k] = mean[min(i, last_row), job]
    layout = empty_layout(left, weights[waiting], delay)
    for k in range(len(waiting)):
        place(layout, k, cheapest_machine(layout.price, k, -1))
    descend(layout)
    heads = np.full(machines, -1)
    for k, job in enumerate(waiting):
        i = layout.machine_of[k]
        if heads[i] < 0 or rank[min(i, last_row), job] < rank[min(i, last_row), heads[i]]:
            heads[i] = job
    return heads


@adaptive_policy
def replan(instance: Instance, state: State) -> dict[int, int]:
    """Assign all waiting jobs afresh, and start what that plan puts first on the idle machines.

    A busy machine counts as delayed by its job's expected remaining time. The plan places the
    jobs greedily, and then moves and swaps them.
    """
    mean, weights = instance.times.mean, instance.weights
    # In a tie a job waits for the busy machine, since it can still change its mind.
    delay = state.remaining * (1 - 1e-6)
    heads = _heads(mean, weights, instance.rank, state.waiting, delay).tolist()
    return {machine: heads[machine] for machine in state.idle.tolist() if heads[machine] >= 0}
