"""ST with nearly all the work in `Field.matmul`. `st_panel` has the formulas and the loops."""

from __future__ import annotations

import numpy as np

from classgroups import Field, Word
from classgroups.toolkit import Array, Element, FormGroup, Letters, column_sizes

from .group import E, F, H
from .st_panel import Panel, close_step, open_step, panel_rows, pull_back, subtract, write_step

PANEL_STEPS = 16
_ENTRIES_AT_ONCE = 1 << 18  # of a product, so that it is subtracted while it is in the cache
_HARMLESS_BITS = 4  # by which the rows of a pair may differ in size
_MOST_BITS = 100  # of a bias, so that it stays far from overflow
_PADDING = 8  # without it, all of a column can fall into the same few lines of the cache


class BlockedReducer:
    """Apply a panel of steps to a column only when it is needed, and then to all at once."""

    def __init__(self, group: FormGroup, matrix: Array) -> None:
        field, size = group.field, group.size
        self.group, self.field = group, field
        self.matrix = field.zeros((size, size + _PADDING * (size >= 128)))
        for pairwise, standard in _blocks(self.matrix[:, :size], matrix):
            pairwise[...] = standard
        width = min(2 * PANEL_STEPS * (1 + size // 1536), size)
        arrays = field.zeros((width, size)), field.zeros(size), field.zeros((3, size))
        self.panel = Panel(*arrays, _biases(field, matrix))
        self.start = 0  # the first delayed step
        self.moves: list[tuple[int, int, int, Element]] = []
        self.skipped: list[int] = []

    def pairings(self, j: int, column: int, others: slice) -> Array:
        top, size = 2 * self.start, len(self.matrix)
        covector = self.field.zeros(size)
        pull_back(self.field, self.matrix, self.panel, self.start, j, column, covector)
        return np.asarray(self.field.matmul(covector[None, top:], self.matrix[top:, others])[0])

    def pivot(self, j: int) -> Element:
        i, is_y = divmod(open_step(self.field, self.matrix, self.panel, self.start, j), 2)
        if i != j or is_y:  # the inverse of the signed permutation that has moved the pivot
            outer = F if is_y else E, j, i, self.field.neg(self.field.one)
            self.moves += [outer, (H if is_y else E, i, j, self.field.one), outer]
        return self.panel.columns[1, 2 * j + 1]

    def reduce(self, j: int, both: bool) -> None:
        close_step(self.field, self.matrix, self.panel, self.start, j, both)
        if not both:
            self.skipped.append(2 * j + 1)
        is_last = j + 1 == self.group.pairs
        if is_last or 2 * (j + 1 - self.start) == len(self.panel.vectors):
            if not is_last:
                self._catch_up(self.matrix, 2 * j + 2, j + 1)
            if self.skipped:
                columns = self.matrix.take(self.skipped, axis=1)
                self._catch_up(columns, 0, j + 1)
                self.matrix[:, self.skipped] = columns
            self.start = j + 1

    def finish(self) -> tuple[Word, Array]:
        # All exchanges of rows come first in the word, as P does in an LU. Spelt as sums between
        # the steps, they would drown small rows in large ones, and the steps would amplify that.
        group, field, size = self.group, self.field, len(self.matrix)
        moves, skipped = Word.of(group, self.moves), set(self.skipped)
        letters, count = Letters.empty(field, len(moves) + group.pairs * (size + 2)), len(moves)
        for array, part in zip(
            letters, (moves.codes, moves.indices, moves.parameters), strict=True
        ):
            array[:count] = part
        for j in range(group.pairs):
            both = 2 * j + 1 not in skipped
            count = write_step(field, self.matrix, self.panel, letters, count, j, both)
        reduced = np.empty((size, size), field.dtype)
        for pairwise, standard in _blocks(self.matrix[:, :size], reduced):
            standard[...] = pairwise
        return Word(group, *letters.cut(0, count)), reduced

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
        panel_rows(field, matrix, self.panel, top, first, pairings, overlaps, multiples)
        height = max(_ENTRIES_AT_ONCE // multiples.shape[1], 64)
        for row in range(bottom, len(matrix), height):
            change = field.matmul(vectors[:, row : row + height].T, multiples)
            subtract(field, matrix, row, first, np.ascontiguousarray(change))


def _biases(field: Field, matrix: Array) -> Array:
    """Have pivots chosen as if a diagonal symplectic matrix had made x_i and y_i equally large.

    A large row adds little to the pairings if its partner is small, and is then a poor pivot.
    """
    if field.is_exact or not matrix.size:
        return np.ones(len(matrix))
    sizes = column_sizes(field, matrix)
    if np.ptp(np.log2(sizes)) > _HARMLESS_BITS:  # a large column would speak for all
        matrix = field.mul(matrix, field.array(1 / sizes))
    x, y = np.split(np.log2(column_sizes(field, matrix.T)), 2)
    exponents = np.where(abs(y - x) > _HARMLESS_BITS, (y - x) / 2, 0).clip(-_MOST_BITS, _MOST_BITS)
    return np.column_stack([2.0**exponents, 0.5**exponents]).ravel()


def _blocks(pairwise: Array, standard: Array) -> list[tuple[Array, Array]]:
    """Views of the blocks A, B, C and D in both orders."""
    half = len(standard) // 2
    sides = [(slice(0, None, 2), slice(half)), (slice(1, None, 2), slice(half, None))]
    return [(pairwise[p, q], standard[r, s]) for p, r in sides for q, s in sides]
