import pickle
from fractions import Fraction
from functools import reduce

import numpy as np
import oracles
import pytest

import classgroups as cg

RING = oracles.Plain(7)


@pytest.fixture(params=["block", "interleaved", "dense"])
def word(request):
    change = np.triu(np.ones((6, 6), int))
    form = change.T @ oracles.block_form(6) @ change if request.param == "dense" else request.param
    group = cg.group("symplectic", 6, "GF(7)", form=form)
    return cg.factor(group.random(seed=1), group).word


def product(generators):
    return reduce(RING.matmul, [each.matrix() for each in generators], np.eye(6, dtype=int))


def test_a_word_is_a_sequence(word):
    generators = list(word)
    assert len(generators) == len(word) > 10
    assert word[-1] == generators[-1] != generators[0]
    assert word[np.int64(2)] in word
    for part in slice(2, 9), slice(None, None, -2), slice(5, 5):
        assert list(word[part]) == generators[part]
        assert np.array_equal(word[part].matrix(), product(generators[part]))
    with pytest.raises(IndexError):
        word[len(word)]
    assert all(type(index) is int for index in word[0].indices)
    assert type(word[0].parameter) is int


def test_products_and_inverses(word):
    assert word[:4] @ word[4:] == word == word[0] @ word[1:] == word.group.word(word)
    assert word[0] @ word[1] == word[:2]
    assert np.array_equal(product(word @ word.inverse()), np.eye(6))
    assert word.inverse().inverse() == word
    with pytest.raises(cg.InvalidInputError, match="not made of generators of"):
        word @ cg.factor(np.eye(6)).word


@pytest.mark.parametrize("shape", [(6,), (6, 1), (6, 4), (6, 0)])
def test_apply_from_both_sides(word, shape):
    matrix, dense = np.random.default_rng(0).integers(7, size=shape), product(word).astype(int)
    before = matrix.copy()
    assert np.array_equal(word.apply(matrix), dense @ matrix % 7)
    assert np.array_equal(word.apply(matrix.T, side="right"), matrix.T @ dense % 7)
    assert np.array_equal(word @ matrix, dense @ matrix % 7)
    assert np.array_equal(matrix.T @ word, matrix.T @ dense % 7)
    assert np.array_equal(matrix.T @ word[0], matrix.T @ word[0].matrix() % 7)
    assert np.array_equal(matrix, before)


def test_apply_refuses_what_does_not_fit(word):
    with pytest.raises(cg.InvalidInputError, match=r"shape \(4, 6\) from the left"):
        word.apply(np.ones((4, 6), int))
    with pytest.raises(cg.UnknownNameError, match="'left', 'right'"):
        word.apply(np.eye(6), side="top")


@pytest.mark.parametrize("field", ["RR", "GF(7)", "GF(2)"])
@pytest.mark.parametrize("strategy", ["lu", "row"])
def test_long_words_multiply_by_blocks_as_they_do_one_by_one(field, strategy):
    group = cg.group("symplectic", 260, field)
    word = cg.factor(group.random(seed=1), group, strategy=strategy).word
    for part in word, word.inverse(), word[len(word) // 3 :], word @ word:
        one_by_one = group.field.identity(260)
        part.act(one_by_one)
        assert np.allclose(part.matrix(), one_by_one, atol=1e-9)
    assert np.allclose(part.apply(np.eye(260)[:200], side="right"), one_by_one[:200], atol=1e-9)


def test_generators_follow_the_paper():
    group = cg.group("symplectic", 6, "QQ")
    for kind, i, j in [
        ("E", 0, 2),
        ("E", 2, 1),
        ("F", 0, 1),
        ("F", 1, 1),
        ("H", 2, 0),
        ("H", 0, 0),
    ]:
        generator, expected = group.generator(kind, (i, j), Fraction(2, 3)), np.eye(6, dtype=object)
        oracles.paper_operation(oracles.Plain(), expected, kind, i, j, Fraction(2, 3))
        assert np.array_equal(generator.matrix(), expected)
        assert (generator.kind, generator.indices) == (kind, (i, j))
        assert generator.inverse().parameter == Fraction(-2, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Z", (0, 1), 1), "'E', 'F', 'H'"),
        (("E", (1, 1), 1), "different indices"),
        (("E", (0, 3), 1), "indices from 0"),
        (("F", (-1, 0), 1), "indices from 0"),
        (("F", (0.0, 1), 1), "two integers"),
        (("F", (0, 1)), "takes a parameter"),
        (("F", (0, 1), 0.5), "GF"),
        (("F", (0, 1), [1, 2]), "one element"),
    ],
)
def test_generators_that_do_not_exist(arguments, message):
    with pytest.raises(cg.ClassGroupsError, match=message):
        cg.group("symplectic", 6, "GF(7)").generator(*arguments)


def test_a_word_cannot_be_changed(word):
    for array in word.codes, word.indices, word.parameters:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError):
        word.group = None


def test_ten_million_generators_are_ordinary():
    length, group = 10_000_000, cg.group("symplectic", 4, "GF(2)")
    word = cg.Word(group, np.ones(length), np.zeros((length, 2)), np.ones(length))
    assert len(repr(word)) < 400
    assert "10,000,000 generators" in repr(word)
    assert len(pickle.dumps(word)) < 6.1 * length
    assert np.array_equal(word.matrix(), np.eye(4))
