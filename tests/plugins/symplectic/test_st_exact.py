"""The symplectic ST over exact fields."""

import numpy as np
import pytest
import sympy
from oracles import arithmetic, block_form, paper_operation, signed, transvection_product
from st_oracles import assert_exact, first_vanishing_minor, random_invertible, symplectic_zeros

import classgroups as cg
from classgroups.toolkit import execution
from classgroups_symplectic import st_blocked

both_strategies = pytest.mark.parametrize("strategy", ["lu", "row"])


@pytest.fixture(autouse=True)
def short_panels_in_python(monkeypatch):
    """Small matrices then cross the borders of panels too."""
    monkeypatch.setattr(st_blocked, "PANEL_STEPS", 2)
    with execution("interpreted"):
        yield


def check(field, matrix, **keywords):
    ring, size = arithmetic(field), len(matrix)
    result = cg.st(matrix, field=field, **keywords)
    assert_exact(ring, matrix, result, signed(ring, block_form(size)), symplectic_zeros(size))
    return result


def test_all_of_gl_4_2():
    everything = (np.arange(2**16)[:, None] >> np.arange(16) & 1).reshape(-1, 4, 4)
    invertible = everything[np.rint(np.linalg.det(everything)) % 2 == 1]
    assert len(invertible) == 20160
    group, form = cg.group("symplectic", 4, field="GF(2)"), block_form(4)
    gram = invertible.mT @ form @ invertible % 2
    broken, found = [], []
    for matrix in invertible:
        try:
            cg.st(matrix, group)
        except cg.BreakdownError as error:
            broken.append(error.step)
        else:
            broken.append(None)
        s, t, perm = cg.st(matrix, group, pivoting=True)
        found.append((matrix[:, perm], s, t))
    assert broken == [None if pairing else 0 for pairing in gram[:, 0, 2]]
    permuted, s, t = np.array(found).swapaxes(0, 1)
    assert (s @ t % 2 == permuted).all()
    assert (s.mT @ form @ s % 2 == form % 2).all()
    assert not t[:, symplectic_zeros(4)].any()


@both_strategies
@pytest.mark.parametrize("field", ["GF(2)", "GF(3)", "GF(7)", "GF(4)", "GF(9)"])
def test_breakdown_is_where_a_minor_vanishes_and_pivoting_never_fails(field, strategy):
    ring, rng, steps = arithmetic(field), np.random.default_rng(1), set()
    for size in [2, 4, 6, 8, 10] * 5:
        matrix = random_invertible(ring, size, rng)
        steps.add(step := first_vanishing_minor(ring, matrix))
        if step is None:
            assert not check(field, matrix, strategy=strategy).unreduced
        else:
            with pytest.raises(cg.BreakdownError, match=f"step {step}.*pivoting=True") as caught:
                cg.st(matrix, field=field, strategy=strategy)
            assert caught.value.step == step
            assert check(field, matrix, strategy=strategy, on_breakdown="skip").unreduced
        assert not check(field, matrix, strategy=strategy, pivoting=True).unreduced
    assert len(steps) > 2


@both_strategies
def test_skipping_goes_on_when_a_later_column_has_nothing_left(strategy):
    rng = np.random.default_rng(2)
    for _ in range(30):
        check(
            "GF(3)",
            np.eye(8, dtype=int)[rng.permutation(8)],
            strategy=strategy,
            on_breakdown="skip",
        )


@both_strategies
@pytest.mark.parametrize("field", ["QQ", f"GF({2**61 - 1})", f"GF({2**89 - 1})"])
def test_large_fields(field, strategy):
    matrix = random_invertible(arithmetic(field), 8, np.random.default_rng(3))
    check(field, matrix, strategy=strategy, on_breakdown="skip")
    check(field, matrix, strategy=strategy, pivoting=True)


@both_strategies
def test_a_member_gives_a_diagonal_and_a_reduced_matrix_gives_no_word(strategy):
    ring, rng = arithmetic("GF(7)"), np.random.default_rng(4)
    t = check("GF(7)", transvection_product(ring, 8, rng), strategy=strategy).T
    assert np.count_nonzero(t) == 8
    reduced = rng.integers(1, 7, (8, 8)) * ~symplectic_zeros(8)
    result = check("GF(7)", reduced, strategy=strategy, pivoting=True)
    assert (len(result.word), result.perm.tolist()) == (0, list(range(8)))


def test_the_strategies_differ_by_a_diagonal():
    matrix = random_invertible(arithmetic("QQ"), 6, np.random.default_rng(6))
    lu, row = (cg.st(matrix, strategy=name).T for name in ("lu", "row"))
    assert (lu / lu.diagonal()[:, None] == row / row.diagonal()[:, None]).all()


@both_strategies
def test_the_word_is_in_the_papers_generators(strategy):
    ring = arithmetic("GF(7)")
    matrix = random_invertible(ring, 8, np.random.default_rng(5))
    result = cg.st(matrix, field="GF(7)", strategy=strategy, pivoting=True)
    product = ring.array(result.T)
    for each in reversed(result.word):
        paper_operation(ring, product, each.kind, *each.indices, each.parameter)
    assert (product == matrix[:, result.perm]).all()


@both_strategies
@pytest.mark.parametrize("keywords", [{}, {"pivoting": True}, {"on_breakdown": "skip"}])
def test_singular_matrices_are_named_so(strategy, keywords):
    ring, rng = arithmetic("GF(3)"), np.random.default_rng(7)
    for size in [2, 4, 6] * 8:
        left, right = random_invertible(ring, size, rng), random_invertible(ring, size, rng)
        with pytest.raises(cg.SingularMatrixError):
            cg.st(left[:, 1:] @ right[1:], field="GF(3)", strategy=strategy, **keywords)


@both_strategies
def test_symbols(strategy):
    a, t = sympy.symbols("a t")
    hidden = sympy.sin(t) ** 2 + sympy.cos(t) ** 2 - 1
    matrix = sympy.Matrix([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, a, 0], [0, 0, 0, 1]])
    result = cg.st(matrix, strategy=strategy)
    assert sympy.simplify(result.S * result.T - matrix).is_zero_matrix
    assert result.assumptions == (a,)
    assert "non-zero:   a" in repr(result)
    assert cg.st(matrix, strategy=strategy, pivoting=True).assumptions == ()
    with pytest.raises(cg.BreakdownError):
        cg.st(matrix.subs(a, hidden), strategy=strategy)
