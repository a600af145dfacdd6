"""Between moves and the generators E, F and H.

E_ij is the move (X_i, Z_j), F_ij is (X_i, X_j) and H_ij is (Z_i, Z_j), also for i = j. A word is
a product of matrices, so it lists its generators against the order of time.
"""

from __future__ import annotations

import numpy as np

from classgroups import Group, Word
from classgroups.toolkit import Array, kernel

from .moves import Ints, Moves, X, Y, Z


def word_to_moves(word: Word, up_to_permutation: bool) -> Moves:
    pairs = _pairs(word.codes, word.indices, word.parameters)
    return Moves.of(pairs, word.group.size // 2, up_to_permutation)


@kernel
def _pairs(codes: Array, indices: Array, parameters: Array) -> Ints:
    pairs = np.empty((len(codes), 2), np.int64)
    count = 0
    for k in range(len(codes) - 1, -1, -1):
        pairs[count, 0] = 4 * int(indices[k, 0]) + (Z if codes[k] == 2 else X)
        pairs[count, 1] = 4 * int(indices[k, 1]) + (X if codes[k] == 1 else Z)
        count += int(parameters[k])
    return pairs[:count]


def moves_to_word(moves: Moves, group: Group) -> Word:
    """The word for moves whose last layer permutes nothing."""
    pairs = align(moves.pairs, moves.frame, True)[0][::-1]
    pairs = np.where((pairs[:, :1] & 3) > (pairs[:, 1:] & 3), pairs[:, ::-1], pairs)
    first, second = (pairs & 3).T
    codes = np.where(first != second, 0, np.where(first == X, 1, 2))
    indices = np.where((codes == 0)[:, None], pairs, np.sort(pairs, axis=1)) >> 2
    return Word(group, codes, indices, np.ones(len(codes), np.uint8))


@kernel
def align(pairs: Ints, frame: Ints, for_word: bool) -> tuple[Ints, Ints]:
    """Insert one-qubit moves so that every move is a generator, or else a gate: S, H, CX or CZ.

    The last layer is spelt out too, but for its permutation, which is returned.
    """
    n = len(frame) // 4
    pending, final = np.arange(4 * n), np.empty(4 * n, np.int64)
    for port in range(4 * n):
        final[frame[port]] = port & 3
    out = np.empty((4 * len(pairs) + 4 * n, 2), np.int64)
    count = 0
    for k in range(len(pairs)):
        p, q = pairs[k, 0], pairs[k, 1]
        if pending[p] & 3 == Y:
            count = _emit_turn(out, count, pending, p >> 2, Z)
        if pending[q] & 3 == Y:
            count = _emit_turn(out, count, pending, q >> 2, Z)
        if pending[p] & 3 == X and pending[q] & 3 == X and not for_word:
            # One end needs a Hadamard gate. Prefer an end that would need it later anyway.
            count = _emit_turn(out, count, pending, (p if final[p] == Z else q) >> 2, Y)
        out[count, 0], out[count, 1] = pending[p], pending[q]
        count += 1
    permutation = np.empty(n, np.int64)
    for qubit in range(n):
        wire = frame[4 * qubit] >> 2
        permutation[wire] = qubit
        if pending[frame[4 * qubit + Z]] & 3 == (X if for_word else Y):
            count = _emit_turn(out, count, pending, wire, Z)
        if pending[frame[4 * qubit + Z]] & 3 != Z:
            count = _emit_turn(out, count, pending, wire, X if for_word else Y)
        if pending[frame[4 * qubit + X]] & 3 != X:
            count = _emit_turn(out, count, pending, wire, Z)
    return out[:count], permutation


@kernel(inline=True)
def _emit_turn(out: Ints, count: int, pending: Ints, qubit: int, axis: int) -> int:
    out[count, 0] = out[count, 1] = 4 * qubit + axis
    for port in range(4 * qubit + 1, 4 * qubit + 4):
        if pending[port] & 3 != axis:
            pending[port] ^= axis
    return count + 1
