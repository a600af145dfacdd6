"""The strategy `lu` for the symplectic group."""

from __future__ import annotations

from classgroups.toolkit import PairedLUStrategy


class LUStrategy(PairedLUStrategy):
    """The blocked elimination. Columns of L give E and H, and rows of U give E and F."""

    group = "symplectic"
