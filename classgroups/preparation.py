"""The first stage of every call: from what the user passed to a group and a matrix of elements."""

from __future__ import annotations

import functools
import inspect
import math
import operator
from typing import Any, NamedTuple

import numpy as np

from classgroups.core.errors import InvalidInputError, UnknownNameError
from classgroups.core.group import Group
from classgroups.core.limits import require_room
from classgroups.core.tolerance import Tolerance
from classgroups.fields import NUMPY, Array, Container, Field, as_field, take
from classgroups.registry import registry

_LARGEST_REMEMBERED_MATRIX = 64 * 64
_NEUTRAL: dict[str, Any] = {"action": "columns", "similitudes": False}  # true of a group that knows neither


class Prepared(NamedTuple):
    """A user's square matrix, converted.

    Attributes:
        group: The group that was asked for, of the matrix's size.
        matrix: The elements, in the user's basis. It may be the user's memory: never write to it.
        container: Gives arrays back in the kind of matrix that came in.
        single_precision: Whether the entries were rounded to float32.
    """

    group: Group
    matrix: Array
    container: Container
    single_precision: bool

    def tolerance(self, tol: float | None = None) -> Tolerance:
        """The thresholds for the defect, or the one bound `tol`."""
        return Tolerance.choose(self.group.field, tol, self.single_precision)

    def check(self, tol: float | None = None) -> float:
        """Raise `NotInGroupError`, or return the defect if it deserves a warning, or else 0."""
        tolerance = self.tolerance(tol)
        if self.group.surely_members(self.matrix[None], tolerance.silent)[0]:
            return 0.0
        defect = self.group.check(self.matrix, tolerance)
        return defect if defect > tolerance.silent else 0.0

    def export(self, array: Array) -> Any:
        """An array of elements as the kind of matrix that came in."""
        return self.container.wrap(self.group.field, array)


def prepare(
    matrix: Any,
    group: str | Group = "symplectic",
    *,
    field: Any = None,
    stacks: bool = False,
    **options: Any,
) -> Prepared:
    """Convert a square matrix, and find its group. The arguments are those of `factor`.

    With `stacks=True`, an array of shape (k, n, n) is taken too.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if isinstance(group, Group):
        _require_agreement(group, field, options)
        field = group.field
    else:
        kind = registry().group(group)
    shape = getattr(matrix, "shape", ())
    if isinstance(shape, tuple) and len(shape) > 1 and shape[-1] == shape[-2]:
        itemsize = 8 if not isinstance(matrix, np.ndarray) else min(matrix.itemsize, 16)
        require_room(shape[-1], itemsize, math.prod(shape[:-2]))
    intake = take(matrix, field)
    if field is None and (suited := kind.field_for(intake.field)) is not intake.field:
        intake = take(matrix, suited)
    array = intake.array if intake.array.shape != (0,) else intake.array.reshape(0, 0)
    if array.ndim not in (2, 2 + stacks) or array.shape[-1] != array.shape[-2]:
        wanted = "a square matrix, or a stack of them" if stacks else "a square matrix"
        raise InvalidInputError(f"expected {wanted}, but the shape is {array.shape}")
    if not isinstance(group, Group):
        group = make_group(kind, array.shape[-1], intake.field, options)
    elif group.size != array.shape[-1]:
        raise InvalidInputError(f"{group} has size {group.size}, but the shape is {array.shape}")
    if not array.flags.writeable:  # numba would compile each kernel again for read-only arrays
        array = array.copy()
    return Prepared(group, array, intake.container, intake.single_precision)


def make_group(
    kind: type[Group], size: Any, field: Field, options: dict[str, Any], box: Container = NUMPY
) -> Group:
    """The group of this class. Recent ones are reused, since a form's basis can take time."""
    if isinstance(size, bool) or not hasattr(size, "__index__") or size < 0:
        raise InvalidInputError(f"size must be an integer that is 0 or more, not {size!r}")
    key = tuple((name, _Remembered.of(value)) for name, value in options.items())
    if any(value is None for _, value in key):
        return _construct(kind, operator.index(size), field, options, box)
    return _remembered_group(kind, operator.index(size), field, key, box)


class _Remembered(NamedTuple):
    """A small array as a key."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    content: bytes

    @classmethod
    def of(cls, value: Any) -> Any:
        """A key for the value of a keyword, or None."""
        if isinstance(value, str | bool):
            return value
        if type(value) is np.ndarray and value.dtype.kind in "biufc":
            small = value.size <= _LARGEST_REMEMBERED_MATRIX
            return cls(value.shape, value.dtype, value.tobytes()) if small else None
        return None

    def array(self) -> Array:
        return np.frombuffer(self.content, self.dtype).reshape(self.shape)


@functools.lru_cache(maxsize=64)
def _remembered_group(kind: type[Group], size: int, field: Field, key: Any, box: Any) -> Group:
    options = {name: each.array() if isinstance(each, _Remembered) else each for name, each in key}
    return _construct(kind, size, field, options, box)


def _construct(
    kind: type[Group], size: int, field: Field, options: dict[str, Any], box: Container
) -> Group:
    require_room(size, 0, 0)
    known = _keywords(kind) if options else []
    for name in options.keys() - known:
        if not np.array_equal(options[name], _NEUTRAL.get(name, ())):
            raise UnknownNameError.among(f"keyword for the {kind.name} group:", name, known)
    group = kind(size, field, **{name: options[name] for name in options.keys() & known})
    group._container = box
    return group


def _keywords(kind: type[Group]) -> list[str]:
    """The constructor's keywords, with those of its bases as long as it passes some on."""
    names = []
    for base in kind.__mro__:
        if "__init__" in vars(base):
            parameters = list(inspect.signature(vars(base)["__init__"]).parameters.values())[3:]
            names += [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
            if all(each.kind != each.VAR_KEYWORD for each in parameters):
                break
    return names


def _require_agreement(group: Group, field: Any, options: dict[str, Any]) -> None:
    if field is not None and as_field(field) != group.field:
        raise InvalidInputError(f"field={as_field(field)} contradicts the group {group}")
    own = group.options() if options else {}
    for name, value in options.items():
        if not np.array_equal(value, own.get(name, ())):
            raise InvalidInputError(
                f"{group} is given as a Group, which fixes {name}; pass {name}= to group() instead"
            )
