"""The exact cost of static policies, which depends on the means alone."""

# So that help() shows ArrayLike by its name.
from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import PolicyError
from stochsched.evaluation.assignments import checked_assignment
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints


def expected_cost(instance: Instance, assignment: ArrayLike) -> float:
    """Return the expected total weighted completion time, with each machine in WSEPT order.

    For jobs in another order, or the `schedule` that `solve` gives, use `evaluate`.

    Args:
        instance: An Instance without release dates.
        assignment: `assignment[j]` is the machine of job j, or `assignment[i, j]` the probability
            that job j goes to machine i, independently of the others (Bontekoe 2017, Theorem 1).
    """
    instance.refuse_dates("expected_cost", "score the assignment as a policy, with evaluate")
    if isinstance(assignment, Mapping):
        raise PolicyError("this is a schedule, not an assignment; score it with evaluate.")
    return static_cost(instance, checked_assignment(instance, assignment)) + instance.before_origin


def static_cost(instance: Instance, share: np.ndarray) -> float:
    """Return `expected_cost` on the instance's clock, for an assignment known to be feasible."""
    if share.ndim == 1:
        jobs, counts = _by_machine(instance, share)
        # One row a machine: a running sum across machines would lose small times to large ones.
        used = np.arange(counts.max()) < counts[:, None]
        times = np.zeros(used.shape)
        times[used] = instance.mean[share[jobs], jobs]
        return float(instance.weights[jobs] @ times.cumsum(axis=1)[used])
    total = 0.0
    for mean, rank, x in zip(
        instance.mean, instance.per_machine(instance.rank), share, strict=True
    ):
        jobs = np.flatnonzero(x)
        jobs = jobs[np.argsort(rank[jobs], kind="stable")]
        waits = np.concatenate([[0], np.cumsum(mean[jobs] * x[jobs])])[:-1]
        total += (instance.weights[jobs] * x[jobs]) @ (waits + mean[jobs])
    return float(total)


def sequences(instance: Instance, machine_of: Ints) -> list[Ints]:
    """Return the jobs of each machine in WSEPT order, ties by index."""
    jobs, counts = _by_machine(instance, machine_of)
    return np.split(jobs, np.cumsum(counts)[:-1])


def _by_machine(instance: Instance, machine_of: Ints) -> tuple[Ints, Ints]:
    """Return the jobs by machine and then in WSEPT order, and the count on each machine."""
    rank = instance.per_machine(instance.rank)[machine_of, np.arange(instance.jobs)]
    return np.lexsort((rank, machine_of)), np.bincount(machine_of, minlength=instance.machines)
