"""The generators of the unitary groups. a* is the conjugate, and h + h* = 1."""

from __future__ import annotations

from classgroups.toolkit import LinearRoot, LowerKernelRoot, LowerRoot, UpperKernelRoot, UpperRoot


class GeneratorE(LinearRoot):
    """E_ij(a): x_i += a x_j and y_j -= a* y_i, for i != j."""

    kind = "E"


class GeneratorF(UpperRoot):
    """F_ij(a): x_i += a y_j and x_j -= a* y_i. F_ii(a), for a* = -a: x_i += a y_i."""

    kind = "F"


class GeneratorH(LowerRoot):
    """H_ij(a): y_i += a x_j and y_j -= a* x_i. H_ii(a), for a* = -a: y_i += a x_i."""

    kind = "H"


class GeneratorX(UpperKernelRoot):
    """X_it(a), with v = a z_t: x_i -= B(v, z) + h B(v, v) y_i and z += v y_i."""

    kind = "X"


class GeneratorY(LowerKernelRoot):
    """Y_it(a), with v = a z_t: y_i -= B(v, z) + h B(v, v) x_i and z += v x_i."""

    kind = "Y"


# In characteristic 2, h* differs from h, and X and Y have order 4: their inverses are new kinds.


class EvenX(GeneratorX):
    """X in characteristic 2."""

    inverse_kind = "Xinv"


class EvenY(GeneratorY):
    """Y in characteristic 2."""

    inverse_kind = "Yinv"


class InverseX(UpperKernelRoot):
    """X with h* in place of h."""

    kind, inverse_kind, conjugated = "Xinv", "X", True


class InverseY(LowerKernelRoot):
    """Y with h* in place of h."""

    kind, inverse_kind, conjugated = "Yinv", "Y", True


GENERATORS = (GeneratorE, GeneratorF, GeneratorH, GeneratorX, GeneratorY)
EVEN_GENERATORS = (GeneratorE, GeneratorF, GeneratorH, EvenX, EvenY, InverseX, InverseY)
