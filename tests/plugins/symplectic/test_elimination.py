"""The strategies `row` and `lu`, against the paper's own definitions."""

from collections import Counter
from fractions import Fraction

import flint
import numpy as np
import oracles
import pytest
import stim
from oracles import arithmetic, block_form, paper_product, relative_error, signed

import classgroups as cg
from classgroups.toolkit import execution

STRATEGIES = ["lu", "row"]
COMPILED = ["GF(2)", "GF(7)", "GF(65521)", f"GF({2**61 - 1})", "GF(4)", "GF(9)"]
EXACT = [*COMPILED, "QQ", f"GF({2**89 - 1})"]


def member(field, size, seed=0):
    return oracles.transvection_product(arithmetic(field), size, np.random.default_rng(seed))


def assert_diagonal_and_symplectic(ring, remainder):
    form = signed(ring, block_form(len(remainder)))
    assert np.count_nonzero(remainder) == np.count_nonzero(np.diagonal(remainder)) == len(form)
    assert np.array_equal(oracles.image_of_form(ring, remainder, form), form)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("size", "q", "order"), [(2, 2, 6), (2, 3, 24), (2, 4, 60), (4, 2, 720)])
def test_every_element_of_small_groups(size, q, order, strategy):
    ring, group = arithmetic(f"GF({q})"), cg.group("symplectic", size, f"GF({q})")
    elements = oracles.isometries(ring, signed(ring, block_form(size)))
    assert len(elements) == group.order() == order
    for matrix, result in zip(elements, cg.factor(elements, group, strategy=strategy), strict=True):
        assert np.array_equal(paper_product(ring, result), matrix)
        assert_diagonal_and_symplectic(ring, result.remainder)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("field", EXACT)
def test_exact_round_trip(field, strategy, either_execution):
    ring = arithmetic(field)
    for seed, size in enumerate([2, 4, 6, 10, 18]):
        matrix = member(field, size, seed)
        result = cg.factor(matrix, field=field, strategy=strategy)
        assert np.array_equal(paper_product(ring, result), matrix)
        assert np.array_equal(result.matrix(), matrix)
        assert_diagonal_and_symplectic(ring, result.remainder)
        assert result.residual == 0
        assert 0 not in [generator.parameter for generator in result.word]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("field", [*COMPILED, "RR", "CC"])
def test_compiled_kernels_give_the_interpreted_word(field, strategy):
    matrix = cg.group("symplectic", 10, field).random(seed=3)
    words = []
    for mode in "interpreted", "compiled":
        with execution(mode):
            words.append(cg.factor(matrix, field=field, strategy=strategy).word)
    assert np.array_equal(words[0].codes, words[1].codes)
    assert np.array_equal(words[0].indices, words[1].indices)
    if field in COMPILED:
        assert words[0] == words[1]
    else:
        assert np.allclose(words[0].parameters, words[1].parameters, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("field", ["GF(2)", "GF(3)", "GF(65521)"])
@pytest.mark.parametrize("size", [62, 64, 66, 94, 96, 126, 128, 130, 142, 144, 146])
def test_both_sides_of_each_block_boundary(field, size):
    ring, rng = arithmetic(field), np.random.default_rng(size)
    matrix = oracles.transvection_product(ring, size, rng, count=size // 2).astype(int)
    matrix = ring.matmul(matrix, cg.group("symplectic", size, field).random(seed=size)).astype(int)
    result = cg.factor(matrix, field=field)
    vectors = rng.integers(ring.order, size=(size, 8))
    assert np.array_equal(paper_product(ring, result, vectors), ring.matmul(matrix, vectors))
    assert np.array_equal(result.matrix(), matrix)


@pytest.mark.parametrize(("field", "size"), [("GF(2)", 1030), ("GF(3)", 1100), ("GF(9)", 200)])
def test_large_finite_matrices(field, size):
    matrix = cg.group("symplectic", size, field).random(seed=1)
    assert np.array_equal(cg.factor(matrix, field=field).matrix(), matrix)


@pytest.mark.parametrize("field", ["QQ", f"GF({2**89 - 1})", f"GF({2**61 - 1})"])
def test_blocked_path_over_wide_elements(field):
    size = 70 if "GF" in field else 40
    matrix = member(field, size)
    result = cg.factor(matrix, field=field)
    vector = np.arange(size)[:, None]
    ring = arithmetic(field)
    assert np.array_equal(paper_product(ring, result, vector), ring.matmul(matrix, vector))


@pytest.mark.parametrize("pairs", [7, 8, 9, 31, 32, 33, 63, 64, 65])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_word_boundaries_over_gf2(pairs, strategy):
    matrix = np.eye(2 * pairs, dtype=bool)
    matrix[:pairs, pairs:] = True
    for each in matrix, matrix.T:
        result = cg.factor(each, strategy=strategy)
        assert np.array_equal(paper_product(arithmetic("GF(2)"), result), each)


def algorithm_two(ring, matrix):
    """The multipliers of the paper's Algorithm 2, for a matrix on which it meets no zero."""
    work, pairs, applied = ring.array(matrix).copy(), len(matrix) // 2, []

    def apply(kind, i, j, numerator, pivot):
        applied.append((kind, (i, j), ring.div(numerator, pivot)))
        oracles.paper_operation(ring, work, kind, i, j, applied[-1][2])

    for j in range(pairs):
        y = pairs + j
        for i in range(j, pairs):
            apply("H", i, i, -work[pairs + i, j], work[i, j])
        for i in range(j + 1, pairs):
            apply("E", i, j, -work[i, j], work[j, j])
        for i in range(j + 1, pairs):
            apply("E", j, i, work[pairs + i, y], work[y, y])
        for i in range(j, pairs):
            apply("F", i, j, -work[i, y], work[y, y])
    return applied, work


@pytest.mark.parametrize("field", ["QQ", "GF(65521)"])
def test_row_gives_the_papers_word(field, either_execution):
    ring, matrix = arithmetic(field), member(field, 8, seed=2)
    applied, diagonal = algorithm_two(ring, matrix)
    result = cg.factor(matrix, field=field, strategy="row")
    assert len(applied) == 2 * 4**2
    assert [(g.kind, g.indices, ring.neg(g.parameter)) for g in result.word] == applied
    assert np.array_equal(result.remainder, diagonal)


@pytest.mark.parametrize("size", [2, 6, 64, 66, 128, 130, 200])
@pytest.mark.parametrize("condition", [1, 1e2, 1e4, 1e8])
def test_float_residuals(size, condition):
    matrix = oracles.conditioned_symplectic(size, condition, np.random.default_rng(size))
    bounds = {"lu": 2e-13} | ({"row": 1e-12} if condition <= 100 else {})
    for strategy, bound in bounds.items():
        result = cg.factor(matrix, strategy=strategy)
        assert result.residual <= bound
        if size <= 130:
            assert relative_error(paper_product(arithmetic("RR"), result), matrix) <= bound


@pytest.mark.parametrize("condition", [1e2, 1e8, 1e14])
def test_ill_conditioned_products_in_either_order(condition):
    ring = arithmetic("RR")
    for seed in range(10):
        matrix = oracles.conditioned_symplectic(6, condition, np.random.default_rng(seed))
        assert relative_error(oracles.dense_product(ring, cg.factor(matrix)), matrix) <= 2e-14
        # From the left, the generators that stand for a large diagonal have to cancel.
        completed = cg.factor(matrix, complete=True)
        assert relative_error(paper_product(ring, completed), matrix) <= 2e-14


@pytest.mark.parametrize("size", [4, 70, 150])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_complex_matrices_are_not_conjugated(size, strategy):
    rng = np.random.default_rng(size)
    phases = np.exp(1j * rng.uniform(0, 6, size // 2))
    first, second = (oracles.conditioned_symplectic(size, 10, rng) for _ in range(2))
    matrix = first * np.append(phases, 1 / phases) @ second
    result = cg.factor(matrix, strategy=strategy)
    assert relative_error(paper_product(arithmetic("CC"), result), matrix) <= 1e-12


def test_a_large_matrix_with_small_first_columns_pivots_over_columns():
    rng = np.random.default_rng(0)
    first, second = (oracles.conditioned_symplectic(140, 1, rng) for _ in range(2))
    nearly_identity = np.eye(140) + 1e-7 * np.kron([[0, 0], [1, 0]], np.ones((70, 70)))
    matrix = first * np.repeat([1e-4, 1e4], 70) @ nearly_identity
    assert cg.factor(matrix).residual <= 2e-13
    assert cg.factor(matrix @ second).residual <= 2e-13


def test_row_warns_when_it_loses_digits():
    matrix = oracles.conditioned_symplectic(8, 1e14, np.random.default_rng(0))
    with pytest.warns(cg.AccuracyWarning, match="lost digits"):
        assert cg.factor(matrix, strategy="row").residual > 1e-7


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("field", ["QQ", "GF(7)", "GF(4)", "RR"])
def test_complete_leaves_the_identity(field, strategy):
    matrix = cg.group("symplectic", 6, field).random(seed=5)
    result = cg.factor(matrix, field=field, strategy=strategy, complete=True)
    assert np.array_equal(result.remainder, np.eye(6))
    product = paper_product(arithmetic(field), result)
    assert np.allclose(product, matrix) if field == "RR" else np.array_equal(product, matrix)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("complete", [False, True])
def test_similitudes(strategy, complete):
    matrix = member("QQ", 6) * np.repeat([1, Fraction(-3, 2)], 3)
    result = cg.factor(matrix, strategy=strategy, similitudes=True, complete=complete)
    assert result.multiplier == Fraction(-3, 2)
    assert np.array_equal(paper_product(arithmetic("QQ"), result), matrix)
    with pytest.raises(cg.NotInGroupError, match="similitudes=True"):
        cg.factor(matrix)


def test_stim_tableaux_factor_into_what_flint_multiplies_back():
    quadrants = stim.Tableau.random(9).to_numpy()[:4]
    matrix = np.block([list(quadrants[:2]), list(quadrants[2:])])
    product = flint.nmod_mat(np.eye(18, dtype=int).tolist(), 2)
    for generator in cg.factor(matrix, action="rows").word:
        product *= flint.nmod_mat(generator.matrix().tolist(), 2)
    assert product == flint.nmod_mat(matrix.astype(int).tolist(), 2)


def test_orders_over_rings_and_infinite_fields():
    ring = arithmetic("Z/12")
    assert cg.group("symplectic", 2, "Z/12").order() == len(
        oracles.isometries(ring, signed(ring, block_form(2)))
    )
    assert cg.group("symplectic", 2, "GF(5)", similitudes=True).order() == 24 * 20
    assert cg.group("symplectic", 2, "QQ").order() == float("inf")
    assert cg.group("symplectic", 0, "QQ").order() == 1


def test_twenty_thousand_draws_cover_sp42_evenly():
    group, rng = cg.group("symplectic", 4, "GF(2)"), np.random.default_rng(0)
    counts = Counter(group.random(rng).tobytes() for _ in range(20_000))
    assert len(counts) == 720
    assert oracles.is_uniform(counts.values())


@pytest.mark.parametrize("scale", [1, Fraction(2, 3), 2**31 - 1, Fraction(1, 10**30)])
@pytest.mark.parametrize("count", [3, 40])
def test_rational_matrices_that_need_pivots_or_hide_them_modulo_a_prime(scale, count):
    ring, rng = arithmetic("QQ"), np.random.default_rng(count)
    matrix = block_form(20) @ oracles.transvection_product(ring, 20, rng, count)
    matrix = matrix * np.repeat([scale, 1 / Fraction(scale)], 10)
    assert np.array_equal(paper_product(ring, cg.factor(matrix)), matrix)
