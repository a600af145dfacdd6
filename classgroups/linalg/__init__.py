"""Kernels that know no group: paired LU, replay of row operations, change of basis."""
