"""Matrix files and saved results."""

from classgroups.io.matrix import FileMatrix, read_matrix
from classgroups.io.source import read_text

__all__ = ["FileMatrix", "read_matrix", "read_text"]
