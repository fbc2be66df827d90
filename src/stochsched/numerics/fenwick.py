"""Running sums over one machine's jobs in WSEPT order, in logarithmic time.

tree[:, 0] sums work from the front and tree[:, 1] sums weight from the back, so that neither
needs a difference of two large numbers.
"""

import numpy as np

from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import compiled


def empty_trees(machines: int, rank: Ints) -> Floats:
    return np.zeros((machines, rank.max() + 2, 2))


@compiled
def add(tree: Floats, rank: int, work: float, weight: float) -> None:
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
    """The work of the jobs of this rank or a lower one."""
    total, node = 0.0, rank + 1
    while node > 0:
        total += tree[node, 0]
        node -= node & -node
    return total


@compiled
def weight_after(tree: Floats, rank: int) -> float:
    """The weight of the jobs of a higher rank."""
    total, node = 0.0, rank + 1
    while node < len(tree):
        total += tree[node, 1]
        node += node & -node
    return total
