"""Independent checks: nothing here imports classgroups' arithmetic, forms or generators."""

import itertools
from fractions import Fraction
from functools import cache, reduce

import numpy as np
import scipy.stats


class Plain:
    """Python's own arithmetic, reduced modulo `modulus` if there is one."""

    def __init__(self, modulus=None):
        self.order = modulus

    def reduce(self, values):
        return values if self.order is None else values % self.order

    def array(self, values):
        values = np.asarray(values)
        return values if values.dtype.kind in "fc" else self.reduce(values.astype(object))

    def add(self, a, b):
        return self.reduce(a + b)

    def mul(self, a, b):
        return self.reduce(a * b)

    def neg(self, a):
        return self.reduce(-a)

    def div(self, a, b):
        return (
            Fraction(a) / b if self.order is None else a * pow(int(b), -1, self.order) % self.order
        )

    def conj(self, a):
        return np.conj(a) if np.iscomplexobj(a) else a

    def matmul(self, a, b):
        a, b = self.array(a), self.array(b)
        if self.order is not None and self.order**2 * len(b) < 2**53:
            return self.array((a.astype(float) @ b.astype(float)).astype(int))
        return self.reduce(a @ b)


class Tables:
    """GF(p^k) on integer labels, by schoolbook polynomial arithmetic."""

    # Conway polynomials, lowest degree first, without the leading 1.
    MODULI = (
        (4, 2, (1, 1)),
        (8, 2, (1, 1, 0)),
        (9, 3, (2, 2)),
        (16, 2, (1, 1, 0, 0)),
        (25, 5, (2, 4)),
    )

    def __init__(self, order):
        self.order = order
        p, tail = next((p, np.array(tail)) for q, p, tail in self.MODULI if q == order)
        places = p ** np.arange(len(tail))
        digits = np.arange(order)[:, None] // places % p
        self.sums = (digits[:, None] + digits) % p @ places
        products, shifted = 0, digits
        for power in range(len(tail)):
            products = products + digits[:, power, None, None] * shifted
            shifted = np.pad(shifted[:, :-1], ((0, 0), (1, 0))) - shifted[:, -1:] * tail
        self.products = products % p @ places
        self.negatives = -digits % p @ places

    def array(self, values):
        return np.asarray(values).astype(int)

    def add(self, a, b):
        return self.sums[a, b]

    def mul(self, a, b):
        return self.products[a, b]

    def neg(self, a):
        return self.negatives[a]

    def div(self, a, b):
        return self.mul(a, self.products[b].tolist().index(1))

    def conj(self, a):
        return reduce(self.mul, [a] * round(self.order**0.5))

    def matmul(self, a, b):
        a, b = self.array(a), self.array(b)
        terms = (self.mul(a[..., :, k, None], b[..., None, k, :]) for k in range(a.shape[-1]))
        return reduce(self.add, terms) if a.shape[-1] else a


@cache
def arithmetic(field):
    """The oracle for the name of a field."""
    if not field.startswith(("GF(", "Z/")):
        return Plain()
    order = int(field.strip("GFZ/()"))
    is_extension = field.startswith("GF") and any(order == q for q, _, _ in Tables.MODULI)
    return Tables(order) if is_extension else Plain(order)


def block_form(size):
    """J = [[0, I], [-I, 0]]."""
    return np.kron([[0, 1], [-1, 0]], np.eye(size // 2, dtype=int))


def signed(ring, matrix):
    """A matrix of 0, 1 and -1 in the oracle's terms."""
    return np.where(matrix < 0, ring.neg(ring.array(abs(matrix))), ring.array(abs(matrix)))


def image_of_form(ring, matrix, gram, hermitian=False):
    """M^H B M."""
    matrix = ring.array(matrix)
    adjoint = np.swapaxes(ring.conj(matrix) if hermitian else matrix, -1, -2)
    return ring.matmul(adjoint, ring.matmul(gram, matrix))


def dense_product(ring, factorization):
    """Multiply out the generators' own matrices and the remainder, from left to right."""
    factors = [generator.matrix() for generator in factorization.word]
    return reduce(ring.matmul, [*factors, ring.array(factorization.remainder)])


def paper_operation(ring, matrix, kind, i, j, a):
    """Apply E, F or H to the rows of a matrix in place, as the paper defines them."""
    y = len(matrix) // 2
    steps = {
        "E": [(i, j, a), (y + j, y + i, ring.neg(a))],
        "F": [(i, y + j, a), (j, y + i, a)][: 1 + (i != j)],
        "H": [(y + i, j, a), (y + j, i, a)][: 1 + (i != j)],
    }[kind]
    for target, source, multiple in steps:
        matrix[target] = ring.add(matrix[target], ring.mul(multiple, matrix[source]))


def paper_product(ring, factorization, vectors=None):
    """A symplectic factorization in block form, multiplied out by `paper_operation`."""
    word = factorization.word
    product = ring.array(factorization.remainder)
    product = product.copy() if vectors is None else ring.matmul(product, vectors)
    kinds = [kind.kind for kind in word.group.generators]
    parameters = word.group.field.export_array(word.parameters).tolist()
    letters = zip(word.codes.tolist(), word.indices.tolist(), parameters, strict=True)
    for code, (i, j), a in reversed(list(letters)):
        paper_operation(ring, product, kinds[code], i, j, a)
    return product


def isometries(ring, gram, quadratic=None, hermitian=False):
    """Every matrix that preserves a form over a small field, by a search column by column."""
    size, gram = len(gram), ring.array(gram)
    vectors = ring.array(list(itertools.product(range(ring.order), repeat=size)))
    pairings = image_of_form(ring, vectors.T, gram, hermitian)
    partial = [[]]
    for column in range(size):
        fits = pairings.diagonal() == gram[column, column]
        if quadratic is not None:
            squares = image_of_form(ring, vectors.T, ring.array(quadratic)).diagonal()
            fits &= squares == ring.array(quadratic)[column, column]
        partial = [
            [*chosen, candidate]
            for chosen in partial
            for candidate in np.flatnonzero(
                fits & (pairings[chosen] == gram[:column, column, None]).all(axis=0)
            )
        ]
    return np.swapaxes(vectors[partial], 1, 2).astype(int)


def transvection_product(ring, size, rng, count=None):
    """A symplectic matrix over an exact field: a product of maps v -> v + <u, v> u."""
    matrix, form = ring.array(np.eye(size, dtype=int)), signed(ring, block_form(size))
    for _ in range(2 * size if count is None else count):
        u = ring.array(rng.integers(min(ring.order or 3, 2**62), size=(size, 1)))
        matrix = ring.add(matrix, ring.matmul(u, ring.matmul(ring.matmul(u.T, form), matrix)))
    return matrix


def conditioned_symplectic(size, condition, rng):
    """A real symplectic matrix with this condition number, built from its singular values."""

    def rotation():
        real, imaginary = rng.standard_normal((2, size // 2, size // 2))
        unitary = np.linalg.qr(real + 1j * imaginary)[0]
        return np.block([[unitary.real, -unitary.imag], [unitary.imag, unitary.real]])

    values = condition ** np.append(0.5, rng.uniform(0, 0.5, size // 2 - 1))
    return rotation() * np.append(values, 1 / values) @ rotation()


def rotation(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def is_uniform(counts):
    """Pearson's test, passed by all but one in about 10^4 uniform samples."""
    counts = np.array(list(counts))
    statistic = ((counts - counts.mean()) ** 2).sum() / counts.mean()
    return scipy.stats.chi2.sf(statistic, len(counts) - 1) > 1e-4


class Products:
    """`dense_product` for many factorizations in one group, with each matrix asked for once."""

    def __init__(self, ring):
        self.ring, self.known = ring, {}

    def __call__(self, factorization):
        word, product = factorization.word, self.ring.array(factorization.remainder)
        keys = zip(
            word.codes.tolist(), *word.indices.T.tolist(), word.parameters.tolist(), strict=True
        )
        for place, key in reversed(list(enumerate(keys))):
            if key not in self.known:
                self.known[key] = word[place].matrix()
            product = self.ring.matmul(self.known[key], product)
        return product
