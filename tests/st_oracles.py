"""Independent checks for the ST decomposition."""

import numpy as np
from oracles import block_form, image_of_form, signed


def determinant(ring, matrix):
    """By plain Gaussian elimination."""
    rows, total = ring.array(matrix).copy(), 1
    for column in range(len(rows)):
        pivot = next((row for row in range(column, len(rows)) if rows[row, column]), None)
        if pivot is None:
            return 0
        if pivot != column:
            rows[[column, pivot]], total = rows[[pivot, column]], ring.neg(total)
        total = ring.mul(total, rows[column, column])
        for row in range(column + 1, len(rows)):
            factor = ring.neg(ring.div(rows[row, column], rows[column, column]))
            rows[row] = ring.add(rows[row], ring.mul(factor, rows[column]))
    return total


def random_invertible(ring, size, rng):
    while True:
        matrix = rng.integers(min(ring.order or 5, 2**62), size=(size, size))
        if determinant(ring, matrix):
            return matrix


def leading_columns(matrix, pairs, count):
    """The columns of the first `count` pairs."""
    return matrix[:, np.r_[:count, pairs : pairs + count]]


def first_vanishing_minor(ring, matrix):
    """The step at which the symplectic ST must break down, or None."""
    pairs, form = len(matrix) // 2, signed(ring, block_form(len(matrix)))
    for j in range(pairs):
        if not determinant(ring, image_of_form(ring, leading_columns(matrix, pairs, j + 1), form)):
            return j
    return None


def symplectic_zeros(size):
    """Where a reduced matrix has zeros, as the paper defines it."""
    below, from_diagonal = np.tri(size // 2, k=-1, dtype=bool), np.tri(size // 2, dtype=bool)
    return np.block([[below, from_diagonal], [from_diagonal, below]])


def block_zeros(size, pairs):
    """Where a matrix has zeros that is triangular by pairs, with the kernel last."""
    rank = np.r_[:pairs, :pairs, [pairs] * (size - 2 * pairs)]
    return rank[:, None] > rank


def offending_columns(matrix, zeros):
    return np.flatnonzero(((np.asarray(matrix) != 0) & zeros).any(axis=0)).tolist()


def assert_exact(ring, matrix, result, gram, zeros, hermitian=False):
    """M = S T, S preserves the form, and `unreduced` is the truth."""
    matrix = ring.array(matrix if result.perm is None else matrix[:, result.perm])
    assert (ring.matmul(result.S, result.T) == matrix).all()
    assert (image_of_form(ring, result.S, gram, hermitian) == ring.array(gram)).all()
    assert result.unreduced == offending_columns(result.T, zeros)


def errors(matrix, result, gram, hermitian=False):
    """The relative errors of M = S T, and of the form that S should preserve."""
    s, norm = result.S, np.linalg.norm
    scale = abs(matrix).max()
    matrix = matrix if result.perm is None else matrix[:, result.perm]
    image = (s.conj() if hermitian else s).T @ gram @ s
    return norm((matrix - s @ result.T) / scale) / norm(matrix / scale), norm(image - gram) / norm(
        s
    ) ** 2
