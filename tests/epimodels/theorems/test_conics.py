import pytest
import sympy as sp

from checks.search.prover import holds
from epimodels.theorems.conics import is_hyperbola, is_line

x, y, k = sp.symbols("x y k")

CURVES = [
    (2 * x - k * y + 1, "line"),
    (x * y - k, "hyperbola"),
    ((x - 3) ** 2 - k * (y + x) ** 2 - 1, "hyperbola"),
    ((x - 1) * (x + y - k), "pair of lines"),
    (x**2 + k * y**2 - 1, "ellipse"),
    (y - x**2, "parabola"),
    (x * y + x**3 - 1, "cubic"),
    (k, "nothing"),
]


@pytest.mark.parametrize(("f", "kind"), CURVES, ids=[kind for _, kind in CURVES])
def test_curves_are_told_apart(f, kind):
    assert holds(is_line(f, x, y), [k > 0], 20) == (kind == "line")
    assert holds(is_hyperbola(f, x, y), [k > 0], 20) == (kind == "hyperbola")
