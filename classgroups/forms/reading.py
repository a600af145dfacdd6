"""Turn the keywords `form`, `quadratic_form` and `basis` into checked matrices."""

from __future__ import annotations

from typing import Any

import numpy as np

from classgroups.core.errors import InvalidInputError
from classgroups.fields import Array, Field, take
from classgroups.forms.space import Space
from classgroups.linalg.dense import weights

_ASYMMETRY = 1e4  # in units of epsilon


def square_matrix(data: Any, field: Field, size: int, keyword: str) -> Array:
    """A private copy of the matrix that was passed as `keyword`."""
    try:
        matrix = take(data, field).array
    except InvalidInputError as error:
        raise InvalidInputError(f"{keyword}: {error}") from None
    if matrix.shape != (size, size):
        raise InvalidInputError(f"{keyword} must have shape {(size, size)}, not {matrix.shape}")
    return matrix.copy()


def gram_space(field: Field, gram: Array, *, hermitian: bool, quadratic: bool) -> Space:
    """The form with this Gram matrix, which must have the right symmetry."""
    alternating = not (hermitian or quadratic)
    mirrored = field.conj(gram.T) if hermitian else field.neg(gram.T) if alternating else gram.T
    excess = weights(field, field.sub(gram, mirrored))
    if alternating:
        np.fill_diagonal(excess, weights(field, gram.diagonal()))
    allowed = (
        0.0 if field.is_exact else _ASYMMETRY * field.epsilon * weights(field, gram).max(initial=0)
    )
    if excess.max(initial=0) > allowed:
        i, j = divmod(int(excess.argmax()), len(gram))
        kind = "alternating" if alternating else "Hermitian" if hermitian else "symmetric"
        other = "" if i == j else f" and entry ({j}, {i}) is {field.format(gram[j, i])}"
        raise InvalidInputError(
            f"the form is not {kind}: entry ({i}, {j}) is {field.format(gram[i, j])}{other}"
        )
    if quadratic and field.characteristic == 2:
        raise InvalidInputError(
            "in characteristic 2 a Gram matrix does not determine the orthogonal group; "
            "give quadratic_form=W, for Q(v) = v^T W v"
        )
    if field.is_exact and not quadratic:
        return Space(field, gram, hermitian)
    half = field.div(field.one, field.integer(2))
    gram = field.mul(field.add(gram, mirrored), half)
    return Space(field, gram, hermitian, field.mul(gram, half) if quadratic else None)
