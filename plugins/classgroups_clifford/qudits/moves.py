"""One move (s, t, u, v) on qudits i and j: finding it, foreseeing its effect, and making it."""

from __future__ import annotations

from classgroups import Field
from classgroups.toolkit import Array, Element, kernel

E, F, H = 0, 1, 2

Pair = tuple[Element, Element]
Block = tuple[Pair, Pair]  # its rows x and y
Move = tuple[Element, Element, Element, Element]


@kernel(inline=True)
def _block(rows: Array, i: int, c: int) -> Block:
    n = len(rows) // 2
    return (rows[i, c], rows[i, n + c]), (rows[n + i, c], rows[n + i, n + c])


@kernel(inline=True)
def _det(field: Field, a: Pair, b: Pair) -> Element:
    return field.sub(field.mul(a[0], b[1]), field.mul(a[1], b[0]))


@kernel(inline=True)
def _plus(field: Field, a: Pair, scalar: Element, b: Pair) -> Pair:
    return field.add(a[0], field.mul(scalar, b[0])), field.add(a[1], field.mul(scalar, b[1]))


@kernel(inline=True)
def _combination(field: Field, s: Element, t: Element, block: Block) -> Pair:
    x, y = block
    return _plus(field, (field.mul(s, x[0]), field.mul(s, x[1])), t, y)


@kernel(inline=True)
def _vanishes(field: Field, a: Pair) -> bool:
    return field.is_zero(a[0]) and field.is_zero(a[1])


@kernel(inline=True)
def _rank(field: Field, x: Pair, y: Pair) -> int:
    if not field.is_zero(_det(field, x, y)):
        return 2
    return 0 if _vanishes(field, x) and _vanishes(field, y) else 1


@kernel(inline=True)
def block_rank(field: Field, rows: Array, i: int, c: int) -> int:
    x, y = _block(rows, i, c)
    return _rank(field, x, y)


@kernel(inline=True)
def rank_after(field: Field, rows: Array, c: int, i: int, j: int, move: Move) -> tuple[int, int]:
    """The ranks that the move would leave to blocks i and j of column c."""
    s, t, u, v = move
    a, b = _block(rows, i, c), _block(rows, j, c)
    r_i, r_j = _combination(field, s, t, a), _combination(field, u, v, b)
    return (
        _rank(field, _plus(field, a[0], t, r_j), _plus(field, a[1], field.neg(s), r_j)),
        _rank(field, _plus(field, b[0], v, r_i), _plus(field, b[1], field.neg(u), r_i)),
    )


@kernel(inline=True)
def propose(field: Field, rows: Array, c: int, i: int, j: int, scalars: Array, draw: int) -> Move:
    """A move that lowers the rank of block i in column c, if block j allows one.

    `draw` settles the free choices. Where block j is zero, the move gives it rank one.
    """
    a, b = _block(rows, i, c), _block(rows, j, c)
    choices = len(scalars) + 1
    s, t = _direction(field, scalars, draw % choices)
    u, v = _direction(field, scalars, draw // choices % choices)
    wanted = _det(field, a[0], a[1])
    if not field.is_zero(wanted):
        moved = _det(field, _combination(field, s, t, a), _combination(field, u, v, b))
        scale = field.one if field.is_zero(moved) else field.div(wanted, moved)
        return s, t, field.mul(scale, u), field.mul(scale, v)
    # Block i is (-t, s) times a row w. It vanishes if r_j = w.
    h = 1 if _vanishes(field, (a[0][0], a[1][0])) else 0
    s, t = a[1][h], field.neg(a[0][h])
    w = a[1] if field.is_zero(t) else a[0]
    determinant = _det(field, b[0], b[1])
    if field.is_zero(determinant):
        reached = _combination(field, u, v, b)[h]
    else:
        u, v = _det(field, w, b[1]), _det(field, b[0], w)
        reached = field.mul(determinant, w[h])
    scale = field.one if field.is_zero(reached) else field.div(field.one, reached)
    return s, t, field.mul(scale, u), field.mul(scale, v)


@kernel(inline=True)
def _direction(field: Field, scalars: Array, choice: int) -> Pair:
    if choice == len(scalars):
        return field.one, field.zero
    return scalars[choice], field.one


@kernel
def make_move(
    field: Field,
    rows: Array,
    i: int,
    j: int,
    move: Move,
    steps: Array,
    parameters: Array,
    count: int,
) -> int:
    """Apply the move as generators, record them, and return their new count."""
    s, t, u, v = move
    x_i, x_j = field.is_zero(t), field.is_zero(v)
    # After H_ii(s / t), r_i is a multiple of y_i.
    if not x_i:
        count = _apply(field, rows, (H, i, i), field.div(s, t), steps, parameters, count)
    if not x_j:
        count = _apply(field, rows, (H, j, j), field.div(u, v), steps, parameters, count)
    a = field.mul(s if x_i else t, u if x_j else v)
    if x_i != x_j:
        step = (E, j, i) if x_i else (E, i, j)
    else:
        step, a = (H if x_i else F, min(i, j), max(i, j)), field.neg(a) if x_i else a
    return _apply(field, rows, step, a, steps, parameters, count)


@kernel
def to_identity(
    field: Field, rows: Array, i: int, c: int, steps: Array, parameters: Array, count: int
) -> int:
    """Reduce a block of determinant 1 to the identity."""
    n = len(rows) // 2
    excess = field.sub(rows[i, c], field.one)
    if not field.is_zero(excess):
        if field.is_zero(rows[n + i, c]):
            count = _apply(field, rows, (H, i, i), field.one, steps, parameters, count)
        a = field.neg(field.div(excess, rows[n + i, c]))
        count = _apply(field, rows, (F, i, i), a, steps, parameters, count)
    count = _apply(field, rows, (H, i, i), field.neg(rows[n + i, c]), steps, parameters, count)
    return _apply(field, rows, (F, i, i), field.neg(rows[i, n + c]), steps, parameters, count)


@kernel
def _apply(
    field: Field,
    rows: Array,
    step: tuple[int, int, int],
    a: Element,
    steps: Array,
    parameters: Array,
    count: int,
) -> int:
    if field.is_zero(a):
        return count
    code, i, j = step
    n = len(rows) // 2
    target, source = n if code == H else 0, n if code == F else 0
    field.axpy(rows[target + i], a, rows[source + j])
    if code == E:
        field.axpy(rows[n + j], field.neg(a), rows[n + i])
    elif i != j:
        field.axpy(rows[target + j], a, rows[source + i])
    steps[count, 0], steps[count, 1], steps[count, 2], parameters[count] = code, i, j, a
    return count + 1
