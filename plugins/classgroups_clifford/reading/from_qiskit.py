"""qiskit's Cliffords and circuits, and OpenQASM 2 through qiskit's parser."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from classgroups import InvalidInputError

from ..extras import is_instance, require
from ..qubits.circuit import QubitCircuit
from ..qubits.gates import NAMES, Tableau, moves_to_gates
from ..qubits.search import short_moves
from ..qubits.setting import Measurement, Registers, Setting, one_register
from .recorder import MAX_BITS, Gates, Recorder, check_limit, placed, refusal

_PURPOSE = "reading OpenQASM"
_LARGEST_UNITARY = 4  # qubits of a gate that may be recognised by its matrix
_TOLERANCE = 1e-6  # on its entries, so that 1.570796 counts as a right angle
_NOISE = ("kraus", "quantum_channel", "qerror", "pauli_lindblad_error")


class _NoCliffordError(Exception):
    """Why an operation is refused, on its way up through the gates whose definitions hold it."""


def read_clifford(clifford: Any) -> Tableau:
    matrix = np.ascontiguousarray(clifford.symplectic_matrix.T, np.uint8)
    return Tableau(matrix, clifford.phase.astype(np.uint8))


def parse(text: str) -> QubitCircuit:
    qasm2 = require("qiskit.qasm2", _PURPOSE)
    text = re.sub(r"(#|//).*", "", text)  # published files have both kinds of comment
    if re.match(r"\s*OPENQASM\s+3", text):
        raise InvalidInputError("this is OpenQASM 3; export the circuit as OpenQASM 2")
    sizes = re.findall(r"\b[qc]reg\s+\w+\s*\[\s*(\d{1,100})", text)
    check_limit(sum(map(int, sizes)), MAX_BITS, "qubits and bits")
    # Gates that exporters take for granted, such as swap, unless the file has its own.
    own = re.findall(r"\b(?:gate|qreg|creg)\s+(\w+)", text)
    usual = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in own]
    try:
        return read_circuit(qasm2.loads(text, include_path=(), custom_instructions=usual))
    except qasm2.QASM2Error as error:
        message = re.sub(r"^<input>:(\d+),\d+", r"line \1", error.message)
        raise InvalidInputError(message) from None
    except RecursionError:
        raise InvalidInputError("its gates or formulas are nested too deeply") from None


def read_circuit(circuit: Any) -> QubitCircuit:
    recorder = Recorder()
    for instruction in circuit.data:
        name, qubits = instruction.name, _indices(circuit, instruction.qubits)
        if is_instance(instruction.operation, "qiskit.circuit", "Measure"):
            (bit,) = _indices(circuit, instruction.clbits)
            recorder.measure(name, Measurement(tuple(qubits), bit))
            continue
        try:
            recorder.apply(name, placed(_gates(instruction), qubits))
        except _NoCliffordError as error:
            raise refusal(name, qubits, str(error)) from None
    quantum = _registers(circuit.qregs, circuit.qubits, "q", circuit.cregs)
    classical = _registers(circuit.cregs, circuit.clbits, "c", circuit.qregs)
    return recorder.circuit(Setting(circuit.num_qubits, quantum, classical))


def _indices(circuit: Any, bits: Sequence[Any]) -> list[int]:
    return [circuit.find_bit(bit).index for bit in bits]


def _registers(registers: list[Any], bits: list[Any], name: str, others: list[Any]) -> Registers:
    """The registers if they hold each bit once and in order, or else one for all the bits."""
    if [bit for register in registers for bit in register] == list(bits):
        return tuple((register.name, register.size) for register in registers if register.size)
    while any(other.name == name for other in others):
        name += "_"
    return one_register(name, len(bits))


def _gates(instruction: Any) -> Gates:
    """An instruction in our gates, on qubits 0, 1, ..."""
    name, operation = instruction.name, instruction.operation
    # Anyone may call a gate "h", so names count for standard gates only.
    if instruction.is_standard_gate():
        if name in NAMES:
            return [(NAMES.index(name), 0, operation.num_qubits - 1)]
        if instruction.is_parameterized():
            raise _NoCliffordError("has a parameter with no value")
        return _standard_gates(operation.base_class, *map(float, operation.params))
    if instruction.is_control_flow():
        raise _NoCliffordError("is classical control")
    if instruction.is_directive() or is_instance(operation, "qiskit.circuit", "Delay"):
        return []
    if is_instance(operation, "qiskit.quantum_info", "Clifford"):
        return _synthesized(operation)
    if is_instance(operation, "qiskit.circuit.library", "PermutationGate"):
        return _synthesized(_quantum_info().Clifford(operation))
    if instruction.clbits:
        raise _NoCliffordError("is a measurement inside another instruction, or holds one")
    if is_instance(operation, "qiskit.circuit", "Reset"):
        raise _NoCliffordError("is a reset")
    if name in _NOISE:
        raise _NoCliffordError("is noise")
    return _defined_gates(operation)


def _defined_gates(operation: Any) -> Gates:
    definition = getattr(operation, "definition", None)
    if definition is None:
        return _from_unitary(operation, "is not a Clifford gate, or has no definition")
    gates: list[Sequence[int]] = []
    for inner in definition.data:
        try:
            gates += placed(_gates(inner), _indices(definition, inner.qubits))
        except _NoCliffordError as error:
            # The whole can be a Clifford although its parts are not, as two T gates are.
            return _from_unitary(operation, f"holds '{inner.name}', which {error}")
    return gates


@lru_cache(maxsize=256)
def _standard_gates(kind: type, *angles: float) -> Gates:
    reason = "is not a Clifford gate"
    if angles:
        reason += f" at the angle{'s' * (len(angles) > 1)} {', '.join(map(str, angles))}"
    if not np.isfinite(angles).all():
        raise _NoCliffordError(reason)
    return _from_unitary(kind(*angles), reason)


def _from_unitary(operation: Any, reason: str) -> Gates:
    if operation.num_qubits > _LARGEST_UNITARY:
        raise _NoCliffordError(reason)
    if not operation.num_qubits:  # a global phase
        return []
    try:
        unitary = _quantum_info().Operator(operation)
        clifford = _quantum_info().Clifford.from_matrix(unitary.data)
    except (require("qiskit", _PURPOSE).QiskitError, TypeError):
        raise _NoCliffordError(reason) from None
    # qiskit's own test would round a rotation by 1e-4 to the identity.
    if not unitary.equiv(clifford.to_operator(), rtol=0, atol=_TOLERANCE):
        raise _NoCliffordError(reason)
    return _synthesized(clifford)


def _synthesized(clifford: Any) -> Gates:
    if not clifford.is_unitary():
        raise _NoCliffordError("has a tableau that is not symplectic")
    tableau = read_clifford(clifford)
    gates: Gates = moves_to_gates(short_moves(tableau.matrix, 1, False), tableau)[0].tolist()
    return gates


def _quantum_info() -> Any:
    return require("qiskit.quantum_info", _PURPOSE)
