"""The ST decomposition beside QR. Each side leaves its first factor unmultiplied."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import qr

import classgroups as cg
from benchmarks.harness import Comparison

SIZE = 1024


def quiet_st(matrix: np.ndarray, pivoting: bool) -> cg.STDecomposition:
    """Without pivoting, a random matrix of this size rightly gets a warning."""
    with warnings.catch_warnings(action="ignore", category=cg.AccuracyWarning):
        return cg.st(matrix, pivoting=pivoting)


def comparisons() -> Iterator[Comparison]:
    matrix = np.random.default_rng(1).normal(size=(SIZE, SIZE))
    for pivoting in False, True:
        yield Comparison(
            f"ST{', pivoted' * pivoting}, n = {SIZE}",
            f'`scipy.linalg.qr(mode="raw"{", pivoting=True" * pivoting})`',
            partial(quiet_st, matrix, pivoting),
            partial(qr, matrix, mode="raw", pivoting=pivoting),
            1.5,
        )
