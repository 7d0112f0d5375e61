import json
import re
import tomllib
from pathlib import Path

import pytest
import sympy as sp

import epiverify
from checks.errors import InputError
from checks.formulas.dollars import among
from checks.formulas.notation import Vocabulary
from checks.formulas.parser import parse_condition, parse_expression

EXAMPLES = Path(__file__).parents[2] / "examples"
VACCINE = EXAMPLES / "vaccine.tex"
R0 = r"\frac{\beta(\omega + \mu + \sigma\phi)}{(\gamma + \mu)(\omega + \mu + \phi)}"
TWO = r"\[ \dot I = bI(1-I) - gI, \dot R = gI \] or else \[ \dot I = bI(1-I) - I, \dot R = I \]"


def test_a_command_shows_what_it_read(run):
    _, out, err = run("analyze", VACCINE, "--infected", "I", "--json", "--timeout=120")
    assert json.loads(out)["numeric"]["r0"] == pytest.approx(3 * 0.09 / (0.52 * 0.17))
    assert "dI/dt = lambda*(S + sigma*V) - (gamma + mu)*I" in err


def test_the_equations_are_shown_before_a_refusal(run):
    status, _, err = run("analyze", VACCINE)
    assert status == 2
    assert err.index("lambda = beta*I/N") < err.index("the flows suggest --infected I")


def test_python_shows_what_it_read(capsys):
    model = epiverify.load(VACCINE, infected=["I"])
    assert model.definitions[sp.Symbol("N")] == sum(sp.symbols("S V I R"))
    assert "N = S + V + I + R" in capsys.readouterr().err


def test_claims_are_pasted_as_printed(run, tmp_path):
    wrong = R0.replace(r"\sigma\phi", r"\phi")
    claims = (
        f'[[claims]]\nid = "{i}"\nr0 = "$\\mathcal{{R}}_0 = {x}$"'
        for i, x in enumerate((R0, wrong))
    )
    (path := tmp_path / "vaccine.toml").write_text(run("convert", VACCINE)[1] + "\n".join(claims))
    assert [result.verdict.value for result in epiverify.check(path)] == ["proved", "refuted"]


@pytest.mark.parametrize("name", ["manuscript.toml", "safan.toml"])
def test_a_model_file_converts_to_itself(name, run):
    assert tomllib.loads(run("convert", EXAMPLES / name)[1]) == tomllib.loads(
        (EXAMPLES / name).read_text("utf-8")
    )


def test_one_of_two_systems_is_chosen(run, tmp_path):
    (path := tmp_path / "two.tex").write_text(TWO)
    assert "--system 1" in run("convert", path)[2]
    assert tomllib.loads(run("convert", path, "--system", "2")[1])["equations"]["R"] == "I"
    assert "there is no system 3" in run("convert", path, "--system", "3")[2]


def test_options_follow_the_file(tmp_path):
    (path := tmp_path / "sis.ode").write_text("par r0=2,g=3\nb=r0*g\ni'=b*i*(1-i)-g*i\n")
    model = epiverify.load(path, infected=["I"], parameter="B", values={"R0": 5})
    assert {str(x): value for x, value in model.values.items()} == {"b": 15, "g": 3}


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
