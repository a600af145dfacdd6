"""Choose the route to the eigenvalues of a floating-point matrix, and put them in order."""

from __future__ import annotations

import numpy as np

from classgroups.toolkit import Array

from .halving import halved_eigenvalues
from .pairing import close_under_conjugation, one_of_each_pair
from .structures import Structure

_SMALLEST_HALVED_SIZE = 128  # below this LAPACK on the whole matrix is as fast


def paired_spectrum(matrix: Array, structure: Structure) -> Array:
    """Return the stable eigenvalue of each pair, sorted, and then their partners."""
    values = _one_of_each_pair(matrix, structure)
    if not np.iscomplexobj(matrix):
        values = close_under_conjugation(values, structure)
    partners = structure.partner(values)
    on_boundary = np.abs(partners - values.conj()) <= 8 * np.finfo(float).eps * np.abs(values)
    exchange = np.where(on_boundary, values.imag < partners.imag, structure.instability(values) > 0)
    stable = np.sort(np.where(exchange, partners, values)) + 0.0  # adding 0.0 clears -0.0
    return np.concatenate([stable, structure.partner(stable) + 0.0])


def _one_of_each_pair(matrix: Array, structure: Structure) -> Array:
    if len(matrix) < _SMALLEST_HALVED_SIZE:
        return one_of_each_pair(np.linalg.eigvals(matrix), structure)
    blocks = _irreducible_blocks(matrix)
    if len(blocks) == 1:
        balanced = _balance(matrix)
        # Outside this range, squares of the folded matrix's entries overflow or underflow.
        if 1e-30 < np.abs(balanced).max() < 1e30:
            values = halved_eigenvalues(balanced, structure.suited_to(balanced))
            if values is not None:
                return values
    spectra = [np.linalg.eigvals(matrix[np.ix_(block, block)]) for block in blocks]
    return one_of_each_pair(np.concatenate(spectra), structure)


def _irreducible_blocks(matrix: Array) -> list[Array]:
    """Return the diagonal blocks of the finest block triangular form.

    Mixing them would turn eigenvalues that the zeros fix exactly into ill-conditioned ones.
    """
    if matrix[0].all() and matrix[:, 0].all():
        return [np.arange(len(matrix))]
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix != 0, connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def _balance(matrix: Array) -> Array:
    """Even out rows and columns by a diagonal symplectic similarity in powers of two."""
    from scipy.linalg import get_lapack_funcs

    (gebal,) = get_lapack_funcs(("gebal",), (matrix,))
    x, y = np.split(np.log2(gebal(matrix.T, scale=1, permute=0)[3]), 2)
    exponents = np.rint((x - y) / 2)
    if not exponents.any():
        return matrix
    scale = np.exp2(np.concatenate([exponents, -exponents]))
    return np.asarray(matrix * scale[:, None] / scale)
