"""GAP's own elements, in GAP's own forms. GAP acts on rows."""

import json
import shutil
import subprocess

import numpy as np
import oracles
import pytest

import classgroups as cg
import classgroups_orthogonal as o

pytestmark = pytest.mark.skipif(shutil.which("gap") is None, reason="gap is not on PATH")

SYMPLECTIC = [(4, 2), (6, 3), (4, 9)]
UNITARY = [(2, 2), (3, 2), (4, 3), (5, 3), (3, 4)]
ORTHOGONAL = [
    (e, n, q) for q in (2, 3, 4, 5, 9) for e, n in [(1, 4), (-1, 4), (0, 5), (1, 6), (-1, 6)]
]
PRELUDE = """
SetPrintFormattingStatus("*stdout*", false);; Reset(GlobalMersenneTwister, 1);;
Labels := function(m, q) local p, b;
  p := SmallestRootInt(q); b := Basis(GF(q), List([0..LogInt(q, p) - 1], i -> Z(q)^i));
  return List(m, r -> List(r, x -> ValuePol(List(Coefficients(b, x), IntFFE), p)));
end;;
Show := function(g, form, q, elements, test)
  Print([Size(g), Labels(form, q), List(elements, m -> Labels(m, q)), List(elements, test)], ";");
end;;
Some := g -> List([1..6], i -> PseudoRandom(g));;
"""
# GAP's Omega has a form of its own, so reflections in that form supply the other cosets.
ORTHOGONAL_CODE = """
g := Omega({0}, {1}, {2});; w := InvariantQuadraticForm(g).matrix;; b := w + TransposedMat(w);;
vs := Filtered(List([1..60], i -> Random(GF({2})^{1})), v -> not IsZero(v * w * v));;
rs := List(vs, v -> One(g) - TransposedMat([b * v]) * [v] / (v * w * v));;
ms := List([1..9], i -> PseudoRandom(g) * Product([1..i mod 3], k -> Random(rs), One(g)));;
Show(g, w, {2}, ms, m -> {2}^{1} < 5000 and m in g);
g := GO({0}, {1}, {2});; Show(g, InvariantQuadraticForm(g).matrix, {2}, Some(g), ReturnTrue);
"""


@pytest.fixture(scope="module")
def from_gap():
    code, keys = [PRELUDE], []
    for n, q in SYMPLECTIC:
        form = "InvariantBilinearForm(g).matrix"
        code.append(f"g := Sp({n}, {q});; Show(g, {form}, {q}, Some(g), ReturnTrue);")
        keys.append(("Sp", n, q))
    for n, q in UNITARY:
        form = "InvariantSesquilinearForm(g).matrix"
        code.append(f"g := GU({n}, {q});; Show(g, {form}, {q * q}, Some(g), ReturnTrue);")
        keys.append(("GU", n, q))
    for parameters in ORTHOGONAL:
        code.append(ORTHOGONAL_CODE.format(*parameters))
        keys += [("Omega", *parameters), ("GO", *parameters)]
    command = ["gap", "-q", "-A", "--quitonbreak"]
    run = subprocess.run(
        command, input="\n".join(code), capture_output=True, text=True, timeout=200
    )
    records = run.stdout[run.stdout.index("[") :].split(";")[:-1]
    return dict(zip(keys, map(json.loads, records), strict=True))


def factored(group, elements):
    product = oracles.Products(oracles.arithmetic(group.field.name))
    results = [cg.factor(matrix, group) for matrix in elements]
    assert all(np.array_equal(product(f), m) for f, m in zip(results, elements, strict=True))
    return results


@pytest.mark.parametrize(("n", "q"), SYMPLECTIC)
def test_symplectic(from_gap, n, q):
    order, form, elements, _ = from_gap["Sp", n, q]
    group = cg.group("symplectic", n, f"GF({q})", form="antidiagonal", action="rows")
    assert (group.order(), group.form.tolist()) == (order, form)
    factored(group, elements)


@pytest.mark.parametrize(("n", "q"), UNITARY)
def test_unitary(from_gap, n, q):
    order, form, elements, _ = from_gap["GU", n, q]
    group = cg.group("unitary", n, f"GF({q * q})", form=form, action="rows")
    assert group.order() == order
    factored(group, elements)


@pytest.mark.parametrize(("sign", "n", "q"), ORTHOGONAL)
def test_orthogonal_and_omega(from_gap, sign, n, q):
    order, form, elements, _ = from_gap["GO", sign, n, q]
    group = cg.group("orthogonal", n, f"GF({q})", quadratic_form=form, action="rows")
    assert group.order() == order
    factored(group, elements)
    _, form, elements, verdicts = from_gap["Omega", sign, n, q]
    group = cg.group("orthogonal", n, f"GF({q})", quadratic_form=form, action="rows")
    ours = list(map(o.in_omega, factored(group, elements)))
    assert all(ours[2::3])  # these have no reflection
    if q**n < 5000:  # beyond that, GAP's membership test is slow
        assert ours == verdicts
