"""The Paige-Van Loan form over any field, by conjugation with E, F and H.

Conjugating a skew-Hamiltonian X by T takes its alternating matrix A = J X to T^T A T. The work
is done on A, where each column operation mirrors a row operation and so runs along rows too.
"""

from __future__ import annotations

import numpy as np

from classgroups import Field
from classgroups.toolkit import Array, kernel, progress_steps


def condensed(field: Field, matrix: Array, *, with_basis: bool) -> tuple[Array, Array]:
    """Return S (or no rows of it) and S^-1 X S = [[W, K], [0, W^T]], with W upper Hessenberg."""
    size, half = len(matrix), len(matrix) // 2
    # Beside A stands S^T, which takes the same row operations.
    work = field.zeros((size, 2 * size if with_basis else size))
    work[:half, :size], work[half:, :size] = matrix[half:], field.neg(matrix[:half])
    if with_basis:
        work[:, size:] = field.identity(size)
    for column in progress_steps(range(half - 1), "condensing"):
        live = np.r_[column + 1 : half, half + column + 1 : size]
        pivot = _best_pivot(field, work[column], live)
        if pivot >= 0:
            _move_pivot(field, work, pivot, half + column + 1)
            _clear(field, work, column, field.zeros(size), field.zeros(size))
    # Entries that are zero or equal in exact arithmetic are made so, whatever the rounding.
    result = field.zeros((size, size))
    rows, columns = np.triu_indices(half, -1)
    result[rows, columns] = result[half + columns, half + rows] = work[columns, half + rows]
    rows, columns = np.triu_indices(half, 1)
    result[rows, half + columns] = field.neg(work[half + rows, half + columns])
    result[columns, half + rows] = work[half + rows, half + columns]
    return np.ascontiguousarray(work[:, size:].T), result


@kernel
def _best_pivot(field: Field, row: Array, live: Array) -> int:
    best, heaviest = -1, 0.0
    for place in live:
        weight = field.weight(row[place])
        if weight > heaviest:
            best, heaviest = place, weight
    return best


def _move_pivot(field: Field, work: Array, source: int, target: int) -> None:
    """Move a coordinate to y's place `target`, by quarter turns that are words in E, F and H."""
    half = len(work) // 2
    for lines in (work, work[:, : 2 * half].T):
        x, y = source % half, source % half + half
        if source == x:
            lines[[x, y]] = lines[[y, x]]
            lines[x] = field.neg(lines[x])
        if y != target:
            lines[[x, y, target - half, target]] = lines[[target - half, target, x, y]]


@kernel
def _clear(field: Field, work: Array, column: int, u: Array, w: Array) -> None:
    """Clear a column of X below x_k, where k = column + 1, with all E_ik and H_ik at once.

    Their product is T = (I + y_k w^T)(I + u x_k^T). The vectors u and w come in as zeros.
    """
    size = len(work)
    half = size // 2
    x, y = column + 1, half + column + 1
    scale = field.div(field.one, work[column, y])
    u[y] = field.neg(field.mul(work[column, x], scale))
    for i in range(x + 1, half):
        u[i] = field.mul(work[column, half + i], scale)
        u[half + i] = w[i] = field.neg(field.mul(work[column, i], scale))
        w[half + i] = field.neg(u[i])
    # Rows and columns of finished x's are zero wherever anything is added from.
    for i in range(column, size):
        if not field.is_zero(w[i]):
            field.axpy(work[i, column:], w[i], work[y, column:])
        # Row y stands in for column y too: else rounding grows a symmetric part exponentially.
        if not field.is_zero(work[y, i]):
            field.axpy(work[i, x:size], field.neg(work[y, i]), w[x:])
    for i in range(x + 1, size):
        if not field.is_zero(u[i]):
            field.axpy(work[x, column:], u[i], work[i, column:])
    for i in range(column, size):
        work[i, x] = field.neg(work[x, i])
    work[x, x] = field.zero
