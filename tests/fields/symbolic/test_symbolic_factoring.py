"""Factoring sympy matrices, checked by substituting numbers and multiplying with sympy alone."""

import pickle

import pytest
import sympy
from sympy import Matrix, Rational, cos, cosh, eye, pi, sin, sinh, sqrt

import classgroups as cg

SYMBOLS = a, b, c, f, g, k, L, D = sympy.symbols("a b c f g k L D")
POINT = {symbol: Rational(29 + 3 * place**2, 101) for place, symbol in enumerate(SYMBOLS)}


def planes(*blocks):
    """The matrix that acts on each plane (x_i, p_i) by a 2 x 2 block."""
    return Matrix(
        [[sympy.diag(*(block[i][j] for block in blocks)) for j in (0, 1)] for i in (0, 1)]
    )


def drift(pairs, length):
    return planes(*[[[1, length], [0, 1]]] * pairs)


def lens(pairs, focus):
    return planes(*([[1, 0], [sign / sympy.S(focus), 1]] for sign in (-1, 1, 0)[:pairs]))


def roll(pairs, angle, i=0, j=1):
    turn = eye(pairs)
    turn[i, i], turn[i, j], turn[j, i], turn[j, j] = cos(angle), sin(angle), -sin(angle), cos(angle)
    return sympy.diag(turn, turn)


def quadrupole(strength, length):
    w = sqrt(strength)
    u = w * length
    return planes(
        [[cos(u), sin(u) / w], [-w * sin(u), cos(u)]],
        [[cosh(u), sinh(u) / w], [w * sinh(u), cosh(u)]],
    )


LATTICES = {
    "rational": drift(2, L) * lens(2, f) * drift(2, D) * lens(2, g),
    "rolled": drift(2, L) * lens(2, f) * roll(2, a) * drift(2, D) * lens(2, g) * roll(2, a + b),
    "thick": quadrupole(k, L) * drift(2, D) * roll(2, a) * quadrupole(k, 2 * L),
    "skew": drift(2, L) * roll(2, pi / 4) * lens(2, f) * roll(2, pi / 6) * lens(2, g),
    "nested": drift(2, L) * lens(2, f) * roll(2, pi / 5) * drift(2, D) * lens(2, g) * roll(2, a),
    "radical": quadrupole(k / c, L) * roll(2, a) * lens(2, sqrt(1 + f**2)),
    "algebraic": roll(2, pi / 4) * drift(2, 2) * lens(2, sqrt(3)) * roll(2, pi / 3),
    "six": drift(3, L) * lens(3, f) * roll(3, a) * drift(3, D) * roll(3, b, 1, 2) * lens(3, g),
}


def numbers(matrix):
    return matrix.xreplace(POINT).evalf(60)


def assert_product(factors, matrix):
    product = eye(matrix.rows)
    for factor in factors:
        product = (product * numbers(factor)).expand()
    assert (product - numbers(matrix)).expand().norm() < 1e-40


def factors(result):
    return [*(generator.matrix() for generator in result.word), result.remainder]


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize(("strategy", "complete"), [("lu", False), ("row", False), ("lu", True)])
def test_lattices(name, strategy, complete):
    matrix = LATTICES[name]
    result = cg.factor(matrix, strategy=strategy, complete=complete)
    assert_product(factors(result), matrix)
    assert result.residual == 0
    assert result.remainder == eye(matrix.rows) or not complete


@pytest.mark.parametrize("strategy", ["lu", "row"])
def test_a_hidden_zero_is_no_pivot(strategy):
    matrix = Matrix([[sin(a) ** 2 + cos(a) ** 2 - 1, 1], [-1, a]])
    result = cg.factor(matrix, strategy=strategy)
    assert result.assumptions == ()
    assert sympy.prod(factors(result)).expand() == Matrix([[0, 1], [-1, a]])


@pytest.mark.parametrize("strategy", ["lu", "row"])
def test_a_constant_pivot_is_preferred(strategy):
    result = cg.factor(Matrix([[a, 1], [-1, 0]]), strategy=strategy)
    assert result.assumptions == ()
    assert sympy.prod(factors(result)).subs(a, 0) == Matrix([[0, 1], [-1, 0]])


@pytest.mark.parametrize("name", ["skew", "nested", "radical"])
def test_factors_that_radicals_hide_are_cancelled(name):
    matrix = LATTICES[name]
    assert sympy.count_ops(cg.factor(matrix).matrix()) <= 2 * sympy.count_ops(matrix.expand())


def test_what_is_assumed_is_listed():
    assert cg.factor(sympy.diag(a * (b - 1), 1 / (a * b - a))).assumptions == (a, b - 1)


def test_a_non_member_is_refused():
    with pytest.raises(cg.NotInGroupError):
        cg.factor(Matrix([[cos(a), sin(a)], [sin(a), cos(a)]]))


@pytest.mark.parametrize("name", ["thick", "skew", "algebraic"])
def test_results_are_saved_and_pickled(name, tmp_path):
    result = cg.factor(LATTICES[name])
    result.save(tmp_path / "result.json")
    for copy in (cg.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert copy.group.field == result.group.field
        assert_product([Matrix(copy.matrix())], LATTICES[name])


@pytest.mark.parametrize("strategy", ["lu", "row"])
@pytest.mark.parametrize("unit", [1, sympy.I])
def test_high_precision(strategy, unit):
    matrix = numbers(LATTICES["six"] * drift(3, unit)).expand()
    result = cg.factor(matrix, strategy=strategy)
    assert_product(factors(result), matrix)
    assert result.residual < 1e-55


def test_rational_functions_in_characteristic_two():
    matrix = Matrix([[a, a * b + 1], [1, b]])
    result = cg.factor(matrix, field=sympy.GF(2).frac_field(a, b))
    for entry in sympy.prod(factors(result)) - matrix:
        assert sympy.Poly(sympy.numer(sympy.together(entry)), a, b, modulus=2).is_zero
    with pytest.raises(cg.NotInGroupError):
        cg.factor(matrix)


def test_st():
    matrix = Matrix([[a, 1, 0, sin(b)], [0, cos(b), 2, 1], [1, 0, c, 0], [0, 3, 1, a]])
    S, T = cg.st(matrix)
    assert_product([S, T], matrix)
    form = planes(*[[[0, 1], [-1, 0]]] * 2)
    assert_product([S.T, form, S], form)
