"""Gates and their setting as stim's text, as OpenQASM 2 and as a qiskit circuit."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any

from classgroups import UnsupportedError

from ..extras import require
from .gates import CX, NAMES
from .moves import Ints
from .setting import Measurement, Registers, Setting

_STIM_NAMES = ("H", "X", "Z", "Y", "S", "S_DAG", "CX", "CZ")
# The gates that turn an axis into Z, and those that turn it back.
_ROTATIONS = {"X": (["h"], ["h"]), "Y": (["sdg", "h"], ["h", "s"]), "Z": ([], [])}
# Keywords, and the gates of qelib1.inc in any of its versions, cannot name a register.
_RESERVED = re.compile(
    r"barrier|[cq]reg|gate|if|include|measure|opaque|reset|pi|sin|cos|tan|exp|ln|sqrt|delay|id"
    r"|c?([hpxyz]|u[0-3]?|r[xyz]|sx|swap)|(s|t|sx)(dg)?|rxx|rzz|r?c[c34]x|c3sqrtx"
)


def stim_text(gates: Ints, setting: Setting) -> str:
    lines = list(setting.opening)
    if setting.num_qubits - 1 > gates[:, 1:].max(initial=-1):
        lines.append(f"I {setting.num_qubits - 1}")  # stim counts up to the last qubit named
    steps = [
        (_STIM_NAMES[code], f"{i} {j}" if code >= CX else str(i)) for code, i, j in gates.tolist()
    ]
    steps += [(item, "") if isinstance(item, str) else _stim_step(item) for item in setting.ending]
    for name, run in groupby(steps, key=lambda step: step[0]):
        targets = [target for _, target in run]
        lines += [" ".join([name, *targets])] if targets[0] else [name] * len(targets)
    return "".join(line + "\n" for line in lines)


def _stim_step(measurement: Measurement) -> tuple[str, str]:
    qubits, _, axes, inverted = measurement
    if len(qubits) == 1:
        return "M" + axes.strip("Z"), "!" * inverted + str(qubits[0])
    return "MPP", "!" * inverted + "*".join(map("{}{}".format, axes, qubits))


def qasm_text(gates: Ints, setting: Setting) -> str:
    quantum, classical = _qasm_registers(setting)
    lines = ["OPENQASM 2.0", 'include "qelib1.inc"']
    lines += [f"qreg {name}[{size}]" for name, size in quantum]
    lines += [f"creg {name}[{size}]" for name, size in classical]
    qubits = [f"{name}[{k}]" for name, size in quantum for k in range(size)]
    bits = [f"{name}[{k}]" for name, size in classical for k in range(size)]
    for name, i, j in _steps(gates, setting):
        if name == "measure":
            lines.append(f"measure {qubits[i]} -> {bits[j]}")
        else:
            lines.append(f"{name} {qubits[i]}" if i == j else f"{name} {qubits[i]},{qubits[j]}")
    return "".join(line + ";\n" for line in lines)


def _qasm_registers(setting: Setting) -> tuple[Registers, Registers]:
    """The registers, renamed where qiskit allows a name that OpenQASM does not."""
    sizes: dict[str, int] = {}
    for name, size in setting.quantum + setting.classical:
        name = re.sub(r"\W", "_", name, flags=re.ASCII)
        while not name[:1].islower() or _RESERVED.fullmatch(name) or name in sizes:
            name = "reg_" + name
        sizes[name] = size
    registers = tuple(sizes.items())
    return registers[: len(setting.quantum)], registers[len(setting.quantum) :]


def qiskit_circuit(gates: Ints, setting: Setting) -> Any:
    qiskit = require("qiskit.circuit", "a qiskit circuit")
    operations = _qiskit_gates()
    circuit = qiskit.QuantumCircuit(
        *(qiskit.QuantumRegister(size, name) for name, size in setting.quantum),
        *(qiskit.ClassicalRegister(size, name) for name, size in setting.classical),
    )
    qubits = circuit.qubits
    for name, i, j in _steps(gates, setting):
        if name == "measure":
            circuit.measure(i, j)
        else:
            # qiskit documents _append as the fast way in for arguments known to be sound.
            targets = (qubits[i],) if i == j else (qubits[i], qubits[j])
            circuit._append(qiskit.CircuitInstruction(operations[name], targets))
    return circuit


@cache
def _qiskit_gates() -> Any:
    return require("qiskit.circuit.library", "a qiskit circuit").get_standard_gate_name_mapping()


def _steps(gates: Ints, setting: Setting) -> Iterator[tuple[str, int, int]]:
    """Gates with their two qubits, then measurements along Z with their qubit and bit."""
    for code, i, j in gates.tolist():
        yield NAMES[code], i, j
    for (qubit, *others), bit, axes, inverted in setting.measurements:
        if others:
            raise UnsupportedError(
                f"only stim can express the measurement of the product {axes}; write to stim"
            )
        there, back = _ROTATIONS[axes]
        yield from ((name, qubit, qubit) for name in there + ["x"] * inverted)
        yield "measure", qubit, bit
        yield from ((name, qubit, qubit) for name in ["x"] * inverted + back)
