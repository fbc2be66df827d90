"""The exact optimum over all adaptive policies for exponential times, by dynamic program."""

from typing import NamedTuple

import numpy as np

from stochsched.bounds.bound import Bound
from stochsched.bounds.loadings import Loadings, enumerate_loadings, too_many_states
from stochsched.errors import InputError
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled

MAX_STATES = 20_000_000


class _Moves(NamedTuple):
    """Loading c has the moves first[c]:first[c + 1], each to a loading in some group."""

    first: Ints
    target: Ints
    group: Ints
    job_type: Ints
    rate: Floats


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
    loadings = enumerate_loadings(np.isfinite(mean), machines, jobs, max_states)

    # Loadings that use the same jobs go with the same waiting sets, so they are stored together.
    stride = np.cumprod([1, *(jobs + 1)])
    _, example, group = np.unique(
        loadings.jobs @ stride[:-1], return_index=True, return_inverse=True
    )
    if int(stride[-1]) * len(example) > 4 * max_states:
        raise too_many_states(max_states)
    starts, ends = _moves(loadings, group, mean)
    first = np.cumsum([0, *np.bincount(group)])
    states = int((jobs - loadings.jobs + 1).prod(axis=1).sum())
    value = _solve(jobs, weights, stride, loadings.jobs[example], first, starts, ends, states)
    return Bound(Estimate(float(value)))


def _types(rows: Floats, max_states: float) -> tuple[Floats, Ints]:
    """The distinct rows, and how often each occurs."""
    counts: dict[bytes, int] = {}
    for row in rows:
        key = row.tobytes()
        counts[key] = counts.get(key, 0) + 1
        if len(counts) > np.log2(max_states):
            raise too_many_states(int(max_states))
    return np.array([np.frombuffer(key) for key in counts]), np.array(list(counts.values()))


def _moves(loadings: Loadings, group: Ints, mean: Floats) -> tuple[_Moves, _Moves]:
    """Starting a job, and the same moves backwards as ending one; loadings renumbered by group."""
    number = np.empty(len(group), np.int64)
    number[np.argsort(group, kind="stable")] = np.arange(len(group))
    rates = loadings.copies / mean[loadings.machine_type, loadings.job_type]

    def table(source: Ints, target: Ints) -> _Moves:
        order = np.argsort(number[source].astype(np.min_scalar_type(len(group))), kind="stable")
        first = np.cumsum(np.bincount(number[source] + 1, minlength=len(group) + 1))
        target = target[order]
        # Unsigned indices spare the kernel its checks for negative ones.
        indices = first, number[target], group[target], loadings.job_type[order]
        return _Moves(*(index.astype(np.uint32) for index in indices), rates[order])  # type: ignore[call-arg,arg-type]

    return table(loadings.smaller, loadings.larger), table(loadings.larger, loadings.smaller)


@compiled
def _solve(
    jobs: Ints,
    weights: Floats,
    stride: Ints,
    used: Ints,
    first: Ints,
    starts: _Moves,
    ends: _Moves,
    states: int,
) -> float:
    # The value of loading c with waiting set w is value[base[w, group of c] + c].
    value = np.empty(states)
    base = np.empty((stride[-1], len(used)), np.int32)
    waiting = np.zeros(len(jobs), np.int64)
    stored = 0
    for w in range(stride[-1]):
        for t in range(len(jobs)):
            waiting[t] = w // stride[t] % (jobs[t] + 1)
        for group in range(len(used)):
            unfinished = 0.0
            for t in range(len(jobs)):
                if waiting[t] + used[group, t] > jobs[t]:
                    break
                unfinished += weights[t] * (waiting[t] + used[group, t])
            else:
                base[w, group] = stored - first[group]
                for c in range(first[group], first[group + 1]):
                    total, rate = unfinished, 0.0
                    for k in range(ends.first[c], ends.first[c + 1]):
                        after = np.uint32(base[w, ends.group[k]] + ends.target[k])
                        total += ends.rate[k] * value[after]
                        rate += ends.rate[k]
                    best = total / rate if total else 0.0
                    for k in range(starts.first[c], starts.first[c + 1]):
                        kind = starts.job_type[k]
                        if waiting[kind]:
                            there = base[np.uint32(w - stride[kind]), starts.group[k]]
                            best = min(best, value[np.uint32(there + starts.target[k])])
                    value[stored] = best
                    stored += 1
    return value[stored - 1]
