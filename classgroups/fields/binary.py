"""GF(2), one byte for each entry."""

from __future__ import annotations

import numpy as np

from classgroups.fields.base import Array, Element
from classgroups.fields.modular import float_product
from classgroups.fields.native import NativeBits
from classgroups.fields.residues import Residues


class Bits(Residues):
    """The field with two elements."""

    dtype = np.dtype(np.uint8)
    native = NativeBits(np.uint8(0), np.uint8(1))

    def __init__(self) -> None:
        super().__init__(2, is_field=True)

    def array(self, values: Array) -> Array:
        if values.dtype.kind not in "biu":
            return super().array(values)
        if values.itemsize == 1 and values.view(np.uint8).max(initial=0) <= 1:
            return values.view(np.uint8)
        bits = values.astype(np.uint8, order="C")
        bits &= 1
        return bits

    def add(self, a: Element, b: Element) -> Element:
        return a ^ b

    def sub(self, a: Element, b: Element) -> Element:
        return a ^ b

    def mul(self, a: Element, b: Element) -> Element:
        return a & b

    def neg(self, a: Element) -> Element:
        return +a  # a new array, as in every other field

    def axpy(self, y: Array, a: Element, x: Array) -> None:
        if a:
            y ^= x

    def matmul(self, a: Array, b: Array) -> Array:
        if a.size * b.shape[1] <= 4096:
            return np.asarray(a @ b & 1)  # wrapping around keeps the parity
        sums = float_product(a, b, np.float32 if len(b) <= 2**24 else np.float64)
        return self.array(sums.astype(np.int32))


GF2 = Bits()
