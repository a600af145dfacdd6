"""The strategy `lu` for the symplectic group."""

from __future__ import annotations

from classgroups.toolkit import Array, FormGroup, PairedLUStrategy, Reduction


class LUStrategy(PairedLUStrategy):
    """The blocked elimination. Columns of L give E and H, and rows of U give E and F."""

    group = "symplectic"
    can_pivot = True

    def decompose(
        self, group: FormGroup, matrix: Array, *, pivoting: bool, skip: bool
    ) -> Reduction:
        from .st_blocked import BlockedReducer
        from .st_steps import decompose

        return decompose(group, matrix, BlockedReducer(group, matrix), pivoting=pivoting, skip=skip)
