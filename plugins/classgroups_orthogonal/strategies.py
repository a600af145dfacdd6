"""The strategies for the orthogonal groups."""

from __future__ import annotations

from classgroups.toolkit import PairedLUStrategy, SweepStrategy


class LUStrategy(PairedLUStrategy):
    """The blocked elimination. The kernel's entries in L and U give Y and X."""

    group = "orthogonal"


class RowStrategy(SweepStrategy):
    """The elimination by row operations alone."""

    group = "orthogonal"
