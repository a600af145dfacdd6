"""Eigenvalues, characteristic polynomials and normal forms of structured matrices."""

from .algebraic import charpoly, condense
from .numerical import eigenvalues, williamson

__all__ = ["charpoly", "condense", "eigenvalues", "williamson"]
