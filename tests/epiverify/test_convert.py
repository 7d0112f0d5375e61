import json
import tomllib
from pathlib import Path

import pytest
import sympy as sp

import epiverify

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


def test_check_says_how_a_manuscript_gets_its_claims(run):
    assert "--infected I" in run("check", VACCINE)[2]
    status, _, err = run("check", VACCINE, "--infected", "I")
    assert (status, "epiverify convert" in err) == (2, True)
