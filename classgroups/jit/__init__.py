"""One source for each hot loop, run by Python or compiled by numba."""

from classgroups.jit.lazy import execution, kernel

__all__ = ["execution", "kernel"]
