"""The factors of denominators, and division by them modulo the equations of radicals."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from classgroups.fields.symbolic.balls import is_witnessed
from classgroups.fields.symbolic.polynomials import (
    Polynomial,
    cancelled,
    cofactor,
    exact_quotient,
    power,
    times,
)

if TYPE_CHECKING:
    from classgroups.fields.symbolic.rings import Ring

Denominator: TypeAlias = "Counter[Divisor]"

# Clearing a radical multiplies the degree, so it is given up on large polynomials.
_HIGHEST_CLEARED_ROOT = 8
_LONGEST_CLEARED = 3000


class Divisor:
    """A monic irreducible polynomial that does not vanish. `Ring.divisor` makes each once."""

    def __init__(self, ring: Ring, polynomial: Polynomial) -> None:
        self.ring, self.polynomial = ring, polynomial
        degrees = polynomial.degrees()
        self.has_radicals = any(degrees[place] > 0 for place, _, _ in ring.equations)

    def divide(self, polynomial: Polynomial) -> tuple[Polynomial, Denominator] | None:
        """The quotient if there is no remainder. It may need the denominators of radicands."""
        if (plain := exact_quotient(polynomial, self.polynomial)) is not None:
            return plain, Counter()
        if not self.has_radicals or self._reciprocal is None or not self._may_divide(polynomial):
            return None
        top, bottom = self._reciprocal
        product, extra = reduced(self.ring, times(polynomial, top))
        quotient = exact_quotient(product, bottom)
        return None if quotient is None else (quotient, extra)

    @cached_property
    def _reciprocal(self) -> tuple[Polynomial, Polynomial] | None:
        """One over the polynomial, with no radical below the line."""
        ring = self.ring
        top, bottom = ring.unit, self.polynomial
        for place, degree, value in reversed(ring.equations):
            if bottom.degrees()[place] <= 0:
                continue
            if degree > _HIGHEST_CLEARED_ROOT or len(bottom) > _LONGEST_CLEARED:
                return None
            equation = ring.context.gen(place) ** degree * expanded(ring, value.den) - value.num
            multiplier = cofactor(bottom, equation, place)
            top, under_top = reduced(ring, times(top, multiplier))
            bottom, under_bottom = reduced(ring, times(bottom, multiplier))
            top, bottom = cancelled(
                top * expanded(ring, under_bottom - under_top),
                bottom * expanded(ring, under_top - under_bottom),
            )
        if bottom.is_zero() or not (
            ring.is_faithful(bottom) or is_witnessed(ring, [bottom], (0, 1))
        ):
            return None  # as for sqrt(x^2) + x
        return top, bottom

    @cached_property
    def _line(self) -> tuple[dict[int, int], Polynomial, Polynomial]:
        """Numbers for all variables but one and the radicals, and the reciprocal there."""
        assert self._reciprocal is not None
        top, bottom = self._reciprocal
        degrees = bottom.degrees()
        kept = {degrees.index(max(degrees)), *(place for place, _, _ in self.ring.equations)}
        numbers = {place: 3 + 2 * place for place in range(len(degrees)) if place not in kept}
        return numbers, top.subs(numbers), bottom.subs(numbers)

    def _may_divide(self, polynomial: Polynomial) -> bool:
        """A quick test along one line, which rules out nearly every failing division."""
        numbers, top, bottom = self._line
        product, _ = reduced(self.ring, polynomial.subs(numbers) * top)
        return bottom.is_zero() or exact_quotient(product.subs(numbers), bottom) is not None


def expanded(ring: Ring, denominator: Denominator) -> Polynomial:
    """The product of a denominator's factors."""
    product = ring.unit
    for divisor, count in denominator.items():
        product = times(product, power(divisor.polynomial, count))
    return product


def reduced(ring: Ring, polynomial: Polynomial) -> tuple[Polynomial, Denominator]:
    """The same value with every radical's powers below the degree of its equation."""
    denominator: Denominator = Counter()
    for place, degree, value in reversed(ring.equations):
        while polynomial.degrees()[place] >= degree:
            high, low = divmod(polynomial, ring.context.gen(place) ** degree)
            polynomial = times(high, value.num) + times(low, expanded(ring, value.den))
            denominator += value.den
    return polynomial, denominator
