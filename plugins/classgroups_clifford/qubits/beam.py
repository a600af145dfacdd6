"""Beam search for moves that finish the columns of a window.

View the matrix as 2 x 2 blocks. A block column with k invertible blocks and m of rank one is
(3 k + 2 m - 3) / 2 moves away from a single block; that is its *cost*, and a move changes it by
at most one. Every step lowers the cheapest unfinished column, the *lead*, so the search ends. The
many moves that do so are told apart by the *value* of the state they reach: the sum of the sorted
costs, with weights that fall geometrically.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from classgroups.toolkit import kernel

from .moves import Ints, copy
from .window import Words, fingerprint, lowering_moves, make_move, popcount

Floats = NDArray[np.float64]

_PLANES = 8  # bits of a column's weight
_LEVELS = 2**_PLANES - 1


@kernel
def beam_search(
    start: Words,
    start_costs: Ints,
    homes: Words,
    goal: int,
    decay: float,
    pull: float,
    width: int,
    reach: int,
) -> Ints:
    """The moves that finish `goal` columns.

    `homes[i]` is the bit of the column that belongs on qubit i, and `pull` is the price, in moves,
    of one that is heading elsewhere. At most `reach` ports of each group are tried.
    """
    ports, columns = len(start), len(start_costs)
    longest = goal * (3 * ports // 8) + 1
    rows = np.empty((2, width, ports, 2), np.int64)
    costs = np.empty((2, width, columns), np.int64)
    copy(start.reshape(-1), rows[0, 0].reshape(-1))
    copy(start_costs, costs[0, 0])
    trail = np.empty((longest, width, 3), np.int64)
    weights = np.ones(columns + 1)
    for rank in range(columns):
        weights[rank + 1] = weights[rank] * decay

    ranks = np.empty(ports, np.int64)
    planes = np.empty((2, _PLANES), np.int64)
    stakes = np.zeros(len(homes), np.int64)
    groups = np.empty((12, ports), np.int64)
    found = np.empty((5, 9 * min(reach, ports // 2) ** 2), np.int64)
    # Many of the best children are the same state, reached by moves that commute.
    values = np.empty(3 * width - 2)
    children = np.empty((len(values), 3), np.int64)
    seen = np.empty(width, np.int64)

    live = 1
    for depth in range(longest):
        now, base = depth & 1, 0
        for k in range(len(values)):
            values[k] = np.inf
        for state in range(live):
            here, cost = rows[now, state], costs[now, state]
            lead = _rank(cost, ranks)
            if ranks[1] >= goal:
                return _trace(trail, depth, state)
            base = ranks[1] if state == 0 else base
            value, unit = _weigh(cost, ranks, lead, weights, planes)
            if pull:
                value += _stake(here, homes, cost, ranks, weights, base, pull, unit, stakes)
            count = lowering_moves(here, lead, homes, stakes, reach, depth, groups, found)
            _score(found[0], found[1], found[2], count, planes)
            for k in range(count):
                if value - unit * found[2, k] < values[-1]:
                    child = (state, found[3, k], found[4, k])
                    _insert(values, children, value - unit * found[2, k], child)
        live = 0
        for k in range(len(values)):
            if live == width or values[k] == np.inf:
                break
            state, p, q = children[k, 0], children[k, 1], children[k, 2]
            there = rows[1 - now, live]
            copy(rows[now, state].reshape(-1), there.reshape(-1))
            down, up = make_move(there, p, q)
            seen[live] = fingerprint(there, homes) if width > 1 else 0
            fresh = True
            for earlier in range(live):
                fresh &= seen[earlier] != seen[live]
            if fresh:
                for c in range(columns):
                    costs[1 - now, live, c] = costs[now, state, c] - (down >> c & 1) + (up >> c & 1)
                copy(children[k], trail[depth, live])
                live += 1
    raise AssertionError("the lead column did not fall")


@kernel(inline=True)
def _rank(cost: Ints, ranks: Ints) -> int:
    """Set ranks[g] to the number of columns that cost less than g, and return the lead."""
    lead, highest = 0, 0
    for c in range(len(cost)):
        highest = max(highest, cost[c])
        if cost[c] and (cost[c] < cost[lead] or not cost[lead]):
            lead = c
    for g in range(highest + 2):
        ranks[g] = 0
    for c in range(len(cost)):
        ranks[cost[c] + 1] += 1
    for g in range(highest + 1):
        ranks[g + 1] += ranks[g]
    return lead


@kernel(inline=True)
def _weigh(
    cost: Ints, ranks: Ints, lead: int, weights: Floats, planes: Words
) -> tuple[float, float]:
    """The value once the lead has fallen, and the unit of the bit planes, which are filled in.

    planes[0] holds what lowering each other column gains, and planes[1] what raising it loses.
    """
    value, unit = -weights[ranks[1]], weights[ranks[1]] / _LEVELS
    for k in range(_PLANES):
        planes[0, k] = planes[1, k] = 0
    for c in range(len(cost)):
        # Columns of equal cost share the weights of their ranks.
        low, high = ranks[cost[c]], ranks[cost[c] + 1]
        first, last = weights[low], weights[high - 1]
        value += cost[c] * (first - weights[high]) / ((1 - weights[1]) * (high - low))
        if cost[c] and c != lead and first > unit / 2:
            gain, loss = int(first / unit + 0.5), int(last / unit + 0.5)
            for k in range(_PLANES):
                planes[0, k] |= (gain >> k & 1) << c
                planes[1, k] |= (loss >> k & 1) << c
    return value, unit


@kernel(inline=True)
def _stake(
    rows: Words,
    homes: Words,
    cost: Ints,
    ranks: Ints,
    weights: Floats,
    base: int,
    pull: float,
    unit: float,
    stakes: Ints,
) -> float:
    """The price of the columns whose home block is singular; stakes[i] is gained if it flips."""
    total = 0.0
    for i in range(len(homes)):
        if homes[i]:
            price = pull * weights[max(base, ranks[cost[popcount(homes[i] - 1)]])]
            x, z = 4 * i + 1, 4 * i + 2
            away = not (rows[x, 0] & rows[z, 1] ^ rows[x, 1] & rows[z, 0]) & homes[i]
            total += price * away
            stakes[i] = int(price / unit) * (1 if away else -1)
    return total


@kernel(inline=True)
def _score(down: Words, up: Words, scores: Ints, count: int, planes: Words) -> None:
    for plane in range(_PLANES):
        gain, loss = planes[0, plane], planes[1, plane]
        for k in range(count):
            scores[k] += (popcount(down[k] & gain) - popcount(up[k] & loss)) << plane


@kernel(inline=True)
def _insert(values: Floats, children: Ints, value: float, child: tuple[int, int, int]) -> None:
    """Put a child into the sorted list, dropping the worst."""
    k = len(values) - 1
    while k and values[k - 1] > value:
        values[k] = values[k - 1]
        for entry in range(3):
            children[k, entry] = children[k - 1, entry]
        k -= 1
    values[k] = value
    children[k, 0], children[k, 1], children[k, 2] = child


@kernel
def _trace(trail: Ints, depth: int, state: int) -> Ints:
    pairs = np.empty((depth, 2), np.int64)
    for k in range(depth - 1, -1, -1):
        state, pairs[k, 0], pairs[k, 1] = trail[k, state, 0], trail[k, state, 1], trail[k, state, 2]
    return pairs
