"""Claims that are pasted from a paper, with what stands around the formula."""

import pytest

from checks.errors import InputError
from checks.formulas.dollars import among
from checks.formulas.parser import parse_condition, parse_expression
from epimodels.structure.entries import vocabulary

MODEL = {
    "definitions": {"k1": "gamma + mu", "N": "S + I", "lambda": "beta*I/N"},
    "equations": {"S": "mu - lambda*S - (mu + p)*S", "I": "lambda*S - k1*I"},
}


@pytest.fixture(autouse=True)
def model_names():
    with among(vocabulary(MODEL)):
        yield


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        (r"R_0 = \frac{\beta}{k_1} \qquad (3)", "beta/k1"),
        (r"R_0 = \frac{\beta}{k_1}, (2.4)", "beta/k1"),
        (r"\mathscr{R}_v := \rho(FV^{-1}) = \beta/k_1", "beta/k1"),
        (r"\beta = \beta^{\star} \stackrel{\text{def}}{=} k_1", "k1"),
        (r"R_0 = R_a + R_b = \beta/k_1 + p", "beta/k1 + p"),
        (r"\beta/k_1 =: R_0", "beta/k1"),
        (r"\Upsilon_p = \frac{\partial R_0}{\partial p} \times \frac{p}{R_0} = -p", "-p"),
        (r"\frac{\mu}{R_0} \frac{\partial R_0}{\partial \mu} = -\mu", "-mu"),
        (r"P(\lambda) = \mu\lambda^{*2} + k_1\lambda^* = 0", "mu*lambda^2 + k1*lambda"),
    ],
)
def test_quantities(printed, meant):
    assert parse_expression(f"${printed}$") == parse_expression(meant)


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        (r"\gamma > \gamma^* := \mu^2", "gamma > mu^2"),
        (r"a = \gamma - \mu > 0", "gamma - mu > 0"),
        (r"\gamma > k_1 = \mu^2", "gamma > k1 and k1 = mu^2"),
        (r"\mu \not= p \text{ and } p \in [0, \infty)", "mu != p and 0 <= p"),
        (r"p < 1 \wedge -\mu < p", "p < 1 and -mu < p"),
        (r"p, \mu \in (0, 1]", "0 < p <= 1 and 0 < mu <= 1"),
        (r"\Omega = \left\{(S, I) \in \mathbb{R}_+^2 : S + I \le 1\right\}", "S + I <= 1"),
    ],
)
def test_conditions(printed, meant):
    assert parse_condition(f"${printed}$") == parse_condition(meant)


@pytest.mark.parametrize(
    ("parse", "printed", "cause"),
    [
        (parse_expression, r"R_0^2 = \beta/k_1", "may be a power"),
        (parse_expression, r"\sqrt{R_0} = \beta", "2 formulas"),
        (parse_expression, r"R_0 = \beta/k_2 = \beta/k_1", "2 formulas"),
        (parse_expression, r"\frac{\partial R_0}{\partial p} = 1", "partial derivative"),
        (parse_condition, r"p > 1 \Rightarrow \mu > 1", "put its hypothesis"),
        (parse_expression, r"R_0 = \frac{\beta}{k_1}\;(3)", "number of the equation"),
        (parse_expression, r"\beta - \\ - \mu", "one minus or a plus"),
        (parse_condition, r"0 < p, \mu < 1", "lie between 0 and 1"),
        (parse_condition, r"p + \mu \in (0, 1)", "only a name may lie in an interval"),
    ],
)
def test_refusals(parse, printed, cause):
    with pytest.raises(InputError, match=cause):
        parse(f"${printed}$")
