"""`synthesize`: from whatever describes a Clifford operation to a circuit."""

from __future__ import annotations

from typing import Any

import numpy as np

import classgroups as cg
from classgroups.toolkit import Array, find_strategy

from .extras import is_instance
from .qubits.circuit import QubitCircuit
from .qubits.elementary import word_to_moves
from .qubits.gates import Tableau, gates_to_moves, moves_to_gates
from .qubits.moves import Moves
from .qubits.search import short_moves
from .qubits.setting import Setting
from .qudits.circuit import QuditCircuit
from .qudits.search import short_word
from .reading import from_qiskit, from_stim
from .reading.from_matrix import GF2, standard_group, standard_matrix
from .reading.recorder import check_limit
from .strategy import Short

Strategy = str | cg.EliminationStrategy | None

_MAX_ACTIVE_QUBITS = 16_384


def synthesize(
    clifford: Any,
    strategy: Strategy = "short",
    up_to_permutation: bool = False,
    *,
    action: str | None = None,
    form: Any = None,
    field: Any = None,
) -> Any:
    """Make a circuit that equals a Clifford operation, signs included, up to a global phase.

    Args:
        clifford: A stim `Tableau` or `Circuit`, a qiskit `Clifford` or `QuantumCircuit`, a
            `QubitCircuit`, or a symplectic matrix. A circuit keeps its final measurements. A
            matrix orders its coordinates X_0, ..., X_(n-1), Z_0, ..., Z_(n-1); its column i is
            the image of X_i, and every image has the sign +.
        strategy: The name of a symplectic strategy, or an instance such as `Short(effort=10)`.
            Given a circuit, `short` never returns one with more two-qubit gates.
        up_to_permutation: Leave the last relabelling of the qubits to the caller, as the
            result's `permutation`.
        action: For a matrix: `"rows"` if row i is the image of X_i, as in stim's and qiskit's
            tableaux. Both readings are symplectic, so no check can tell them apart.
        form: For a matrix: as for `factor`. `"interleaved"` is the order X_0, Z_0, X_1, ...
        field: For a matrix: GF(p) for qudits of odd prime dimension p. Left out, it is the
            finite field that the matrix carries, or else GF(2).

    Returns:
        A `QubitCircuit`, or a `QuditCircuit` for odd p.

    Raises:
        InvalidInputError: A circuit holds a gate that is no Clifford, a reset, noise, classical
            control or a measurement in mid-circuit. The message names it.
        NotInGroupError: The matrix is not symplectic.

    Examples:
        ```pycon
        >>> import classgroups_clifford as cl
        >>> cl.synthesize([[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1]]).gates
        [('cx', (0, 1))]

        ```
    """
    up_to_permutation = bool(up_to_permutation)
    source = None if type(clifford) is np.ndarray else _read(clifford)
    if source is None:
        group, matrix = standard_matrix(clifford, field, form, action)
        if group.field.order != 2:
            return _for_qudits(group, matrix, strategy, up_to_permutation)
        tableau = Tableau(matrix, np.zeros(len(matrix), np.uint8))
        return _for_qubits(group, tableau, strategy, up_to_permutation)
    if not (action is None and form is None and field is None):
        raise cg.InvalidInputError(
            "action=, form= and field= describe a matrix; a tableau or a circuit needs none"
        )
    if isinstance(source, QubitCircuit):
        return _rewritten(source, strategy, up_to_permutation)
    return _for_qubits(standard_group(len(source.matrix), GF2), source, strategy, up_to_permutation)


def _read(clifford: Any) -> Tableau | QubitCircuit | None:
    """The tableau or the circuit, or None for what can only be a matrix."""
    if is_instance(clifford, "stim", "Tableau"):
        return from_stim.read_tableau(clifford)
    if is_instance(clifford, "stim", "Circuit"):
        return from_stim.read_circuit(clifford)
    if is_instance(clifford, "qiskit.quantum_info", "Clifford"):
        tableau = from_qiskit.read_clifford(clifford)
        standard_matrix(tableau.matrix.T, GF2, None, "rows")  # qiskit's own check is optional
        return tableau
    if is_instance(clifford, "qiskit.circuit", "QuantumCircuit"):
        return from_qiskit.read_circuit(clifford)
    return clifford if isinstance(clifford, QubitCircuit) else None


def _moves(
    group: cg.Group, matrix: Array, strategy: cg.EliminationStrategy, up_to_permutation: bool
) -> Moves:
    if type(strategy) is Short:
        return short_moves(matrix, strategy.effort, up_to_permutation)
    # Over GF(2) the diagonal remainder is the identity.
    return word_to_moves(strategy.eliminate(group, matrix)[0], up_to_permutation)


def _for_qubits(
    group: cg.Group, tableau: Tableau, strategy: Strategy, up_to_permutation: bool
) -> QubitCircuit:
    moves = _moves(group, tableau.matrix, find_strategy(group, strategy), up_to_permutation)
    gates, permutation = moves_to_gates(moves, tableau)
    return QubitCircuit(gates, tuple(permutation.tolist()), Setting.plain(len(permutation)))


def _rewritten(circuit: QubitCircuit, strategy: Strategy, up_to_permutation: bool) -> QubitCircuit:
    if circuit.permutation != tuple(range(circuit.num_qubits)):
        raise cg.InvalidInputError("this circuit is exact only up to its permutation")
    # Work on the qubits that have gates: a chip's numbering may leave out most.
    gates = circuit._gates.copy()
    active, renumbered = np.unique(gates[:, 1:], return_inverse=True)
    gates[:, 1:] = renumbered
    check_limit(len(active), _MAX_ACTIVE_QUBITS, "qubits with gates")
    tableau = Tableau.of_gates(gates, len(active))
    group = standard_group(2 * len(active), GF2)
    strategy = find_strategy(group, strategy)
    moves = _moves(group, tableau.matrix, strategy, up_to_permutation)
    if isinstance(strategy, Short):
        given = gates_to_moves(gates, len(active), up_to_permutation)
        moves = min(given, moves, key=lambda moves: len(moves.pairs))
    gates, moved = moves_to_gates(moves, tableau)
    gates[:, 1:] = active[gates[:, 1:]]
    everywhere = np.arange(circuit.num_qubits)
    everywhere[active] = active[moved]
    permutation = tuple(everywhere.tolist())
    return QubitCircuit(gates, permutation, circuit._setting.before(permutation))


def _for_qudits(
    group: cg.Group, matrix: Array, strategy: Strategy, up_to_permutation: bool
) -> QuditCircuit:
    strategy = find_strategy(group, strategy)
    if type(strategy) is Short:
        word, permutation = short_word(group, matrix, strategy.effort, up_to_permutation)
        return QuditCircuit(word, tuple(permutation.tolist()))
    word = cg.factor(matrix, group, strategy=strategy, complete=True).word
    return QuditCircuit(word, tuple(range(len(matrix) // 2)))
