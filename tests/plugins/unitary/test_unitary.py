import numpy as np
import oracles
import pytest
import sympy
from oracles import arithmetic, relative_error
from scipy.linalg import block_diag, expm

import classgroups as cg


def split_form(size):
    return block_diag(np.kron([[0, 1], [1, 0]], np.eye(size // 2)), np.eye(size % 2)).astype(int)


@pytest.mark.parametrize(
    ("size", "field", "order", "special"),
    [(2, "GF(4)", 18, 6), (3, "GF(4)", 648, 216), (2, "GF(9)", 96, 24)],
)
def test_every_element_of_small_groups(size, field, order, special):
    ring, group = arithmetic(field), cg.group("unitary", size, field)
    elements = oracles.isometries(ring, split_form(size), hermitian=True)
    assert len(elements) == group.order() == order
    product = oracles.Products(ring)
    for strategy, complete in ("lu", False), ("row", False), ("lu", True):
        results = cg.factor(elements, group, strategy=strategy, complete=complete)
        assert all(np.array_equal(product(f), m) for f, m in zip(results, elements, strict=True))
    assert sum(np.array_equal(each.remainder, np.eye(size)) for each in results) == special


@pytest.mark.parametrize("field", ["GF(4)", "GF(9)", "GF(16)", "GF(25)"])
def test_generators_are_unitary_and_invert(field):
    ring, group = arithmetic(field), cg.group("unitary", 5, field)
    word = cg.factor(group.random(seed=1), group).word
    assert {"E", "F", "H", "X", "Y"} <= {generator.kind for generator in word}
    for generator in word @ word.inverse():
        matrix = generator.matrix()
        assert np.array_equal(
            oracles.image_of_form(ring, matrix, split_form(5), True), split_form(5)
        )
        assert np.array_equal(ring.matmul(matrix, generator.inverse().matrix()), np.eye(5))


def test_a_parameter_within_one_pair_is_imaginary():
    group = cg.group("unitary", 2)
    assert group.generator("F", (0, 0), 2j).matrix().tolist() == [[1, 2j], [0, 1]]
    with pytest.raises(cg.InvalidInputError, match=r"a \+ conj\(a\) = 0"):
        group.generator("F", (0, 0), 2)


@pytest.mark.parametrize("strategy", ["lu", "row"])
@pytest.mark.parametrize("complete", [False, True])
@pytest.mark.parametrize(("p", "q"), [(1, 1), (2, 2), (1, 4), (3, 2), (70, 66)])
def test_complex_signatures(p, q, strategy, complete):
    signs, rng = np.repeat([1.0, -1], [p, q]), np.random.default_rng(p)
    real, imaginary = rng.standard_normal((2, p + q, p + q)) / np.sqrt(p + q)
    matrix = expm((real - real.T + 1j * (imaginary + imaginary.T)) * signs)
    result = cg.factor(matrix, "unitary", form=np.diag(signs), strategy=strategy, complete=complete)
    assert relative_error(result.matrix(), matrix) <= 1e-12
    assert np.linalg.det(result.remainder) == pytest.approx(np.linalg.det(matrix))
    result.word.validate()
    if complete:
        assert np.linalg.matrix_rank(result.remainder - np.eye(p + q), tol=1e-9) <= 2


@pytest.mark.parametrize(
    ("field", "size"), [("GF(4)", 101), ("GF(9)", 100), (f"GF({1031**2})", 19)]
)
def test_large_matrices_and_large_fields(field, size):
    group = cg.group("unitary", size, field)
    matrix = group.random(seed=0)
    assert np.array_equal(cg.factor(matrix, group).matrix(), matrix)


def test_real_entries_are_taken_as_complex():
    assert cg.factor([[2, 0], [0, 0.5]], "unitary").group.field.name == "CC"
    with pytest.raises(cg.NotInGroupError, match="column 1 pairs with itself to 2"):
        cg.factor([[1, 1], [0, 1]], "unitary")


def test_gaussian_rationals():
    matrix = sympy.Matrix([[1 + sympy.I, sympy.I], [-sympy.I, 1 - sympy.I]])
    result = cg.factor(matrix, "unitary", form=sympy.diag(1, -1))
    assert (result.matrix() - matrix).expand().is_zero_matrix


def test_a_rational_sympy_matrix_stays_exact():
    assert cg.factor(sympy.diag(3, sympy.Rational(1, 3)), "unitary").remainder[1, 1] * 3 == 1
    with pytest.raises(cg.NotInGroupError):
        cg.factor(sympy.diag(1 + sympy.Rational(1, 10**10), 1), "unitary")
