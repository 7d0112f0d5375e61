import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from checks.page.derivation import Derivation
from checks.page.verdicts import Verdict
from epimodels.theorems import planar, regions

x, y, z = sp.symbols("x y z")
SQUARE = (x, y, 1 - x, 1 - y)
COMPETITION = Field.of({x: x * (1 - x - y / 2), y: y * (1 - y - x / 2)})
PREDATION = Field.of({x: x * (1 - 2 * y), y: y * (2 * x - 1)})
CUSP = Field.of({x: 0, y: -sp.sqrt(y)})
COEXISTENCE = {x: sp.Rational(2, 3), y: sp.Rational(2, 3)}
CENTRE = {x: sp.Rational(1, 2), y: sp.Rational(1, 2)}


def outcome(theorem, *arguments):
    return decide(Claim("planar", "", lambda d: theorem(d, *arguments)))


@pytest.mark.parametrize(
    ("theorem", "arguments", "cited"),
    [
        (regions.invariant, (COMPETITION, SQUARE), "Nagumo"),
        (planar.dulac, (COMPETITION, SQUARE, 1 / (x * y)), "Dulac"),
        (planar.poincare_bendixson, (COMPETITION, SQUARE, 1 / (x * y), 1), "Poincaré–Bendixson"),
        (planar.competitive, (COMPETITION, SQUARE), "Kamke–Hirsch"),
        (planar.sink, (COMPETITION, COEXISTENCE), "Routh–Hurwitz"),
        (planar.saddle, (COMPETITION, {x: 1, y: 0}), "Hartman–Grobman"),
    ],
)
def test_a_theorem_applies_to_weak_competition(theorem, arguments, cited):
    result = outcome(theorem, *arguments)
    assert (result.verdict, result.evidence) == (Verdict.PROVED, "certificate")
    assert cited in result.cites


@pytest.mark.parametrize(
    ("theorem", "arguments", "step"),
    [
        (regions.invariant, (PREDATION, SQUARE), "outward"),
        (regions.invariant, (CUSP, SQUARE), "smooth"),
        (planar.dulac, (PREDATION, SQUARE, 1 / (x * y)), "divergence"),
        (planar.poincare_bendixson, (COMPETITION, (x, y), 1 / (x * y), 1), "bounded"),
        (planar.competitive, (PREDATION, SQUARE), "Neither rate"),
        (regions.bounded, (COMPETITION, (x, y), 1), "bounded"),
        (planar.sink, (PREDATION, CENTRE), "eigenvalue"),
        (planar.sink, (COMPETITION, {x: 1, y: 0}), "eigenvalue"),
        (planar.sink, (COMPETITION, {x: 1, y: 1}), "at rest"),
        (planar.saddle, (COMPETITION, COEXISTENCE), "determinant"),
    ],
)
def test_a_false_hypothesis_blocks_the_theorem(theorem, arguments, step):
    result = outcome(theorem, *arguments)
    assert result.verdict is Verdict.UNDECIDED
    assert step in result.reason
    assert "is false" in result.reason


@pytest.mark.parametrize(
    ("theorem", "arguments", "message"),
    [
        (planar.dulac, (Field.of({x: -x, y: -y, z: -z}), SQUARE, 1), "two state variables"),
        (regions.invariant, (COMPETITION, (1 - x**2 - y**2,)), "not affine"),
        (regions.bounded, (COMPETITION, (x, y), x + y), "depends on the state"),
    ],
)
def test_a_setting_outside_the_theorem_is_refused(theorem, arguments, message):
    with pytest.raises(ValueError, match=message):
        theorem(Derivation(), *arguments)
