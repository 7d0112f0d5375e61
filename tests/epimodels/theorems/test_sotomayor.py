import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import Field, carry_out
from checks.page.claims import Claim
from epimodels.theorems.sotomayor import (
    jacobian_derivative,
    parameter_derivative,
    second_derivative,
    transcritical,
)

x, y, r = sp.symbols("x y r")
ORIGIN = {x: 0, y: 0}


def judged(first, second=-y, state=ORIGIN, right=(1, 0), left=(1, 0)):
    def derive(d):
        transcritical(d, Field.of({x: first, y: second}), state, r, right, left, "So.")

    return decide(Claim("test/claim", "A claim", derive, standing=(sp.Eq(r, 1),)), 20)


def test_the_derivatives_of_a_small_field():
    field, state = Field.of({x: r * x * y, y: x**3}), {x: 2, y: 5}
    assert list(carry_out(parameter_derivative(field, state, r))) == [10, 0]
    assert list(carry_out(jacobian_derivative(field, state, r))) == [5, 2, 0, 0]
    assert list(carry_out(second_derivative(field, state, (3, 7)))) == [42 * r, 108]


def test_the_normal_form_is_transcritical():
    result = judged((r - 1) * x - x**2)
    assert (result.verdict, result.evidence) == ("proved", "certificate")
    assert "Sotomayor" in result.cites


def test_the_state_may_move_with_the_parameter():
    assert judged((y - 1) * x - x**2, r - y, {x: 0, y: r}).verdict == "proved"


@pytest.mark.parametrize(
    ("arguments", "step"),
    [
        ({"first": r - 1 - x**2}, "at rest for any"),
        # The three textbook conditions hold, but the origin at r = 1 is the only equilibrium.
        ({"first": (r - 1) * x - x**2 - (r - 1) ** 2}, "at rest for any"),
        ({"first": (r - 1) * x - x**3}, "quadratic term"),
        ({"first": (r - 1) ** 2 * x - x**2}, "unfolds"),
        ({"first": r * x - x**2}, "null vectors"),
        ({"first": (r - 1) * x - x**2 + y}, "null vectors"),
        ({"first": (r - 1) * x - x**2, "second": -(y**3)}, "Zero is simple"),
        ({"first": (r - 1) * x - x**2, "right": (0, 0)}, "quadratic term"),
    ],
)
def test_other_bifurcations_are_rejected(arguments, step):
    result = judged(**arguments)
    assert result.verdict == "undecided"
    assert step in result.reason and "is false" in result.reason
