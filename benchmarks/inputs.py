"""Inputs for the benchmarks."""

import numpy as np

import classgroups as cg


def generic_float(
    size: int, field: str = "RR", condition: float = 100, seed: int = 0
) -> np.ndarray:
    """A dense symplectic matrix with this condition number and no pattern that helps pivoting."""
    rng = np.random.default_rng(size + seed)
    first, second = (_rotation(size // 2, rng) for _ in range(2))
    values = condition ** np.append(0.5, rng.uniform(0, 0.5, size // 2)[1:])
    if field == "CC":
        values = values * np.exp(2j * np.pi * rng.random(size // 2))
    return first * np.append(values, 1 / values) @ second


def _rotation(pairs: int, rng: np.random.Generator) -> np.ndarray:
    real, imaginary = rng.standard_normal((2, pairs, pairs))
    unitary = np.linalg.qr(real + 1j * imaginary)[0]
    return np.block([[unitary.real, -unitary.imag], [unitary.imag, unitary.real]])


def uniform(size: int, field: str, group: str = "symplectic") -> np.ndarray:
    """A uniformly random member over a finite field."""
    return cg.group(group, size, field).random(seed=size)


def small_integers(size: int) -> np.ndarray:
    """A dense integer symplectic matrix [[I, 0], [C, I]] [[I, B], [0, I]] [[I, 0], [D, I]]."""
    rng = np.random.default_rng(size)
    identity = np.eye(size // 2, dtype=int)
    product = np.eye(size, dtype=int)
    for lower in True, False, True:
        triangle = np.triu(rng.integers(-1, 2, identity.shape))
        shear = np.block([[identity, triangle + np.triu(triangle, 1).T], [0 * identity, identity]])
        product = product @ (shear.T if lower else shear)
    return product
