"""Beam search for moves that finish the columns of a window, one bit of a machine word each.

View the matrix as 2 x 2 blocks. A block column with k invertible blocks and m of rank one is
(3 k + 2 m - 3) / 2 moves away from a single block; that is its *cost*, and a move changes it by
at most one. Every step lowers the cheapest unfinished column, the *lead*, so the search ends. The
many moves that do so are told apart by the *value* of the state they reach: the sum of the sorted
costs, with weights that fall geometrically.

A state is an array ``rows[port, half]``: bit c tells whether the port anticommutes with the image
of X (half 0) or of Z (half 1) of column c.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from classgroups.toolkit import kernel

from .moves import Ints, copy, other_port

Words = NDArray[np.int64]
Floats = NDArray[np.float64]

WINDOW = 64
_PLANES = 8  # bits of a column's weight
_LEVELS = 2**_PLANES - 1

# Ports are grouped by what they hold in the lead column, a number h from 1 to 3: group h in an
# invertible block, 4 + h in one of rank one, and 8 + h for the port that holds 0 in such a block.
# A move lowers the column exactly when it joins one of these pairs of groups.
_LOWERING = ((1, 2), (1, 3), (2, 3), (9, 1), (10, 2), (11, 3), (9, 5), (10, 6), (11, 7))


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
            count = _lowering_moves(here, lead, homes, stakes, reach, depth, groups, found)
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
            down, up = _apply(there, p, q)
            seen[live] = _fingerprint(there, homes) if width > 1 else 0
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
def _popcount(word: Any) -> Any:
    """The compiler knows this pattern and emits one instruction for it."""
    x = np.uint64(word)
    x -= x >> np.uint64(1) & np.uint64(0x5555555555555555)
    x = (x & np.uint64(0x3333333333333333)) + (x >> np.uint64(2) & np.uint64(0x3333333333333333))
    x = (x + (x >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(x * np.uint64(0x0101010101010101) >> np.uint64(56))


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
            price = pull * weights[max(base, ranks[cost[_popcount(homes[i] - 1)]])]
            x, z = 4 * i + 1, 4 * i + 2
            away = not (rows[x, 0] & rows[z, 1] ^ rows[x, 1] & rows[z, 0]) & homes[i]
            total += price * away
            stakes[i] = int(price / unit) * (1 if away else -1)
    return total


@kernel(inline=True)
def _effect(u: Any, a: Any, v: Any, b: Any) -> tuple[int, int, int]:
    """The columns that a move lowers, raises, and in which its two blocks' determinants flip.

    u and v are the rows of its ports, a and b those of another axis of the same qubits.
    """
    flip = u[0] & v[1] ^ u[1] & v[0]
    first, second = u[0] & a[1] ^ u[1] & a[0], v[0] & b[1] ^ v[1] & b[0]
    any_u, any_v = u[0] | u[1], v[0] | v[1]
    down = flip & first & second
    down |= ~any_u & any_v & ~(a[0] ^ v[0] | a[1] ^ v[1])
    down |= ~any_v & any_u & ~(b[0] ^ u[0] | b[1] ^ u[1])
    up = flip & ~first & ~second
    up |= any_v & ~(any_u | a[0] | a[1]) | any_u & ~(any_v | b[0] | b[1])
    return down, up, flip


@kernel(inline=True)
def _lowering_moves(
    rows: Words,
    lead: int,
    homes: Words,
    stakes: Ints,
    reach: int,
    depth: int,
    groups: Ints,
    found: Words,
) -> int:
    """Fill the columns of `found` with (lowered, raised, score, port, port), and count them."""
    for group in range(12):
        groups[group, 0] = 0  # the size; the members follow
    # The scan starts somewhere else at each step, so that a limited reach meets new pairs.
    i = depth * 389 % len(homes)
    for _ in range(len(homes)):
        i = i + 1 if i + 1 < len(homes) else 0
        x = rows[4 * i + 1, 0] >> lead & 1 | (rows[4 * i + 1, 1] >> lead & 1) << 1
        z = rows[4 * i + 2, 0] >> lead & 1 | (rows[4 * i + 2, 1] >> lead & 1) << 1
        if x | z:
            for axis in range(1, 4):
                held = (x if axis & 1 else 0) ^ (z if axis & 2 else 0)
                group = held if x and z and x != z else 4 + held if held else 8 + (x | z)
                if groups[group, 0] < reach:
                    groups[group, 0] += 1
                    groups[group, groups[group, 0]] = 4 * i + axis
    count = 0
    for left, right in _LOWERING:
        for m in range(groups[left, 0]):
            p = groups[left, m + 1]
            u, a = (rows[p, 0], rows[p, 1]), (rows[other_port(p), 0], rows[other_port(p), 1])
            for k in range(groups[right, 0]):
                q = groups[right, k + 1]
                v, b = (rows[q, 0], rows[q, 1]), (rows[other_port(q), 0], rows[other_port(q), 1])
                found[0, count], found[1, count], flip = _effect(u, a, v, b)
                score = stakes[p >> 2] * (flip & homes[p >> 2] != 0)
                found[2, count] = score + stakes[q >> 2] * (flip & homes[q >> 2] != 0)
                found[3, count], found[4, count] = p, q
                count += p >> 2 != q >> 2
    return count


@kernel(inline=True)
def _score(down: Words, up: Words, scores: Ints, count: int, planes: Words) -> None:
    for plane in range(_PLANES):
        gain, loss = planes[0, plane], planes[1, plane]
        for k in range(count):
            scores[k] += (_popcount(down[k] & gain) - _popcount(up[k] & loss)) << plane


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


@kernel(inline=True)
def _apply(rows: Words, p: int, q: int) -> tuple[int, int]:
    """Make the move, and return the columns that it lowers and raises."""
    r, s = other_port(p), other_port(q)
    u, a = (rows[p, 0], rows[p, 1]), (rows[r, 0], rows[r, 1])
    v, b = (rows[q, 0], rows[q, 1]), (rows[s, 0], rows[s, 1])
    for half in range(2):
        rows[r, half] ^= rows[q, half]
        rows[r ^ (p & 3), half] ^= rows[q, half]
        rows[s, half] ^= rows[p, half]
        rows[s ^ (q & 3), half] ^= rows[p, half]
    down, up, _ = _effect(u, a, v, b)
    return down, up


@kernel(inline=True)
def _fingerprint(rows: Words, homes: Words) -> int:
    """A hash of the blocks' ranks, which one-qubit gates do not change."""
    total = 0
    for i in range(len(homes)):
        x, z = 4 * i + 1, 4 * i + 2
        mixed = (rows[x, 0] | rows[z, 0]) * 0x1E3779B97F4A7C15 + i
        mixed = (mixed ^ mixed >> 31) + (rows[x, 1] | rows[z, 1]) * 0x42B2AE3D27D4EB4F
        mixed += (rows[x, 0] & rows[z, 1] ^ rows[x, 1] & rows[z, 0]) * 0x165667B19E3779F9
        total += (mixed ^ mixed >> 29) * (mixed >> 32 | 1)
    return total


@kernel
def _trace(trail: Ints, depth: int, state: int) -> Ints:
    pairs = np.empty((depth, 2), np.int64)
    for k in range(depth - 1, -1, -1):
        state, pairs[k, 0], pairs[k, 1] = trail[k, state, 0], trail[k, state, 1], trail[k, state, 2]
    return pairs
