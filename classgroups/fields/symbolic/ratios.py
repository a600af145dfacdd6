"""Quotients of flint polynomials in variables that stand for sympy expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from classgroups.core.errors import UnsupportedError

if TYPE_CHECKING:
    from classgroups.fields.symbolic.rings import Ring

Polynomial: TypeAlias = Any

# Clearing a radical from a denominator multiplies its degree, so it is tried on small ones only.
_HIGHEST_CLEARED_ROOT = 8
_LONGEST_CLEARED_DENOMINATOR = 400


class Ratio:
    """An immutable quotient of coprime polynomials, the lower one monic.

    Ratios of different rings combine in a ring that holds both.
    """

    __slots__ = ("den", "num", "ring", "verdict")

    def __init__(self, ring: Ring, num: Polynomial, den: Polynomial) -> None:
        self.ring, self.num, self.den = ring, num, den
        self.verdict: bool | None = None  # whether it is zero, once that is known

    def is_zero(self) -> bool:
        """Whether the value is zero. Either answer is proved.

        Raises:
            UnsupportedError: Neither could be proved.
        """
        if self.verdict is None:
            # The denominator counts too: tan(u/2) is infinite if u is pi in disguise.
            if self.num.is_zero() or all(map(self.ring.is_faithful, (self.num, self.den))):
                self.verdict = bool(self.num.is_zero())
            else:
                from classgroups.fields.symbolic.zeros import vanishes

                self.verdict = vanishes(self)
        return self.verdict

    def inverse(self) -> Ratio:
        """The reciprocal."""
        if self.is_zero():
            raise ZeroDivisionError("it divides by an expression that is zero")
        return _finished(self.ring, self.den, self.num)

    def substitute(self, ring: Ring, images: Sequence[Ratio]) -> Ratio:
        """The value in `ring` when the variables are replaced by their images there."""
        if not images:
            return Ratio(ring, ring.context.constant(self.num.leading_coefficient()), ring.unit)
        degrees = list(map(max, self.num.degrees(), self.den.degrees()))
        if all(image.den.is_one() for image in images):
            parts, values = [self.num, self.den], [image.num for image in images]
        else:  # homogeneous polynomials take numerators and denominators as separate values
            doubled = self.ring.widened(len(images))
            parts = [
                doubled.from_dict(
                    {(*e, *map(int.__sub__, map(int, degrees), map(int, e))): c for e, c in terms}
                )
                for terms in (self.num.terms(), self.den.terms())
            ]
            values = [image.num for image in images] + [image.den for image in images]
        return quotient(ring, *(part.compose(*values, ctx=ring.context) for part in parts))

    def _paired(self, other: Any) -> tuple[Ratio, Ratio] | None:
        if isinstance(other, int):
            return self, self.ring.constant(other)
        if not isinstance(other, Ratio):
            return None
        if other.ring is self.ring:
            return self, other
        ring = self.ring.joined(other.ring)
        return ring.adopt(self), ring.adopt(other)

    def __add__(self, other: Any) -> Ratio:
        if (pair := self._paired(other)) is None:
            return NotImplemented
        a, b = pair
        if a.num.is_zero() or b.num.is_zero():
            return b if a.num.is_zero() else a
        shared = a.den.gcd(b.den)
        a_only, b_only = a.den / shared, b.den / shared
        num, shared = _cancelled(a.num * b_only + b.num * a_only, shared)
        return _finished(a.ring, num, shared * a_only * b_only)

    def __mul__(self, other: Any) -> Ratio:
        if (pair := self._paired(other)) is None:
            return NotImplemented
        a, b = pair
        if a.num.is_zero() or b.num.is_zero():
            return a if a.num.is_zero() else b
        (a_num, b_den), (b_num, a_den) = _cancelled(a.num, b.den), _cancelled(b.num, a.den)
        return _finished(a.ring, a_num * b_num, a_den * b_den)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Ratio:
        negative = Ratio(self.ring, -self.num, self.den)
        negative.verdict = self.verdict
        return negative

    def __sub__(self, other: Any) -> Ratio:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Ratio:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Ratio:
        pair = self._paired(other)
        return NotImplemented if pair is None else pair[0] * pair[1].inverse()

    def __rtruediv__(self, other: Any) -> Ratio:
        return self.inverse().__mul__(other)

    def __pow__(self, power: int) -> Ratio:
        base = self if power >= 0 else self.inverse()
        return _finished(self.ring, base.num ** abs(power), base.den ** abs(power))

    def __eq__(self, other: object) -> bool:
        pair = self._paired(other)
        return NotImplemented if pair is None else (pair[0] - pair[1]).is_zero()

    def __bool__(self) -> bool:
        return not self.is_zero()

    def __repr__(self) -> str:
        from classgroups.fields.symbolic.display import expression

        return str(expression(self))

    def __reduce__(self) -> tuple[Any, ...]:
        number = int if self.ring.modulus else lambda value: value
        parts = [
            {tuple(map(int, powers)): number(value) for powers, value in part.terms()}
            for part in (self.num, self.den)
        ]
        return _restored, (self.ring, *parts)


def _restored(ring: Ring, num: dict[Any, Any], den: dict[Any, Any]) -> Ratio:
    return Ratio(ring, ring.context.from_dict(num), ring.context.from_dict(den))


def quotient(ring: Ring, num: Polynomial, den: Polynomial) -> Ratio:
    """The ratio of any two polynomials, of which the second does not vanish."""
    return _finished(ring, *_cancelled(num, den))


def _cancelled(num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    if den.is_one():
        return num, den
    shared = num.gcd(den)
    return (num, den) if shared.is_one() else (num / shared, den / shared)


def _finished(ring: Ring, num: Polynomial, den: Polynomial) -> Ratio:
    """The ratio of coprime polynomials, after use of the radicals' equations."""
    if ring.equations:
        num, den = _reduced(ring, num, den)
    if den.is_zero():
        raise UnsupportedError(
            "a denominator vanishes for every choice of branch; give the symbols assumptions "
            "such as positive=True, so that their roots have one meaning"
        )
    if num.is_zero():
        return Ratio(ring, num, ring.unit)
    if ring.equations:
        num, den = _shortest(ring, num, den)
    lead = den.leading_coefficient()
    return Ratio(ring, num, den) if lead == 1 else Ratio(ring, num / lead, den / lead)


def _reduced(ring: Ring, num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Lower every radical's powers below the degree of its equation."""
    changed = False
    for place, degree, value in reversed(ring.equations):
        power = ring.context.gen(place) ** degree
        while max(num.degrees()[place], den.degrees()[place]) >= degree:
            halves = divmod(num, power), divmod(den, power)
            num, den = (high * value.num + low * value.den for high, low in halves)
            changed = True
    return _cancelled(num, den) if changed and not den.is_zero() else (num, den)


def _shortest(ring: Ring, num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Clear radicals from the denominator, if that shortens the ratio or leaves a number there.

    This finds common factors that the equations hide from the gcd.
    """
    top, bottom = num, den
    for place, degree, value in reversed(ring.equations):
        if bottom.degrees()[place] <= 0:
            continue
        if degree > _HIGHEST_CLEARED_ROOT or len(bottom) > _LONGEST_CLEARED_DENOMINATOR:
            break
        equation = ring.context.gen(place) ** degree * value.den - value.num
        cofactor = _cofactor(bottom, equation, place)
        top, bottom = _reduced(ring, top * cofactor, bottom * cofactor)
        if bottom.is_zero():
            break
        if bottom.is_constant() or len(top) + len(bottom) < len(num) + len(den):
            from classgroups.fields.symbolic.balls import is_witnessed

            if ring.is_faithful(bottom) or is_witnessed(ring, [bottom], range(2)):
                num, den = top, bottom
    return num, den


def _cofactor(polynomial: Polynomial, equation: Polynomial, place: int) -> Polynomial:
    """A multiplier that frees a polynomial of one variable modulo its equation, by Euclid."""
    context = polynomial.context()
    variable = context.gen(place)
    a, a_factor = equation, context.constant(0)
    b, b_factor = polynomial, context.constant(1)
    while (low := b.degrees()[place]) > 0:
        while (high := a.degrees()[place]) >= low:
            a_lead, b_lead = _cancelled(a // variable**high, b // variable**low)
            a_lead *= variable ** (high - low)
            a, a_factor = b_lead * a - a_lead * b, b_lead * a_factor - a_lead * b_factor
        (a, a_factor), (b, b_factor) = (b, b_factor), _cancelled(a, a_factor)
    return b_factor
