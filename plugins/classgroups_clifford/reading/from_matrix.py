"""A user's matrix, brought to block order with the images of the Paulis in its columns."""

from __future__ import annotations

from typing import Any

import numpy as np

import classgroups as cg
from classgroups.toolkit import Array, as_field, prepare, take


def read_matrix(data: Any, field: Any, form: Any, action: str | None) -> tuple[cg.Group, Array]:
    """The standard group over the matrix's field, and a checked member of it."""
    field = _own_field(data) if field is None else as_field(field)
    if not field.is_field or field.order != field.characteristic:
        raise cg.UnsupportedError(f"circuits are made over the prime fields, not over {field.name}")
    prepared = prepare(data, "symplectic", field=field, form=form, action=action)
    prepared.check(None)
    group, matrix = prepared.group, prepared.matrix
    if action == "rows":
        # M B M^T = B says that M^T preserves the same form, acting on columns.
        group, matrix = cg.group("symplectic", len(matrix), field=field, form=form), matrix.T
    if form is not None:
        matrix = group.basis.to_standard(np.ascontiguousarray(matrix))
        group = cg.group("symplectic", len(matrix), field=field)
    return group, np.ascontiguousarray(matrix)


def _own_field(data: Any) -> cg.Field:
    """The finite field that the matrix carries, or else GF(2) if it has only zeros and ones."""
    if type(data) is not np.ndarray or data.dtype.kind not in "biuf":
        field, data, *_ = take(data)
        if field.order is not None:
            return field
    others = (data != 0) & (data != 1)
    if data.ndim == 2 and others.any():
        i, j = np.argwhere(others)[0]
        raise cg.InvalidInputError(
            f"entry ({i}, {j}) is {data[i, j]}, but a matrix for qubits has only 0 and 1. Pass "
            'field="GF(2)" to reduce it, or another prime field for qudits'
        )
    return as_field("GF(2)")
