import numpy as np
import pytest
import sympy
from scipy.linalg import block_diag, expm
from spectral_samples import block_form, interleaved_form, real_symplectic, rotations

import classgroups as cg
import classgroups_symplectic as sp

norm = np.linalg.norm


def printed(matrix, digits):
    return np.vectorize(lambda entry: float(f"{entry:.{digits}g}"))(matrix)


def defect(matrix, form=None):
    form = block_form(len(matrix)) if form is None else form
    return max(
        (np.abs(m.T @ form @ m - form) / np.outer(norm(m, axis=0), norm(m, axis=0))).max()
        for m in (matrix, matrix.T)
    )


@pytest.mark.parametrize("size", [2, 6, 40])
@pytest.mark.parametrize(("stretch", "digits"), [(2, 3), (100, 6), (1e4, 4), (1e4, 10), (1e4, 13)])
def test_it_moves_no_further_than_the_rounding_did(size, stretch, digits):
    true = real_symplectic(np.random.default_rng(1), size, stretch)
    matrix = printed(true, digits)
    repaired = sp.symplectify(matrix)
    assert defect(repaired) < 2e-15
    assert norm(repaired - matrix) <= 1.01 * norm(true - matrix)
    assert (matrix == printed(true, digits)).all()


def test_badly_scaled_matrix():
    units = np.array([1e5, 1e-4, 1e-5, 1e4])
    scale = units[:, None] / units
    true = real_symplectic(np.random.default_rng(2), 4)
    repaired = sp.symplectify(printed(true * scale, 5)) / scale
    assert defect(repaired) < 1e-14
    assert norm(repaired - true) < 1e-3


def test_members_are_copied_unchanged():
    for matrix in (np.eye(4), rotations([0.3, 2]), np.zeros((0, 0))):
        repaired = sp.symplectify(matrix)
        assert np.array_equal(repaired, matrix)
        assert repaired is not matrix


def test_uncoupled_planes_stay_uncoupled():
    rng = np.random.default_rng(3)
    matrix = printed(block_diag(*(real_symplectic(rng, 2) for _ in range(3))), 4)
    repaired = sp.symplectify(matrix, form="interleaved")
    assert defect(repaired, interleaved_form(6)) < 2e-15
    assert ((repaired == 0) == (matrix == 0)).all()


def test_complex_matrix_with_any_form_and_action():
    rng = np.random.default_rng(4)
    entries, change = rng.normal(size=(4, 4, 2)) @ [1, 1j], np.eye(4) + rng.normal(size=(4, 4)) / 4
    gram = change.T @ block_form(4) @ change
    matrix = expm((entries + entries.T) @ gram / 4).round(5)
    by_columns = sp.symplectify(matrix, form=gram)
    by_rows = sp.symplectify(matrix.T, form=gram, action="rows").T
    for repaired in (by_columns, by_rows):
        np.testing.assert_allclose(repaired.T @ gram @ repaired, gram, atol=1e-13)
        assert norm(repaired - matrix) < 1e-4


def test_fractions_high_precision_and_stacks():
    rows = [[1, 2], [sympy.Rational(1, 2), sympy.Rational(2001, 1000)]]
    assert abs(sp.symplectify(sympy.Matrix(rows)).det() - 1) < 1e-14
    assert abs(sp.symplectify(sympy.Matrix(rows).evalf(50)).det() - 1) < 1e-48
    stack = np.array([rotations([0.1]), rotations([1.2])]).round(3)
    np.testing.assert_allclose(np.linalg.det(sp.symplectify(stack)), [1, 1], rtol=1e-14)


def test_accelerator_maps(shared_data):
    paths = list(shared_data.glob("accelerator/*_m[46]*"))
    assert len(paths) == 5
    for matrix in map(np.loadtxt, paths):
        form, repaired = interleaved_form(len(matrix)), sp.symplectify(matrix, form="interleaved")
        assert defect(repaired, form) < 2e-15
        assert norm(repaired - matrix) <= defect(matrix, form) * norm(matrix)


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 2], [0.5, 3]],
        np.zeros((2, 2)),
        np.diag([1e7, 1]),
        np.full((2, 2), 1e4),
        [[0.5, 1e8], [-5e-8, 0.5]],
    ],
)
def test_far_matrices_are_refused(matrix):
    with pytest.raises(cg.NotInGroupError):
        sp.symplectify(matrix)


def test_tol_moves_the_limit():
    assert np.linalg.det(sp.symplectify([[1, 2], [0.5, 3]], tol=0.3)) == pytest.approx(1)
    with pytest.raises(cg.NotInGroupError):
        sp.symplectify([[1, 2], [0.5, 2.001]], tol=1e-6)
    with pytest.raises(cg.NotInGroupError):
        sp.symplectify(np.zeros((2, 2)), tol=np.inf)


def test_finite_fields_have_no_nearness():
    with pytest.raises(cg.UnsupportedError, match="GF"):
        sp.symplectify(np.eye(2), field="GF(7)")
