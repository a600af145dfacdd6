"""Field arithmetic as compiled kernels see it.

A kernel receives one of these tuples in place of its `Field`, and numba compiles the methods
that it calls. Each class has `zero`, `one` and the scalar methods of `Field`, and `axpy`.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class NativeFloat(NamedTuple):
    """RR or CC, according to the type of `zero`."""

    zero: Any
    one: Any

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def sub(self, a: Any, b: Any) -> Any:
        return a - b

    def mul(self, a: Any, b: Any) -> Any:
        return a * b

    def div(self, a: Any, b: Any) -> Any:
        return a / b

    def neg(self, a: Any) -> Any:
        return -a

    def conj(self, a: Any) -> Any:
        return a.conjugate()

    def is_zero(self, a: Any) -> Any:
        return a == 0

    def weight(self, a: Any) -> Any:
        return abs(a)

    def axpy(self, y: Any, a: Any, x: Any) -> None:
        for place in range(len(y)):
            y[place] += a * x[place]
