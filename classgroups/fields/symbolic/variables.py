"""The choice of variables in which given sympy expressions become rational functions.

Sine and cosine of u are rational in tan(u/2), and k and sqrt(k) are both powers of sqrt(k).
In such variables the usual identities hold by plain polynomial arithmetic.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeAlias

import sympy
from sympy import S, cos, cosh, exp, sin, sinh
from sympy.matrices.expressions.matexpr import MatrixElement

Expr: TypeAlias = Any
Kind: TypeAlias = Literal["root", "radical", "circle", "hyperbola", "exp"]

ANGLE_KINDS: dict[Any, Kind] = {
    sin: "circle",
    cos: "circle",
    sinh: "hyperbola",
    cosh: "hyperbola",
    exp: "exp",
}
_QUOTIENTS = {
    sympy.tan: lambda u: sin(u) / cos(u),
    sympy.cot: lambda u: cos(u) / sin(u),
    sympy.sec: lambda u: 1 / cos(u),
    sympy.csc: lambda u: 1 / sin(u),
    sympy.sinc: lambda u: sin(u) / u,
    sympy.tanh: lambda u: sinh(u) / cosh(u),
    sympy.coth: lambda u: cosh(u) / sinh(u),
    sympy.sech: lambda u: 1 / cosh(u),
    sympy.csch: lambda u: 1 / sinh(u),
}
_LARGEST_MULTIPLE = 32  # of an angle; beyond it, the multiple gets a variable of its own
_LONGEST_ANGLE = 100  # terms


@dataclass(frozen=True)
class Variable:
    """One variable of a polynomial ring, and the expression that it stands for.

    Attributes:
        kind: "root" is base^(1/degree) for a symbol or an opaque function, which is then a power
            of the variable. "radical" is the same for any other base, and obeys an equation.
            "circle" is tan(base/2), "hyperbola" is tanh(base/2) and "exp" is exp(base).
        base: The radicand or the angle.
        degree: The index of the root.
        depth: How deeply radicals are nested in this one, itself included.
        is_spare: Whether the angle is a combination of other variables' angles.
    """

    kind: Kind
    base: Expr
    degree: int = 1
    depth: int = 0
    is_spare: bool = False

    @cached_property
    def value(self) -> Expr:
        """The expression that the variable stands for."""
        if self.kind == "circle":
            return sin(self.base) / (1 + cos(self.base))
        if self.kind == "hyperbola":
            return sinh(self.base) / (1 + cosh(self.base))
        return exp(self.base) if self.kind == "exp" else self.base ** sympy.Rational(1, self.degree)

    @cached_property
    def is_independent(self) -> bool:
        """Whether theory rules out any hidden relation among variables with this property.

        That is Besicovitch's theorem for roots of primes, and the theorems of Lindemann,
        Weierstrass and Ax for exponentials of linearly independent sums of monomials.
        """
        if self.kind == "root":
            return bool(self.base.is_Symbol) or is_matrix_entry(self.base)
        if self.kind == "radical":
            return self.value is S.ImaginaryUnit or bool(
                self.base.is_Integer and self.base.is_prime
            )
        powers = (
            f.as_base_exp() for term in terms_of(self.base) for f in sympy.Mul.make_args(term)
        )
        return not self.is_spare and all(
            (base.is_Symbol or base is S.One) and power.is_Rational for base, power in powers
        )


def is_matrix_entry(node: Expr) -> bool:
    """Whether an expression is a definite entry of a `MatrixSymbol`, and so an unknown."""
    return (
        isinstance(node, MatrixElement)
        and isinstance(node.parent, sympy.MatrixSymbol)
        and all(index.is_Integer and index >= 0 for index in node.indices)
    )


def is_arithmetic(node: Expr) -> bool:
    """Whether the top of an expression is a rational number, sum, product or integer power."""
    return bool(
        node.is_Rational or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
    )


@lru_cache(maxsize=4096)
def rewritten(leaf: Expr) -> Expr | None:
    """The leaf in terms of more basic ones, or None if it is basic."""
    if leaf.func in _QUOTIENTS:
        return _QUOTIENTS[leaf.func](leaf.args[0])
    if leaf.func in (sin, cos):
        shift = terms_of(leaf.args[0]).get(S.Pi, 0) * S.Pi
        if shift and (rest := _angle(terms_of(leaf.args[0])) - shift) != 0:
            if leaf.func is sin:
                return sin(rest) * cos(shift) + cos(rest) * sin(shift)
            return cos(rest) * cos(shift) - sin(rest) * sin(shift)
    if leaf.is_Symbol and leaf.is_zero:
        return S.Zero
    if isinstance(leaf, sympy.AlgebraicNumber):
        return leaf.as_expr()
    if isinstance(leaf, sympy.Indexed):
        indices = tuple(map(sympy.expand, leaf.indices))
        return None if indices == leaf.indices else leaf.base[indices]
    if leaf is S.GoldenRatio:
        return leaf.rewrite(sympy.sqrt)
    return None


def as_angle(leaf: Expr) -> tuple[Kind, Expr] | None:
    """The kind and argument of a circular, hyperbolic or exponential function."""
    if leaf is S.Exp1:
        return "exp", S.One
    return (ANGLE_KINDS[leaf.func], leaf.args[0]) if leaf.func in ANGLE_KINDS else None


@lru_cache(maxsize=4096)
def as_powers(leaf: Expr) -> tuple[tuple[Expr, Expr], ...]:
    """A basic leaf that is no angle function, as a product of bases to rational powers."""
    if leaf is S.ImaginaryUnit:
        return ((S.NegativeOne, S.Half),)
    if not (leaf.is_Pow and leaf.exp.is_Rational):
        return ((leaf, S.One),)
    if not leaf.base.is_Rational:
        return ((leaf.base, leaf.exp),)
    primes = sympy.factorrat(leaf.base, limit=2**12, use_rho=False, use_pm1=False)
    return tuple((sympy.Integer(prime), count * leaf.exp) for prime, count in primes.items())


@lru_cache(maxsize=4096)
def terms_of(angle: Expr) -> dict[Expr, Expr]:
    """An angle as a vector: the rational coefficient of each of its terms."""
    if expanded_length(angle) <= _LONGEST_ANGLE:
        angle = sympy.expand_mul(sympy.expand_multinomial(angle))
    return {term: count for term, count in angle.as_coefficients_dict().items() if count}


def expanded_length(node: Expr) -> float:
    """A bound on the number of terms that expanding an expression can make."""
    lengths = [expanded_length(argument) for argument in node.args]
    if node.is_Add:
        return sum(lengths)
    if node.is_Pow and node.exp.is_Rational:
        power = min(abs(node.exp.p) // node.exp.q + 1 - node.exp.is_Integer, 1000)
        return float(min(math.comb(int(lengths[0]) + power - 1, power), 10**12))
    return min(math.prod(lengths), 1e12)


def _angle(terms: dict[Expr, Expr]) -> Expr:
    return sympy.Add(*(count * term for term, count in terms.items()))


def dependencies(angles: Sequence[Expr]) -> tuple[tuple[int, ...], list[list[Expr]]]:
    """The first angles that span all, by position, and each angle's coordinates in them."""
    vectors = [terms_of(angle) for angle in angles]
    terms = list({term: None for vector in vectors for term in vector})
    entries = [vector.get(term, 0) for term in terms for vector in vectors]
    reduced, basis = sympy.Matrix(len(terms), len(angles), entries).rref()
    return basis, reduced[: len(basis), :].T.tolist()


def choose_variables(expressions: Iterable[Expr]) -> tuple[Variable, ...]:
    """Variables for these expressions, in a fixed order with inner radicals before outer ones."""
    survey = _Survey()
    for expression in expressions:
        survey.visit(expression)
    variables = [
        Variable("radical" if depth else "root", base, degree, depth)
        for (base, depth), degree in survey.roots.items()
    ]
    variables += _angle_variables(survey.angles["circle"], set(), "circle")
    exponents = survey.angles["exp"]
    variables += _angle_variables(survey.angles["hyperbola"] | exponents, exponents, "hyperbola")
    variables.sort(key=lambda v: (v.depth, v.is_spare, v.kind, sympy.default_sort_key(v.base)))
    return tuple(variables)


class _Survey:
    """The angles and roots that occur in expressions."""

    def __init__(self) -> None:
        self.angles: dict[Kind, set[Expr]] = defaultdict(set)
        self.roots: dict[tuple[Expr, int], int] = {}
        self._depths: dict[Expr, int] = {}

    def visit(self, node: Expr) -> int:
        """Note the leaves of an expression, and return how deeply its radicals are nested."""
        if node not in self._depths:
            self._depths[node] = self._visit(node)
        return self._depths[node]

    def _visit(self, node: Expr) -> int:
        if is_arithmetic(node):
            return max(map(self.visit, node.args), default=0)
        if (simpler := rewritten(node)) is not None:
            return self.visit(simpler)
        if found := as_angle(node):
            angle = _angle(terms_of(found[1]))
            self.angles[found[0]].add(-angle if angle.could_extract_minus_sign() else angle)
            return 0
        return max(self._root(base, power.q) for base, power in as_powers(node))

    def _root(self, base: Expr, degree: int) -> int:
        is_opaque = not (is_arithmetic(base) or as_angle(base)) and rewritten(base) is None
        depth = 0 if is_opaque and as_powers(base) == ((base, 1),) else 1 + self.visit(base)
        self.roots[base, depth] = math.lcm(self.roots.get((base, depth), 1), degree)
        return depth


def _angle_variables(found: set[Expr], exponents: set[Expr], kind: Kind) -> list[Variable]:
    """Variables for a few angles of which the others are small integer combinations."""

    def simplicity(angle: Expr) -> tuple[Any, ...]:
        counts = terms_of(angle).values()
        return len(counts), sum(map(abs, counts)), sympy.default_sort_key(angle)

    angles = sorted(found - {S.Zero}, key=simplicity)
    if not angles:
        return []
    basis, coordinates = dependencies(angles)
    divisors, kinds, spares = [1] * len(basis), [kind] * len(basis), []
    for angle, row in zip(angles, coordinates, strict=True):
        own_kind: Kind = "exp" if angle in exponents else kind
        finer = [math.lcm(divisor, x.q) for divisor, x in zip(divisors, row, strict=True)]
        if any(d * max(abs(x), 1) > _LARGEST_MULTIPLE for d, x in zip(finer, row, strict=True)):
            spares.append(Variable(own_kind, angle, is_spare=True))
            continue
        divisors = finer
        if own_kind == "exp":
            kinds = [own_kind if x else old for old, x in zip(kinds, row, strict=True)]
    chosen = zip(kinds, basis, divisors, strict=True)
    return [Variable(k, angles[place] / divisor) for k, place, divisor in chosen] + spares
