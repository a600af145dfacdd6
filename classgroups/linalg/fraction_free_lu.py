"""The paired LU over QQ, by flint's fraction-free elimination, which needs no gcd per step.

flint cannot pivot in pairs, so the pivots are found modulo a prime first: what is not zero there
is not zero at all. L then comes from the first l columns alone, and U from the l pivot rows.
"""

from __future__ import annotations

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from classgroups.fields import Array, Field
from classgroups.linalg.paired_lu import PairedLU, bring, coordinates, finish_middle

_PRIME = 2**31 - 1
_LARGEST_DENOMINATOR = 2**64  # every minor carries a power of it


def fraction_free_lu(field: Field, matrix: Array, pairs: int) -> PairedLU | None:
    """The factors, or None for a matrix that this method does not suit."""
    size = len(matrix)
    lu = PairedLU.empty(field, size, pairs)
    lu.rows[:] = lu.columns[:] = coordinates(size, pairs)
    numerators, denominator = _cleared(matrix[lu.rows, :pairs].T)
    if denominator > _LARGEST_DENOMINATOR:
        return None
    residues = np.array([int(entry % _PRIME) for entry in numerators.entries()])
    if not _find_pivots(residues.reshape(pairs, size).T.copy(), lu.rows):
        return None
    for step, minors in enumerate(_minors(_cleared(matrix[lu.rows, :pairs].T)[0])):
        live = slice(step + 1, size - step)
        lu.lower[step, live] = [fmpq(minor, minors[step]) for minor in minors[live]]
    numerators, denominator = _cleared(matrix[lu.rows[:pairs]][:, lu.columns])
    if denominator > _LARGEST_DENOMINATOR:
        return None
    divisor = denominator
    for step, minors in enumerate(_minors(numerators)):
        live = slice(step, size - step)
        lu.upper[step, live] = [fmpq(minor, divisor) for minor in minors[live]]
        divisor = minors[step] * denominator
    finish_middle(field, matrix, lu)
    return lu


def _cleared(matrix: Array) -> tuple[fmpz_mat, int]:
    numerators, denominator = fmpq_mat(*matrix.shape, matrix.ravel().tolist()).numer_denom()
    return numerators, denominator


def _minors(matrix: fmpz_mat) -> list[list[int]]:
    """Row j of U, times the leading minor of size j. No leading minor may be zero."""
    rows: list[list[int]] = matrix.fflu()[3].tolist()
    return rows


def _find_pivots(columns: Array, rows: Array) -> bool:
    """Eliminate modulo the prime, and reorder `rows` as the paired LU does."""
    size, pairs = columns.shape
    places = np.arange(size)
    for step in range(pairs):
        live = np.r_[step:pairs, size - pairs : size - step]
        candidates = live[columns[places[live], step] != 0]
        if not len(candidates):
            return False
        for order in rows, places:
            bring(order, step, candidates[0])
        pivot_row = columns[places[step], step:] * pow(int(columns[places[step], step]), -1, _PRIME)
        columns[:, step:] -= columns[:, step, None] * (pivot_row % _PRIME)
        columns[:, step:] %= _PRIME
    return True
