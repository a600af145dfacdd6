"""Isotropic vectors of diagonal quadratic forms with rational coefficients."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import combinations, islice, product

import flint
import numpy as np

from classgroups.toolkit import Array, Space

_LARGEST_FACTORED = 2**128
_MOST_TRIPLES = 2000


def rational_isotropic(space: Space) -> tuple[bool, Array | None]:
    """Whether the question was decided, and an isotropic vector if there is one.

    Legendre's theorem decides three dimensions. In more, three-dimensional subspaces are tried.
    """
    field = space.field
    try:
        values = [Fraction(field.export(entry)) for entry in space.gram.diagonal()]
    except TypeError:
        return False, None
    if max(abs(value.numerator * value.denominator) for value in values) > _LARGEST_FACTORED:
        return False, None
    axes = np.eye(len(values), dtype=int).astype(object)
    subspaces = [axes[list(triple)] for triple in combinations(range(len(values)), 3)]
    merged = (
        np.array([axes[a], axes[b], s * axes[c] + t * axes[d]])
        for s, t in sorted(product(range(1, 13), repeat=2), key=sum)
        for a, b in combinations(range(len(values)), 2)
        for c, d in combinations(sorted(set(range(len(values))) - {a, b}), 2)
    )
    for rows in [*subspaces[:_MOST_TRIPLES], *islice(merged, _MOST_TRIPLES)]:
        if solution := _legendre(list((rows * rows) @ values)):
            return True, field.array(np.array(solution, object) @ rows)
    return len(values) == 3 and field.name == "QQ", None


def squarefree(value: Fraction) -> tuple[int, Fraction]:
    """The square-free integer c and the rational r with value = c r^2."""
    whole = value.numerator * value.denominator
    odd_powers = (int(prime) for prime, power in flint.fmpz(whole).factor() if power % 2)
    core = math.prod(odd_powers) * (1 if whole > 0 else -1)
    return core, Fraction(math.isqrt(whole // core), value.denominator)


def _legendre(values: list[Fraction]) -> list[Fraction] | None:
    """A non-zero rational solution of a x^2 + b y^2 + c z^2 = 0, or None if there is none."""
    if not values[2]:
        return [Fraction(0), Fraction(0), Fraction(1)]
    (a, r), (b, s) = (squarefree(-value / values[2]) for value in values[:2])
    solution = _descend(a, b)
    return solution and [solution[0] / r, solution[1] / s, solution[2]]


def _descend(a: int, b: int) -> list[Fraction] | None:
    """Solve a x^2 + b y^2 = z^2 for square-free a and b, by Lagrange's descent."""
    from sympy.ntheory import sqrt_mod

    if abs(a) > abs(b):
        swapped = _descend(b, a)
        return swapped and [swapped[1], swapped[0], swapped[2]]
    if a == 1 or b == 1:
        return [Fraction(a == 1), Fraction(a != 1), Fraction(1)]
    root = sqrt_mod(a, abs(b))
    if (a < 0 and b < 0) or root is None:
        return None
    root = min(int(root), abs(b) - int(root))
    core, rest = squarefree(Fraction(root * root - a, b))
    smaller = _descend(a, core)
    if smaller is None:
        return None
    x, y, z = smaller
    return [z + root * x, core * rest * y, root * z + a * x]
