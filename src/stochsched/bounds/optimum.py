"""The exact optimum over all adaptive policies for exponential times, by dynamic program."""

import numpy as np

from stochsched.bounds.bound import Bound
from stochsched.bounds.loadings import too_many_states
from stochsched.bounds.states import States, enumerate_states, least_costs
from stochsched.errors import InputError
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

MAX_STATES = 20_000_000


def optimum(instance: Instance, max_states: int = MAX_STATES) -> Bound:
    """The least expected cost of any policy, which may leave machines idle.

    Exponential times have no memory, so a state is the number of waiting jobs of each type and
    the loading of the machines, and decisions are needed only when a job ends.
    """
    if not instance.exponential:
        raise InputError("the exact optimum needs exponential times; choose the lp or fluid bound.")
    columns, jobs = _types(np.vstack([instance.weights, instance.times.mean]).T, max_states)
    # Every count of waiting jobs is a state, so large instances need no closer look.
    if np.log(jobs + 1).sum() > np.log(max_states):
        raise too_many_states(max_states)
    weights, (mean, machines) = columns[:, 0].copy(), _types(columns[:, 1:].T, np.inf)
    machines = machines * (instance.machines // len(instance.times.mean))
    states = enumerate_states(np.isfinite(mean), machines, jobs, max_states)
    return Bound(Estimate(float(least_costs(states, mean, weights)[0][-1])))


def distinct_states(allowed: np.ndarray, machines: int) -> States:
    """With no jobs merged, so they serve all instances that allow these pairs.

    A single row stands for identical machines.
    """
    rows, jobs = allowed.shape
    return enumerate_states(
        allowed, np.full(rows, machines // rows), np.ones(jobs, np.int64), MAX_STATES
    )


def first_moves(instance: Instance) -> dict[int, int]:
    """The job that an optimal policy starts at time zero, by machine."""
    mean = instance.times.mean.copy()
    states = distinct_states(np.isfinite(mean), instance.machines)
    value, base = least_costs(states, mean, instance.weights.copy())
    starts, moves = states.starts, dict[int, int]()
    waiting, loading = len(base) - 1, 0
    while True:
        for k in range(starts.first[loading], starts.first[loading + 1]):
            left = waiting - states.stride[starts.job_type[k]]
            if value[base[left, starts.group[k]] + starts.target[k]] == value[-1]:
                machine = len(moves) if instance.identical else int(starts.machine_type[k])
                moves[machine] = int(starts.job_type[k])
                waiting, loading = left, starts.target[k]
                break
        else:
            return moves


def _types(rows: Floats, max_states: float) -> tuple[Floats, Ints]:
    """The distinct rows, and how often each occurs."""
    counts: dict[bytes, int] = {}
    for row in rows:
        key = row.tobytes()
        counts[key] = counts.get(key, 0) + 1
        if len(counts) > np.log2(max_states):
            raise too_many_states(int(max_states))
    return np.array([np.frombuffer(key) for key in counts]), np.array(list(counts.values()))
