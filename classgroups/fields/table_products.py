"""Matrix products over GF(p^k)."""

from classgroups.fields.base import Array, Field


def table_product(field: Field, a: Array, b: Array) -> Array:
    product = field.zeros((len(a), b.shape[1]))
    for column, row in zip(a.T, b, strict=True):
        product = field.add(product, field.mul(column[:, None], row))
    return product
