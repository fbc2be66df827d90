"""Linear algebra with the same bits on every processor.

`@`, `np.dot` and `np.linalg` go through the BLAS, which orders its sums by the processor and the
number of threads. `np.einsum` has one order.
"""

import numpy as np

from stochsched.numerics.arrays import Floats


def dot(a: Floats, b: Floats) -> float:
    """Return the inner product of two vectors."""
    return float(np.einsum("k,k", a, b))


def matmul(a: Floats, b: Floats) -> Floats:
    """Return the product of two matrices."""
    # einsum is quick only if its innermost loop is long.
    if len(b) < b.shape[1]:
        return np.einsum("ik,kj->ij", np.ascontiguousarray(a), np.ascontiguousarray(b))
    return np.einsum("ik,jk->ij", np.ascontiguousarray(a), np.ascontiguousarray(b.T))


def inverses(matrices: Floats) -> Floats:
    """Invert each of a stack of small positive definite matrices, by Gauss-Jordan."""
    work = matrices.transpose(1, 2, 0).copy()
    for k in range(len(work)):
        column = work[:, k].copy()
        work[:, k] = 0
        work[k, k] = 1
        row = work[k] / column[k]
        work -= column[:, None] * row
        work[k] = row
    return work.transpose(2, 0, 1).copy()


def cholesky_factors(matrices: Floats) -> Floats:
    """Return the lower triangular L with A = L Lᵀ, for each A of a stack of matrices.

    They must be positive definite, and should be small.
    """
    work = matrices.transpose(1, 2, 0).copy()
    factors = np.zeros(work.shape)
    for k in range(len(work)):
        column = factors[k:, k] = work[k:, k] / np.sqrt(work[k, k])
        work[k:, k:] -= column[:, None] * column
    return factors.transpose(2, 0, 1).copy()
