"""The paired LU over GF(2), on packed bits, eight steps at a time with Four Russians tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from classgroups.core.progress import progress_steps
from classgroups.fields import Array
from classgroups.jit import kernel
from classgroups.linalg.paired_lu import PairedLU, bring, coordinates, no_pivot


def packed_lu(matrix: Array, pairs: int) -> PairedLU:
    """Factor a matrix of zeros and ones. Its rows and columns are never moved."""
    size = len(matrix)
    packed = np.zeros((size, -(-size // 512) * 64), np.uint8)  # whole cache lines
    packed[:, : -(-size // 8)] = np.packbits(matrix, axis=1, bitorder="little")
    rows, columns = coordinates(size, pairs), coordinates(size, pairs)
    multipliers = np.zeros((-(-pairs // 8), size), np.uint8)
    table = np.zeros((256, packed.shape[1] // 8), np.uint64)
    for start in progress_steps(range(0, pairs, 8), "factoring"):
        stop = min(start + 8, pairs)
        step = _eight_steps(packed, rows, multipliers[start // 8], table, pairs, start, stop)
        if step < stop:
            raise no_pivot(step)
    bits = np.arange(8, dtype=np.uint8)[:, None]
    lower = multipliers.take(rows, axis=1)[:, None, :] >> bits
    lower &= 1
    finished = np.unpackbits(packed[rows[: size - pairs]], axis=1, count=size, bitorder="little")
    upper = finished[:pairs]
    upper[:, pairs:] = np.hstack([upper[:, 2 * pairs :], upper[:, pairs : 2 * pairs][:, ::-1]])
    middle = finished[pairs:, 2 * pairs :].copy()
    return PairedLU(rows, columns, lower.reshape(-1, size)[:pairs], upper, middle)


@kernel(interpret=False)
def _eight_steps(
    packed: Array, rows: Array, multipliers: Array, table: Array, pairs: int, start: int, stop: int
) -> int:
    """Clear one byte of columns. Return the first step without a pivot."""
    size = len(rows)
    panel = np.zeros(size, np.uint8)
    for position in range(start, size - start):
        panel[position] = packed[rows[position], start // 8] & ((1 << (stop - start)) - 1)
    for step in range(start, stop):
        bit, pivot = step - start, step
        while pivot < size - step and (pairs <= pivot < size - pairs or ~panel[pivot] >> bit & 1):
            pivot += 1
        if pivot == size - step:
            return step
        bring(rows, step, pivot)
        bring(panel, step, pivot)
        later_bits = panel[step] >> (bit + 1) << (bit + 1)
        below = panel[step + 1 : size - step]
        for place in range(len(below)):  # the cleared bit stays, as the multiplier
            below[place] ^= (below[place] >> bit & 1) * later_bits
    words, first = packed.view(np.uint64), start // 512 * 8
    for step in range(start, stop):
        filled, pivot_row = 1 << (step - start), words[rows[step], first:]
        _add(pivot_row, table[panel[step] & (filled - 1), first:])
        for entry in range(filled):
            _sum(table[filled + entry, first:], table[entry, first:], pivot_row)
    for position in range(start, size - start):
        multipliers[rows[position]] = panel[position]
        if stop <= position < size - stop:
            _add(words[rows[position], first:], table[panel[position], first:])
    return stop


@kernel(inline=True)
def _add(target: Any, source: Any) -> None:
    for place in range(len(target)):
        target[place] ^= source[place]


@kernel(inline=True)
def _sum(target: Any, first: Any, second: Any) -> None:
    for place in range(len(target)):
        target[place] = first[place] ^ second[place]
