"""Formulas in LaTeX, between dollar signs."""

import re

import pytest

from checks.errors import InputError
from checks.formulas.dollars import among
from checks.formulas.notation import Vocabulary
from checks.formulas.parser import parse_condition, parse_expression


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"$0 < \sigma \le 1,\ \beta_{1} \neq 2$", "0 < sigma <= 1 and beta_1 != 2"),
        (r"$a > b \text{ or } \sqrt[3]{a}\,b \geq |c - 1|$", "a > b or a^(1/3)*b >= abs(c - 1)"),
        (r"not $a<b$ and 2*$c + d$ > 1", "not a < b and 2*(c + d) > 1"),
    ],
)
def test_conditions_in_latex(latex, plain):
    assert parse_condition(latex) == parse_condition(plain)


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"$a/b c$", '"a/(b*c)" or "a/b*c"'),
        (r"$\ln a b$", "ambiguous"),
        (r"$a \pm b$", "ambiguous"),
        (r"$\beta(t)$", "depends on time"),
        (r"$\frac{a}{b$", "braces"),
        (r"$\input{x}$", r'the command "\input" is not known'),
        (r"$a b = c$", "is a condition"),
        (r"$a + b", "never closed"),
        ("$" + "(" * 99 + "a" + ")" * 99 + "$", "nested"),
    ],
)
def test_refusals_in_latex(latex, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_expression(latex)


def test_latex_keeps_a_claim_as_typed():
    assert parse_expression(r"$\frac{x}{x}$", evaluate=False) != 1


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"$I_h^* = \beta_1 S^{*}/\mathcal{R}_0$", "β1*S/R0"),
        (r"$k (I_h^{**})^2 - 1 = 0$", "k*Ih^2 - 1"),
        (r"$L(S, I_h) = I_h - S^* \ln S$", "Ih - S_star*log(S)"),
        (r"$\beta^* = 0$", "0"),
    ],
)
def test_latex_finds_the_names_of_the_model(latex, plain):
    with among(Vocabulary(["S", "Ih", "β1", "k"], ["S", "Ih"])):
        assert parse_expression(latex) == parse_expression(plain)
