"""Fields and rings, their names, and the conversion of users' matrices."""

from classgroups.fields.base import Array, Element, Field

__all__ = ["Array", "Element", "Field"]
