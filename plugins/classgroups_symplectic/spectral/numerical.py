"""`eigenvalues` and `williamson`, which work in double precision."""

from __future__ import annotations

from typing import Any

import numpy as np

from classgroups import InvalidInputError
from classgroups.toolkit import Array, Prepared, prepare

from .checks import asymmetry, checked, judge, require_known
from .normal_modes import normal_modes
from .operands import for_each, in_doubles
from .paired_spectrum import paired_spectrum
from .structures import STRUCTURES


def eigenvalues(
    matrix: Any,
    *,
    structure: str = "symplectic",
    form: Any = "block",
    action: str = "columns",
    field: Any = None,
    tol: float | None = None,
) -> Array:
    """Return the eigenvalues in exact pairs: (x, 1/x), (x, -x) or (x, x), by structure.

    Args:
        matrix: A real or complex matrix, or a stack of them. Exact entries are checked exactly.
        structure: `"symplectic"`, `"hamiltonian"` or `"skew-hamiltonian"`.
        form: `"block"`, `"interleaved"`, `"antidiagonal"` or a Gram matrix.
        action: `"columns"` or `"rows"`, as for `classgroups.factor`.
        field: As for `classgroups.factor`.
        tol: Over floats, one bound on the defect, in place of the usual rules.

    Returns:
        A complex128 array in which entries k and l + k are partners. The first half is sorted,
        and lies inside the unit circle (symplectic) or in the left half-plane (Hamiltonian).
        Of a pair on the boundary, it has the member with positive imaginary part.

    Raises:
        NotInGroupError: The matrix should be symplectic, and is not.
        InvalidInputError: The matrix lacks one of the other structures.
        UnsupportedError: The entries hold symbols, or lie in a finite field.
    """
    require_known(structure)
    prepared = prepare(matrix, form=form, action=action, field=field, stacks=True)

    def work(member: Prepared) -> Array:
        standard = checked(member, structure, tol)
        numbers = in_doubles(member.group.field, standard, "charpoly is exact")
        return paired_spectrum(numbers, STRUCTURES[structure])

    return for_each(prepared, work, np.zeros(prepared.matrix.shape[:-1], complex))


def williamson(
    matrix: Any, *, form: Any = "block", action: str = "columns", tol: float | None = None
) -> tuple[Array, Any]:
    """Return Williamson's normal form of a real, symmetric, positive definite matrix.

    Args:
        matrix: V, such as a covariance matrix, or a stack of them.
        form: `"block"`, `"interleaved"`, `"antidiagonal"` or a real Gram matrix.
        action: `"columns"` or `"rows"`: the sense in which S preserves the form.
        tol: One bound on the asymmetry of V, in place of the usual rules.

    Returns:
        The symplectic eigenvalues d, ascending, and symplectic S with V = S diag(d, d) S^T.
        For another form the middle factor is C diag(d, d) C^T, where C is the standard basis:
        for `"interleaved"` that is diag(d0, d0, d1, d1, ...).

    Raises:
        InvalidInputError: V is not symmetric or not positive definite. In the second case the
            message gives its smallest eigenvalue.
    """
    prepared = prepare(matrix, form=form, action=action, field="RR", stacks=True)
    basis, size = prepared.group.basis, prepared.group.size

    def work(member: Prepared) -> Array:
        judge(member, asymmetry(member, member.matrix, "it", alternating=False), "symmetric", tol)
        factor = _cholesky(member.matrix / 2 + member.matrix.T / 2)
        values, modes = normal_modes(basis.rows_to_standard(factor))
        return np.append(values, basis.from_standard(modes))

    both = for_each(prepared, work, np.zeros((*prepared.matrix.shape[:-2], size // 2 + size**2)))
    values, modes = np.split(both, [size // 2], axis=-1)
    return values.copy(), prepared.export(modes.reshape(prepared.matrix.shape))


def _cholesky(matrix: Array) -> Array:
    """Return L with L L^T = matrix, unless the matrix is indefinite or singular in any units."""
    from scipy.linalg.lapack import dpocon, dpotrf

    factor, failed = dpotrf(matrix, lower=True)
    if not failed:
        units = np.sqrt(matrix.diagonal())[:, None]
        norm = np.abs(matrix / units / units.T).sum(axis=0).max()
        if dpocon(factor / units, norm, uplo="L")[0] > np.finfo(float).eps:
            return np.asarray(factor)
    spectrum = np.linalg.eigvalsh(matrix)
    is_noise = 0 < abs(spectrum[0]) <= len(matrix) * np.finfo(float).eps * spectrum[-1]
    raise InvalidInputError(
        f"the matrix is not positive definite: its smallest eigenvalue is {spectrum[0]:.6g}"
        + (f", which is zero to rounding beside {spectrum[-1]:.6g}" if is_noise else "")
    )
