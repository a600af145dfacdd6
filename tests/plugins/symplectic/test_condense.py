import flint
import numpy as np
import pytest
import sympy
from spectral_samples import NAMED_FORMS, block_form, unimodular

import classgroups as cg
import classgroups_symplectic as sp


def skew_hamiltonian(entries):
    return block_form(len(entries)) @ (entries - entries.T)


def assert_condensed(result):
    half = len(result) // 2
    assert not np.any(np.tril(result[:half, :half], -2) != 0)
    assert not np.any(result[half:, :half] != 0)
    assert (result[half:, half:] == result[:half, :half].T).all()


@pytest.mark.usefixtures("either_execution")
@pytest.mark.parametrize("prime", [2, 3, 7, 2**89 - 1])
def test_prime_fields_dense_and_sparse(prime):
    rng = np.random.default_rng(1)
    for size in (2, 4, 6, 12):
        for density in (0, 0.1, 0.3, 1):
            entries = rng.integers(99, size=(size, size)) * (rng.random((size, size)) < density)
            x, form = skew_hamiltonian(entries).astype(object), block_form(size)
            s, y = (part.astype(object) for part in sp.condense(x, field=f"GF({prime})"))
            assert not ((x @ s - s @ y) % prime).any()
            assert not ((s.T @ form @ s - form) % prime).any()
            assert_condensed(y)


@pytest.mark.parametrize(("size", "unit"), [(2, 1), (10, 1), (10, 1j), (300, 1)])
def test_rounding_errors_do_not_grow_with_the_size(size, unit):
    x = skew_hamiltonian(np.random.default_rng(2).normal(size=(size, size, 2)) @ [1, unit])
    before, form, norm = x.copy(), block_form(size), np.linalg.norm
    s, y = sp.condense(x)
    assert norm(x @ s - s @ y) <= 1e-14 * norm(x) * norm(s)
    assert norm(s.T @ form @ s - form) <= 1e-14 * norm(s) ** 2
    assert_condensed(y)
    assert (x == before).all()


@pytest.mark.parametrize("action", ["columns", "rows"])
@pytest.mark.parametrize("name", [*NAMED_FORMS, None])
def test_answers_are_in_the_users_basis(name, action):
    rng = np.random.default_rng(3)
    change = unimodular(rng, 6)
    gram = sympy.Matrix(NAMED_FORMS[name](6) if name else 3 * change.T @ block_form(6) @ change)
    entries = sympy.Matrix(rng.integers(-5, 6, (6, 6)))
    x = (entries - entries.T) * gram if action == "columns" else gram * (entries - entries.T)
    s, y = sp.condense(x, form=name or gram, action=action)
    assert x * s == s * y
    assert (s.T * gram * s if action == "columns" else s * gram * s.T) == gram
    if name == "interleaved":
        order = [0, 2, 4, 1, 3, 5]
        assert_condensed(np.array(y[order, order]))


def test_symbols_and_flint_come_back_as_they_went_in():
    entries = sympy.Matrix(6, 6, lambda i, j: (i * i * j + j) % 5)
    x = sympy.Matrix(skew_hamiltonian(np.array(entries * sympy.Symbol("a") + entries**2)))
    s, y = sp.condense(x)
    assert (x * s - s * y).applyfunc(sympy.cancel).is_zero_matrix
    assert_condensed(np.array(y))
    x = flint.nmod_mat(skew_hamiltonian(np.array(entries, int)).tolist(), 7)
    s, y = sp.condense(x)
    assert x * s == s * y


def test_empty_matrix():
    assert [part.shape for part in sp.condense(np.zeros((0, 0)))] == [(0, 0), (0, 0)]


@pytest.mark.parametrize(
    ("matrix", "keywords", "message"),
    [
        ([[1, 2], [0, 1]], {}, r"not skew-Hamiltonian.*M \+ M\^-1"),
        ([[1.0, 2], [3, -1]], {}, "not skew-Hamiltonian.*square"),
        ([[0, 1], [0, 0]], {"field": "GF(2)"}, "diagonal"),  # skew, but not alternating
        (np.diag([2, 2, 3, 3]), {}, "form='interleaved'"),
        (np.eye(3), {}, "3"),
    ],
)
def test_other_matrices_are_refused(matrix, keywords, message):
    with pytest.raises(cg.InvalidInputError, match=message):
        sp.condense(matrix, **keywords)


def test_rings_are_refused():
    with pytest.raises(cg.UnsupportedError, match="ZZ is not a field"):
        sp.condense(np.eye(4, dtype=int), field="ZZ")
