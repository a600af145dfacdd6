"""Williamson's normal form from a Cholesky factor.

If V = B B^T, and a rotation of B's columns gives B^T J B = [[0, D], [-D, 0]], then
S = B diag(D, D)^(-1/2). The rotation comes from orthogonal factorizations alone, so that S is
symplectic however the symplectic eigenvalues cluster.
"""

from __future__ import annotations

import numpy as np

from classgroups.toolkit import Array

from .structures import times_j

# A pass resolves modes to the rounding of its largest. Those this much smaller get another.
_RANGE_OF_A_PASS = 1e-3


def normal_modes(factor: Array) -> tuple[Array, Array]:
    """Return ascending d and symplectic S with S diag(d, d) S^T = factor factor^T."""
    columns = factor.copy()  # the two columns of a mode side by side, largest mode first
    values = np.zeros(len(factor) // 2)
    done = 0
    while done < len(values):
        values[done:], columns[:, 2 * done :] = _rotate_to_modes(columns[:, 2 * done :])
        done += int(np.count_nonzero(values[done:] >= _RANGE_OF_A_PASS * values[done]))
        if done < len(values):
            for _ in range(2):
                columns = _decouple(columns, values[:done])
    values = values[::-1].copy()
    modes = (columns[:, ::2] + 1j * columns[:, 1::2])[:, ::-1] / np.sqrt(values)
    modes = _fix_phases(modes)
    return values, np.hstack([modes.real, modes.imag])


def _rotate_to_modes(columns: Array) -> tuple[Array, Array]:
    """Return descending d, and rotated columns of which 2k and 2k+1 pair to d[k]."""
    from scipy.linalg import hessenberg, svd

    x, y = np.split(columns, 2)
    pairings = x.T @ y
    tridiagonal, rotation = hessenberg(pairings - pairings.T, calc_q=True, check_finite=False)
    # A skew tridiagonal matrix couples even indices only to odd ones, by a bidiagonal matrix.
    below = np.diag(tridiagonal, -1)
    left, values, right = svd(np.diag(-below[::2]) + np.diag(below[1::2], -1), check_finite=False)
    rotated = columns @ rotation
    rotated[:, ::2], rotated[:, 1::2] = rotated[:, ::2] @ left, rotated[:, 1::2] @ right.T
    return values, rotated


def _decouple(columns: Array, values: Array) -> Array:
    """Rotate the trace that rounding leaves of the finished modes out of the other columns."""
    count = 2 * len(values)
    pairings = columns[:, :count].T @ times_j(columns[:, count:])
    angles = np.zeros((len(columns), len(columns)))
    angles[0:count:2, count:] = pairings[1::2] / values[:, None]
    angles[1:count:2, count:] = -pairings[::2] / values[:, None]
    angles -= angles.T
    # Cayley's transform, which is orthogonal even where the angles are not tiny.
    return np.asarray(columns + columns @ np.linalg.solve(np.eye(len(angles)) - angles / 2, angles))


def _fix_phases(modes: Array) -> Array:
    """Turn each mode so that its largest position entry is real and positive."""
    rows = np.abs(modes[: len(modes) // 2]).argmax(axis=0)
    largest = rows, np.arange(len(rows))
    lengths = np.abs(modes[largest])
    modes = modes * (lengths / modes[largest])
    modes[largest] = lengths
    return np.asarray(modes)
