"""Circuits from stim, OpenQASM 2 and qiskit, brought into one form."""
