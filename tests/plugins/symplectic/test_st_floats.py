"""The symplectic ST where arithmetic rounds."""

import numpy as np
import pytest
import sympy
from oracles import arithmetic, block_form, conditioned_symplectic
from st_oracles import errors, first_vanishing_minor, offending_columns, symplectic_zeros

import classgroups as cg
from classgroups.toolkit import execution
from classgroups_symplectic import st_blocked

pytestmark = pytest.mark.parametrize("strategy", ["lu", "row"])
MODES = [{}, {"pivoting": True}, {"on_breakdown": "skip"}]


def check(matrix, strategy, bound=1e-10, **keywords):
    result = cg.st(matrix, strategy=strategy, **keywords)
    residual, defect = errors(matrix, result, block_form(len(matrix)))
    assert residual <= bound
    assert defect <= 1e-13
    assert result.unreduced == offending_columns(result.T, symplectic_zeros(len(matrix)))
    return result


def near_breakdown(e):
    return np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, 1, e, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize("size", [2, 4, 30, 32, 34, 66, 128, 200])
def test_random_matrices(size, strategy):
    matrix = np.random.default_rng(size).normal(size=(size, size))
    assert not check(matrix, strategy, pivoting=True).unreduced
    if size < 100:
        assert not check(matrix, strategy, 1e-8).unreduced


def test_a_partner_is_found_however_far_away(strategy):
    rng = np.random.default_rng(1)
    matrix = conditioned_symplectic(200, 2, rng)[:, rng.permutation(200)]
    check(matrix, strategy, 1e-12, pivoting=True)


def test_complex_matrices_are_not_conjugated(strategy, monkeypatch):
    monkeypatch.setattr(st_blocked, "PANEL_STEPS", 2)
    real, imaginary = np.random.default_rng(1).normal(size=(2, 10, 10))
    with execution("interpreted"):
        for keywords in MODES:
            check(real + 1j * imaginary, strategy, **keywords)


def test_riccati_matrices(shared_data, strategy):
    paths = sorted((shared_data / "riccati").glob("*.txt"))
    assert paths
    for path in paths:
        check(np.loadtxt(path), strategy, pivoting=True)
    with pytest.raises(cg.BreakdownError, match="step 0"):
        cg.st(np.loadtxt(shared_data / "riccati" / "carex_1_3_H.txt"), strategy=strategy)


@pytest.mark.parametrize("e", [0, 1e-17, 2e-16])
def test_a_pivot_at_rounding_level_is_a_breakdown(e, strategy):
    with pytest.raises(cg.BreakdownError, match="step 0.*pivoting=True"):
        cg.st(near_breakdown(e), strategy=strategy)
    assert 2 in check(near_breakdown(e), strategy, on_breakdown="skip").unreduced


def test_growth_gets_a_warning_and_pivoting_avoids_it(strategy):
    with pytest.warns(cg.AccuracyWarning, match="growth.*pivoting=True") as caught:
        cg.st(near_breakdown(1e-12), strategy=strategy)
    assert [warning.filename for warning in caught] == [__file__]
    for e in 0, 1e-12:
        s, t, _ = check(near_breakdown(e), strategy, pivoting=True)
        assert max(abs(s).max(), abs(t).max()) <= 1 + 1e-9


def test_breakdowns_that_rounding_hides_are_found(strategy):
    ring, rng, steps = arithmetic("QQ"), np.random.default_rng(2), set()
    for _ in range(150):
        matrix = rng.integers(-1, 2, (8, 8))
        step = first_vanishing_minor(ring, matrix)
        if step is not None and abs(np.linalg.det(matrix)) > 0.5:
            with pytest.raises(cg.BreakdownError) as caught:
                cg.st(matrix * 0.1, strategy=strategy)
            assert caught.value.step == step
            check(matrix * 0.1, strategy, on_breakdown="skip")
            steps.add(step)
    assert steps == {0, 1, 2}


@pytest.mark.parametrize(("size", "step"), [(20, 8), (60, 20), (100, 48)])
def test_a_late_breakdown_is_found_among_rounding_errors(size, step, strategy):
    matrix, pair = conditioned_symplectic(size, 10, np.random.default_rng(step)), size // 2 + step
    matrix[:, [pair, pair + 1]] = matrix[:, [pair + 1, pair]]
    with pytest.raises(cg.BreakdownError, match=f"step {step}:"):
        cg.st(matrix, strategy=strategy)


def test_skipped_columns_follow_later_panels(strategy):
    rng = np.random.default_rng(3)
    matrix = conditioned_symplectic(140, 2, rng)[:, rng.permutation(140)]
    assert (
        len(check(matrix, strategy, 1e-8, on_breakdown="skip").unreduced) > st_blocked.PANEL_STEPS
    )


@pytest.mark.parametrize("size", [4, 20, 60])
def test_ill_conditioned_and_badly_scaled_matrices_are_decomposed(size, strategy):
    rng = np.random.default_rng(size)
    plain, graded = rng.normal(size=(size, size)), np.logspace(0, 13, size)
    left, right = np.linalg.qr(rng.normal(size=(2, size, size)))[0]
    one, half = np.r_[1e13, np.ones(size - 1)], np.repeat([1, 1e13], size // 2)
    weak = plain.copy()  # its first column pairs with all others to about 1e-13
    weak[1:, 0], weak[size // 2] = 0, weak[size // 2] * 1e-13
    matrices = [weak, plain * 1e200, plain * 1e-200]
    for scales in graded, graded[::-1], one, 1 / one, half, half[::-1]:
        matrices += [
            plain * scales,
            scales[:, None] * plain,
            left * scales @ right,
            np.diag(scales),
        ]
    for matrix in matrices:
        check(matrix, strategy, pivoting=True)


def test_rows_of_unrelated_sizes(strategy):
    rng = np.random.default_rng(1)
    for size in [20, 50, 100] * 4:
        matrix = 10 ** rng.uniform(0, 13, (size, 1)) * rng.normal(size=(size, size))
        check(matrix, strategy, 1e-12 if strategy == "lu" else 1e-8, pivoting=True)


def test_lost_digits_get_a_warning_even_without_growth(strategy):
    matrix = conditioned_symplectic(20, 1e13, np.random.default_rng(1))
    with pytest.warns(cg.AccuracyWarning, match="residual is about") as caught:
        result = check(matrix, strategy, 1e-2, pivoting=True)
    assert result.residual > 1e-9
    assert "pivoting" not in str(caught[0].message)


@pytest.mark.parametrize("keywords", MODES)
def test_singular_matrices_are_named_so(keywords, strategy):
    rng = np.random.default_rng(4)
    matrices = [np.zeros((4, 4)), np.diag([1.0, 1, 0, 1]), np.ones((4, 4))]
    for size in 2, 4, 20, 200:
        plain = rng.normal(size=(size, size))
        repeated = plain.copy()
        repeated[:, 0] = 0.3 * plain[:, -1]
        product = plain[:, 1:] @ plain[1:]
        matrices += [product, product * np.logspace(0, 13, size), repeated, repeated.T]
    for matrix in matrices:
        with pytest.raises(cg.SingularMatrixError):
            cg.st(matrix, strategy=strategy, **keywords)


def test_overflow_is_refused(strategy):
    with pytest.raises(cg.InvalidInputError, match="overflow"):
        cg.st([[1e-150, 1e150], [0, 1e-160]], strategy=strategy)


def test_high_precision_moves_the_rounding_level(strategy):
    field = sympy.RealField(200)
    entries = sympy.Matrix(np.random.default_rng(5).integers(-9, 9, (6, 6))) / 7
    entries[:, 5] = entries[:, 0] / 3 + entries[:, 5] / 10**30
    s, t, perm = cg.st(entries, field=field, strategy=strategy, pivoting=True)
    assert (s * t - entries[:, perm.tolist()]).norm() < 1e-50
    entries[:, 5] = entries[:, 0] / 3
    with pytest.raises(cg.SingularMatrixError):
        cg.st(entries, field=field, strategy=strategy, pivoting=True)


def test_pivoting_survives_wilkinsons_growth_matrix(strategy):
    growing = np.eye(70) - np.tril(np.ones((70, 70)), -1)
    growing[:, -1] = 1
    matrix = np.kron(np.eye(2), growing)
    S, T, perm = cg.st(matrix, pivoting=True, strategy=strategy)
    assert np.linalg.norm(matrix[:, perm] - S @ T) <= 1e-10 * np.linalg.norm(matrix)
