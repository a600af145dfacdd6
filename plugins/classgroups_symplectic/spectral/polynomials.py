"""Characteristic polynomials over any field or ring. Coefficients run from the highest degree."""

from __future__ import annotations

import numpy as np

from classgroups import Field
from classgroups.toolkit import Array, kernel, progress_steps

from .checks import adjoint
from .condensation import condensed


def structured_polynomial(field: Field, matrix: Array, structure: str) -> Array:
    """Return the polynomial of a matrix in the standard basis, from that of a half-size block."""
    size, half = len(matrix), len(matrix) // 2
    if not field.is_field or (field.is_exact and field.order is None):
        # Dividing by pivots is impossible in a ring, and it swells fractions and formulas.
        if structure != "symplectic":
            return _without_division(field, matrix, size + 1)
        leading = _without_division(field, matrix, half + 1)
        return np.concatenate([leading, leading[-2::-1]])
    if structure == "symplectic":
        matrix = field.add(matrix, adjoint(field, matrix))
    elif structure == "hamiltonian":
        matrix = field.matmul(matrix, matrix)
    halved = _of_hessenberg(field, condensed(field, matrix, with_basis=False)[1][:half, :half])
    result = field.zeros(size + 1)
    if structure == "hamiltonian":  # p(t^2)
        result[::2] = halved
    elif structure == "skew-hamiltonian":  # p(t)^2
        for place, coefficient in enumerate(halved):
            field.axpy(result[place : place + half + 1], coefficient, halved)
    else:  # t^l p(t + 1/t), by Horner's rule on the half that the other half mirrors
        for place, coefficient in enumerate(halved):
            result[2:] = field.add(result[2:], result[:-2])
            result[place] = field.add(result[place], coefficient)
        result[half + 1 :] = result[half - 1 :: -1]
    return result


def _of_hessenberg(field: Field, matrix: Array) -> Array:
    size = len(matrix)
    minors = field.identity(size + 1)  # row k: the leading k x k block's, lowest degree first
    columns = np.ascontiguousarray(matrix.T)
    for column in progress_steps(range(size), "expanding"):
        _expand(field, columns, minors, column)
    return minors[size, ::-1].copy()


@kernel
def _expand(field: Field, columns: Array, minors: Array, last: int) -> None:
    """Find the next leading block's polynomial, by expansion along its last column."""
    following = minors[last + 1]
    for degree in range(last):
        following[degree + 1] = minors[last, degree]
    chain = field.neg(field.one)
    for row in range(last, -1, -1):
        field.axpy(
            following[: row + 1], field.mul(chain, columns[last, row]), minors[row, : row + 1]
        )
        if row:
            chain = field.mul(chain, columns[row - 1, row])


def _without_division(field: Field, matrix: Array, count: int) -> Array:
    """Return the first `count` coefficients, by Berkowitz's recurrence on the leading blocks."""
    result = field.zeros(count)
    result[0] = field.one
    for k in progress_steps(range(len(matrix)), "expanding"):
        previous, walks = result.copy(), matrix[: k + 1, k : k + 1]
        end = min(count, k + 2)
        for length in range(1, end):
            if length > 1:
                walks = field.matmul(matrix[: k + 1, :k], walks[:k])
            field.axpy(result[length:end], field.neg(walks[k, 0]), previous[: end - length])
    return result
