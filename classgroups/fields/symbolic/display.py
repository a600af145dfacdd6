"""Ratios as factored sympy expressions, with sines and cosines back in place of tan(u/2).

A polynomial of degree d in t = tan(u/2) is read as a form of degree d in C = cos(u/2) and
S = sin(u/2). If d is even, it is a polynomial in cos u = 2 C^2 - 1 and sin u = 2 C S.
The hyperbolic case differs by signs only.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import flint
import sympy

from classgroups.fields.symbolic.ratios import Polynomial, Ratio
from classgroups.fields.symbolic.rings import Ring
from classgroups.fields.symbolic.variables import Expr

_SIGNS = {"circle": 1, "hyperbola": -1}
_FUNCTIONS = {"circle": (sympy.cos, sympy.sin), "hyperbola": (sympy.cosh, sympy.sinh)}

Factors = list[tuple[Expr, int]]


def expression(ratio: Ratio) -> Expr:
    """The ratio as a quotient of products."""
    writer = _Writer(ratio.ring)
    if ratio.num.is_constant() and ratio.den.is_one():
        return writer.number(ratio.num.leading_coefficient())
    degrees = writer.degrees(ratio)
    (top, above), (bottom, below) = (writer.factors(p, degrees) for p in (ratio.num, ratio.den))
    powers = [base**count for base, count in above] + [base**-count for base, count in below]
    return sympy.Mul(writer.number(top / bottom), *powers)


def numerator_factors(ratio: Ratio) -> list[Expr]:
    """The factors that `expression` puts above the line, without multiplicity."""
    writer = _Writer(ratio.ring)
    return [factor for factor, _ in writer.factors(ratio.num, writer.degrees(ratio))[1]]


def denominator_factors(ratio: Ratio) -> list[Expr]:
    """The factors that `expression` puts below the line, without multiplicity."""
    writer = _Writer(ratio.ring)
    return [factor for factor, _ in writer.factors(ratio.den, writer.degrees(ratio))[1]]


class _Writer:
    """Works in a ring with a sine for each angle, where the angle's own place is the cosine."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.signs = {i: _SIGNS[v.kind] for i, v in enumerate(ring.variables) if v.kind in _SIGNS}
        self.sines = {place: len(ring.variables) + i for i, place in enumerate(self.signs)}
        self.context = ring.widened(len(self.signs))

    def number(self, value: Any) -> Expr:
        if self.ring.modulus:
            return sympy.Integer(int(value))
        return sympy.Rational(int(value.p), int(value.q))

    def degrees(self, ratio: Ratio) -> dict[int, int]:
        """For each angle, the even degree of the forms above and below the line."""
        highest = list(map(max, ratio.num.degrees(), ratio.den.degrees()))
        return {place: int(highest[place] + highest[place] % 2) for place in self.signs}

    def factors(self, polynomial: Polynomial, degrees: dict[int, int]) -> tuple[Any, Factors]:
        """A form of the given degrees, as a number and powers of expressions."""
        left, pieces = dict(degrees), []
        for place, sign in self.signs.items():
            t = self.ring.context.gen(place)
            cosine, sine = self.context.gen(place), self.context.gen(self.sines[place])
            for form, piece in (
                (1 + sign * t * t, None),
                (1 - sign * t * t, cosine),
                (2 * t, sine),
            ):
                while polynomial.degrees()[place] > 0:
                    rest, remainder = divmod(polynomial, form)
                    if remainder or rest.degrees()[place] > left[place] - 2:
                        break
                    polynomial, left[place] = rest, left[place] - 2
                    pieces += [] if piece is None else [(piece, 1)]
        number, irreducibles = self._factored(polynomial)
        unpaired = self.ring.unit
        for factor, count in irreducibles:
            own = {place: int(factor.degrees()[place]) for place in self.signs}
            if any(degree % 2 for degree in own.values()):
                unpaired *= factor**count
                continue
            pieces.append((self._in_whole_angles(factor, own), count))
            left = {place: left[place] - count * own[place] for place in left}
        scale, rest = self._factored(self._in_whole_angles(unpaired, left))
        number, shown = number * scale, []
        for piece, count in pieces + rest:
            scale, base = self._written(piece)
            number *= scale**count
            shown.append((base, int(count)))
        return number, shown

    def _factored(self, polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
        """Irreducible factors, but k - 1 is not split just because sqrt(k) is a variable."""
        if polynomial.is_constant():
            return polynomial.leading_coefficient(), []
        monomial = polynomial.term_content()
        polynomial /= monomial
        strides = [1] * polynomial.context().nvars()
        for place, variable in enumerate(self.ring.variables):
            if variable.kind == "root" and variable.degree > 1:
                strides[place] = math.gcd(variable.degree, *(e[place] for e in polynomial.monoms()))
        number, factors = polynomial.deflate(strides).factor()
        scale, variables = monomial.factor()
        return number * scale, variables + [(f.inflate(strides), count) for f, count in factors]

    def _in_whole_angles(self, form: Polynomial, degrees: dict[int, int]) -> Polynomial:
        if not self.signs:
            return form
        form = form.project_to_context(self.context)
        for place, degree in degrees.items():
            x, sine = self.context.gen(place), self.context.gen(self.sines[place])
            c_squared, s_squared = (1 + x) / 2, self.signs[place] * (1 - x) / 2
            total = self.context.constant(0)
            for power in range(degree + 1):
                form, coefficient = divmod(form, x)
                even = c_squared ** ((degree - power) // 2) * s_squared ** (power // 2)
                total += coefficient * (even * sine / 2 if power % 2 else even)
            form = total
        for place in self.signs:
            if form.degrees()[place] > 1:
                form = self._with_squared_sines(form, place)
        return form

    def _with_squared_sines(self, polynomial: Polynomial, place: int) -> Polynomial:
        """Write sin^2 wherever 1 - cos^2 divides what multiplies a monomial in the rest."""
        groups: dict[tuple[int, ...], dict[int, Any]] = defaultdict(dict)
        for powers, value in polynomial.terms():
            groups[(*powers[:place], 0, *powers[place + 1 :])][int(powers[place])] = value
        square = flint.fmpq_poly([1, 0, -1]) * self.signs[place]
        terms: dict[tuple[int, ...], Any] = defaultdict(int)
        for others, group in groups.items():
            powers = list(others)
            part = flint.fmpq_poly([group.get(power, 0) for power in range(max(group) + 1)])
            while not part % square:
                part //= square
                powers[self.sines[place]] += 2
            for powers[place], value in enumerate(part.coeffs()):
                terms[tuple(powers)] += value
        return self.context.from_dict({powers: value for powers, value in terms.items() if value})

    def _written(self, polynomial: Polynomial) -> tuple[Any, Expr]:
        """A number, and an expression with coprime integer coefficients."""
        scale = polynomial.leading_coefficient()
        if not self.ring.modulus:
            values = polynomial.coeffs()
            numerator = math.gcd(*(int(value.p) for value in values))
            scale = flint.fmpq(numerator, math.lcm(*(int(value.q) for value in values)))
        bases = [v.value for v in self.ring.variables]
        for place in self.signs:
            variable = self.ring.variables[place]
            bases[place], sine = (f(variable.base) for f in _FUNCTIONS[variable.kind])
            bases.append(sine)
        total = sympy.Add(
            *(
                sympy.Mul(
                    self.number(value / scale),
                    *(
                        base ** int(power)
                        for base, power in zip(bases, powers, strict=False)
                        if power
                    ),
                )
                for powers, value in polynomial.terms()
            )
        )
        if not self.ring.modulus and total.could_extract_minus_sign():
            return -scale, -total
        return scale, total
