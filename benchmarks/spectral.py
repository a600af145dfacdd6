"""Eigenvalues, Williamson's form and characteristic polynomials, beside their usual sources."""

from collections.abc import Iterator
from functools import partial

import flint
import numpy as np
from scipy.linalg import expm

import classgroups as cg
import classgroups_symplectic as sp
from benchmarks.harness import Comparison

SIZE = 512


def comparisons() -> Iterator[Comparison]:
    from thewalrus.decompositions import williamson

    entries = np.random.default_rng(1).normal(size=(SIZE, SIZE)) / np.sqrt(SIZE)
    form = np.kron([[0, 1], [-1, 0]], np.eye(SIZE // 2))
    hamiltonian = form @ (entries + entries.T) / np.sqrt(2)
    covariance = entries @ entries.T + np.eye(SIZE)
    for name, structure, matrix in [
        ("random symplectic", "symplectic", cg.group("symplectic", SIZE).random(seed=1)),
        ("stable symplectic", "symplectic", expm(form @ covariance)),
        ("short time step", "symplectic", expm(hamiltonian / 100)),
        ("Hamiltonian", "hamiltonian", hamiltonian),
        ("skew-Hamiltonian", "skew-hamiltonian", form @ (entries - entries.T)),
    ]:
        yield Comparison(
            f"eigenvalues, {name}, n = {SIZE}",
            "`numpy.linalg.eigvals`",
            partial(sp.eigenvalues, matrix, structure=structure),
            partial(np.linalg.eigvals, matrix),
            0.5,
        )
    yield Comparison(
        f"williamson, n = {SIZE}",
        "thewalrus `williamson`",
        partial(sp.williamson, covariance),
        partial(williamson, covariance),
        0.5,
    )
    member = cg.group("symplectic", SIZE, field="GF(65521)").random(seed=1)
    yield Comparison(
        f"charpoly, GF(65521), n = {SIZE}",
        "flint `nmod_mat.charpoly`",
        partial(sp.charpoly, member, field="GF(65521)"),
        flint.nmod_mat(member.tolist(), 65521).charpoly,
        None,
    )
