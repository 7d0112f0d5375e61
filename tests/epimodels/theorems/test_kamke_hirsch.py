import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from epimodels.theorems.planar import KamkeHirsch

x, y = sp.symbols("x y")
SQUARE = (x, y, 1 - x, 1 - y)
# At rest in (0, 1), where x invades, and in (1/2, 1/2).
INVASION = Field.of({x: x * (3 - 4 * x - 2 * y), y: 1 - y - 2 * x * y})
GROWTH = 3 - 4 * x - 2 * y
INSIDE = {x: sp.Rational(1, 2), y: sp.Rational(1, 2)}
SPIRAL = Field.of({x: x * (1 - x - y), y: x - y})


def outcome(*arguments):
    return decide(Claim("planar", "", lambda d: KamkeHirsch(*arguments)))


@pytest.mark.parametrize("limit", [(), (INSIDE, x, GROWTH)])
def test_an_invader_and_its_competitor_settle(limit):
    result = outcome(INVASION, SQUARE, 1, *limit)
    assert (result.verdict, result.evidence, result.basis) == ("proved", "certificate", "theorem")


@pytest.mark.parametrize(
    ("arguments", "step"),
    [
        ((SPIRAL, SQUARE, 1), "Neither rate"),
        ((INVASION, (x, y), 1), "compact"),
        ((INVASION, (x, y, 1 - 4 * x, 1 - y), 1), "outward"),
        ((INVASION, SQUARE, 1, INSIDE), "other equilibrium"),
        ((INVASION, SQUARE, 1, {x: 0, y: 1}, x, GROWTH), "other equilibrium"),
        ((INVASION, SQUARE, 1, INSIDE, x, 1), "edge is invariant"),
    ],
)
def test_a_false_hypothesis_blocks_the_theorem(arguments, step):
    result = outcome(*arguments)
    assert result.verdict == "undecided"
    assert step in result.reason
    assert "is false" in result.reason
