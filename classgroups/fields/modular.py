"""Exact products of int64 arrays modulo a number below 2^63, through float64."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from classgroups.fields.base import Array

_EXACT_BITS = 53
_LONGEST_SUM = 2**11  # of limb products: longer ones are reduced in parts
_CACHED_ENTRIES = 2**15
_THIN = 32


def reduce(values: Array, modulus: int) -> Array:
    """Reduce a new array of int64 in place."""
    if values.size < 512:
        return np.remainder(values, modulus, out=values)
    multiples = values // modulus  # numpy vectorises this division, but not the remainder
    multiples *= modulus
    values -= multiples
    return values


def lift(values: Array, modulus: int) -> Array:
    """Reduce in place a new array whose values lie in [-modulus, modulus)."""
    correction = values >> 63
    correction &= modulus
    values += correction
    return values


def wide_multiply(a: Array, b: Array, modulus: int) -> Array:
    """The products of residues, entry by entry, for a modulus past 2^31."""
    high, low = b >> 32, b & 0xFFFFFFFF
    rough = a.astype(float)
    upper = _centred(a * high, rough * high, modulus)
    return lift(_centred((upper << 32) + a * low, upper * 2.0**32 + rough * low, modulus), modulus)


def _centred(wrapped: Array, rough: Array, modulus: int) -> Array:
    """The residue nearest to zero, of numbers known modulo 2^64 and roughly, as floats.

    They must be below 2^48 moduli, so that the rough quotient is off by less than 1/4.
    """
    rough *= 1 / modulus
    multiples = np.rint(rough, out=rough).astype(np.int64)
    multiples *= modulus
    wrapped -= multiples
    return wrapped


def matrix_product(a: Array, b: Array, modulus: int) -> Array:
    """The product of two matrices of residues, with one reduction for each whole sum."""
    inner = len(b)
    if not (a.size and b.size):
        return np.zeros((len(a), b.shape[1]), np.int64)
    largest = inner * (modulus - 1) ** 2
    if largest < 2**63 and a.size * b.shape[1] <= 4096:
        return reduce(a @ b, modulus)
    if largest <= 2**_EXACT_BITS:
        return reduce(float_product(a, b, np.float64).astype(np.int64), modulus)
    if inner > _LONGEST_SUM:
        half = inner // 2
        first = matrix_product(a[:, :half], b[:half], modulus)
        return lift(first - modulus + matrix_product(a[:, half:], b[half:], modulus), modulus)
    if a.size < b.size:
        return np.ascontiguousarray(_limb_product(b.T, a.T, modulus).T)
    return _limb_product(a, b, modulus)


def float_product(a: Array, b: Array, dtype: type) -> Array:
    """The product of integer matrices, by BLAS. A thin one converts its large factor in cache."""
    if max(a.size, b.size) <= _CACHED_ENTRIES or min(len(a), b.shape[1]) > _THIN:
        return np.asarray(a.astype(dtype) @ b.astype(dtype))
    if a.size < b.size:
        return np.ascontiguousarray(float_product(b.T, a.T, dtype).T)
    return _in_strips(a, b.astype(dtype), lambda strip, thin: strip.astype(dtype) @ thin)


def _in_strips(a: Array, b: Array, multiply: Callable[[Array, Array], Array]) -> Array:
    """Apply the bilinear `multiply` to strips of a that follow its layout in memory."""
    rows, inner = a.shape
    if abs(a.strides[0]) >= abs(a.strides[1]):
        step = max(_CACHED_ENTRIES // inner, 8)
        strips = [multiply(a[start : start + step], b) for start in range(0, rows, step)]
        return np.concatenate(strips, axis=-2)
    step = max(_CACHED_ENTRIES // rows, 32)
    total = multiply(a[:, :step], b[:step])
    for start in range(step, inner, step):
        total += multiply(a[:, start : start + step], b[start : start + step])
    return total


def _limb_product(a: Array, b: Array, modulus: int) -> Array:
    """Cut the entries into limbs whose products sum exactly, and join those by Horner's rule."""
    (a_count, a_width), (b_count, b_width) = _limb_plan(
        (modulus - 1).bit_length(), _EXACT_BITS - (len(b) - 1).bit_length()
    )
    columns = b.shape[1]
    b_limbs = np.concatenate(_limbs(b, b_count, b_width), axis=1)

    def multiply(strip: Array, right: Array) -> Array:
        products = np.empty((a_count, len(strip), right.shape[1]))
        for limb, product in zip(_limbs(strip, a_count, a_width), products, strict=True):
            np.matmul(limb, right, out=product)
        return products

    products = _in_strips(a, b_limbs, multiply) if columns <= _THIN else multiply(a, b_limbs)
    terms = products.reshape(a_count, len(a), b_count, columns).transpose(0, 2, 1, 3)
    result = np.empty((len(a), columns), np.int64)
    step = max(_CACHED_ENTRIES // 4 // columns, 1)
    for start in range(0, len(a), step):
        part = terms[:, :, start : start + step].astype(np.int64, order="C")
        if a_width == b_width:  # limbs of equal weight add up before any reduction
            sums = np.zeros((2 * a_count - 1, *part.shape[2:]), np.int64)
            for place, row in enumerate(part):
                sums[place : place + b_count] += row
        else:
            sums = _horner(part.swapaxes(0, 1), b_width, modulus)
        result[start : start + step] = lift(_horner(sums, a_width, modulus), modulus)
    return result


@functools.cache
def _limb_plan(bits: int, budget: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """Each factor's count and width of limbs: fewest products, then fewest limbs on the left."""
    cuts = [(count, -(-bits // count)) for count in range(1, 7)]
    plans = [(left, right) for left in cuts for right in cuts if left[1] + right[1] <= budget]
    return min(plans, key=lambda plan: (plan[0][0] * plan[1][0], plan[0][0]))


def _limbs(values: Array, count: int, width: int) -> list[Array]:
    """The digits in base 2^width as floats, the highest first."""
    limbs = []
    for _ in range(count - 1):
        limbs.append((values & (2**width - 1)).astype(float))
        values = values >> width
    return [values.astype(float), *reversed(limbs)]


def _horner(digits: Array, width: int, modulus: int) -> Array:
    """The centred residue of the number with these oversized digits in base 2^width."""
    total = _centred(digits[0].copy(), digits[0].astype(float), modulus)
    for digit in digits[1:]:
        rough = total * 2.0**width
        rough += digit
        total <<= width
        total += digit
        total = _centred(total, rough, modulus)
    return total
