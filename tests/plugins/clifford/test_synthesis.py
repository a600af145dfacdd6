import itertools
import pickle
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Clifford, random_clifford
from qiskit.synthesis import synth_clifford_greedy
from qiskit.transpiler.passes import HLSConfig

import classgroups as cg
import classgroups_clifford as cl

CX = [[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1]]


def greedy_counts(clifford):
    """qiskit's two-qubit gates with a SWAP as three, and with SWAPs free."""
    counts = Counter(synth_clifford_greedy(clifford).count_ops())
    return counts["cx"] + 3 * counts["swap"], counts["cx"]


def test_all_two_qubit_cliffords_are_exact_and_optimal():
    counts = Counter()
    for tableau in stim.Tableau.iter_all(2):
        circuit = cl.synthesize(tableau)
        assert circuit.to_stim().to_tableau() == tableau
        *blocks, x_signs, z_signs = tableau.to_numpy()
        x, z = np.vstack(blocks[::2]), np.vstack(blocks[1::2])
        expected = np.column_stack([x, z, np.concatenate([x_signs, z_signs])])
        assert (Clifford(circuit.to_qiskit()).tableau == expected).all()
        counts[circuit.two_qubit_count] += 1
    # The sizes of the four classes: local, like CX, like iSWAP and like SWAP.
    assert counts == {0: 576, 1: 5184, 2: 5184, 3: 576}


@pytest.mark.parametrize("up_to_permutation", [False, True])
@pytest.mark.parametrize(
    ("n", "strategy"),
    [(n, "short") for n in (1, 3, 7, 33, 65, 128)] + [(9, "lu"), (65, "lu"), (9, "row")],
)
def test_random_cliffords(judges, n, strategy, up_to_permutation):
    clifford = random_clifford(n, seed=n)
    circuit = cl.synthesize(clifford, strategy, up_to_permutation)
    assert judges.by_stim(circuit) == judges.tableau(clifford)
    assert judges.by_qiskit(circuit, through_qasm=n < 50) == clifford
    assert up_to_permutation or circuit.permutation == tuple(range(n))


def test_python_and_compiled_kernels_agree(judges, either_execution):
    tableau = judges.tableau(random_clifford(3, seed=5))
    for strategy in (cl.Short(effort=0.001), "lu"):
        assert judges.by_stim(cl.synthesize(tableau, strategy)) == tableau


def test_s_and_its_inverse_share_a_matrix_but_not_a_circuit(judges):
    s, inverse = (stim.Tableau.from_named_gate(name) for name in ("S", "S_DAG"))
    assert (judges.rows(s) == judges.rows(inverse)).all()
    assert cl.synthesize(s).gates == [("s", (0,))]
    assert cl.synthesize(inverse).gates == [("sdg", (0,))]


def test_fewer_gates_than_qiskit_at_64_qubits():
    clifford = random_clifford(64, seed=1)
    exact, free = greedy_counts(clifford)
    assert cl.synthesize(clifford).two_qubit_count <= 0.6 * exact
    assert cl.synthesize(clifford, up_to_permutation=True).two_qubit_count <= 0.56 * free


def test_bare_tableaux_of_the_public_circuits(judges, shared_data):
    paths = sorted((shared_data / "clifford").glob("*_sp.txt"))
    assert len(paths) == 5
    for path in paths:
        rows = np.loadtxt(path, dtype=np.uint8)
        clifford = Clifford(rows)
        for free, bound in enumerate(greedy_counts(clifford)):
            circuit = cl.synthesize(rows, up_to_permutation=bool(free), action="rows")
            assert judges.by_qiskit(circuit) == clifford
            assert circuit.two_qubit_count <= (35 if "hamming" in path.name else bound)


def test_actions_and_forms(judges):
    rows = judges.rows(judges.tableau(random_clifford(3, seed=2)))
    expected = cl.synthesize(Clifford(rows))
    order = np.ix_(*[[0, 3, 1, 4, 2, 5]] * 2)
    assert cl.synthesize(rows.T) == expected
    assert cl.synthesize(rows.T.astype(float)) == expected
    assert cl.synthesize(rows.astype(bool).tolist(), action="rows") == expected
    assert cl.synthesize(rows.T[order], form="interleaved") == expected
    assert cl.synthesize(rows[order], form="interleaved", action="rows") == expected
    assert cl.synthesize(rows) != expected


@pytest.mark.parametrize("strategy", ["short", "lu"])
def test_idle_qubits_stay_and_stay_idle(strategy):
    tableau = stim.Circuit("CX 1 3\nI 5").to_tableau()
    circuit = cl.synthesize(tableau, strategy)
    assert circuit.gates == [("cx", (1, 3))]
    assert circuit.to_stim().num_qubits == circuit.to_qiskit().num_qubits == 6
    assert "qreg q[6];" in circuit.to_qasm()
    for n in (0, 3):
        empty = cl.synthesize(np.eye(2 * n, dtype=int), strategy)
        assert (len(empty), empty.depth, empty.to_stim().num_qubits) == (0, 0, n)


@pytest.mark.parametrize("strategy", ["short", "lu", "row"])
def test_swaps(judges, strategy):
    swap, merged = (stim.Circuit(text).to_tableau() for text in ("SWAP 0 2", "CX 0 1\nSWAP 0 1"))
    assert cl.synthesize(swap, strategy).two_qubit_count == 3
    assert cl.synthesize(merged, strategy).two_qubit_count == 2
    cycle = stim.Circuit("SWAP 0 1 1 2").to_tableau()
    free = cl.synthesize(cycle, strategy, up_to_permutation=True)
    assert judges.by_stim(free) == cycle
    if strategy == "short":
        assert (free.gates, free.permutation) == ([], (2, 0, 1))


def test_runs_of_one_qubit_gates_are_shortest():
    lengths = {}
    for length in range(4):
        for run in itertools.product(["H", "S", "S_DAG", "X", "Y", "Z"], repeat=length):
            tableau = stim.Circuit("\n".join(f"{name} 0" for name in ("I", *run))).to_tableau()
            lengths.setdefault(str(tableau), length)
    for tableau in stim.Tableau.iter_all(1):
        assert len(cl.synthesize(tableau)) == lengths[str(tableau)]
    run = Counter()
    for _, qubits in cl.synthesize(random_clifford(12, seed=1), "lu").gates:
        for qubit in qubits:
            run[qubit] = run[qubit] + 1 if len(qubits) == 1 else 0
            assert run[qubit] <= 3


@pytest.mark.parametrize("seed", range(12))
def test_a_given_circuit_never_grows(judges, seed):
    rng = np.random.default_rng(seed)
    n, prices = 4 + 3 * seed, {"CX": 1, "CZ": 1, "YCX": 1, "SQRT_XX": 1, "ISWAP": 2, "SWAP": 3}
    given, count = stim.Circuit(f"I {n - 1}"), 0
    for name in rng.choice(list(prices), 3 * n):
        first = rng.integers(n - 1)
        given.append(rng.choice(["H", "S", "SQRT_Y"]), [first])
        given.append(name, rng.permutation([first, first + 1]))
        count += prices[name]
    for free in (False, True):
        circuit = cl.synthesize(given, cl.Short(effort=0.01), free)
        assert judges.by_stim(circuit) == given.to_tableau()
        assert circuit.two_qubit_count <= count


def test_a_css_encoder_gains_no_one_qubit_gates():
    for text, count in [
        ("H 0\nCX 0 1 0 2", 3),
        ("H 2\nCX 2 1 2 0", 3),
        ("H 0 3\nCX 0 1 3 2 1 2", 5),
    ]:
        assert len(cl.synthesize(stim.Circuit(text))) == count


def test_counts_and_depths_are_qiskit_s():
    circuit = cl.synthesize(random_clifford(7, seed=3))
    made = circuit.to_qiskit()
    assert (len(circuit), circuit.depth) == (made.size(), made.depth())
    assert circuit.two_qubit_count == made.num_nonlocal_gates()
    assert circuit.two_qubit_depth == made.depth(lambda gate: len(gate.qubits) == 2)
    assert pickle.loads(pickle.dumps(circuit)) == circuit


@pytest.mark.parametrize(
    ("matrix", "keywords", "error", "words"),
    [
        ([[1, 1], [1, 1]], {}, cg.NotInGroupError, "column"),
        ([[1, 1], [1, 1]], {"strategy": "lu"}, cg.NotInGroupError, "column"),
        (Clifford(np.ones((2, 2), bool), validate=False), {}, cg.NotInGroupError, "Sp"),
        ([[1, 1], [1, 1]], {"action": "rows"}, cg.NotInGroupError, "rows 0 and 1"),
        (np.ones((2, 4)), {"action": "rows"}, cg.InvalidInputError, r"\(2, 4\)"),
        ([[1, 2], [0, 1]], {}, cg.InvalidInputError, r"entry \(0, 1\) is 2"),
        (np.array([[1, 0.5], [0, 1]]), {}, cg.InvalidInputError, r"entry \(0, 1\) is 0.5"),
        (np.eye(3), {}, cg.InvalidInputError, "3"),
        (np.array([np.eye(2)] * 2), {"strategy": "lu"}, cg.InvalidInputError, "2"),
        ("H 0", {}, cg.InvalidInputError, "text"),
        (CX, {"strategy": "shrot"}, cg.UnknownNameError, "short"),
        (CX, {"action": "row"}, cg.ClassGroupsError, "rows"),
        (CX, {"field": "GF(4)"}, cg.UnsupportedError, "prime fields"),
        (stim.Tableau(1), {"action": "rows"}, cg.InvalidInputError, "describe a matrix"),
    ],
)
def test_refusals(matrix, keywords, error, words):
    with pytest.raises(error, match=words):
        cl.synthesize(matrix, **keywords)


def test_transpile_uses_the_plugin_by_name():
    clifford = random_clifford(6, seed=4)
    circuit = QuantumCircuit(6)
    circuit.append(clifford, range(6))
    basis = ["h", "s", "sdg", "x", "y", "z", "cx", "cz"]
    for method, strategy in [("classgroups", "short"), (("classgroups", {"strategy": "lu"}), "lu")]:
        config = HLSConfig(clifford=[method])
        made = transpile(circuit, basis_gates=basis, hls_config=config, optimization_level=0)
        assert Clifford(made) == clifford
        assert made.num_nonlocal_gates() == cl.synthesize(clifford, strategy).two_qubit_count


def test_a_small_matrix_needs_neither_the_extras_nor_the_compiler():
    script = f"""
import sys
sys.modules.update(stim=None, qiskit=None)
import numpy, classgroups_clifford as cl
circuit = cl.synthesize(numpy.array({CX}))
print(circuit.to_qasm(), "numba" in sys.modules)
for write in (circuit.to_stim, circuit.to_qiskit):
    try:
        write()
    except ImportError as error:
        print(error)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "cx q[0],q[1];\n False" in printed
    assert "pip install 'classgroups[stim]'" in printed
    assert "pip install 'classgroups[qiskit]'" in printed
