"""Clifford circuits with few two-qubit gates, from tableaux, circuits and symplectic matrices."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from classgroups import EliminationStrategy, hookimpl
from classgroups.toolkit import lazy_names

from .strategy import Short

if TYPE_CHECKING:
    from .qubits.circuit import QubitCircuit
    from .qudits.circuit import QuditCircuit
    from .synthesis import synthesize
else:
    __getattr__, __dir__ = lazy_names(
        globals(),
        QubitCircuit=".qubits.circuit",
        QuditCircuit=".qudits.circuit",
        synthesize=".synthesis",
    )

__all__ = ["QubitCircuit", "QuditCircuit", "Short", "synthesize"]


@hookimpl
def classgroups_strategies() -> list[EliminationStrategy]:
    return [Short()]


@hookimpl
def classgroups_commands(subparsers: Any) -> None:
    from .command import add_command

    add_command(subparsers)
