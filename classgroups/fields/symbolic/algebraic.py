"""Number fields, on sympy's arithmetic modulo a minimal polynomial."""

from __future__ import annotations

import math
import operator
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
import sympy
from sympy.polys.polyclasses import ANP

from classgroups.fields.base import Element
from classgroups.fields.symbolic.embedding import locate
from classgroups.fields.symbolic.trees import to_tree
from classgroups.fields.symbolic.values import SympyField, as_exact
from classgroups.fields.symbolic.variables import Expr, expanded_length

_LONGEST_EXPANDED = 10_000


class NumberField(SympyField):
    """The rationals with algebraic numbers adjoined, as a subfield of the complex numbers."""

    def __init__(self, *generators: Expr) -> None:
        self.generators = generators
        self.domain = _domain(generators)

    def arguments(self) -> tuple[Any, ...]:
        return self.generators

    @property
    def name(self) -> str:
        return f"QQ({', '.join(map(str, self.generators))})"

    @property
    def degree(self) -> int:
        """The dimension over the rationals."""
        return int(self.domain.mod.degree())

    def holds(self, number: Expr) -> bool:
        """Whether an exact expression is in the field."""
        return _embedded(self.generators, number) is not None

    def element(self, value: Any) -> Element:
        if isinstance(value, ANP):
            if value.mod_to_list() != self.domain.mod.to_list():
                raise ValueError("it belongs to another number field")
            return value
        number = as_exact(value)
        element = _embedded(self.generators, number)
        if element is None:
            raise ValueError(f'{number} lies outside it; field="symbolic" holds any expression')
        return element

    def export(self, element: Element) -> Any:
        return self.domain.to_sympy(element)

    # sympy's operators fail on arrays instead of leaving them to numpy.
    def add(self, a: Element, b: Element) -> Element:
        return np.add(a, b)

    def sub(self, a: Element, b: Element) -> Element:
        return np.subtract(a, b)

    def mul(self, a: Element, b: Element) -> Element:
        return np.multiply(a, b)

    def div(self, a: Element, b: Element) -> Element:
        if not b:
            raise ZeroDivisionError("division by zero")
        return a / b

    def is_zero(self, a: Element) -> bool:
        return not a

    @cached_property
    def _conjugate(self) -> Element | None:
        """The complex conjugate of the primitive element, if it is another element."""
        image = _embedded(self.generators, sympy.conjugate(self.domain.ext.as_expr()))
        return None if image is None or image == self.domain.unit else image

    @property
    def has_involution(self) -> bool:  # type: ignore[override]
        return self._conjugate is not None

    def conj(self, a: Element) -> Element:
        if not self.has_involution:
            return a
        return np.frompyfunc(self._conjugated, 1, 1)(a)

    def _conjugated(self, a: Element) -> Element:
        image = self.zero
        for coefficient in a.to_list():
            image = image * self._conjugate + coefficient
        return image

    def sqrt(self, a: Element) -> Element | None:
        _, x = sympy.ring("x", self.domain)
        factor = (x**2 - x.ring.ground_new(a)).factor_list()[1][0][0].monic()
        if factor.degree() != 1:
            return None
        root = factor.coeff(1)
        return -root if sympy.N(self.export(root)).as_real_imag() < (0, 0) else root

    def describe(self) -> dict[str, Any]:
        return {"name": "number field", "generators": list(map(to_tree, self.generators))}


@lru_cache(maxsize=64)
def _domain(generators: tuple[Expr, ...]) -> Any:
    return sympy.QQ.algebraic_field(*generators)


@lru_cache(maxsize=4096)
def _embedded(generators: tuple[Expr, ...], number: Expr) -> Element | None:
    """A number as an element. Its parts are tried first, to keep the searches small."""
    domain = _domain(generators)
    if number.is_Rational:
        return domain.from_sympy(number)
    if not number.is_number or expanded_length(number) > _LONGEST_EXPANDED:
        return None
    if number.is_Pow and number.exp.is_Integer:
        if (base := _embedded(generators, number.base)) is not None:
            if not base and number.exp < 0:
                raise ZeroDivisionError("it divides by an expression that is zero")
            power = base ** abs(int(number.exp))
            return power if number.exp > 0 else domain.one / power
    elif number.is_Add or number.is_Mul:
        coefficient, rest = number.as_coeff_Mul()
        arguments = number.args if coefficient == 1 else (coefficient, rest)
        parts = [_embedded(generators, argument) for argument in arguments]
        if all(part is not None for part in parts):
            return reduce(operator.add if number.is_Add else operator.mul, parts)
    return locate(domain, number)


def degree_bound(number: Expr) -> int | None:
    """A quick bound on the degree of a number, or None unless it is plainly algebraic."""
    leaves = _algebraic_leaves(number)
    return None if leaves is None else math.prod(leaves.values())


def _algebraic_leaves(node: Expr) -> dict[Expr, int] | None:
    """Numbers to adjoin, each with a bound on its degree over the others."""
    if node.is_Rational:
        return {}
    if node in (sympy.I, sympy.GoldenRatio):
        return {node: 2}
    if isinstance(node, sympy.CRootOf):
        return {node: node.poly.degree()}
    if isinstance(node, sympy.AlgebraicNumber):
        return {node: node.minpoly.degree()}
    if node.func in (sympy.sin, sympy.cos, sympy.tan, sympy.exp):
        turns = node.args[0] / (sympy.pi * sympy.I if node.func is sympy.exp else sympy.pi)
        if not turns.is_Rational or turns.q > 10**6:
            return None
        return {node: int(sympy.totient(2 * turns.q))}
    if not (node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Rational)):
        return None
    leaves = {node.base ** sympy.Rational(1, node.exp.q): node.exp.q} if node.is_Pow else {}
    for argument in node.args:
        if (inner := _algebraic_leaves(argument)) is None:
            return None
        leaves |= inner
    return leaves
