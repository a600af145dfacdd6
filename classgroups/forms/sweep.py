"""The strategy `row` for quadratic and Hermitian forms: one pair of columns at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from classgroups.core.progress import progress_steps
from classgroups.core.remainder import Remainder
from classgroups.core.word import Word
from classgroups.fields import Array, Element
from classgroups.forms.frame import bar, opposite, skew_part
from classgroups.forms.group import FormGroup
from classgroups.forms.read_off import polish
from classgroups.forms.roots import EXCHANGE, root_letter
from classgroups.forms.strategy import FormStrategy
from classgroups.jit import kernel
from classgroups.linalg.dense import norm
from classgroups.linalg.paired_lu import no_pivot
from classgroups.linalg.worksheet import Worksheet, adding_sign, multiply


class SweepStrategy(FormStrategy):
    """Clear columns x_j and y_j by row operations. A plugin's subclass only sets `group`."""

    name = "row"
    priority = 10

    def eliminate(self, group: FormGroup, matrix: Array) -> tuple[Word, Remainder]:
        field, frame, pairs = group.field, group.frame, group.pairs
        multiplier, diagonal = group.multiplier_of(matrix), field.zeros(2 * pairs)
        sheet = pairwise_worksheet(group, matrix)
        work = sheet.matrix
        for step in progress_steps(range(pairs), "factoring"):
            sheet.skip_columns(2 * step)
            home, away, first, second = step, pairs + step, 2 * step, 2 * step + 1
            if frame.rounds and norm(field, work[:, second]) > 4 * norm(field, work[:, first]):
                home, away, first, second = away, home, second, first  # the longer is more accurate
            if not bring_pivot(field, frame, sheet, first, home):
                raise no_pivot(step)
            clear_column(field, frame, sheet, first, home)
            diagonal[home] = work[home, first]
            diagonal[away] = field.div(multiplier, bar(field, frame, diagonal[home]))
            # Over floats the second column has cancelled. Mending it would upset any later step.
            if frame.rounds and (step == pairs - 1 or field.is_zero(work[away, second])):
                work[away, second] = diagonal[away]
            if frame.rounds and step == pairs - 1 and len(frame.gram):
                _restore_kernel(group, work, home, second, multiplier)
            clear_column(field, frame, sheet, second, away)
        block = work[2 * pairs :, 2 * pairs :].copy()
        return Word(group, *sheet.written()), Remainder(diagonal, block if block.size else None)


def pairwise_order(size: int, pairs: int) -> Array:
    """The coordinates in the order x_0, y_0, x_1, y_1, ..., kernel."""
    return np.append(np.arange(2 * pairs).reshape(2, pairs).T, np.arange(2 * pairs, size))


def pairwise_worksheet(group: FormGroup, matrix: Array) -> Worksheet:
    """A worksheet with its columns in `pairwise_order`, so that the finished ones come first."""
    size, pairs = group.size, group.pairs
    columns = matrix.take(pairwise_order(size, pairs), axis=1)
    return Worksheet.start(group, columns, 2 * pairs * (size + 4))


def _restore_kernel(
    group: FormGroup, work: Array, home: int, column: int, multiplier: Element
) -> None:
    """Recompute the column's kernel entries from the pivot row, which has not cancelled."""
    field, frame, z = group.field, group.frame, 2 * group.pairs
    away, block = opposite(group.pairs, home), work[z:, z:].copy()
    polish(field, frame, block, multiplier, field.zeros((2, *block.shape)))
    along = field.matmul(block, frame.adjoint(field, work[None, home, z:]))[:, 0]
    factor = field.div(work[away, column], field.mul(multiplier, frame.gram[0]))
    work[z:, z:], work[away, z:] = block, field.zeros(len(block))
    work[z:, column] = field.mul(along, field.neg(factor))


@kernel(allocates=False)
def _multiply_root(field: Any, frame: Any, sheet: Any, target: int, source: int, a: Any) -> None:
    code, i, j, parameter = root_letter(field, frame, target, source, a)
    multiply(field, sheet, code, i, j, parameter)


@kernel(allocates=False)
def bring_pivot(field: Any, frame: Any, sheet: Any, column: int, home: int) -> bool:
    """Make the isotropic column's entry at `home` non-zero, and over floats large."""
    pairs, entries = frame.pairs, sheet.matrix[:, column]
    step, away = home % pairs, opposite(pairs, home)
    best, heaviest = away, 0.0
    for coordinate in range(2 * pairs):
        if coordinate % pairs > step and field.weight(entries[coordinate]) > heaviest:
            best, heaviest = coordinate, field.weight(entries[coordinate])
    if heaviest == 0 or (frame.rounds and field.weight(entries[away]) > 2 * heaviest):
        best, heaviest = away, field.weight(entries[away])
    if field.weight(entries[home]) > (heaviest / 2 if frame.rounds else 0) or heaviest == 0:
        return bool(field.weight(entries[home]) > 0)
    unit, gain = field.one, entries[best]
    if best == away and not frame.quadratic:
        unit, gain = frame.skew, field.mul(frame.skew, gain)
    elif best == away and step < pairs - 1:  # no root element acts within the pair
        best = step + 1
        _multiply_root(field, frame, sheet, best, away, adding_sign(field, entries[best], gain))
        gain = entries[best]
    elif best == away and len(frame.gram):
        have = field.sub(entries[home], field.mul(frame.square[0], gain))
        gain = field.neg(field.mul(frame.gram[0], entries[2 * pairs + frame.partner[0]]))
        _multiply_root(field, frame, sheet, 2 * pairs, away, adding_sign(field, have, gain))
        return True
    elif best == away:
        multiply(field, sheet, EXCHANGE, step, step, field.one)
        return True
    sign = adding_sign(field, entries[home], gain)
    _multiply_root(field, frame, sheet, home, best, field.mul(sign, unit))
    return True


@kernel(allocates=False)
def clear_column(field: Any, frame: Any, sheet: Any, column: int, home: int) -> None:
    """Clear the live entries of an isotropic column with its entry at `home`."""
    pairs, entries = frame.pairs, sheet.matrix[:, column]
    factor = field.neg(field.div(field.one, entries[home]))
    for coordinate in range(len(entries)):
        if coordinate >= 2 * pairs or coordinate % pairs > home % pairs:
            a = field.mul(entries[coordinate], factor)
            _multiply_root(field, frame, sheet, coordinate, home, a)
    away = opposite(pairs, home)
    a = skew_part(field, frame, field.mul(entries[away], factor))
    _multiply_root(field, frame, sheet, away, home, a)
