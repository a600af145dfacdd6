"""Transvections, and Gaussian elimination with them."""

from classgroups import EliminationStrategy, Generator, Group, Word
from classgroups.toolkit import Array, Remainder, RowOperation

T = 0  # the place of Transvection in the group's generators


class Transvection(Generator):
    """T_ij(a): add a times row j to row i."""

    kind = "T"

    @classmethod
    def row_operations(cls, group: Group, i: Array, j: Array) -> list[RowOperation]:
        return [RowOperation(target=i, source=j)]


class GaussStrategy(EliminationStrategy):
    """Gaussian elimination with partial pivoting."""

    name = "gauss"
    group = "special-linear"

    def eliminate(self, group: Group, matrix: Array) -> tuple[Word, Remainder]:
        """Return a word and a diagonal. For a singular matrix, the diagonal has a zero."""
        field, size = group.field, group.size
        rows, letters = matrix.copy(), []  # at all times, letters @ rows == matrix
        one, minus_one = field.one, field.neg(field.one)

        def clear(i: int, j: int) -> None:
            a = field.div(rows[i, j], rows[j, j])
            field.axpy(rows[i], field.neg(a), rows[j])
            rows[i, j] = field.zero  # rounding may have left a trace
            letters.append((T, i, j, a))

        for j in range(size):
            weights = [field.weight(entry) for entry in rows[j:, j]]
            if not any(weights):
                return Word.of(group, letters), Remainder(field.zeros(size))
            if (best := j + weights.index(max(weights))) != j:
                # An exchange that negates one row is a product of three transvections.
                rows[j], rows[best] = field.neg(rows[best]), rows[j].copy()
                letters += [(T, j, best, one), (T, best, j, minus_one), (T, j, best, one)]
            for i in range(j + 1, size):
                clear(i, j)
        for j in reversed(range(size)):
            for i in range(j):
                clear(i, j)
        return Word.of(group, letters), Remainder(rows.diagonal().copy())
