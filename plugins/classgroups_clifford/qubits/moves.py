"""A Clifford up to signs as a list of controlled-Pauli moves, and rules that shorten the list.

A *port* is a Pauli axis of one qubit, numbered ``4 * qubit + axis`` with X = 1, Z = 2, Y = 3.
The move (p, q) sends v to v + <v, p> q + <v, q> p, and is one CZ up to one-qubit gates: CX from
qubit i to qubit j is (Z_i, X_j). The move (p, p) is the one-qubit gate that exchanges the other
two axes: S for Z and H for Y. Every move is its own inverse.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classgroups.toolkit import kernel

X, Z, Y = 1, 2, 3

Ints = NDArray[np.int64]
Bits = NDArray[np.uint8]


class Moves(NamedTuple):
    """Two-qubit moves in order of time, followed by one-qubit gates and a permutation.

    That last layer takes port ``frame[p]`` to port ``p``.
    """

    pairs: Ints
    frame: Ints

    @classmethod
    def merged(cls, pairs: Ints, num_qubits: int) -> Moves:
        """Push the one-qubit moves of `pairs` to the end and merge neighbours."""
        return cls(pairs, np.arange(4 * num_qubits, dtype=np.int64))._merge(extract_swaps=False)

    def inverse(self) -> Moves:
        frame = np.argsort(self.frame)
        return Moves(frame[self.pairs[::-1]], frame)

    def shortened(self, up_to_permutation: bool) -> Moves:
        """The same operation in fewer moves; its permutation is performed unless it is free."""
        swap_free = self._merge(extract_swaps=True)
        if up_to_permutation:
            return swap_free
        best = swap_free._without_permutation()
        if len(best.pairs) > len(self.pairs) > len(swap_free.pairs) and not self._permutes():
            return self  # its swaps stood in better places than the ones found now
        return best

    def _permutes(self) -> bool:
        return self.frame[::4].tolist() != list(range(0, len(self.frame), 4))

    def _merge(self, extract_swaps: bool) -> Moves:
        pairs, frame = self
        while True:
            fewer, pushed = _merge_neighbours(pairs, len(frame) // 4, extract_swaps)
            frame = pushed[frame]
            if len(fewer) == len(pairs):
                return Moves(fewer, frame)
            pairs = fewer

    def _without_permutation(self) -> Moves:
        moves = self
        while moves._permutes():
            # Each swap that is placed rewires the later moves, which gives the rest new chances.
            pairs, pushed = _absorb_swaps(*moves)
            if len(pairs) > len(moves.pairs):
                moves = Moves(pairs, pushed[moves.frame])
            else:
                moves = Moves(*_append_swap(*moves))
        return moves if moves is self else moves._merge(extract_swaps=False)


@kernel(inline=True)
def other_port(port: int) -> int:
    """Another axis of the same qubit."""
    return port ^ (2 if port & 3 == 1 else 1)


@kernel(inline=True)
def turn(frame: Ints, port: int) -> None:
    """Exchange the entries of the two other axes of this qubit."""
    second = other_port(port)
    third = second ^ (port & 3)
    frame[second], frame[third] = frame[third], frame[second]


@kernel(inline=True)
def _swap(frame: Ints, p: int, q: int, r: int, s: int) -> None:
    """Compose with the moves (p, q), (r, s), (p, q): a swap that pairs p with s and r with q."""
    frame[p], frame[s] = frame[s], frame[p]
    frame[r], frame[q] = frame[q], frame[r]
    frame[p ^ (r & 3)], frame[q ^ (s & 3)] = frame[q ^ (s & 3)], frame[p ^ (r & 3)]
    frame[p & ~3], frame[q & ~3] = frame[q & ~3], frame[p & ~3]


@kernel
def _merge_neighbours(pairs: Ints, n: int, extract_swaps: bool) -> tuple[Ints, Ints]:
    """One pass that joins each move to an earlier one on the same two qubits, where it can."""
    pending = np.arange(4 * n)
    kept = np.empty((len(pairs), 2), np.int64)
    # The kept moves of each qubit form a linked list. A link is 2 * move + side.
    ports = kept.reshape(-1)
    earlier = np.empty(len(ports), np.int64)
    last = np.full(n, -1)
    count = 0
    for k in range(len(pairs)):
        p, q = pairs[k, 0], pairs[k, 1]
        if p == q:
            turn(pending, p)
            continue
        a, b = pending[p], pending[q]
        link = _partner(ports, earlier, last[a >> 2], last[b >> 2], a, b)
        if link >= 0 and ports[link] == a and ports[link ^ 1] == b:
            ports[link] = ports[link ^ 1] = -1
        elif link >= 0 and ports[link] == a:
            ports[link ^ 1] ^= b & 3
            turn(pending, p)
        elif link >= 0 and ports[link ^ 1] == b:
            ports[link] ^= a & 3
            turn(pending, q)
        elif extract_swaps and link >= 0 and link == last[a >> 2] and link ^ 1 == last[b >> 2]:
            # Two moves with no axis in common are one move and a swap.
            r, s = other_port(p), other_port(q)
            r = r if pending[r] == ports[link] else r ^ (p & 3)
            s = s if pending[s] == ports[link ^ 1] else s ^ (q & 3)
            ports[link], ports[link ^ 1] = a, b
            _swap(pending, p, q, r, s)
        else:
            for port in (a, b):
                ports[count], earlier[count], last[port >> 2] = port, last[port >> 2], count
                count += 1
        for qubit in (a >> 2, b >> 2):
            while last[qubit] >= 0 and ports[last[qubit]] < 0:
                last[qubit] = earlier[last[qubit]]
    live = 0
    for link in range(count):
        if ports[link] >= 0:
            ports[live] = ports[link]
            live += 1
    return kept[: live // 2], pending


@kernel(inline=True)
def _partner(ports: Ints, earlier: Ints, i: int, j: int, a: int, b: int) -> int:
    """Walk back from links i and j to a move on both qubits that (a, b) can reach, or give -1."""
    for _ in range(256):  # bounded, so that a long run of commuting moves takes linear time
        if i < 0 or j < 0:
            break
        if i ^ 1 == j and ports[i] >= 0:
            return i
        if i > j and (ports[i] == a or ports[i] < 0):
            i = earlier[i]
        elif j > i and (ports[j] == b or ports[j] < 0):
            j = earlier[j]
        else:
            break
    return -1


@kernel
def _absorb_swaps(pairs: Ints, frame: Ints) -> tuple[Ints, Ints]:
    """Split cycles of the permutation by swaps next to moves, at one extra move each."""
    pending = np.arange(len(frame))
    out = np.empty((len(pairs) + len(frame) // 4, 2), np.int64)
    count = 0
    for k in range(len(pairs)):
        p, q = pairs[k, 0], pairs[k, 1]
        port = frame[pending[p & ~3]]
        while port != p & ~3 and port != q & ~3:
            port = frame[pending[port]]
        if port == q & ~3:
            r, s = other_port(p), other_port(q)
            out[count, 0], out[count, 1] = pending[r], pending[s]
            out[count + 1, 0], out[count + 1, 1] = pending[p], pending[q]
            count += 2
            _swap(pending, p, q, r, s)
        else:
            out[count, 0], out[count, 1] = pending[p], pending[q]
            count += 1
    return out[:count], pending


def _append_swap(pairs: Ints, frame: Ints) -> tuple[Ints, Ints]:
    """Bring one qubit home with three moves."""
    home = int(np.argmax(frame[::4] != np.arange(0, len(frame), 4))) * 4
    wire = int(frame[home])
    exchange = np.arange(len(frame), dtype=np.int64)
    exchange[home : home + 4] += wire - home
    exchange[wire : wire + 4] += home - wire
    cx, xc = (home + Z, wire + X), (home + X, wire + Z)
    return np.concatenate([pairs, [cx, xc, cx]]), exchange[frame]
