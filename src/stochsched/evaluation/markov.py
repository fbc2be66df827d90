"""The exact cost of any adaptive policy for exponential times, by Markov chain."""

from collections import defaultdict

import numpy as np

from stochsched.evaluation.state import IDLE, Decide, NeedsHistory, State, checked_starts
from stochsched.model.instance import Instance

MAX_STATES = 10_000

Node = tuple[frozenset[int], tuple[int, ...]]


def chain_cost(instance: Instance, decide: Decide) -> float | None:
    """None if the chain is too large, or the policy decides by more than the chain's state.

    The state is the waiting set and the job on each machine. Layer k holds the chance of each
    state just after the k-th completion. A job costs its weight while it waits, and its weight
    times its mean once it starts.
    """
    if instance.jobs > MAX_STATES:
        return None
    mean, weights = instance.mean.tolist(), instance.weights.tolist()
    layer: dict[Node, float] = {(frozenset(range(instance.jobs)), (IDLE,) * instance.machines): 1}
    cost, visited = 0.0, 0
    while layer:
        # Later layers are seldom smaller, so give up as soon as the total is out of reach.
        if visited + sum(len(waiting) for waiting, _ in layer) > MAX_STATES:
            return None
        visited += len(layer)
        following: dict[Node, float] = defaultdict(float)
        for (waiting, before), chance in layer.items():
            running = list(before)
            try:
                answer = decide(State(instance, np.array(sorted(waiting)), np.array(running)))
            except NeedsHistory:
                return None
            for machine, job in checked_starts(instance, answer, waiting.__contains__, running):
                running[machine] = job
                cost += chance * weights[job] * mean[machine][job]
            if left := waiting.difference(running):
                rates = [(i, 1 / mean[i][job]) for i, job in enumerate(running) if job != IDLE]
                wait = chance / sum(rate for _, rate in rates)
                cost += wait * sum(weights[job] for job in sorted(left))
                for i, rate in rates:
                    following[left, (*running[:i], IDLE, *running[i + 1 :])] += wait * rate
        layer = following
    return cost
