"""Restore the symmetry that rounding takes from a spectrum computed without regard to it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from classgroups.toolkit import Array

from .structures import Structure

_ROUNDING = 16 * np.finfo(float).eps


def one_of_each_pair(spectrum: Array, structure: Structure) -> Array:
    """Match each eigenvalue with its partner and keep the larger, which has more good digits."""
    spectrum = spectrum[np.argsort(-np.abs(spectrum), kind="stable")].astype(complex)
    cost = structure.mismatch(spectrum)
    np.fill_diagonal(cost, np.inf)
    return spectrum[[min(pair) for pair in _closest_pairs(cost)]]


def close_under_conjugation(values: Array, structure: Structure) -> Array:
    """Make the pairs that `values` stand for those of a real matrix.

    A pair is real, or lies on the stability boundary, or has a second pair as its mirror image.
    """
    real, boundary = values.real.astype(complex), structure.onto_boundary(values)
    alone = np.where(np.abs(values - real) <= np.abs(values - boundary), real, boundary)
    shift = np.abs(values - alone)
    mirror = values.conj()
    cost = np.minimum(
        np.abs(values[:, None] - mirror), np.abs(values[:, None] - structure.partner(mirror))
    )
    np.fill_diagonal(cost, np.where(shift <= _ROUNDING * np.abs(values), -1, shift))
    closed = values.copy()
    for first, second in _closest_pairs(cost):
        closed[second] = alone[first] if first == second else mirror[first]
    return closed


def _closest_pairs(cost: Array) -> Iterator[tuple[int, int]]:
    """Match indices, cheapest pair first, by following nearest neighbours until two agree."""
    cost = np.nan_to_num(np.minimum(cost, cost.T), nan=np.inf, posinf=np.inf)
    free = np.ones(len(cost), dtype=bool)
    chain: list[int] = []
    while free.any():
        chain = chain or [int(free.argmax())]
        last = chain[-1]
        candidates = np.flatnonzero(free)
        nearest = int(candidates[cost[last, candidates].argmin()])
        if len(chain) > 1 and cost[last, chain[-2]] <= cost[last, nearest]:
            nearest = chain[-2]
        if nearest in chain[-2:]:
            yield last, nearest
            free[[last, nearest]] = False
            del chain[-1 if nearest == last else -2 :]
        else:
            chain.append(nearest)
