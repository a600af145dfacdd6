from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from spectral_samples import (
    NAMED_FORMS,
    block_form,
    integer_symplectic,
    real_symplectic,
    unimodular,
)

import classgroups as cg
import classgroups_symplectic as sp


def by_flint(matrix, modulus=0):
    coefficients = map(int, flint.fmpz_mat(matrix.tolist()).charpoly().coeffs()[::-1])
    return [c % modulus if modulus else c for c in coefficients]


@pytest.mark.parametrize(
    ("field", "modulus"),
    [(f"GF({p})", p) for p in (2, 3, 7, 2**89 - 1)] + [("QQ", 0), ("ZZ", 0), ("Z/12", 12)],
)
def test_every_structure_agrees_with_flint(field, modulus):
    rng = np.random.default_rng(1)
    for size in (0, 2, 4, 8, 14):
        form, entries = block_form(size), rng.integers(-3, 4, (size, size))
        cases = [("symplectic", integer_symplectic(rng, form, steps)) for steps in (0, 2, 30)]
        cases.append(("hamiltonian", form @ (np.triu(entries) + np.triu(entries, 1).T)))
        cases.append(("skew-hamiltonian", form @ (entries - entries.T)))
        for structure, matrix in cases:
            found = sp.charpoly(matrix, structure=structure, field=field)
            assert list(found) == by_flint(matrix, modulus)


@pytest.mark.parametrize("prime", [2, 7])
def test_large_matrix(prime):
    matrix = integer_symplectic(np.random.default_rng(2), block_form(80), 90, prime)
    expected = flint.nmod_mat(matrix.tolist(), prime).charpoly().coeffs()[::-1]
    assert list(sp.charpoly(matrix, field=f"GF({prime})")) == list(map(int, expected))


@pytest.mark.parametrize(("prime", "degree"), [(2, 2), (3, 2)])
def test_extension_fields(prime, degree):
    group = cg.group("symplectic", 6, field=f"GF({prime}^{degree})")
    matrix, z = group.random(seed=3), sympy.Symbol("z")
    modulus = sympy.Poly(group.field.modulus, z, modulus=prime)

    def lifted(label):
        return int(label) % prime + int(label) // prime * z

    expected = sympy.Matrix(6, 6, list(map(lifted, matrix.flat))).charpoly().all_coeffs()
    for ours, theirs in zip(sp.charpoly(matrix, field=group.field), expected, strict=True):
        assert sympy.Poly(lifted(ours) - theirs, z, modulus=prime).rem(modulus).is_zero


@pytest.mark.parametrize("name", [*NAMED_FORMS, None])
def test_forms_and_actions(name):
    rng = np.random.default_rng(4)
    change = unimodular(rng, 6)
    gram = NAMED_FORMS[name](6) if name else 2 * change.T @ block_form(6) @ change
    matrix, form = integer_symplectic(rng, gram, 9), name or gram
    assert list(sp.charpoly(matrix, form=form)) == by_flint(matrix)
    assert list(sp.charpoly(matrix.T, form=form, action="rows")) == by_flint(matrix)


def test_fractions_floats_and_stacks():
    assert list(sp.charpoly([[2, 0], [0, Fraction(1, 2)]])) == [1, Fraction(-5, 2), 1]
    rng = np.random.default_rng(5)
    stack = np.array([real_symplectic(rng, 12) for _ in range(3)])
    found = sp.charpoly(stack)
    np.testing.assert_allclose(found, [np.poly(matrix) for matrix in stack], atol=1e-12)
    assert (found == found[:, ::-1]).all()


def test_symbols_give_polynomials_without_denominators():
    a, b, c, t = sympy.symbols("a b c t")
    one, zero = sympy.eye(3), sympy.zeros(3)
    drift = sympy.Matrix([[a, 1, 0], [1, b, c], [0, c, 2]])
    kick = sympy.Matrix([[1, c, a], [c, 0, 1], [a, 1, b]])
    matrix = sympy.Matrix([[one, drift], [zero, one]]) * sympy.Matrix([[one, zero], [kick, one]])
    found = sp.charpoly(matrix)
    assert [sympy.expand(x) for x in found] == matrix.charpoly(t).all_coeffs()


def test_wrong_structure_is_refused():
    with pytest.raises(cg.NotInGroupError):
        sp.charpoly(np.diag([2, 3, 5, 4]), field="GF(7)")
    with pytest.raises(cg.InvalidInputError, match="not Hamiltonian"):
        sp.charpoly([[1, 2], [0, 1]], structure="hamiltonian")


def test_overflow_is_an_error():
    with pytest.raises(cg.InvalidInputError, match="overflows"):
        sp.charpoly([[0, 1e300], [1e300, 0]], structure="hamiltonian")
