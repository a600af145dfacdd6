"""Gram matrices, both actions and similitudes, for all three families."""

import itertools
import pickle
from collections import Counter

import flint
import numpy as np
import oracles
import pytest
import sympy
from oracles import arithmetic, block_form, image_of_form

import classgroups as cg
from classgroups.toolkit import execution

CASES = [
    *itertools.product(["symplectic"], ["RR", "CC", "QQ", "GF(2)", "GF(9)"], [4, 6]),
    *itertools.product(["orthogonal"], ["RR", "CC", "QQ", "GF(2)", "GF(3)", "GF(8)"], [3, 4, 5]),
    *itertools.product(["unitary"], ["CC", "GF(4)", "GF(9)"], [3, 4]),
]


def random_form(name, field, size, rng, **options):
    """A group for a random form that has a hyperbolic pair, with its Gram matrix."""
    ring = arithmetic(field)
    while True:
        half = ring.array(rng.integers(ring.order or 4, size=(size, size)))
        if field in ("RR", "CC"):
            half = rng.standard_normal((size, size)) + (field == "CC" and 1j) * half.astype(float)
        mirror = {"symplectic": ring.neg, "unitary": ring.conj}.get(name, ring.array)
        gram = ring.add(half, mirror(half.T))
        form = {"quadratic_form": half} if name == "orthogonal" else {"form": gram}
        try:
            group = cg.group(name, size, field, **form, **options)
        except (cg.InvalidInputError, cg.UnsupportedError):  # degenerate, or undecided over QQ
            continue
        if group.pairs:
            return group, gram


def same(field, found, expected):
    return (
        np.allclose(found, expected) if field in ("RR", "CC") else np.array_equal(found, expected)
    )


@pytest.mark.parametrize("action", ["columns", "rows"])
@pytest.mark.parametrize("similitudes", [False, True])
@pytest.mark.parametrize(("name", "field", "size"), CASES)
def test_every_factor_preserves_the_users_form(name, field, size, action, similitudes):
    ring, rng = arithmetic(field), np.random.default_rng(size)

    def image(matrix):
        acting = ring.array(matrix)
        if action == "rows":
            acting = (ring.conj(acting) if name == "unitary" else acting).T
        return image_of_form(ring, acting, gram, name == "unitary")

    with execution("interpreted"):
        group, gram = random_form(name, field, size, rng, action=action, similitudes=similitudes)
        matrix = group.random(seed=size)
        for strategy, complete in ("lu", True), ("row", False):
            result = cg.factor(matrix, group, strategy=strategy, complete=complete)
            assert same(field, oracles.dense_product(ring, result), matrix)
            assert same(field, image(matrix), ring.mul(result.multiplier, gram))
            assert all(same(field, image(each.matrix()), gram) for each in result.word[::3])
        assert same(field, result.word.inverse().apply(matrix), result.remainder)
        assert same(field, result.conjugate(matrix), matrix)
        copy = pickle.loads(pickle.dumps(result))
        assert same(field, copy.matrix(), matrix)
        assert same(field, cg.group(**group.arguments()).random(seed=size), matrix)


@pytest.mark.parametrize("action", ["columns", "rows"])
def test_named_forms(action):
    forms = {
        "block": block_form(4),
        "interleaved": np.kron(np.eye(2), [[0, 1], [-1, 0]]),
        "antidiagonal": np.fliplr(np.diag([1, 1, -1, -1])),
    }
    for name, gram in forms.items():
        group = cg.group("symplectic", 4, "QQ", form=name, action=action)
        matrix = group.random(seed=2)
        assert np.array_equal(group.form, gram)
        assert np.array_equal(matrix.T @ gram.astype(int) @ matrix, gram)
        by_matrix = cg.factor(matrix, form=gram, action=action)
        assert repr(list(by_matrix.word)) == repr(list(cg.factor(matrix, group).word))


def test_a_signed_permutation_keeps_the_remainder_diagonal():
    gram = -block_form(6)[np.ix_([3, 0, 5, 1, 2, 4], [3, 0, 5, 1, 2, 4])]
    result = cg.factor(
        cg.group("symplectic", 6, "GF(7)", form=gram).random(seed=1), field="GF(7)", form=gram
    )
    assert np.count_nonzero(result.remainder) == np.count_nonzero(result.remainder.diagonal()) == 6
    assert all(np.count_nonzero(generator.matrix()) <= 8 for generator in result.word)


@pytest.mark.parametrize("ring", ["ZZ", "Z/12"])
def test_a_unimodular_form_over_a_ring(ring):
    change = np.array([[2, 3, 0, 1], [3, 5, 2, 0], [0, 0, 3, 2], [0, 0, 4, 3]])
    gram = change.T @ block_form(4) @ change
    group, oracle = cg.group("symplectic", 4, ring, form=gram), arithmetic(ring)
    matrix = group.random(seed=1)
    assert np.array_equal(image_of_form(oracle, matrix, gram), oracle.array(gram))
    assert np.array_equal(oracles.dense_product(oracle, cg.factor(matrix, group)), matrix)
    with pytest.raises(cg.InvalidInputError, match="degenerate"):
        cg.group("symplectic", 4, ring, form=2 * gram)


@pytest.mark.parametrize(
    ("name", "field", "keywords", "message"),
    [
        ("symplectic", "QQ", {"form": np.zeros((2, 2), int)}, "degenerate"),
        ("symplectic", "GF(3)", {"form": 3 * block_form(2)}, "degenerate"),
        ("symplectic", "QQ", {"form": [[0, 1], [1, 0]]}, r"not alternating: entry \(0, 1\)"),
        ("symplectic", "GF(2)", {"form": [[1, 1], [1, 0]]}, r"not alternating: entry \(0, 0\)"),
        ("symplectic", "RR", {"form": block_form(4)}, r"must have shape \(2, 2\)"),
        ("symplectic", "RR", {"form": [[0, np.nan], [1, 0]]}, "form: entry"),
        ("symplectic", "RR", {"quadratic_form": np.eye(2)}, "not quadratic_form="),
        ("symplectic", "RR", {"form": block_form(2), "basis": np.ones((2, 2))}, "singular"),
        ("orthogonal", "RR", {"form": block_form(2)}, "not symmetric"),
        ("orthogonal", "RR", {"form": np.ones((2, 2))}, "degenerate"),
        ("orthogonal", "GF(2)", {"form": [[0, 1], [1, 0]]}, "give quadratic_form="),
        ("orthogonal", "GF(2)", {"quadratic_form": np.eye(2)}, "degenerate"),
        ("unitary", "CC", {"form": [[0, 1j], [1j, 0]]}, "not Hermitian"),
        ("unitary", "GF(3)", {}, r"GF\(9\)"),
    ],
)
def test_a_bad_form_is_refused_with_the_reason(name, field, keywords, message):
    with pytest.raises(cg.InvalidInputError, match=message):
        cg.group(name, 2, field, **keywords)


def test_a_float_form_of_lower_rank_is_degenerate():
    columns = np.random.default_rng(0).standard_normal((6, 4))
    with pytest.raises(cg.InvalidInputError, match="degenerate"):
        cg.group("symplectic", 6, form=columns @ block_form(4) @ columns.T)


@pytest.mark.parametrize(
    ("name", "size", "field", "options"),
    [
        ("symplectic", 2, "GF(3)", {"similitudes": True}),
        ("orthogonal", 4, "GF(2)", {}),
        ("orthogonal", 4, "GF(2)", {"form": "twisted"}),
        ("orthogonal", 3, "GF(3)", {}),
        ("orthogonal", 3, "GF(4)", {"similitudes": True}),
        ("orthogonal", 2, "GF(5)", {"similitudes": True}),
        ("orthogonal", 2, "GF(5)", {"form": "twisted", "similitudes": True}),
        ("unitary", 2, "GF(9)", {"similitudes": True}),
        ("unitary", 3, "GF(4)", {}),
    ],
)
def test_random_members_are_uniform(name, size, field, options):
    group, rng = cg.group(name, size, field, **options), np.random.default_rng(1)
    draws = [group.random(rng) for _ in range(12 * group.order())]
    counts = Counter(each.tobytes() for each in draws)
    assert len(counts) == group.order()
    assert oracles.is_uniform(counts.values())
    assert all(map(group.contains, draws[:20]))


def test_the_field_is_inferred_from_the_form_too():
    a, b = sympy.symbols("a b")
    shear, j = [[1, 2], [0, 1]], block_form(2)
    assert cg.factor(shear, form=j * 1.0).group.field.name == "QQ"
    assert cg.factor(shear, form=j * 0.1).group.field.name == "RR"
    assert cg.factor(np.eye(2), form=j * 1j).group.field.name == "CC"
    assert cg.factor(shear, form=flint.nmod_mat(j.tolist(), 7)).group.field.name == "GF(7)"
    symbolic = sympy.Matrix([[1, b], [0, 1]])
    assert cg.factor(symbolic, form=a * sympy.Matrix(j)).matrix() == symbolic


@pytest.mark.parametrize("name", ["orthogonal", "unitary"])
def test_a_dense_complex_form_is_rebuilt_bit_for_bit(name):
    group, _ = random_form(name, "CC", 5, np.random.default_rng(3))
    assert np.array_equal(pickle.loads(pickle.dumps(group)).random(seed=1), group.random(seed=1))


@pytest.mark.parametrize(("ring", "similitudes"), [("Z/6", False), ("Z/4", True)])
def test_random_members_modulo_n_reach_the_whole_group(ring, similitudes):
    group, rng = cg.group("symplectic", 2, ring, similitudes=similitudes), np.random.default_rng(0)
    with execution("interpreted"):
        draws = {tuple(group.random(rng).flat) for _ in range(8 * group.order())}
        assert len(draws) == group.order()
        assert all(group.contains(np.reshape(each, (2, 2))) for each in draws)


def test_a_single_precision_form_need_be_alternating_to_its_own_precision_only():
    change = np.random.default_rng(0).standard_normal((4, 4)).astype(np.float32)
    gram = change.T @ block_form(4).astype(np.float32) @ change
    assert np.allclose(cg.group("symplectic", 4, form=gram).form, gram, atol=1e-5)
    with pytest.raises(cg.InvalidInputError, match="off by"):
        cg.group("symplectic", 4, form=gram + np.eye(4) * 1e-7)
