"""The circuit that `synthesize` returns for qudits, and the step from a word to its gates."""

from __future__ import annotations

from classgroups import Word

from .moves import E, F

Gate = tuple[str, tuple[int, ...], int]
Local = tuple[int, int, int, int]  # a 2 x 2 matrix, row by row

_IDENTITY: Local = (1, 0, 0, 1)
_FOURIER: Local = (0, -1, 1, 0)
_FOURIER_INVERSE: Local = (0, 1, -1, 0)


class QuditCircuit:
    """A circuit on qudits of odd prime dimension p. With w = exp(2 pi i / p), its gates are:

    - `("sum", (c, t), a)`: |j, k> to |j, k + a j>
    - `("cz", (c, t), a)`: |j, k> to w^(a j k) |j, k>
    - `("phase", (q,), a)`: |k> to w^(a k^2 / 2) |k>, dividing modulo p
    - `("fourier", (q,), 1)`: |k> to the sum of w^(j k) |j> / sqrt(p) over j
    - `("multiply", (q,), a)`: |k> to |a k>

    Let X|k> = |k + 1>, Z|k> = w^k |k> and W(x, z) = w^(x.z / 2) X^x Z^z. Once `permutation` is
    performed, the circuit U for a matrix M on columns has U W(v) U† = W(M v), with no phase.
    """

    def __init__(self, word: Word, permutation: tuple[int, ...]) -> None:
        self._dimension = word.group.field.characteristic
        self._permutation = permutation
        self._gates = _gates(word)

    @property
    def dimension(self) -> int:
        """The number p of levels of each qudit."""
        return self._dimension

    @property
    def num_qudits(self) -> int:
        """The number of qudits, idle ones included."""
        return len(self._permutation)

    @property
    def permutation(self) -> tuple[int, ...]:
        """To finish, move what is on qudit i to qudit `permutation[i]`."""
        return self._permutation

    @property
    def gates(self) -> list[Gate]:
        """The gates in order of time, each a name, its qudits and its parameter."""
        return list(self._gates)

    @property
    def two_qudit_count(self) -> int:
        """The number of SUM and CZ gates."""
        return sum(len(qudits) == 2 for _, qudits, _ in self._gates)

    def __len__(self) -> int:
        return len(self._gates)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QuditCircuit) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._gates)

    def __repr__(self) -> str:
        relabelled = self._permutation != tuple(range(self.num_qudits))
        return (
            f"<QuditCircuit: qudits {self.num_qudits}, dimension {self.dimension}, gates "
            f"{len(self)}, two-qudit gates {self.two_qudit_count}"
            f"{', up to permutation' * relabelled}>"
        )


def _gates(word: Word) -> tuple[Gate, ...]:
    """Each run of one-qudit generators is kept as a matrix until a two-qudit gate ends it."""
    p = word.group.field.characteristic
    runs = [_IDENTITY] * (word.group.size // 2)
    gates: list[Gate] = []
    steps = zip(word.codes.tolist(), word.indices.tolist(), word.parameters.tolist(), strict=True)
    for code, (i, j), a in reversed(list(steps)):
        if i == j:
            runs[i] = _product((1, a, 0, 1) if code == F else (1, 0, a, 1), runs[i], p)
        elif a:
            if code == F:  # E_ij(-a), between a Fourier gate on qudit j and its inverse
                runs[j], a = _product(_FOURIER, runs[j], p), p - a
            gates += _spelling(runs[i], i, p) + _spelling(runs[j], j, p)
            gates.append(("sum", (j, i), a) if code in (E, F) else ("cz", (i, j), a))
            runs[i], runs[j] = _IDENTITY, _FOURIER_INVERSE if code == F else _IDENTITY
    for qudit, run in enumerate(runs):
        gates += _spelling(run, qudit, p)
    return tuple(gates)


def _product(left: Local, right: Local, p: int) -> Local:
    (a, b, c, d), (e, f, g, h) = left, right
    return (a * e + b * g) % p, (a * f + b * h) % p, (c * e + d * g) % p, (c * f + d * h) % p


def _spelling(run: Local, qudit: int, p: int) -> list[Gate]:
    """At most four gates for a matrix of determinant 1."""
    a, b, c, d = run
    if b:
        inverse = pow(b, -1, p)
        steps = [("phase", a * inverse), ("fourier", 1), ("multiply", -b), ("phase", d * inverse)]
    else:
        steps = [("multiply", a), ("phase", c * d)]
    return [(name, (qudit,), x % p) for name, x in steps if x % p != (name == "multiply")]
