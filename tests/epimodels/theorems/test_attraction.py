"""Global stability of a given state, in an SIS model with infected immigrants."""

import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from epimodels.theorems.attraction import Attracts, decaying

I = sp.Symbol("I")
IMMIGRANTS = Field.of({I: 2 - I - I**2})
REGION = decaying({I - 1: 1}) | {"divisors": [], "size": [1]}
FROM_BELOW = decaying({1 - I: 1})


def verdict(field=IMMIGRANTS, state=1, region=REGION, steps=(FROM_BELOW,)):
    theorem = Attracts(field, {I: sp.S(state)}, region, steps)
    return decide(Claim("test/claim", "A claim", lambda d: theorem), 20)


def test_the_only_equilibrium_attracts():
    result = verdict()
    assert (result.verdict, result.basis, result.evidence) == ("proved", "theorem", "certificate")


@pytest.mark.parametrize(
    ("change", "step"),
    [
        ({"state": 2}, "at rest"),
        ({"state": -2}, "nonnegative"),
        ({"steps": []}, "Only the equilibrium is left"),
        ({"region": REGION | {"size": [0]}}, "unbounded"),
        ({"field": Field.of({I: I - I**2})}, "below the linear system"),
        ({"field": Field.of({I: I - 1})}, "point outward"),
    ],
)
def test_a_false_hypothesis_is_named(change, step):
    result = verdict(**change)
    assert result.verdict == "undecided"
    assert step in result.reason


def test_the_state_must_be_constant():
    with pytest.raises(ValueError, match="should be constant"):
        verdict(state=I)
