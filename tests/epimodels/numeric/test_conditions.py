from itertools import product

import pytest
import sympy as sp

import epiverify
from epimodels.numeric.arithmetic.conditions import holds_at, numpy_holds

p, q, r = sp.symbols("p q r")
BOTH = pytest.mark.parametrize("holds", [holds_at, numpy_holds])


@BOTH
@pytest.mark.parametrize("relation", [sp.Lt, sp.Le, sp.Gt, sp.Ge, sp.Eq, sp.Ne])
def test_decimals_on_and_beside_an_edge_compare_as_whole_numbers_do(holds, relation):
    for a, b, offset in product(range(1, 8), range(1, 8), (-1, 0, 1)):
        total = (a + b) * 10**11 + offset
        point = {p: a / 100, q: b / 100, r: total / 10**13}
        expected = bool(relation(0, offset))
        assert holds(relation(p + q, r), point) == expected
        assert holds(relation(p + q - r, 0), point) == expected


@BOTH
@pytest.mark.parametrize("relation", [sp.Le, sp.Ge, sp.Ne])
def test_a_comparison_without_a_real_value_is_false(holds, relation):
    assert not holds(relation(sp.sqrt(p - 2), q), {p: 1, q: 1})


def test_values_on_the_edge_of_an_assumption_are_admissible():
    model = epiverify.Model(
        {"I": "b*(p + 2*q)*(1 - I)*I - r*I"},
        infected=["I"],
        assume=["p + q <= r"],
        values={"b": 3, "p": 0.1, "q": 0.2, "r": 0.3},
    )
    assert epiverify.sensitivity(model, {"b": (1, 3)}, samples=200).indices.used == 200
