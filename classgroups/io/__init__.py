"""Matrix files and saved results."""

from typing import TYPE_CHECKING

from classgroups.lazy_names import lazy_names

if TYPE_CHECKING:
    from classgroups.io.loading import load
    from classgroups.io.matrix import FileMatrix, read_matrix
    from classgroups.io.saving import save
    from classgroups.io.source import read_text
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        FileMatrix=".matrix",
        load=".loading",
        read_matrix=".matrix",
        read_text=".source",
        save=".saving",
    )

__all__ = ["FileMatrix", "load", "read_matrix", "read_text", "save"]
