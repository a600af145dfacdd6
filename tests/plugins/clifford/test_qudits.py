import functools
import itertools

import numpy as np
import pytest

import classgroups as cg
import classgroups_clifford as cl


def unitary(circuit):
    """The documented gates as explicit matrices, multiplied, and then the permutation."""
    p, n = circuit.dimension, circuit.num_qudits
    w, half = np.exp(2j * np.pi / p), (p + 1) // 2
    states = list(itertools.product(range(p), repeat=n))

    def operator(images):
        matrix = np.zeros((p**n, p**n), complex)
        for column, state in enumerate(states):
            for amplitude, changes in images(state):
                image = tuple(changes.get(q, k) % p for q, k in enumerate(state))
                matrix[states.index(image), column] = amplitude
        return matrix

    rules = {
        "sum": lambda c, t, a, k: [(1, {t: k[t] + a * k[c]})],
        "cz": lambda c, t, a, k: [(w ** (a * k[c] * k[t]), {})],
        "phase": lambda q, a, k: [(w ** (a * half * k[q] ** 2), {})],
        "fourier": lambda q, a, k: [(w ** (j * k[q]) / p**0.5, {q: j}) for j in range(p)],
        "multiply": lambda q, a, k: [(1, {q: a * k[q]})],
    }
    total = np.eye(p**n)
    for name, qudits, a in circuit.gates:
        total = operator(functools.partial(rules[name], *qudits, a)) @ total
    return operator(lambda k: [(1, dict(zip(circuit.permutation, k, strict=True)))]) @ total


def weyl(vector, p):
    w = np.exp(2j * np.pi / p)
    x, z = np.split(vector, 2)
    factors = [
        np.roll(np.diag(w ** (b * np.arange(p))), a, axis=0) for a, b in zip(x, z, strict=True)
    ]
    return w ** (x @ z * (p + 1) // 2 % p) * functools.reduce(np.kron, factors)


def assert_realises(circuit, matrix):
    u, p = unitary(circuit), circuit.dimension
    for vector in np.eye(len(matrix), dtype=int):
        assert np.allclose(u @ weyl(vector, p) @ u.conj().T, weyl(matrix @ vector % p, p))


@pytest.mark.parametrize(("p", "n"), [(7, 1), (3, 3), (5, 2)])
@pytest.mark.parametrize(
    ("strategy", "free"), [("short", False), ("short", True), ("lu", False), ("row", True)]
)
def test_gates_against_explicit_unitaries(p, n, strategy, free):
    for seed in range(2):
        matrix = cg.group("symplectic", 2 * n, field=f"GF({p})").random(seed=seed)
        assert_realises(cl.synthesize(matrix, strategy, free, field=f"GF({p})"), matrix)


def test_a_permutation_is_returned_or_performed(either_execution):
    matrix = np.kron(np.eye(2, dtype=int), np.roll(np.eye(3, dtype=int), 1, axis=0))
    free, exact = (cl.synthesize(matrix, "short", flag, field="GF(3)") for flag in (True, False))
    assert (free.gates, free.permutation) == ([], (1, 2, 0))
    assert (exact.two_qudit_count, exact.permutation) == (6, (0, 1, 2))
    assert_realises(free, matrix)
    assert_realises(exact, matrix)


def test_rows_forms_and_a_field_that_the_matrix_carries():
    import flint

    matrix = cg.group("symplectic", 4, field="GF(5)").random(seed=1)
    expected = cl.synthesize(matrix, field="GF(5)")
    interleaved = matrix[np.ix_([0, 2, 1, 3], [0, 2, 1, 3])]
    assert (
        cl.synthesize(interleaved.T, field="GF(5)", form="interleaved", action="rows") == expected
    )
    assert cl.synthesize(flint.nmod_mat(matrix.tolist(), 5)) == expected


@pytest.mark.parametrize(
    ("matrix", "gate"),
    [
        ([[1, 0], [2, 1]], ("phase", (0,), 2)),
        ([[0, 4], [1, 0]], ("fourier", (0,), 1)),
        ([[2, 0], [0, 3]], ("multiply", (0,), 2)),
        ([[1, 0, 0, 0], [2, 1, 0, 0], [0, 0, 1, 3], [0, 0, 0, 1]], ("sum", (0, 1), 2)),
        ([[1, 0, 0, 0], [0, 1, 0, 0], [0, 2, 1, 0], [2, 0, 0, 1]], ("cz", (0, 1), 2)),
    ],
)
def test_the_matrix_of_one_gate_gives_that_gate(matrix, gate):
    assert cl.synthesize(matrix, field="GF(5)").gates == [gate]
