import numpy as np
import pytest

import classgroups as cg
from classgroups.testing import parametrize_checks
from classgroups_linear import GaussStrategy


@parametrize_checks("special-linear", GaussStrategy())
def test_conformance(check):
    check()


@pytest.mark.parametrize(
    "matrix",
    [
        [[1e-20, -1.0], [1.0, 0.0]],  # needs pivoting
        [[0.0, -1e-20], [1e20, 1.0]],  # rows of very different sizes
        [[1e6 + 0.1, 1e6], [1e6, (1e12 + 1) / (1e6 + 0.1)]],  # the determinant cancels
        np.diag([1e200, 1e200, 1e-200, 1e-200]),  # a plain product of pivots overflows
    ],
)
def test_hard_floats(matrix):
    f = cg.factor(matrix, "special-linear")
    product = np.linalg.multi_dot([np.eye(len(matrix)), *(g.matrix() for g in f.word), f.remainder])
    assert np.abs(product - matrix).max() <= 1e-15 * np.abs(matrix).max()


@pytest.mark.parametrize("field", ["RR", "QQ", "GF(7)"])
@pytest.mark.parametrize(("matrix", "determinant"), [([[2, 1], [1, 2]], 3), ([[1, 2], [2, 4]], 0)])
def test_a_refusal_gives_the_determinant(matrix, determinant, field):
    with pytest.raises(cg.NotInGroupError, match=f"its determinant is {determinant}"):
        cg.factor(matrix, "special-linear", field=field)
