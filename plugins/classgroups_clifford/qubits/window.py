"""Moves on up to 64 block columns at once, with one bit of a machine word for each column.

A state is an array ``rows[port, half]``: bit c tells whether the port anticommutes with the image
of X (half 0) or of Z (half 1) of column c.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from classgroups.toolkit import kernel

from .moves import Ints, other_port

Words = NDArray[np.int64]

WINDOW = 64

# Ports are grouped by what they hold in the lead column, a number h from 1 to 3: group h in an
# invertible block, 4 + h in one of rank one, and 8 + h for the port that holds 0 in such a block.
# A move lowers the column exactly when it joins one of these pairs of groups.
_LOWERING = ((1, 2), (1, 3), (2, 3), (9, 1), (10, 2), (11, 3), (9, 5), (10, 6), (11, 7))


@kernel(inline=True)
def popcount(word: Any) -> Any:
    """The compiler knows this pattern and emits one instruction for it."""
    x = np.uint64(word)
    x -= x >> np.uint64(1) & np.uint64(0x5555555555555555)
    x = (x & np.uint64(0x3333333333333333)) + (x >> np.uint64(2) & np.uint64(0x3333333333333333))
    x = (x + (x >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(x * np.uint64(0x0101010101010101) >> np.uint64(56))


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
def lowering_moves(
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
def make_move(rows: Words, p: int, q: int) -> tuple[int, int]:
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
def fingerprint(rows: Words, homes: Words) -> int:
    """A hash of the blocks' ranks, which one-qubit gates do not change."""
    total = 0
    for i in range(len(homes)):
        x, z = 4 * i + 1, 4 * i + 2
        mixed = (rows[x, 0] | rows[z, 0]) * 0x1E3779B97F4A7C15 + i
        mixed = (mixed ^ mixed >> 31) + (rows[x, 1] | rows[z, 1]) * 0x42B2AE3D27D4EB4F
        mixed += (rows[x, 0] & rows[z, 1] ^ rows[x, 1] & rows[z, 0]) * 0x165667B19E3779F9
        total += (mixed ^ mixed >> 29) * (mixed >> 32 | 1)
    return total
