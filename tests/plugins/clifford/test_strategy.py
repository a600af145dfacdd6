import numpy as np
import pytest

import classgroups as cg
import classgroups_clifford as cl


def two_index_count(word):
    return sum(len(set(generator.indices)) == 2 for generator in word)


def rebuilt(factorization, p):
    """The product by the definitions of E, F and H, in Python's integers."""
    matrix = np.asarray(factorization.remainder).astype(object)
    x, y = np.vsplit(matrix, 2)
    for generator in list(factorization.word)[::-1]:
        (i, j), a = generator.indices, int(generator.parameter)
        if generator.kind == "E":
            x[i], y[j] = (x[i] + a * x[j]) % p, (y[j] - a * y[i]) % p
        else:
            target, source = (x, y) if generator.kind == "F" else (y, x)
            target[i], target[j] = (target[i] + a * source[j]) % p, (target[j] + a * source[i]) % p
    return matrix


@pytest.mark.parametrize(
    ("p", "n"), [(2, 1), (2, 5), (2, 70), (3, 1), (3, 2), (3, 9), (65521, 5), (2**89 - 1, 3)]
)
def test_the_word_multiplies_to_the_matrix(p, n):
    group = cg.group("symplectic", 2 * n, field=f"GF({p})")
    matrix = group.random(seed=n)
    factorization = cg.factor(matrix, group, strategy="short")
    assert (rebuilt(factorization, p) == matrix).all()
    assert list(cg.factor(matrix, group, strategy="short").word) == list(factorization.word)


@pytest.mark.parametrize("p", [2, 3, 7])
def test_degenerate_matrices(p):
    eye, zero = np.eye(4, dtype=int), np.zeros((4, 4), int)
    cycle, ones = np.roll(eye, 1, axis=0), zero + 1
    for blocks, most in [
        ([[eye, zero], [zero, eye]], 0),
        ([[-eye, zero], [zero, -eye]], 0),
        ([[zero, eye], [-eye, zero]], 0),
        ([[cycle, zero], [zero, cycle]], 9),
        ([[eye, ones], [zero, eye]], 6),
    ]:
        matrix = np.block(blocks) % p
        factorization = cg.factor(matrix, strategy="short", field=f"GF({p})")
        assert (rebuilt(factorization, p) == matrix).all()
        assert two_index_count(factorization.word) <= most
    for size in (0, 6):
        assert not len(cg.factor(np.eye(size, dtype=int), strategy="short", field=f"GF({p})").word)


@pytest.mark.parametrize("p", [2, 3, 5, 65521])
def test_short_beats_row_by_a_quarter_at_16_qudits(p):
    group = cg.group("symplectic", 32, field=f"GF({p})")
    matrix = group.random(seed=1)
    short, row = (cg.factor(matrix, group, strategy=name).word for name in ("short", "row"))
    assert two_index_count(short) <= 0.75 * two_index_count(row)


def test_other_forms_and_similitudes():
    group = cg.group("symplectic", 6, field="GF(7)", form="antidiagonal", similitudes=True)
    matrix = group.random(seed=1) @ np.diag([1, 1, 1, 3, 3, 3]) % 7
    assert (cg.factor(matrix, group, strategy="short").matrix() == matrix).all()


@pytest.mark.parametrize("p", [2, 3])
def test_effort_buys_shorter_words(p):
    group = cg.group("symplectic", 24, field=f"GF({p})")
    matrix = group.random(seed=2)
    low, high = (cg.factor(matrix, group, strategy=cl.Short(effort)) for effort in (0.001, 2))
    assert two_index_count(high.word) < two_index_count(low.word)


@pytest.mark.parametrize("effort", [0, -1, float("nan"), float("inf"), "high", None])
def test_a_senseless_effort_is_refused(effort):
    with pytest.raises(cg.InvalidInputError, match="effort"):
        cl.Short(effort)


@pytest.mark.parametrize("field", ["RR", "QQ", "GF(9)", "Z/6"])
def test_other_fields_are_refused(field):
    with pytest.raises(cg.UnsupportedError, match="prime fields"):
        cg.factor([[1, 1], [0, 1]], strategy="short", field=field)
