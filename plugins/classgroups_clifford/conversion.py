"""The work of `classgroups circuit`: read a file, write a circuit, and report the counts."""

from __future__ import annotations

import argparse
import io
import json
import re
import sys
from pathlib import Path
from typing import Any

import classgroups as cg
from classgroups.toolkit import read_text, replacing

from .qubits.circuit import QubitCircuit
from .qubits.writing import stim_text
from .qudits.circuit import QuditCircuit
from .reading import from_qiskit, from_stim
from .strategy import with_effort
from .synthesis import synthesize

_PARSERS = {"stim": from_stim.parse, "qasm": from_qiskit.parse}
_SIGNS = {
    "qasm": re.compile(r"^\s*(OPENQASM|qreg)\s", re.MULTILINE),
    "stim": re.compile(
        r"\A(\s*#.*\n)*\s*(TICK|REPEAT|QUBIT_COORDS|[HSXYZIMR]|C[XYZ]|CNOT|MPP|SPP|[MR][RXYZ]+"
        r"|\w*SWAP\w*|[XYZ]C[XYZ]|(SQRT|[HSC])_\w+)(\s*\(.*\))?([ \t]+[!XYZ]*\d|\s*\n\s*[A-Z])"
    ),
}


def convert(args: argparse.Namespace) -> None:
    strategy = with_effort(args.strategy, args.effort)
    to_file = args.output not in (None, "-")
    if to_file:
        _check_output(Path(args.output), Path(args.file))
    kind, source = _read(args)
    form = args.form
    if form and (Path(form).is_file() or re.search(r"[./\\]", form)):
        form = cg.read_matrix(form, args.field)
    circuit = synthesize(
        source, strategy, args.up_to_permutation, action=args.action, form=form, field=args.field
    )
    wanted = args.to or _suffix(args.output or "")
    if isinstance(circuit, QuditCircuit) and wanted:
        raise cg.UnsupportedError(f"{wanted} is for qubits; qudits are written as a list of gates")
    report: dict[str, Any] = {
        "format": "gates" if isinstance(circuit, QuditCircuit) else wanted or kind or "qasm",
        "action": None if kind else args.action or "columns",
        "before": _counts(source) if kind else None,
        "after": _counts(circuit),
        "permutation": list(circuit.permutation),
    }
    text = _text(circuit, report["format"], _notes(report, args.up_to_permutation))
    if to_file:
        with replacing(args.output) as stream:
            stream.write(text.encode())
    if args.json:
        print(json.dumps(report | {"circuit": text}))
        return
    if not to_file:
        sys.stdout.write(text)
    print(*_notes(report, args.up_to_permutation), *_table(report), sep="\n", file=sys.stderr)


def _check_output(path: Path, source: Path) -> None:
    """Refuse before the search, which may be long."""
    if path.is_dir() or not path.parent.is_dir():
        raise cg.InvalidInputError(f"{path}: cannot write it: it is no file in an existing folder")
    if path.is_file() and source.is_file() and path.samefile(source):
        raise cg.InvalidInputError(f"{path} is the input; give --output another name")


def _read(args: argparse.Namespace) -> tuple[str | None, Any]:
    """The format and the circuit, or None and the matrix."""
    name = "standard input" if args.file == "-" else args.file
    try:
        # A pipe can be read only once, and its kind is not known yet.
        data = sys.stdin.buffer.read() if args.file == "-" else Path(args.file).read_bytes()
    except OSError as error:
        raise cg.InvalidInputError(f"{name}: cannot read it: {error.strerror}") from None

    def stream() -> io.BytesIO:
        copy = io.BytesIO(data)
        copy.name = name
        return copy

    kind = args.kind or _suffix(args.file) or _sniff(stream())
    if kind not in _PARSERS:
        return None, cg.read_matrix(stream(), args.field, variable=args.variable)
    # Editors and web pages bring in other kinds of space, which neither parser takes.
    text = re.sub(r"[^\S\n]", " ", read_text(stream()))
    try:
        if not re.search(r"^ *[^\s#/]", text, re.MULTILINE):
            raise cg.InvalidInputError("it holds no circuit: it is empty, or has only comments")
        return kind, _PARSERS[kind](text)
    except cg.InvalidInputError as error:
        raise cg.InvalidInputError(f"{name}: {error}") from None


def _suffix(path: str) -> str | None:
    suffix = Path(path).suffix.lower()[1:]
    return suffix if suffix in _PARSERS else None


def _sniff(stream: io.BytesIO) -> str | None:
    try:
        text = read_text(stream)[:100_000]
    except cg.InvalidInputError:  # a binary matrix, or something that read_matrix will explain
        return None
    return next((kind for kind, sign in _SIGNS.items() if sign.search(text)), None)


def _counts(circuit: QubitCircuit | QuditCircuit) -> dict[str, int]:
    if isinstance(circuit, QuditCircuit):
        pairs = circuit.two_qudit_count
        return {"two_qudit_gates": pairs, "one_qudit_gates": len(circuit) - pairs}
    return {
        "two_qubit_gates": circuit.two_qubit_count,
        "one_qubit_gates": len(circuit) - circuit.two_qubit_count,
        "two_qubit_depth": circuit.two_qubit_depth,
        "depth": circuit.depth,
    }


def _notes(report: dict[str, Any], up_to_permutation: bool) -> list[str]:
    """What must be known to use the circuit, so it stands in the file too."""
    notes = []
    if report["action"]:
        notes.append(f"the {report['action']} of the matrix were read as the images of the Paulis")
    if up_to_permutation:
        notes.append(
            f"to finish, move what is on wire i to permutation[i]: {report['permutation']}"
        )
    return notes


def _text(circuit: Any, kind: str, notes: list[str]) -> str:
    if kind == "gates":
        notes = [f"{circuit.num_qudits} qudits of dimension {circuit.dimension}", *notes]
        body = "".join(f"{name}({a}) {' '.join(map(str, on))}\n" for name, on, a in circuit.gates)
    else:
        body = circuit.to_qasm() if kind == "qasm" else stim_text(circuit._gates, circuit._setting)
    if kind == "qasm":  # some readers want the version on the first line
        version, _, rest = body.partition("\n")
        return "\n".join([version, *(f"// {note}" for note in notes), rest])
    return "\n".join([*(f"# {note}" for note in notes), body])


def _table(report: dict[str, Any]) -> list[str]:
    before = report["before"]
    return [
        f"{key.replace('_q', '-q').replace('_', ' ')}: "
        + (f"{before[key]} -> {count}" if before else str(count))
        for key, count in report["after"].items()
    ]
