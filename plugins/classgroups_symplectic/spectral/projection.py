"""The nearest symplectic matrix, by Newton's method with steps of least norm.

The usual iteration M <- M (3 - M* M) / 2, with M* = J^-1 M^T J, converges too, but it moves M
by its error times its condition number.
"""

from __future__ import annotations

import numpy as np

from classgroups.toolkit import Array

from .structures import times_j

_EPSILON = float(np.finfo(float).eps)
_MOST_STEPS = 40
# Past this the SVD loses the small singular values, unless a change of units restores them.
_LARGEST_UNSCALED = 1e6


def projected(matrix: Array) -> Array | None:
    """Return a symplectic matrix near one in the standard basis, or None if none is found."""
    if not matrix.any():
        return None
    units = _even_units(matrix)
    for scale in [1.0, units] if np.abs(matrix).max() < _LARGEST_UNSCALED else [units]:
        result = matrix
        for _ in range(_MOST_STEPS):
            if _has_defect_below(result * units) and _has_defect_below(result):
                return result
            step = least_step(result * scale, _form_error(result * scale))
            # Uncoupled planes stay uncoupled, whatever noise the SVD adds.
            step[(result == 0) & (np.abs(step) < 64 * _EPSILON * np.abs(step).max())] = 0
            result = result + step / scale
            if not np.isfinite(result).all():
                break
    return None


def may_be_rounded_member(matrix: Array, bound: float) -> bool:
    """Whether a matrix is invertible, and has a small defect that it does not owe to its units."""
    evened = matrix * _even_units(matrix)
    return bool(np.linalg.matrix_rank(evened) == len(matrix)) and _has_defect_below(evened, bound)


def owes_defect_to_units(matrix: Array, bound: float) -> bool:
    """Whether the defect passes the bound once very uneven units are evened out."""
    if np.abs(matrix).max() < 100:
        return False
    units = _even_units(matrix)
    return bool(units.max() > 32) and not _has_defect_below(matrix * units, bound)


def _has_defect_below(matrix: Array, bound: float = 4 * _EPSILON) -> bool:
    for side in (matrix, matrix.T):
        lengths = np.hypot.reduce(np.abs(side))
        if not (np.abs(_form_error(side)) <= bound * np.outer(lengths, lengths)).all():
            return False
    return True


def least_step(matrix: Array, error: Array) -> Array:
    """Return the smallest D with M^T J D + D^T J M = -error. M's SVD decouples the equations."""
    left, values, right = np.linalg.svd(matrix)
    values = np.maximum(values, _EPSILON * values[0])
    error = right.conj() @ error @ right.conj().T
    multipliers = (error - error.T) / 2 / (values[:, None] ** 2 + values**2)
    return times_j(left.conj() * values @ multipliers @ right)


def _form_error(matrix: Array) -> Array:
    """Return M^T J M - J in about twice the working precision.

    Plain rounding errors, divided by small singular values, would swamp the step. So the columns
    are cut into slices that have few enough bits for BLAS to multiply them exactly.
    """
    bits = (51 - len(matrix).bit_length()) // 2
    grid = np.ldexp(1.0, np.frexp(np.abs(matrix).max(axis=0))[1] - bits)
    high = np.round(matrix / grid) * grid
    middle = np.round((matrix - high) / grid * 2.0**bits) * grid / 2.0**bits
    low = matrix - high - middle
    cross, tail = high.T @ times_j(middle), high.T @ times_j(low)
    leading = high.T @ times_j(high) + (cross - cross.T) - times_j(np.eye(len(matrix)))
    return np.asarray(leading + (tail - tail.T + (middle + low).T @ times_j(middle + low)))


def _even_units(matrix: Array) -> Array:
    """Return powers of two, a symplectic scaling of each side, that even out x's and y's."""
    scale = np.ones(matrix.shape)
    for turn, axis in enumerate((0, 1) * 8):
        x, y = np.split(np.frexp(np.abs(matrix * scale).max(axis=axis))[1], 2)
        shift = (y - x) // 2
        if turn and np.abs(shift).max() <= 1:
            break
        scale = np.ldexp(scale, np.expand_dims(np.concatenate([shift, -shift]), axis))
    return scale
