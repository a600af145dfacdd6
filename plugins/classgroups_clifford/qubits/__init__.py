"""Clifford operations on qubits: the search, its rewriting rules, gates and signs."""
