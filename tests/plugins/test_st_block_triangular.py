"""ST in the orthogonal and unitary groups."""

import itertools

import numpy as np
import pytest
import sympy
from oracles import arithmetic, image_of_form
from st_oracles import (
    assert_exact,
    block_zeros,
    determinant,
    errors,
    leading_columns,
    offending_columns,
    random_invertible,
)

import classgroups as cg
from classgroups.toolkit import execution


@pytest.fixture(autouse=True)
def in_python():
    with execution("interpreted"):
        yield


def quadratic_form(pairs, kernel):
    """The matrix W of x_0 y_0 + x_1 y_1 + ... + z^T kernel z."""
    matrix = np.eye(2 * pairs + len(kernel), k=pairs, dtype=int)
    matrix[pairs:], matrix[2 * pairs :, 2 * pairs :] = 0, kernel
    return matrix


def is_split(ring, columns, gram, quadratic):
    """Whether the columns span a sum of hyperbolic planes, over a finite field."""
    minor = determinant(ring, image_of_form(ring, columns, gram, hermitian=quadratic is None))
    if quadratic is None or not minor:
        return bool(minor)
    q, count = ring.order, columns.shape[1] // 2
    if q % 2:
        return (ring.neg(minor) if count % 2 else minor) in {ring.mul(a, a) for a in range(q)}
    vectors = ring.matmul(columns, np.array([*itertools.product(range(q), repeat=2 * count)]).T)
    lengths = image_of_form(ring, vectors, ring.array(quadratic)).diagonal()
    return (lengths == 0).sum() > q ** (2 * count - 1)  # the other type has fewer


@pytest.mark.parametrize(
    ("name", "field", "pairs", "kernel"),
    [
        ("orthogonal", "GF(2)", 3, np.eye(0)),
        ("orthogonal", "GF(2)", 2, [[1]]),
        ("orthogonal", "GF(2)", 2, [[1, 1], [0, 1]]),
        ("orthogonal", "GF(4)", 2, [[1]]),
        ("orthogonal", "GF(3)", 3, np.eye(0)),
        ("orthogonal", "GF(3)", 2, np.eye(2)),
        ("orthogonal", "GF(9)", 2, [[1]]),
        ("unitary", "GF(4)", 3, np.eye(0)),
        ("unitary", "GF(4)", 2, [[1]]),
        ("unitary", "GF(9)", 2, [[1]]),
    ],
)
def test_it_exists_exactly_when_the_leading_columns_are_split(name, field, pairs, kernel):
    ring, rng, steps = arithmetic(field), np.random.default_rng(1), set()
    upper, hermitian = quadratic_form(pairs, kernel), name == "unitary"
    size, quadratic = len(upper), None if hermitian else upper
    gram = upper | upper.T if hermitian else ring.add(upper, upper.T)
    group = cg.group(name, size, field, form=gram if hermitian else None, quadratic_form=quadratic)
    for _ in range(40):
        matrix = random_invertible(ring, size, rng)
        spans = (leading_columns(matrix, pairs, j + 1) for j in range(pairs))
        broken = (j for j, span in enumerate(spans) if not is_split(ring, span, gram, quadratic))
        steps.add(step := next(broken, None))
        if step is None:
            result = cg.st(matrix, group)
        else:
            with pytest.raises(cg.BreakdownError, match=f"step {step}.*spans a plane") as caught:
                cg.st(matrix, group)
            assert caught.value.step == step
            result = cg.st(matrix, group, strategy="row", on_breakdown="skip")
        assert_exact(ring, matrix, result, gram, block_zeros(size, pairs), hermitian)
        assert bool(result.unreduced) == (step is not None)
        if not hermitian:
            assert (image_of_form(ring, result.S, upper).diagonal() == upper.diagonal()).all()
        if determinant(ring, gram):
            assert all(column >= pairs for column in result.unreduced)
        singular = ring.matmul(matrix[:, 1:], matrix[:-1])
        with pytest.raises(cg.SingularMatrixError):
            cg.st(singular, group, on_breakdown="skip" if step else "raise")
    assert {None, 0, 1} <= steps


@pytest.mark.parametrize("name", ["orthogonal", "unitary"])
@pytest.mark.parametrize(("pairs", "extra"), [(1, 2), (2, 0), (3, 1), (5, 3)])
def test_over_floats_the_signs_of_the_minors_decide(name, pairs, extra):
    rng, upper, outcomes = np.random.default_rng(2), quadratic_form(pairs, np.eye(extra)), set()
    gram, size = (upper | upper.T).astype(float), len(upper)
    group = cg.group(name, size, form=gram)
    for spread in [0.1, 0.3, 3] * 6:
        real, imaginary = spread * rng.normal(size=(2, size, size))
        matrix = np.eye(size) + (real + 1j * imaginary if name == "unitary" else real)
        spans = (leading_columns(matrix, pairs, j + 1) for j in range(pairs))
        minors = [np.linalg.det(span.conj().T @ gram @ span).real for span in spans]
        step = next((j for j, minor in enumerate(minors) if (-1) ** j * minor > 0), None)
        if step is not None:
            with pytest.raises(cg.BreakdownError, match=f"step {step}.*without an isotropic"):
                cg.st(matrix, group)
        result = cg.st(matrix, group, on_breakdown="skip")
        assert max(errors(matrix, result, gram, hermitian=True)) < 1e-11
        assert result.unreduced == offending_columns(result.T, block_zeros(size, pairs))
        assert bool(result.unreduced) == (step is not None)
        outcomes.add(step is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("rapidity", [0.0, 1.0, 10.0])
def test_lorentz_boosts(rapidity):
    metric, boost = np.diag([-1.0, 1, 1, 1]), np.eye(4)
    boost[:2, :2] = np.cosh(rapidity) * np.eye(2) + np.sinh(rapidity) * np.eye(2)[::-1]
    turns = np.array([np.eye(4)] * 2)
    turns[:, 1:, 1:] = np.linalg.qr(np.random.default_rng(3).normal(size=(2, 3, 3)))[0]
    matrix = turns[0] @ boost @ turns[1]
    residual, defect = errors(matrix, cg.st(matrix, "orthogonal", form=metric), metric)
    assert residual < 1e-15 * (10 + np.exp(1.5 * rapidity))  # S is as ill conditioned as the boost
    assert defect < 1e-14


@pytest.mark.parametrize("name", ["orthogonal", "unitary"])
def test_scaling_is_no_breakdown(name):
    matrix = np.eye(6) + np.random.default_rng(4).normal(size=(6, 6)) / 10
    gram, half = np.eye(6)[[3, 4, 5, 0, 1, 2]], np.repeat([1e13, 1], 3)
    for scaled in (
        matrix * np.logspace(0, 13, 6),
        half[:, None] * matrix,
        matrix * 1e200,
        matrix / 1e200,
    ):
        assert max(errors(scaled, cg.st(scaled, name), gram, hermitian=True)) < 1e-12


@pytest.mark.parametrize("name", ["orthogonal", "unitary"])
def test_refusals(name):
    degenerate = np.eye(4)[:, [0, 2, 1, 3]]
    degenerate[2, 2] = 1e-17
    with pytest.raises(cg.BreakdownError, match="step 0.*degenerate.*skip"):
        cg.st(degenerate, name)
    degenerate[2, 2] = 1e-12
    with pytest.warns(cg.AccuracyWarning, match="growth") as caught:
        cg.st(degenerate, name)
    assert "pivoting" not in str(caught[0].message)
    with pytest.raises(cg.UnsupportedError, match="pivoting does not rescue"):
        cg.st(np.eye(4), name, pivoting=True)
    with pytest.raises(cg.UnsupportedError, match="definite"):
        cg.st(np.eye(4), name, form=np.eye(4))
    with pytest.raises(cg.SingularMatrixError):
        cg.st(np.diag([1.0, 1, 0, 1]), name, on_breakdown="skip")


def test_over_the_rationals_the_discriminant_must_be_a_square():
    matrix = np.array([[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 1, 0], [0, 0, 1, 1]])
    ring, gram = arithmetic("QQ"), np.eye(4, dtype=int)[[2, 3, 0, 1]]
    assert_exact(ring, matrix, cg.st(matrix, "orthogonal"), gram, block_zeros(4, 2))
    matrix = np.array([[1, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0, 0, -2, 1]])  # s^2 - 2 t^2
    with pytest.raises(cg.BreakdownError, match="without an isotropic vector"):
        cg.st(matrix, "orthogonal")
    s, t = cg.st(sympy.Matrix(matrix), "orthogonal", field=sympy.QQ.algebraic_field(sympy.sqrt(2)))
    assert (s * t).expand() == sympy.Matrix(matrix)
    assert not offending_columns(t, block_zeros(4, 2))


def test_an_unsolved_norm_equation_is_not_called_a_breakdown():
    field, rows = sympy.QQ_I, [[1, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0], [0, 0, -3, 1]]
    with pytest.raises(cg.UnsupportedError, match="no isotropic vector .* was found"):
        cg.st(rows, "unitary", field=field)
    rows[3][2] = 3
    with pytest.raises(cg.BreakdownError):
        cg.st(rows, "unitary", field=field)
