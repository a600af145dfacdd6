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
from classgroups.toolkit import Array, kernel, progress_steps

from .moves import block_rank, make_move, propose, rank_after, to_identity

# At effort 1: the blocks that all searches together may look at, and the most trials per move.
_WORK, _TRIALS = 4e6, 200
_WINDOW = 12
_ANYWHERE = -1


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
        steps, parameters = steps[:count][::-1], parameters[:count][::-1]
        words.append(Word(group, steps[:, 0], steps[:, 1:], parameters))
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
    state: int,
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
        if touched == 1 and not astray:
            return to_identity(field, rows, qudits[0], lead, steps, parameters, count), qudits[0]
        best = (field.zero, field.zero, field.zero, field.zero)
        first = second = tried = 0
        least = np.inf
        while tried < min(trials, 8 * touched * touched) or least == np.inf:
            tried += 1
            state = state * 48_271 % 2_147_483_647  # the same in Python and compiled
            i = qudits[state % (invertible if astray else touched)]
            j = home if astray else qudits[(state >> 15) % (invertible if tried & 1 else touched)]
            if i == j or i == home:
                continue
            state = state * 48_271 % 2_147_483_647
            move = propose(field, rows, lead, i, j, scalars, state)
            after = rank_after(field, rows, lead, i, j, move)
            if after[0] + after[1] >= ranks[i, 0] + ranks[j, 0] and not astray:
                continue
            if j == home and after[1] < min(2, ranks[j, 0] + 1):
                continue
            change = 0.0
            for k in range(window):
                after = rank_after(field, rows, columns[k], i, j, move)
                change += prices[k, after[0]] - prices[k, ranks[i, k]]
                change += prices[k, after[1]] - prices[k, ranks[j, k]]
            if change < least:
                least, first, second, best = change, i, j, move
        count = make_move(field, rows, first, second, best, steps, parameters, count)
        for k in range(window):
            ranks[first, k] = block_rank(field, rows, first, columns[k])
            ranks[second, k] = block_rank(field, rows, second, columns[k])
