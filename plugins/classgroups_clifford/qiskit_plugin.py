"""The high-level-synthesis plugin that qiskit finds under the name `clifford.classgroups`."""

from __future__ import annotations

from typing import Any

from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from .strategy import with_effort


class CliffordSynthesis(HighLevelSynthesisPlugin):  # type: ignore[misc]
    """Synthesis for qubits that are all connected. Its options are `strategy` and `effort`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        """Return a circuit for a `Clifford`, and None for any other operation."""
        if not isinstance(high_level_object, Clifford):
            return None
        from .synthesis import synthesize  # qiskit loads every plugin, used or not

        strategy = with_effort(options.get("strategy", "short"), options.get("effort"))
        return synthesize(high_level_object, strategy).to_qiskit()
