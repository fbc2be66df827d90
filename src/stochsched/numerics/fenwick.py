"""Fenwick trees: running sums over one machine's jobs in WSEPT order, in logarithmic time.

tree[:, 0] sums work from the front and tree[:, 1] sums weight from the back, so that neither needs
a difference of two large numbers.
"""

import numpy as np

from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled


def empty_trees(machines: int, rank: Ints) -> Floats:
    """Return an empty tree for each machine, with room for all ranks in `rank`."""
    return np.zeros((machines, rank.max() + 2, 2))


@compiled
def add(tree: Floats, rank: int, work: float, weight: float) -> None:
    """Add work and weight at this rank. Negative amounts take a job out."""
    node = rank + 1
    while node < len(tree):
        tree[node, 0] += work
        node += node & -node
    node = rank
    while node > 0:
        tree[node, 1] += weight
        node -= node & -node


@compiled
def work_up_to(tree: Floats, rank: int) -> float:
    """Return the work of the jobs of this rank or a lower one."""
    total = 0.0
    node = rank + 1
    while node > 0:
        total += tree[node, 0]
        node -= node & -node
    return total


@compiled
def weight_after(tree: Floats, rank: int) -> float:
    """Return the weight of the jobs of a higher rank."""
    total = 0.0
    node = rank + 1
    while node < len(tree):
        total += tree[node, 1]
        node += node & -node
    return total
