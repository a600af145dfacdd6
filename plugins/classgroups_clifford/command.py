"""The options of `classgroups circuit`."""

from __future__ import annotations

import argparse
from typing import Any

_DESCRIPTION = """\
Write a circuit with few two-qubit gates for a .stim file, an OpenQASM 2 file or a symplectic
matrix. Final measurements are kept. The gate counts go to standard error."""
_EPILOG = """\
examples:
  classgroups circuit encoder.qasm -o shorter.qasm
  classgroups circuit tableau.txt --action rows --to stim --up-to-permutation
  classgroups random 8 --field 'GF(3)' | classgroups circuit - --field 'GF(3)'"""


def add_command(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "circuit",
        help="make a short Clifford circuit from a circuit or a matrix",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a circuit or a matrix; - is standard input")
    add("-o", "--output", metavar="PATH", help="write the circuit here, not to standard output")
    add(
        "--from",
        dest="kind",
        choices=["stim", "qasm", "matrix"],
        help="what FILE holds, if neither its suffix nor its content tells",
    )
    add(
        "--to",
        choices=["stim", "qasm"],
        help="the format to write (default: the suffix of PATH, else that of FILE, else qasm)",
    )
    add("--strategy", default="short", help="a symplectic strategy (default: short)")
    add("--effort", type=float, help="scales the search of short (default: 1)")
    add(
        "--up-to-permutation",
        action="store_true",
        help="report the last relabelling of the qubits instead of performing it",
    )
    add("--json", action="store_true", help="print the circuit and the counts as JSON")
    add = parser.add_argument_group("for a matrix").add_argument
    add(
        "--action",
        choices=["columns", "rows"],
        help="what holds the images of the Paulis (default: columns; stim and qiskit use rows)",
    )
    add("--form", help="block (default), interleaved, antidiagonal, or a file with a Gram matrix")
    add("--field", help="GF(p) for qudits, which get a list of gates (default: GF(2))")
    add("--variable", help="which matrix to take from a .mat file")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from .conversion import convert

    convert(args)
    return 0
