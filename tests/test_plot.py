import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import classgroups as cg
from classgroups.toolkit import execution


@pytest.fixture(autouse=True)
def without_a_screen():
    plt.switch_backend("agg")
    with execution("interpreted"):
        yield
    plt.close("all")


def patterns(figure):
    return [np.asarray(axes.images[0].get_array()).tolist() for axes in figure.axes]


@pytest.mark.parametrize("form", ["block", "interleaved"])
def test_each_panel_is_the_matrix_with_generators_divided_out(form):
    matrix = cg.group("symplectic", 4, "GF(7)", form=form).random(seed=2)
    f = cg.factor(matrix, field="GF(7)", form=form, strategy="row")
    expected = [(matrix != 0).tolist()]
    for generator in f.word:
        matrix = generator.inverse().matrix() @ matrix % 7
        expected.append((matrix != 0).tolist())
    assert patterns(cg.plot_elimination(f, panels=100)) == expected


def test_rounding_noise_counts_as_zero():
    block = np.random.default_rng(0).standard_normal((4, 4))
    lower = np.block([[np.eye(4), np.zeros((4, 4))], [9 * (block + block.T), np.eye(4)]])
    matrix = lower * [1e-3, 0.3, 1, 1, 1e3, 1 / 0.3, 1, 1]
    f = cg.factor(matrix, strategy="row")
    assert np.count_nonzero(f.matrix()) > np.count_nonzero(matrix)
    first, *_, last = patterns(cg.plot_elimination(f))
    assert (first, last) == ((matrix != 0).tolist(), np.eye(8).tolist())


def test_a_decomposition_ends_in_t():
    matrix = np.random.default_rng(0).standard_normal((6, 6))
    result = cg.st(matrix)
    reduced = result.T.copy()
    first, last = patterns(cg.plot_elimination(result, panels=2))
    assert (first, last) == (np.ones((6, 6)).tolist(), (reduced != 0).tolist())
    assert np.array_equal(result.T, reduced)


def test_a_large_diagonal_stays_visible(tmp_path):
    figure = cg.plot_elimination(cg.factor(np.eye(130), field="GF(7)", strategy="row"))
    assert patterns(figure) == [np.eye(65).tolist()]
    figure.savefig(tmp_path / "figure.png")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_refusals(monkeypatch):
    f = cg.factor(np.eye(2))
    with pytest.raises(cg.InvalidInputError, match="result of factor or st, not ndarray"):
        cg.plot_elimination(np.eye(2))
    with pytest.raises(cg.InvalidInputError, match="panels"):
        cg.plot_elimination(f, panels=1)
    with pytest.raises(cg.InvalidInputError, match="nothing to draw"):
        cg.plot_elimination(cg.factor(np.eye(0)))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(cg.UnsupportedError, match="pip install matplotlib"):
        cg.plot_elimination(f)
