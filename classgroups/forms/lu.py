"""The strategy `lu`, for any group with a form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from classgroups.core.factorization import probed_residual
from classgroups.core.progress import progress_steps
from classgroups.core.remainder import Remainder
from classgroups.core.stack import blaming
from classgroups.core.word import Word
from classgroups.fields import Array, Element
from classgroups.forms.group import FormGroup
from classgroups.forms.read_off import Scratch, longest_word, read_off
from classgroups.forms.strategy import FormStrategy
from classgroups.jit import kernel
from classgroups.linalg.blocked_lu import blocked_lu
from classgroups.linalg.packed_lu import packed_lu
from classgroups.linalg.paired_lu import PairedLU, eliminate, load, no_pivot, store, unblocked_lu
from classgroups.linalg.replay import Letters

_LARGEST_IN_ONE_CALL = 64
_LARGEST_UNBLOCKED_FLOAT = 128
_HARMLESS_GROWTH = 32
_ENTRIES_PER_CALL = 1 << 22


class PairedLUStrategy(FormStrategy):
    """Read the word off a paired LU. A plugin's subclass only sets `group`."""

    name = "lu"
    priority = 20
    is_stable = True

    def eliminate(self, group: FormGroup, matrix: Array) -> tuple[Word, Remainder]:
        field, size = group.field, group.size
        if _fits_one_call(group):
            return _Packed.of(group, matrix[None])(0)
        multiplier = group.multiplier_of(matrix)
        if field.order == 2 and field.native is not None:
            return word_of(group, packed_lu(matrix, group.pairs), multiplier)
        if not field.weighs_pivots and size > _LARGEST_IN_ONE_CALL // 4:
            return word_of(group, blocked_lu(field, matrix, group.pairs), multiplier)
        if field.native is not None and size > _LARGEST_UNBLOCKED_FLOAT:
            result = _with_row_pivots(group, matrix, multiplier)
            if result is not None:
                return result
        return word_of(group, unblocked_lu(field, matrix, group.pairs), multiplier)

    def eliminate_stack(
        self, group: FormGroup, stack: Array
    ) -> Callable[[int], tuple[Word, Remainder]]:
        if _fits_one_call(group):
            return _Packed.of(group, stack)
        return super().eliminate_stack(group, stack)


def word_of(group: FormGroup, lu: PairedLU, multiplier: Element) -> tuple[Word, Remainder]:
    """The word and the remainder that a paired LU stands for."""
    field, size, pairs = group.field, group.size, group.pairs
    letters = Letters.empty(field, longest_word(size, pairs))
    scratch, diagonal = Scratch.empty(field, size, pairs), field.zeros(2 * pairs)
    count = read_off(field, group.frame, lu, multiplier, scratch, letters, 0, diagonal)
    remainder = Remainder(diagonal, lu.middle if len(lu.middle) else None)
    return Word(group, *letters.cut(0, count)), remainder


def _with_row_pivots(
    group: FormGroup, matrix: Array, multiplier: Element
) -> tuple[Word, Remainder] | None:
    """The blocked result over floats, or None if pivoting over rows alone has cost digits."""
    field = group.field
    lu = blocked_lu(field, matrix, group.pairs)
    word, remainder = word_of(group, lu, multiplier)
    rounding = 4 * group.size * field.epsilon
    # The LU predicts the last y's own entry without having looked at it, which reveals noise.
    last = group.size - group.pairs
    entry = matrix[lu.rows[last], lu.columns[last]] - lu.lower[:, last] @ lu.upper[:, last]
    surprise = abs(abs(entry) - abs(remainder.diagonal[-1])) / abs(lu.upper[0, 0])
    if surprise <= 32 * rounding and _growth(field, lu.upper) <= _HARMLESS_GROWTH:
        return word, remainder
    residual = probed_residual(word, remainder, matrix)
    return (word, remainder) if residual <= rounding else None


@kernel
def _growth(field: Any, upper: Array) -> float:
    """The largest root mean square of a row of U, relative to its pivot."""
    largest = 0.0
    for step in range(len(upper)):
        row = upper[step, step : upper.shape[1] - step]
        squares = np.vdot(row, row).real / len(row)
        largest = max(largest, np.sqrt(squares) / field.weight(row[0]))
    return largest


def _fits_one_call(group: FormGroup) -> bool:
    return group.size <= _LARGEST_IN_ONE_CALL and group.field.native is not None


@dataclass(slots=True)
class _Packed:
    """The results for a stack of small matrices, end to end in the same arrays."""

    group: FormGroup
    letters: Letters
    ends: Array
    diagonals: Array
    blocks: Array

    @classmethod
    def of(cls, group: FormGroup, stack: Array) -> _Packed:
        field, size, pairs, count = group.field, group.size, group.pairs, len(stack)
        letters = Letters.empty(field, count * longest_word(size, pairs))
        ends = np.zeros(count + 1, np.int64)
        diagonals = np.empty((count, 2 * pairs), field.dtype)
        blocks = np.empty((count, size - 2 * pairs, size - 2 * pairs), field.dtype)
        multipliers = group.multipliers_of(stack)
        arguments = (group.frame, stack, multipliers, letters, ends, diagonals, blocks)
        batch = _ENTRIES_PER_CALL // (size * size + 1)
        for start in progress_steps(range(0, count, batch), "factoring"):
            index, step = _factor_all(field, *arguments, start, min(start + batch, count))
            if index >= 0 and count == 1:
                raise no_pivot(step)
            if index >= 0:
                with blaming(index):
                    raise no_pivot(step)
        return cls(group, letters, ends, diagonals, blocks)

    def __call__(self, index: int) -> tuple[Word, Remainder]:
        word = Word(self.group, *self.letters.cut(self.ends[index], self.ends[index + 1]))
        block = self.blocks[index] if self.blocks.size else None
        return word, Remainder(self.diagonals[index], block)

    def __reduce__(self) -> tuple[Any, ...]:
        filled = self.letters.cut(0, self.ends[-1])
        return _Packed, (self.group, filled, self.ends, self.diagonals, self.blocks)


@kernel
def _factor_all(
    field: Any,
    frame: Any,
    stack: Array,
    multipliers: Array,
    letters: Any,
    ends: Array,
    diagonals: Array,
    blocks: Array,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """Return the member and the step that have no pivot, or -1."""
    size, pairs, dtype = stack.shape[1], frame.pairs, stack.dtype
    integers, elements = (
        np.empty((6, size), np.int64),
        np.empty((size + 2 * pairs + 4, size), dtype),
    )
    kernel_space = np.empty((3, size - 2 * pairs, size - 2 * pairs), dtype)
    work, factors = elements[:size], elements[size + 4 :]
    lu = PairedLU(integers[4], integers[5], factors[:pairs], factors[pairs:], kernel_space[2])
    scratch = Scratch(integers[:4], elements[size : size + 4], kernel_space[:2])
    for index in range(start, stop):
        load(field, stack[index], work, lu)
        for step in range(pairs):
            if not eliminate(field, work, lu, step, frame.rounds):
                return index, step
        store(field, work, lu)
        multiplier = multipliers[index] if len(multipliers) else field.one
        ends[index + 1] = read_off(
            field, frame, lu, multiplier, scratch, letters, ends[index], diagonals[index]
        )
        for row in range(len(lu.middle)):
            for column in range(len(lu.middle)):
                blocks[index, row, column] = lu.middle[row, column]
    return -1, -1
