from dataclasses import replace

import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.calculus import carry_out
from checks.page.claims import Claim
from checks.page.verdicts import Verdict
from epimodels.structure.model import Model
from epimodels.symbolic.normal_form import normal_form
from epimodels.theorems.reduction import prove_reduction, taylor_polynomial

S, I, beta, t, x, epsilon = sp.symbols("S I beta t x epsilon")
SIR = Model({S: 1 - beta * S * I - S, I: beta * S * I - 2 * I}, (I,), beta)


def reduction(coordinate=I):
    return normal_form(SIR, coordinate, symbols=(x, epsilon))


def judged(form):
    return decide(Claim("sir", "", lambda d: prove_reduction(d, SIR, form)))


def test_a_taylor_polynomial_may_be_in_a_variable_named_t():
    found = carry_out(taylor_polynomial(sp.exp(t + x), (t, x), 2))
    assert sp.expand(found - (1 + t + x + (t + x) ** 2 / 2)) == 0


def test_the_engine_s_reduction_is_certified():
    result = judged(reduction())
    assert (result.verdict, result.evidence) == (Verdict.PROVED, "certificate")
    assert result.certificate["fields"]


@pytest.mark.parametrize("term", [epsilon * x, x**2, epsilon * x**2, x**3])
def test_a_wrong_term_in_the_flow_is_caught(term):
    form = reduction()
    assert "rate has these terms" in judged(replace(form, flow=form.flow + term)).reason


@pytest.mark.parametrize("term", [x, epsilon * x, x**2])
def test_a_manifold_that_is_not_invariant_is_caught(term):
    form = reduction()
    moved = {**form.manifold, S: form.manifold[S] + term}
    assert "keeps the manifold invariant" in judged(replace(form, manifold=moved)).reason


def test_a_coordinate_whose_rate_has_a_linear_part_is_refused():
    assert "no linear part" in judged(reduction(S)).reason
