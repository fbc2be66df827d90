"""The exact optimum over all adaptive policies for exponential times, by dynamic program."""

import numpy as np

from stochsched.bounds.before_dates import AGREEMENT, dated_costs
from stochsched.bounds.bound import Bound
from stochsched.bounds.loadings import too_many_states
from stochsched.bounds.states import JobTypes, LeastCost, States, enumerate_states, least_costs
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

MAX_STATES = 20_000_000
# So many states take seconds, without and with release dates.
QUICK_STATES, QUICK_DATED_STATES = 8_000_000, 500_000


def _quick_states(instance: Instance) -> int:
    return QUICK_STATES if instance.dates is None else QUICK_DATED_STATES


TRAITS = BoundTraits(
    label="optimum",
    title="exact optimum",
    dated_origin="the optimum, good to 1e-4",
    look=("#000000", "*"),
    place=10,
    exact=True,
    dated_error=2 * AGREEMENT,
    handles=lambda instance: instance.exponential,
    needs="exponential times",
    instead="the lp or price bound",
    suits=lambda instance, found: instance.exponential,
    effort=lambda instance: {"max_states": _quick_states(instance)},
    exceeds=lambda instance: f"{_quick_states(instance):,} states",
)


@declares(TRAITS)
def optimum(instance: Instance, max_states: int = MAX_STATES) -> Bound:
    """Compute the least expected cost of any policy, which may leave machines idle.

    Exponential times have no memory, so a state is the number of waiting jobs of each type and the
    loading of the machines, and decisions are needed only when a job ends. Before the last release
    date they may come at any moment, and the value is good to a relative 1e-4.
    """
    rows, dated = len(instance.times.mean), instance.dates is not None
    per_pair = [instance.times.mean, instance.ready[:rows]] if dated else [instance.times.mean]
    table = np.vstack([instance.weights, *per_pair])
    columns, jobs = _types(table.T, max_states)
    # Every count of waiting jobs is a state, so large instances need no closer look.
    if np.log(jobs + 1).sum() > np.log(max_states):
        raise too_many_states(max_states)
    by_machine, machines = _types(np.hstack(np.split(columns[:, 1:].T, len(per_pair))), np.inf)
    mean, dates = by_machine[:, : len(jobs)].copy(), by_machine[:, len(jobs) :]
    machines, weights = machines * (instance.machines // rows), columns[:, 0].copy()
    states = enumerate_states(np.isfinite(mean), machines, jobs, max_states)
    return Bound(Estimate(solved(states, mean, weights, dates if dated else None).cost))


def solved(states: States, mean: Floats, weights: Floats, dates: Floats | None) -> LeastCost:
    """Run the dynamic program over these states, for means, weights and dates by type."""
    types = JobTypes(mean, weights)
    if dates is not None:
        return dated_costs(states, types, np.broadcast_to(dates, mean.shape))
    costs = least_costs(states, types)
    return LeastCost(costs.at_start, costs)


def distinct_states(allowed: np.ndarray, machines: int) -> States:
    """List the states with no jobs merged, which serve all instances that allow these pairs.

    A single row stands for identical machines.
    """
    rows, jobs = allowed.shape
    return enumerate_states(
        allowed, np.full(rows, machines // rows), np.ones(jobs, np.int64), MAX_STATES
    )


def first_moves(instance: Instance) -> dict[int, int]:
    """Return the job that an optimal policy starts at the first date, by machine."""
    mean = instance.times.mean.copy()
    states = distinct_states(np.isfinite(mean), instance.machines)
    value, base = solved(states, mean, instance.weights.copy(), instance.dates).by_state
    released = instance.ready == 0
    starts, moves = states.starts, dict[int, int]()
    waiting, loading = len(base) - 1, 0
    while True:
        for k in range(starts.first[loading], starts.first[loading + 1]):
            left = waiting - states.stride[starts.job_type[k]]
            after = value[base[left, starts.group[k]] + starts.target[k]]
            if released[starts.machine_type[k], starts.job_type[k]] and after == value[-1]:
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
