"""Quotients, sums and products of arrays."""

import numpy as np
from numpy.typing import ArrayLike

from xlsurvival.core.checks import Floats

_ONE_THREAD = 2**18  # the multiplications in the largest product of matrices that OpenBLAS keeps on one thread
_FEWEST_COLUMNS = 8


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """A quotient, which is `otherwise` where there is nothing to divide by."""
    top, bottom = np.broadcast_arrays(np.asarray(top, dtype=float), np.asarray(bottom, dtype=float))
    with np.errstate(over="ignore"):
        return np.asarray(np.divide(top, bottom, out=np.full(top.shape, otherwise), where=bottom > 0))


def sums(groups: ArrayLike, amounts: ArrayLike, size: int = 0) -> Floats:
    """The total of the amounts in each group. Groups are numbered from 0."""
    return np.bincount(np.ravel(groups).astype(np.intp, copy=False), np.ravel(amounts), size).astype(float, copy=False)


def dot(first: Floats, second: Floats) -> float:
    """The sum of products. On long columns `@` wakes other threads, which costs far more than they save."""
    return float(np.einsum("i,i", first, second))


def product(matrices: Floats, matrix: Floats) -> Floats:
    """`matrices @ matrix`, a few columns at a time, so that it too wakes no other thread unless it is very large."""
    columns = max(_ONE_THREAD // (matrices.shape[-2] * len(matrix)), _FEWEST_COLUMNS)
    if columns >= matrix.shape[1]:
        return matrices @ matrix
    result = np.empty((*matrices.shape[:-1], matrix.shape[1]))
    for at in range(0, matrix.shape[1], columns):
        np.matmul(matrices, matrix[:, at : at + columns], out=result[..., at : at + columns])
    return result
