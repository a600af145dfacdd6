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


@kernel(inline=True)
def spell_move(field: Field, i: int, j: int, move: Move, steps: Array, parameters: Array) -> int:
    """Write the move as three generators, in the order of applying them; return that count."""
    s, t, u, v = move
    x_i, x_j = field.is_zero(t), field.is_zero(v)
    # After H_ii(s / t), r_i is a multiple of y_i.
    steps[0, 0], steps[0, 1], steps[0, 2] = H, i, i
    steps[1, 0], steps[1, 1], steps[1, 2] = H, j, j
    parameters[0] = field.zero if x_i else field.div(s, t)
    parameters[1] = field.zero if x_j else field.div(u, v)
    a = field.mul(s if x_i else t, u if x_j else v)
    steps[2, 0] = E if x_i != x_j else H if x_i else F
    steps[2, 1], steps[2, 2] = (j, i) if (x_i if x_i != x_j else j < i) else (i, j)
    parameters[2] = field.neg(a) if x_i and x_j else a
    return 3


@kernel(inline=True)
def spell_inverse(
    field: Field, rows: Array, i: int, column: int, steps: Array, parameters: Array
) -> int:
    """Write four generators that reduce a block of determinant 1 to the identity."""
    x, y = _block(rows, i, column)
    excess = field.sub(x[0], field.one)
    parameters[0] = field.one if field.is_zero(y[0]) and not field.is_zero(excess) else field.zero
    y = _plus(field, y, parameters[0], x)
    parameters[1] = field.zero if field.is_zero(excess) else field.neg(field.div(excess, y[0]))
    parameters[2] = field.neg(y[0])
    parameters[3] = field.neg(_plus(field, x, parameters[1], y)[1])
    for k in range(4):
        steps[k, 0], steps[k, 1], steps[k, 2] = F if k & 1 else H, i, i
    return 4
