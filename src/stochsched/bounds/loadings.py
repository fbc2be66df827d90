"""The ways to have jobs running on machines, when interchangeable ones are not told apart."""

from typing import NamedTuple

import numpy as np

from stochsched.errors import TooLargeError
from stochsched.numerics.arrays import Bools, Ints


class Loadings(NamedTuple):
    """All loadings, and the steps between them.

    A loading is a multiset of pairs of machine type and job type. They are numbered by rising size.

    Loading c uses `jobs[c, t]` jobs of type t. Step k leads from loading `smaller[k]` to
    `larger[k]` by one more pair (`machine_type[k]`, `job_type[k]`), of which that has `copies[k]`.
    """

    jobs: Ints
    smaller: Ints
    larger: Ints
    machine_type: Ints
    job_type: Ints
    copies: Ints


def too_many_states(limit: int) -> TooLargeError:
    """Make the error for an instance on which the dynamic program is too large."""
    return TooLargeError(
        f"the exact optimum needs more than {limit:,} states, which is its limit; "
        "choose the lp or price bound, or in Python raise max_states."
    )


def enumerate_loadings(allowed: Bools, machines: Ints, jobs: Ints, limit: int) -> Loadings:
    """List all loadings for these numbers of machines and jobs of each type.

    A loading's parent is itself less its highest pair. Adding a lower pair then means adding it to
    the parent, and the highest pair again, so no loading has to be looked up by content.
    """
    machine_type, job_type = np.nonzero(allowed)
    pairs = np.arange(len(job_type))
    count = np.zeros((1, len(pairs)), np.int32)
    free, left = machines[None], jobs[None]
    highest = parent = np.zeros(1, int)
    used, before = [jobs - left], count
    steps: list[tuple[Ints, ...]] = []
    first, states = 0, (jobs + 1.0).prod()
    while free.any() and left.any():
        possible = (free > 0)[:, machine_type] & (left > 0)[:, job_type]
        children = possible & (pairs >= highest[:, None])
        # A loading goes with every count of the jobs that it leaves.
        by_type = children.astype(np.float32) @ np.eye(len(jobs), dtype=np.float32)[job_type]
        states += (left + 1.0).prod(axis=1) @ (by_type * left / (left + 1)).sum(axis=1)
        if states > limit or by_type.sum() * max(len(jobs), len(machines), len(pairs) / 4) > limit:
            raise too_many_states(limit)
        if steps:
            count = count[parent]
            count[np.arange(len(count)), highest] += 1
        row, pair = np.nonzero(possible)
        new, following = pair >= highest[row], first + len(free)
        start = np.empty(count.shape, np.int32)
        start[row[new], pair[new]] = following + np.arange(np.count_nonzero(new))
        old, lower = row[~new], pair[~new]
        start[old, lower] = start[before[parent[old], lower] - first, highest[old]]
        steps.append((first + row, start[row, pair], pair, count[row, pair] + 1))
        parent, highest, first, before = row[new], pair[new], following, start
        free, left, child = free[parent], left[parent], np.arange(len(parent))
        free[child, machine_type[highest]] -= 1
        left[child, job_type[highest]] -= 1
        used.append(jobs - left)
    smaller, larger, pair, copies = map(np.concatenate, zip(*steps, strict=True))
    return Loadings(
        np.concatenate(used), smaller, larger, machine_type[pair], job_type[pair], copies
    )
