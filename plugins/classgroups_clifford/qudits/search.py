"""Few two-index generators for a symplectic matrix over GF(p): a greedy search, column by column.

View the matrix as 2 x 2 blocks, whose rows are x_i and y_i. A *move* picks the combinations
r_i = s x_i + t y_i and r_j = u x_j + v y_j, then adds (t, -s) r_j to the rows of qudit i and
(v, -u) r_i to those of qudit j. It is one two-index generator up to one-index ones. It takes
det(r_i, r_j) from the determinant of block i and gives it to block j, so one move makes an
invertible block singular, and a second makes it zero. Of the moves that do this in the cheapest
column, the search takes the one that helps the next columns most.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from classgroups import Field, Group, Word
from classgroups.toolkit import Array, Element, kernel, progress_steps

from .moves import E, F, H, Move, block_rank, propose, rank_after, spell_inverse, spell_move

# At effort 1: the blocks that all searches together may look at, and the most trials per move.
_WORK, _TRIALS = 4e6, 200
_WINDOW = 12
_ANYWHERE = -1
# Lehmer's generator, which gives the same draws in Python and compiled.
_MULTIPLIER, _MODULUS = 48_271, 2**31 - 1


class _Plan(NamedTuple):
    decay: float
    trials: int
    window: int
    seed: int


def short_word(
    group: Group, matrix: Array, effort: float, up_to_permutation: bool
) -> tuple[Word, Array]:
    """A word, and the permutation that is to follow it, for a matrix with multiplier 1."""
    field, n = group.field, len(matrix) // 2
    # Entries that are Python objects cannot be compiled, and are some hundred times slower.
    work = _WORK * effort / max(n, 1) ** 2 / (1 if field.native else 300)
    window = min(n, _WINDOW) or 1
    trials = int(max(2, min(_TRIALS * effort, work / window)))
    runs = int(max(1, min(6 * effort, work / window / trials)))
    found = []
    for run in range(runs):
        plan = _Plan((0.6, 0.9, 0.75)[run // 2 % 3], trials, window, run + 1)
        if run % 2:
            word, homes = _reduce(group, _inverse(field, matrix), plan, up_to_permutation)
            found.append((word, np.argsort(homes)))
        else:
            # W M = P, so M = P (P^-1 W^-1 P): the inverse word, on the qudits as they began.
            word, homes = _reduce(group, matrix.copy(), plan, up_to_permutation)
            word = word.inverse()
            indices = np.argsort(homes)[word.indices]
            indices = np.where(word.codes[:, None] == 0, indices, np.sort(indices, axis=1))
            found.append((Word(group, word.codes, indices, word.parameters), homes))
    return min(found, key=lambda result: np.count_nonzero(np.diff(result[0].indices)))


def _inverse(field: Field, matrix: Array) -> Array:
    n = len(matrix) // 2
    (a, c), (b, d) = (np.hsplit(half, 2) for half in (matrix.T[:n], matrix.T[n:]))
    return np.ascontiguousarray(np.block([[d, field.neg(b)], [field.neg(c), a]]), field.dtype)


def _reduce(group: Group, rows: Array, plan: _Plan, up_to_permutation: bool) -> tuple[Word, Array]:
    """The word that turns `rows` into a permutation, and the qudit on which each column ends."""
    field, n = group.field, len(rows) // 2
    small = np.arange(-3, 4) if field.characteristic > 7 else np.arange(field.characteristic)
    scalars = field.array(small)
    # In a small field, two invertible blocks often become singular in the same move.
    prices = np.array([0, 1, max(1.5, 2 - 1.5 / field.characteristic)])
    homes = np.empty(n, np.int64)
    live = np.arange(n)
    words = []
    for step in progress_steps(range(n), "searching"):
        ranks = _ranks(field, rows, live)
        costs = prices[ranks].sum(axis=0)
        if not up_to_permutation:
            costs += np.array([3, 1, 0])[ranks[live, np.arange(len(live))]]
        order = np.argsort(costs, kind="stable")
        live, ranks = live[order], np.ascontiguousarray(ranks[:, order[: plan.window]])
        gains = np.outer(plan.decay ** np.arange(ranks.shape[1]), prices)
        home = _ANYWHERE if up_to_permutation else int(live[0])
        # Each move takes at most three generators, and each block at most two moves.
        steps, parameters = np.empty((6 * n + 16, 3), np.int64), field.zeros(6 * n + 16)
        count, homes[live[0]] = _finish_column(
            field, rows, live, ranks, gains, home, scalars, plan.trials,
            plan.seed * 65_537 + step, steps, parameters,
        )  # fmt: skip
        kept = np.flatnonzero(field.nonzero(parameters[:count]))[::-1]
        words.append(Word(group, steps[kept, 0], steps[kept, 1:], parameters[kept]))
        live = live[1:]
    return Word.join(group, words[::-1]), homes


@kernel
def _ranks(field: Field, rows: Array, columns: Array) -> Array:
    ranks = np.empty((len(rows) // 2, len(columns)), np.int64)
    for i in range(len(ranks)):
        for k in range(len(columns)):
            ranks[i, k] = block_rank(field, rows, i, columns[k])
    return ranks


@kernel
def _finish_column(
    field: Field,
    rows: Array,
    columns: Array,
    ranks: Array,
    prices: Array,
    home: int,
    scalars: Array,
    trials: int,
    seed: int,
    steps: Array,
    parameters: Array,
) -> tuple[int, int]:
    """Reduce columns[0] to one identity block; return the count of generators and its qudit."""
    n, window = ranks.shape
    lead, count = columns[0], 0
    qudits = np.empty(n, np.int64)  # those with an invertible block in the lead, then the others
    while True:
        touched = invertible = 0
        for rank in (2, 1):
            invertible = touched
            for i in range(n):
                if ranks[i, 0] == rank:
                    qudits[touched] = i
                    touched += 1
        astray = home != _ANYWHERE and ranks[home, 0] < 2
        finished = touched == 1 and not astray
        new, values = steps[count:], parameters[count:]
        if finished:
            i = j = qudits[0]
            length = spell_inverse(field, rows, i, lead, new, values)
        else:
            draw = (seed + 7919 * count) % _MODULUS
            live = qudits[:touched]
            i, j, move = _best_move(
                field, rows, columns, ranks, prices, live, invertible, home, scalars, trials, draw
            )
            length = spell_move(field, i, j, move, new, values)
        for k in range(length):
            _apply(field, rows, new[k], values[k])
        count += length
        if finished:
            return count, i
        for k in range(window):
            ranks[i, k] = block_rank(field, rows, i, columns[k])
            ranks[j, k] = block_rank(field, rows, j, columns[k])


@kernel(inline=True)
def _best_move(
    field: Field,
    rows: Array,
    columns: Array,
    ranks: Array,
    prices: Array,
    qudits: Array,
    invertible: int,
    home: int,
    scalars: Array,
    trials: int,
    draw: int,
) -> tuple[int, int, Move]:
    """Sample moves that lower the lead column, or raise its home block while that is singular."""
    astray = home != _ANYWHERE and ranks[home, 0] < 2
    best, least, tried = (home, home, (field.zero, field.zero, field.zero, field.zero)), np.inf, 0
    while tried < min(trials, 8 * len(qudits) ** 2) or least == np.inf:
        tried += 1
        draw = (draw or 1) * _MULTIPLIER % _MODULUS
        i = qudits[draw % (invertible if astray else len(qudits))]
        j = home if astray else qudits[(draw >> 15) % (invertible if tried & 1 else len(qudits))]
        if i in (j, home):
            continue
        draw = draw * _MULTIPLIER % _MODULUS
        move = propose(field, rows, columns[0], i, j, scalars, draw)
        change = 0.0
        for k in range(ranks.shape[1]):
            first, second = rank_after(field, rows, columns[k], i, j, move)
            if not k:
                lowers = astray or first + second < ranks[i, 0] + ranks[j, 0]
                if not lowers or (j == home and second < min(2, ranks[j, 0] + 1)):
                    change = np.inf
                    break
            change += prices[k, first] - prices[k, ranks[i, k]]
            change += prices[k, second] - prices[k, ranks[j, k]]
        if change < least:
            best, least = (i, j, move), change
    return best


@kernel(inline=True)
def _apply(field: Field, rows: Array, step: Array, a: Element) -> None:
    code, i, j = step[0], step[1], step[2]
    n = len(rows) // 2
    target, source = n if code == H else 0, n if code == F else 0
    for _ in range(0 if field.is_zero(a) else 1 if i == j else 2):
        field.axpy(rows[target + i], a, rows[source + j])
        i, j = j, i
        if code == E:
            target, source, a = n, n, field.neg(a)
