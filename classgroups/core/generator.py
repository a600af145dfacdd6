"""The abstract generator: a few row operations, two indices and a parameter."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from classgroups.fields import Array, Element
from classgroups.linalg.operations import RowOperation

if TYPE_CHECKING:
    from classgroups.core.group import Group
    from classgroups.core.word import Word


class Generator(ABC):
    """An elementary matrix of a group. A subclass is one kind of them, such as E.

    A subclass needs `kind` and `row_operations`. Negating the parameter must invert it.
    Users get generators from a word or from `Group.generator`.

    Attributes:
        kind: The name of the kind.
        inverse_kind: The kind of the inverse, if it is another one.
        has_parameter: False for a kind that ignores its parameter.
    """

    kind: ClassVar[str]
    inverse_kind: ClassVar[str | None] = None
    has_parameter: ClassVar[bool] = True
    __array_ufunc__ = None  # so that `array @ generator` reaches __rmatmul__

    def __init__(self, word: Word) -> None:
        self._word = word

    @classmethod
    @abstractmethod
    def row_operations(cls, group: Any, i: Array, j: Array) -> Sequence[RowOperation]:
        """What multiplying from the left does, in order, in the standard basis.

        Write it as if `i` and `j` were the two indices. They are arrays of all their values,
        so one call describes the whole kind.
        """

    @classmethod
    def index_limits(cls, group: Any) -> tuple[int, int]:
        """The number of values that each index can take."""
        return group.size, group.size

    @classmethod
    def objection(cls, group: Any, i: int, j: int, parameter: Element) -> str | None:
        """Why there is no such generator, or None. By default the indices must differ."""
        return "needs two different indices" if i == j else None

    @property
    def group(self) -> Group:
        """The group that it belongs to."""
        return self._word.group

    @property
    def indices(self) -> tuple[int, int]:
        """The two 0-based indices."""
        i, j = self._word.indices[0].tolist()
        return i, j

    @property
    def parameter(self) -> Any:
        """The parameter, or None for a kind that has none."""
        return self.group.field.export(self._word.parameters[0]) if self.has_parameter else None

    def matrix(self) -> Any:
        """The generator as a dense matrix in the user's basis."""
        return self._word.matrix()

    def inverse(self) -> Generator:
        """The inverse generator."""
        return self._word.inverse()[0]

    def __matmul__(self, other: Any) -> Any:
        return self._word @ other

    def __rmatmul__(self, other: Any) -> Any:
        return self._word.apply(other, side="right")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Generator) and self._word == other._word

    def __hash__(self) -> int:
        return hash((self.kind, self.indices))

    def __repr__(self) -> str:
        return self._written("{}[{},{}]", "({})", self.group.field.format)

    def _latex(self) -> str:
        return self._written(r"\mathrm{{{}}}_{{{},{}}}", r"\left({}\right)", self.group.field.latex)

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"

    def _written(self, head: str, tail: str, write: Any) -> str:
        parameter = tail.format(write(self._word.parameters[0])) if self.has_parameter else ""
        return head.format(self.kind, *self.indices) + parameter


def check_generator(group: Group, code: int, i: int, j: int, parameter: Element) -> str | None:
    """Why `group` has no such generator, as a whole message, or None."""
    kind = group.generators[code]
    limits = kind.index_limits(group)
    if not (0 <= i < limits[0] and 0 <= j < limits[1]):
        objection: str | None = f"needs indices from 0 up to, but not including, {limits}"
    else:
        objection = kind.objection(group, i, j, parameter)
    return objection and f"{kind.kind}[{i},{j}] is no generator of {group}: {kind.kind} {objection}"


def inverse_codes(kinds: Sequence[type[Generator]]) -> Array:
    """For each kind, the place of its inverse's kind."""
    names = [kind.kind for kind in kinds]
    return np.array([names.index(kind.inverse_kind or kind.kind) for kind in kinds], np.uint8)
