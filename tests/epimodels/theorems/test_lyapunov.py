import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from checks.search.prover import holds
from epimodels.theorems.lyapunov import lasalle, mean_excess, positive_definite, volterra_function

S, I, G, beta = sp.symbols("S I G beta")
SIR = Field.of({S: 2 - beta * S * I - S, I: beta * S * I - I})
ENDEMIC = {S: 1 / beta, I: 2 - 1 / beta}
HEALTHY = {S: 2, I: 0}


def verdict(derive, *standing):
    return decide(Claim("test/claim", "A claim", derive, standing=standing), 20)


def attracts(equilibrium, *standing, field=SIR, **options):
    function = volterra_function(equilibrium)
    return verdict(lambda d: lasalle(d, field, function, equilibrium, "So.", **options), *standing)


def test_the_endemic_state_of_the_sir_model_attracts():
    rate = -2 * (beta * S - 1) ** 2 / (beta * S)
    result = attracts(ENDEMIC, S > 0, I > 0, 2 * beta > 1, rate=rate, settled=[S])
    assert (result.verdict, result.evidence) == ("proved", "certificate")
    assert result.cites == ("LaSalle",)


def test_the_disease_free_state_attracts_below_the_threshold():
    assert attracts(HEALTHY, S > 0, I >= 0, beta > 0, 2 * beta < 1).verdict == "proved"


@pytest.mark.parametrize(
    ("equilibrium", "condition", "options", "step"),
    [
        (HEALTHY, 2 * beta > 1, {}, "never increases"),
        ({S: 1, I: 0}, beta > 0, {}, "is an equilibrium"),
        (ENDEMIC, 2 * beta > 1, {"rate": -((beta * S - 1) ** 2), "settled": [S]}, "at this rate"),
        (ENDEMIC, 2 * beta > 1, {}, "decreases strictly"),
    ],
)
def test_a_false_hypothesis_is_named(equilibrium, condition, options, step):
    result = attracts(equilibrium, S > 0, I > 0, condition, **options)
    assert result.verdict == "undecided"
    assert step in result.reason and "is false" in result.reason


def test_a_line_of_equilibria_is_not_taken_for_one():
    stuck = Field.of({S: 1 - S, I: 0})
    result = attracts({S: 1, I: 1}, S > 0, I > 0, field=stuck, settled=[S])
    assert result.reason == 'the step "It is the equilibrium." is false'


def test_positive_definite():
    region = [S > 0, I >= 0]
    assert holds(positive_definite(volterra_function(HEALTHY), HEALTHY), region, 10)
    assert not holds(positive_definite((S - 2) ** 2, HEALTHY), region)
    assert not holds(positive_definite(1 + I, HEALTHY), region)


@pytest.mark.parametrize(("last", "expected"), [(I, "proved"), (I / 2, "undecided")])
def test_the_mean_excess_needs_the_product_one(last, expected):
    def derive(d):
        d.claim("", G >= 0, using=[mean_excess(d, G, 1 / S, S / I, last)])

    assert verdict(derive, S > 0, I > 0).verdict == expected
