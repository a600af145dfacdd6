"""ST with nearly all the work in `Field.matmul`.

Rows and columns are both in the order x_0, y_0, x_1, y_1, ... Step j is known by two vectors
and a scalar. Let <v, w> be the form on the rows after pair j. The step takes a column w to

    y_j'  = y_j - a[y_j] x_j + <a, w>
    rest' = rest - x_j a - y_j' b
    x_j'  = x_j + <w - x_j a, b> - f y_j'

Here a is the first column over its x_j, and b and f are the rest and the x_j of the second, over
its y_j'. That is a change of rank 2, because H_ij clears where the paper has H_ii. The steps of a
panel are applied to a column only when it is needed, and then to all later columns at once.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from classgroups import Word
from classgroups.toolkit import Array, Element, FormGroup, Letters, kernel, put

from .group import E, F, H

PANEL_STEPS = 24
_ENTRIES_AT_ONCE = 1 << 18  # of a product, so that it is subtracted while it is in the cache


class _Panel(NamedTuple):
    """The delayed steps. Step number s of the panel has the rows 2s and 2s + 1 of each array.

    Attributes:
        vectors: a and b, with zeros up to the step's own pair.
        scalars: a[y_j] and f.
        columns: The two columns of the current step, up to date, and room for a third.
    """

    vectors: Array
    scalars: Array
    columns: Array


class BlockedReducer:
    """Delay the steps, a panel at a time."""

    def __init__(self, group: FormGroup, matrix: Array) -> None:
        field, size, pairs = group.field, group.size, group.pairs
        self.group, self.field, self.matrix = group, field, np.empty((size, size), field.dtype)
        for pairwise, standard in _blocks(self.matrix, matrix):
            pairwise[...] = standard
        width = 2 * min(PANEL_STEPS * (1 + (size > 1536)), pairs)
        self.panel = _Panel(*map(field.zeros, [(width, size), width, (3, size)]))
        self.letters, self.length = Letters.empty(field, pairs * (size + 8)), 0
        self.start = 0  # the first delayed step
        self.skipped: list[int] = []

    def pairings(self, j: int, column: int) -> Array:
        covector = self.field.zeros(len(self.matrix))
        _covector(self.field, self.matrix, self.panel, self.start, j, column, covector)
        top = 2 * self.start
        return self.field.matmul(covector[None, top:], self.matrix[top:, 2 * j :])[0]

    def pivot(self, j: int) -> Element:
        arguments = self.matrix, self.panel, self.letters, self.length, self.start, j
        self.length = _open_step(self.field, *arguments)
        return self.panel.columns[1, 2 * j + 1]

    def reduce(self, j: int, both: bool) -> None:
        arguments = self.matrix, self.panel, self.letters, self.length, self.start, j
        self.length = _close_step(self.field, *arguments, both)
        if not both:
            self.skipped.append(2 * j + 1)
        if 2 * (j + 1 - self.start) == len(self.panel.vectors) or j + 1 == self.group.pairs:
            if j + 1 < self.group.pairs:
                self._catch_up(self.matrix, 2 * j + 2, j + 1)
            if self.skipped:
                columns = self.matrix.take(self.skipped, axis=1)
                self._catch_up(columns, 0, j + 1)
                self.matrix[:, self.skipped] = columns
            self.start = j + 1

    def finish(self) -> tuple[Word, Array]:
        reduced = np.empty_like(self.matrix)
        for pairwise, standard in _blocks(self.matrix, reduced):
            standard[...] = pairwise
        return Word(self.group, *self.letters.cut(0, self.length)), reduced

    def _catch_up(self, matrix: Array, first: int, stop: int) -> None:
        """Apply the steps from `start` up to `stop` to the columns from `first` on."""
        field, top, bottom = self.field, 2 * self.start, 2 * stop
        vectors = self.panel.vectors[: bottom - top]
        covectors = np.empty_like(vectors[:, top:])
        covectors[:, ::2] = field.neg(vectors[:, top + 1 :: 2])
        covectors[:, 1::2] = vectors[:, top::2]
        pairings = np.ascontiguousarray(field.matmul(covectors, matrix[top:, first:]))
        overlaps = np.ascontiguousarray(field.matmul(covectors, vectors[:, top:].T))
        multiples = np.empty_like(pairings)
        _panel_rows(field, matrix, self.panel, top, first, pairings, overlaps, multiples)
        height = max(_ENTRIES_AT_ONCE // multiples.shape[1], 64)
        for row in range(bottom, len(matrix), height):
            change = field.matmul(vectors[:, row : row + height].T, multiples)
            _subtract(field, matrix, row, first, np.ascontiguousarray(change))


def _blocks(pairwise: Array, standard: Array) -> list[tuple[Array, Array]]:
    """Views of the blocks A, B, C and D in both orders."""
    half = len(standard) // 2
    sides = [(slice(0, None, 2), slice(half)), (slice(1, None, 2), slice(half, None))]
    return [(pairwise[p, q], standard[r, s]) for p, r in sides for q, s in sides]


@kernel(inline=True)
def _pairing(field: Any, v: Array, w: Array) -> Any:
    forward = backward = field.zero
    for pair in range(len(v) // 2):
        forward = field.add(forward, field.mul(v[2 * pair], w[2 * pair + 1]))
        backward = field.add(backward, field.mul(v[2 * pair + 1], w[2 * pair]))
    return field.sub(forward, backward)


@kernel
def _fetch(field: Any, matrix: Array, panel: Any, start: int, j: int, column: int, w: Array) -> int:
    """Put a column into w, as it is before step j. Return the row of its best live entry."""
    for row in range(2 * start, len(matrix)):
        w[row] = matrix[row, column]
    for x in range(2 * start, 2 * j, 2):
        slot, rest = x - 2 * start, w[x + 2 :]
        a, b = panel.vectors[slot, x + 2 :], panel.vectors[slot + 1, x + 2 :]
        y = field.sub(w[x + 1], field.mul(panel.scalars[slot], w[x]))
        w[x + 1] = y = field.add(y, _pairing(field, a, rest))
        field.axpy(rest, field.neg(w[x]), a)
        moved = field.sub(w[x], field.mul(panel.scalars[slot + 1], y))
        w[x] = field.add(moved, _pairing(field, rest, b))
        field.axpy(rest, field.neg(y), b)
    best, heaviest = 2 * j, 0.0
    for row in range(2 * j, len(w)):
        if field.weight(w[row]) > heaviest:
            best, heaviest = row, field.weight(w[row])
    return best


@kernel(inline=True)
def _turn(field: Any, first: Array, second: Array) -> None:
    """Replace (first, second) by (second, -first)."""
    for place in range(len(first)):
        first[place], second[place] = second[place], field.neg(first[place])


@kernel
def _bring(field: Any, rows: Array, x: int, best: int) -> None:
    """Move row `best` to row x, by a symplectic signed permutation."""
    _turn(field, rows[x], rows[best])
    if best > x + 1 and best % 2:
        _turn(field, rows[best - 1], rows[x + 1])
    elif best > x + 1:
        _turn(field, rows[x + 1], rows[best + 1])


@kernel
def _open_step(
    field: Any, matrix: Array, panel: Any, letters: Any, count: int, start: int, j: int
) -> int:
    """Bring the best entry of column 2j to x_j, find a, and apply it to column 2j + 1."""
    x, slot, u, v = 2 * j, 2 * (j - start), panel.columns[0], panel.columns[1]
    best = _fetch(field, matrix, panel, start, j, x, u)
    _fetch(field, matrix, panel, start, j, x + 1, v)
    if best != x:
        i, one, minus = best // 2, field.one, field.neg(field.one)
        count = put(field, letters, count, F if best % 2 else E, j, i, minus)
        count = put(field, letters, count, H if best % 2 else E, i, j, one)
        count = put(field, letters, count, F if best % 2 else E, j, i, minus)
        _bring(field, matrix, x, best)
        _bring(field, panel.vectors.T, x, best)
        _bring(field, panel.columns.T, x, best)
    a = panel.vectors[slot]
    factor = field.zero if field.is_zero(u[x]) else field.div(field.one, u[x])
    for row in range(len(a)):
        a[row] = field.mul(u[row], factor) if row > x + 1 else field.zero
    panel.scalars[slot] = field.mul(u[x + 1], factor)
    y = field.sub(v[x + 1], field.mul(panel.scalars[slot], v[x]))
    v[x + 1] = field.add(y, _pairing(field, a[x + 2 :], v[x + 2 :]))
    field.axpy(v[x + 2 :], field.neg(v[x]), a[x + 2 :])
    return count


@kernel
def _close_step(
    field: Any, matrix: Array, panel: Any, letters: Any, count: int, start: int, j: int, both: bool
) -> int:
    """Find b and f, which are 0 unless `both`. Write the step's generators and finished columns."""
    x, slot, u, v = 2 * j, 2 * (j - start), panel.columns[0], panel.columns[1]
    a, b, pairs = panel.vectors[slot], panel.vectors[slot + 1], len(matrix) // 2
    factor = field.div(field.one, v[x + 1]) if both else field.zero
    for row in range(len(b)):
        b[row] = field.mul(v[row], factor) if row > x + 1 else field.zero
    panel.scalars[slot + 1] = field.mul(v[x], factor)
    lower, upper = panel.scalars[slot], panel.scalars[slot + 1]
    for i in range(j + 1, pairs):
        count = put(field, letters, count, H, i, j, a[2 * i + 1])
        lower = field.sub(lower, field.mul(a[2 * i], a[2 * i + 1]))
    for i in range(j + 1, pairs):
        count = put(field, letters, count, E, i, j, a[2 * i])
    count = put(field, letters, count, H, j, j, lower)
    for i in range(j + 1, pairs):
        count = put(field, letters, count, E, j, i, field.neg(b[2 * i + 1]))
        upper = field.add(upper, field.mul(b[2 * i], b[2 * i + 1]))
    for i in range(j + 1, pairs):
        count = put(field, letters, count, F, i, j, b[2 * i])
    for row in range(2 * start, len(matrix)):
        matrix[row, x] = u[row] if row <= x else field.zero
        if both:
            matrix[row, x + 1] = v[row] if row < x or row == x + 1 else field.zero
    return put(field, letters, count, F, j, j, upper)


@kernel
def _covector(
    field: Any, matrix: Array, panel: Any, start: int, j: int, column: int, covector: Array
) -> None:
    """Find the row that gives a column's live pairings from the matrix without delayed steps."""
    w = panel.columns[2]
    best = _fetch(field, matrix, panel, start, j, column, w)
    if field.is_zero(w[best]):
        w[best] = field.one
    factor = field.div(field.one, w[best])
    for row in range(len(w)):
        w[row] = field.mul(w[row], factor) if row >= 2 * j else field.zero
    for x in range(2 * j - 2, 2 * start - 2, -2):  # undo the steps, since they keep pairings
        slot, rest = x - 2 * start, w[x + 2 :]
        a, b = panel.vectors[slot, x + 2 :], panel.vectors[slot + 1, x + 2 :]
        w[x] = _pairing(field, b, rest)
        w[x + 1] = field.sub(field.mul(panel.scalars[slot], w[x]), _pairing(field, a, rest))
        field.axpy(rest, w[x], a)
    for x in range(0, len(w), 2):
        covector[x], covector[x + 1] = field.neg(w[x + 1]), w[x]


@kernel
def _panel_rows(
    field: Any,
    matrix: Array,
    panel: Any,
    top: int,
    first: int,
    pairings: Array,
    overlaps: Array,
    multiples: Array,
) -> None:
    """Finish the panel's own rows, and find the multiples of each a and b that the rest loses.

    `pairings` has those of the vectors with the columns, and `overlaps` those with each other.
    """
    for slot in range(0, len(multiples), 2):
        x, y = matrix[top + slot, first:], matrix[top + slot + 1, first:]
        with_a, with_b = pairings[slot], pairings[slot + 1]
        for earlier in range(slot):
            lost = multiples[earlier]
            field.axpy(x, field.neg(panel.vectors[earlier, top + slot]), lost)
            field.axpy(y, field.neg(panel.vectors[earlier, top + slot + 1]), lost)
            field.axpy(with_a, field.neg(overlaps[slot, earlier]), lost)
            field.axpy(with_b, field.neg(overlaps[slot + 1, earlier]), lost)
        field.axpy(with_a, field.neg(panel.scalars[slot]), x)
        field.axpy(with_b, field.neg(overlaps[slot + 1, slot]), x)
        for place in range(len(x)):
            y[place] = field.add(y[place], with_a[place])
            multiples[slot, place], multiples[slot + 1, place] = x[place], y[place]
            x[place] = field.sub(x[place], with_b[place])
        field.axpy(x, field.neg(panel.scalars[slot + 1]), y)


@kernel
def _subtract(field: Any, matrix: Array, top: int, first: int, change: Array) -> None:
    for row in range(len(change)):
        entries, lost = matrix[top + row, first:], change[row]
        for place in range(len(lost)):
            entries[place] = field.sub(entries[place], lost[place])
