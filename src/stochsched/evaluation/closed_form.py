"""The exact cost of static policies, which depends on the means alone."""

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import PolicyError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Ints


def expected_cost(instance: Instance, assignment: ArrayLike) -> float:
    """Expected total weighted completion time when each machine runs its jobs in WSEPT order.

    `assignment[j]` is the machine of job j, or `assignment[i, j]` the probability that job j
    goes to machine i, independently of the other jobs (Bontekoe 2017, Theorem 1).
    """
    instance.refuse_dates("expected_cost", "score the assignment as a policy, with solve")
    share = checked_assignment(instance, assignment)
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
    """The jobs of each machine in WSEPT order, ties by index."""
    jobs, counts = _by_machine(instance, machine_of)
    return np.split(jobs, np.cumsum(counts)[:-1])


def _by_machine(instance: Instance, machine_of: Ints) -> tuple[Ints, Ints]:
    rank = instance.per_machine(instance.rank)[machine_of, np.arange(instance.jobs)]
    return np.lexsort((rank, machine_of)), np.bincount(machine_of, minlength=instance.machines)


def checked_assignment(instance: Instance, assignment: ArrayLike) -> np.ndarray:
    """The assignment as an array, or a PolicyError that says why it is infeasible."""
    machines, jobs = instance.machines, instance.jobs
    try:
        given = np.asarray(assignment, dtype=float)
    except (TypeError, ValueError):
        given = np.asarray(np.nan)
    if given.shape == (jobs,):
        if not (known := (given >= 0) & (given < machines) & (given == np.floor(given))).all():
            job = known.argmin()
            raise PolicyError(
                f"job {job} is put on machine {given[job]:g}; machines are 0 to {machines - 1}."
            )
        given = given.astype(np.int64)
        used = given, np.arange(jobs)
    elif given.shape == (machines, jobs):
        if not (whole := (given >= 0).all(axis=0) & (abs(given.sum(axis=0) - 1) < 1e-9)).all():
            raise PolicyError(f"the shares of job {whole.argmin()} must be ≥ 0 and add up to 1.")
        used = np.nonzero(given)  # type: ignore[assignment]
    else:
        found = f"has shape {given.shape}" if given.ndim else f"is {assignment!r:.60}"
        raise PolicyError(
            f"the assignment {found}; give a machine for each of the {jobs} jobs, "
            f"or shares of shape {(machines, jobs)}."
        )
    if (forbidden := np.isinf(instance.mean[used])).any():
        machine, job = (index[forbidden.argmax()] for index in used)
        raise PolicyError(f"job {job} is put on machine {machine}, where it cannot run.")
    return given
