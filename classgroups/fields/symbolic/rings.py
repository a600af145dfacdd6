"""Polynomial rings in chosen variables, and the conversion of sympy expressions into them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import flint
import sympy

from classgroups.fields.symbolic.ratios import Polynomial, Ratio, quotient
from classgroups.fields.symbolic.variables import (
    Expr,
    Kind,
    Variable,
    as_angle,
    as_powers,
    choose_variables,
    dependencies,
    rewritten,
)

# Expanding is refused past these, because flint ends the process when memory runs out.
_HIGHEST_DEGREE = 10_000
_MOST_TERMS = 10**7
_MOST_BITS = 10**9


class Ring:
    """Polynomials over QQ, or over GF(modulus), in variables that stand for expressions.

    Attributes:
        context: flint's description of the ring.
        unit: The polynomial 1.
        equations: For each radical, inner ones first: its place, a degree, and the value of
            its power of that degree.
    """

    def __init__(self, variables: tuple[Variable, ...], modulus: int) -> None:
        self.variables, self.modulus = variables, modulus
        self.context = self.widened(0)
        self.unit = self.context.constant(1)
        self.equations: list[tuple[int, int, Ratio]] = []
        self._doubtful = [place for place, v in enumerate(variables) if not v.is_independent]
        self._roots = {v.base: i for i, v in enumerate(variables) if v.kind in ("root", "radical")}
        self._leaves: dict[Expr, Ratio] = {}
        for place, variable in enumerate(variables):
            if variable.degree > _HIGHEST_DEGREE:
                raise ValueError(f"it has a root of index past the limit of {_HIGHEST_DEGREE}")
            if variable.kind == "radical":
                self.equations.append((place, *self._equation(place)))

    def _equation(self, place: int) -> tuple[int, Ratio]:
        variable, x = self.variables[place], self.context.gen(place)
        if variable.base != -1:
            return variable.degree, self.convert(variable.base)
        coefficients = flint.fmpz_poly.cyclotomic(2 * variable.degree).coeffs()[:-1]
        lower = sum(-c * x**power for power, c in enumerate(coefficients))
        return len(coefficients), Ratio(self, lower, self.unit)

    def __reduce__(self) -> tuple[Any, ...]:
        return ring_of, (self.variables, self.modulus)

    def widened(self, extra: int) -> Any:
        """A flint context with this ring's variables and `extra` more."""
        names = ("x", max(len(self.variables) + extra, 1))
        if self.modulus:
            return flint.fmpz_mod_mpoly_ctx.get(names, modulus=self.modulus, ordering="lex")
        return flint.fmpq_mpoly_ctx.get(names, ordering="lex")

    def is_faithful(self, polynomial: Polynomial) -> bool:
        """Whether the variables in a reduced polynomial are known to have no hidden relation."""
        if not self._doubtful:
            return True
        degrees = polynomial.degrees()
        return all(degrees[place] <= 0 for place in self._doubtful)

    def used(self, ratio: Ratio) -> list[Variable]:
        """The variables that occur in a ratio."""
        degrees = zip(self.variables, ratio.num.degrees(), ratio.den.degrees(), strict=False)
        return [variable for variable, above, below in degrees if above > 0 or below > 0]

    def constant(self, numerator: int, denominator: int = 1) -> Ratio:
        """A rational number."""
        if not self.modulus:
            return Ratio(self, self.unit * flint.fmpq(numerator, denominator), self.unit)
        if denominator % self.modulus == 0:
            raise ValueError(f"it divides by a multiple of {self.modulus}")
        value = numerator * pow(denominator, -1, self.modulus) % self.modulus
        return Ratio(self, self.unit * value, self.unit)

    def joined(self, other: Ring) -> Ring:
        """A ring that holds the elements of both."""
        if not self.variables or not other.variables:
            return self if self.variables else other
        return _joined(self, other)

    def adopt(self, ratio: Ratio) -> Ratio:
        """The same value as an element of this ring, which must hold the ratio's own."""
        return ratio if ratio.ring is self else ratio.substitute(self, _images(ratio.ring, self))

    def convert(self, node: Expr) -> Ratio:
        """An expression for which this ring's variables were chosen, as a ratio."""
        if node.is_Rational:
            return self.constant(int(node.p), int(node.q))
        if node.is_Add:
            return self._sum([self.convert(term) for term in node.args])
        if node.is_Mul:
            product = self.constant(1)
            for factor in map(self.convert, node.args):
                _check_product(product, factor)
                product *= factor
            return product
        if node.is_Pow and node.exp.is_Integer:
            return _power(self.convert(node.base), int(node.exp))
        if node not in self._leaves:
            self._leaves[node] = self._leaf(node)
        return self._leaves[node]

    def _sum(self, terms: Sequence[Ratio]) -> Ratio:
        if len(terms) == 1:
            return terms[0]
        left, right = self._sum(terms[: len(terms) // 2]), self._sum(terms[len(terms) // 2 :])
        if left.den != right.den:
            _check_size(len(left.num) * len(right.den) + len(right.num) * len(left.den))
        return left + right

    def _variable(self, place: int) -> Ratio:
        return quotient(self, self.context.gen(place), self.unit)

    def _leaf(self, leaf: Expr) -> Ratio:
        if (simpler := rewritten(leaf)) is not None:
            return self.convert(simpler)
        product = self.constant(1)
        if (found := as_angle(leaf)) is None:
            for base, power in as_powers(leaf):
                place = self._roots[base]
                product *= _power(self._variable(place), int(power * self.variables[place].degree))
            return product
        multiples = self._multiples(*found)
        if found[0] == "circle":
            cosine, sine = self._rotation(multiples)
            return cosine if leaf.func is sympy.cos else sine
        for place, count in multiples:
            t = self._variable(place)
            step = _power(t if self.variables[place].kind == "exp" else (1 + t) / (1 - t), count)
            _check_product(product, step)
            product *= step
        if found[0] == "exp":
            return product
        _check_product(product, product)
        return (product + (1 if leaf.func is sympy.cosh else -1) / product) / 2

    def _multiples(self, kind: Kind, angle: Expr) -> list[tuple[int, int]]:
        """The angle as an integer combination of the variables' angles: (place, count) pairs."""
        family = ("circle",) if kind == "circle" else ("hyperbola", "exp")
        places = [place for place, v in enumerate(self.variables) if v.kind in family]
        for place in places:
            if self.variables[place].is_spare:
                basis, (_, row) = dependencies([self.variables[place].base, angle])
                if len(basis) == 1 and abs(row[0]) == 1:
                    return [(place, int(row[0]))]
        basis, rows = dependencies([*(self.variables[place].base for place in places), angle])
        return [(places[i], int(count)) for i, count in zip(basis, rows[-1], strict=True) if count]

    def _rotation(self, multiples: list[tuple[int, int]]) -> tuple[Ratio, Ratio]:
        cosine, sine, scale = self.unit, 0 * self.unit, self.unit
        _check_size(math.prod(2 * abs(count) + 1 for _, count in multiples))
        for place, count in multiples:
            t = self.context.gen(place) * (1 if count > 0 else -1)
            for _ in range(2 * abs(count)):
                cosine, sine = cosine - t * sine, sine + t * cosine
            scale *= (1 + t * t) ** abs(count)
        return quotient(self, cosine, scale), quotient(self, sine, scale)


@lru_cache(maxsize=256)
def ring_of(variables: tuple[Variable, ...], modulus: int) -> Ring:
    """The ring in these variables. Sharing it spares conversions between equal rings."""
    return Ring(variables, modulus)


def ring_for(expressions: Iterable[Expr], modulus: int = 0) -> Ring:
    """A ring into which all these expressions convert."""
    return ring_of(choose_variables(expressions), modulus)


@lru_cache(maxsize=1024)
def _joined(first: Ring, second: Ring) -> Ring:
    return ring_for((v.value for v in first.variables + second.variables), first.modulus)


@lru_cache(maxsize=1024)
def _images(source: Ring, target: Ring) -> list[Ratio]:
    return [target.convert(variable.value) for variable in source.variables]


def _check_size(terms: float, bits: float = 0) -> None:
    if terms > _MOST_TERMS or terms * bits > _MOST_BITS:
        raise ValueError(f"it is too large to expand (the limit is {_MOST_TERMS:,} terms)")


def _check_product(a: Ratio, b: Ratio) -> None:
    for x, y in ((a.num, b.num), (a.den, b.den)):
        if len(x) * len(y) > _MOST_TERMS:
            box = math.prod(int(i + j) + 1 for i, j in zip(x.degrees(), y.degrees(), strict=True))
            _check_size(box)


def _power(base: Ratio, power: int) -> Ratio:
    count = abs(power)
    for part in (base.num, base.den):
        degrees = [max(int(degree), 0) for degree in part.degrees()]
        if count * max(*degrees, 1) > _HIGHEST_DEGREE:
            raise ValueError(f"it has a degree past the limit of {_HIGHEST_DEGREE}")
        if count > 1 and len(part) > 1:
            box = math.prod(count * degree + 1 for degree in degrees)
            height = 1 if base.ring.modulus else max(c.height_bits() for c in part.coeffs())
            bits = count * (height + math.log2(len(part)))
            _check_size(min(box, math.comb(len(part) + count - 1, count)), bits)
    return base**power
