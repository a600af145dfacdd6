"""Clifford operations on qudits: the search and the gate list."""
