"""The exact cost of any adaptive policy for exponential times, by Markov chain."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import lean

MAX_STATES = 10_000
MAX_ENTRIES = 10**7
DONE = -1


class Layer(NamedTuple):
    """The states after some number of completions, one a row, and the chance of each."""

    states: Ints
    chances: Floats


@lean
def _until_next_end(layer: Layer, mean: Floats, weights: Floats, after: Layer) -> tuple[float, int]:
    """Return the expected cost of these states until a job ends, and how many follow.

    The states that follow are written to `after`.

    Once no job waits, all run to their own ends and nothing follows.
    """
    machines = len(mean)
    cost = 0.0
    count = 0
    for k in range(len(layer.states)):
        state = layer.states[k]
        chance = layer.chances[k]
        rate = waiting = running = to_own_ends = 0.0
        for job in range(len(state)):
            if state[job] >= machines:
                rate += 1 / mean[state[job] - machines, job]
                running += weights[job]
                to_own_ends += weights[job] * mean[state[job] - machines, job]
            elif state[job] != DONE:
                waiting += weights[job]
        if not waiting:
            cost += chance * to_own_ends
            continue
        cost += chance * (waiting + running) / rate
        for ending in range(len(state)):
            if state[ending] >= machines:
                for job in range(len(state)):
                    after.states[count, job] = DONE if job == ending else state[job]
                after.chances[count] = chance / rate / mean[state[ending] - machines, ending]
                count += 1
    return cost, count


def chain_cost(
    instance: Instance, first: Ints, decide: Callable[[Ints], None], limit: int = MAX_STATES
) -> float | None:
    """Return a policy's exact cost, or None if its chain has more than about `limit` states.

    A state has a number for each job: DONE, or m + i while it runs on machine i of m. While it
    waits, the number is below m and is the policy's to use. The chain begins in the state `first`.
    `decide` starts jobs in each of the states that it is given, in place. Layer k holds the chance
    of each state after the k-th completion.
    """
    machines, jobs = instance.machines, instance.jobs
    if jobs > limit:
        return None
    mean = instance.mean.copy()
    weights = instance.weights.copy()
    layer = Layer(np.array([first], np.int32), np.ones(1))
    cost = 0.0
    visited = 0
    while len(layer.states):
        count = len(layer.states)
        # Later layers are seldom smaller, so give up as soon as the total is out of reach.
        waiting = np.count_nonzero((layer.states > DONE) & (layer.states < machines))
        room = count * min(machines, jobs)
        if visited + waiting > limit or (room * jobs > MAX_ENTRIES and count > 1):
            return None
        visited += count
        decide(layer.states)
        after = Layer(np.empty((room, jobs), np.int32), np.empty(room))
        paid, count = _until_next_end(layer, mean, weights, after)
        # Merge equal states, by viewing each row as one string of bytes.
        rows, same = np.unique(after.states[:count].view(f"V{4 * jobs}"), return_inverse=True)
        chances = np.bincount(same.ravel(), after.chances[:count]).astype(float)
        layer = Layer(rows.view(np.int32).reshape(-1, jobs), chances)
        cost += paid
    return float(cost)
