"""Right and wrong claims of each kind. Expected formulas are the textbook ones for these models."""

from dataclasses import replace

import pytest
import sympy as sp

from checks import checker
from checks.deciding.decide import decide
from epimodels.manuscript import claims_for, with_remarks
from epimodels.readers.claims import build_claims
from epimodels.structure.model import Model
from epimodels.theorems import families, threshold

REINFECTION = Model(
    {
        "S0": "mu - (mu + beta*I)*S0",
        "I": "beta*I*(S0 + r*S1) - (alpha + mu)*I",
        "S1": "alpha*I - (mu + r*beta*I)*S1",
    },
    infected=["I"],
    bifurcation_parameter="beta",
    conserved=["S0 + I + S1 = 1"],
)
SEI = Model(
    {"S": "m - b*S*I - m*S", "E": "b*S*I - (e + m)*E", "I": "e*E - g*I"},
    infected=["E", "I"],
    bifurcation_parameter="b",
)
MALARIA = Model({"x": "a*y*(1 - x) - r*x", "y": "c*x*(1 - y) - m*y"}, infected=["x", "y"])
STRAINS = Model(
    {"S": "m - (a*I + b*J + m)*S", "I": "a*I*S - g*I", "J": "b*J*S - h*J"},
    infected=["I", "J"],
    bifurcation_parameter="a",
)
MEDIA = Model({"I": "b*exp(-k*I)*I*(1 - I) - g*I"}, infected=["I"], bifurcation_parameter="b")
WANING = Model(
    {"S": "m - b*S*I - m*S", "I": "b*S*I - (g + d)*I"},
    infected=["I"],
    values={"m": 1, "b": 3, "g": 1, "d": 0},
)
# Equilibria satisfy g = b*(1 + (k - 1)*I + (q - k)*I^2 - q*I^3): backward at k = 1 if q > 1.
CUBIC = Model(
    {"I": "b*I*(1 - I)*(1 + k*I + q*I^2) - g*I"}, infected=["I"], bifurcation_parameter="b"
)

BACKWARD = "r > 1 + mu/alpha"
FOLD = "(sqrt(mu*(r - 1)) + sqrt(alpha))^2/r"
R0 = "(b*e/((e + m)*g))"
S, I = f"(1/{R0})", f"(m*({R0} - 1)/b)"
E = f"(g*{I}/e)"
VOLTERRA = f"S - {S}*log(S) + E - {E}*log(E) + %s*(I - {I}*log(I))"


def result(model, kind, value, *assume):
    specs = build_claims([{"id": "claim", kind: value, "assume": list(assume)}], model)
    [claim] = claims_for(model, specs, timeout=300)
    return with_remarks(decide(claim, 200))


@pytest.mark.parametrize(
    ("verdict", "model", "claim"),
    [
        ("proved", SEI, ("r0", R0)),
        ("refuted", SEI, ("r0", f"{R0}*(m - e)/(m - e)")),
        ("proved", MALARIA, ("r0", "sqrt(a*c/(r*m))")),
        ("conditional", MALARIA, ("r0", "a*c/(r*m)")),
        ("proved", STRAINS, ("r0", "max(a/g, b/h)")),
        ("refuted", STRAINS, ("r0", "a/g")),
        ("proved", STRAINS, ("r0", "a/g", "a*h > b*g")),
        ("proved", MEDIA, ("r0", "b/g")),
        ("proved", WANING, ("r0", "b*d/(d*(g + d))")),
        ("refuted", WANING, ("r0", "b/g")),
        ("proved", WANING, ("r0", "b/g", "d = 0")),
        ("vacuous", SEI, ("r0", R0, "e > m", "m > e")),
        ("proved", SEI, ("disease_free", {"S": "1"})),
        ("refuted", SEI, ("disease_free", {"S": "m"})),
        ("proved", SEI, ("equilibrium", {"S": S, "E": E, "I": I})),
        ("refuted", SEI, ("equilibrium", {"S": S, "E": I, "I": E})),
        ("proved", REINFECTION, ("equilibrium", {"S0": "1", "I": "0"})),
        ("proved", REINFECTION, ("backward_iff", BACKWARD)),
        ("proved", REINFECTION, ("backward_iff", "r*alpha > beta")),
        ("refuted", REINFECTION, ("backward_iff", "r >= 1 + mu/alpha")),
        ("refuted", REINFECTION, ("backward_iff", "r > 2 + mu/alpha")),
        ("proved", REINFECTION, ("backward_iff", "false", "r = 1 + mu/alpha")),
        ("proved", REINFECTION, ("backward_iff", "sqrt(r - 1) > sqrt(mu/alpha)")),
        ("proved", CUBIC, ("backward_iff", "k > 1")),
        ("proved", CUBIC, ("backward_iff", "k >= 1", "q > 2")),
        ("proved", STRAINS, ("backward_iff", "false")),
        ("refuted", MEDIA, ("backward_iff", "true")),
        ("proved", REINFECTION, ("fold", FOLD)),
        ("refuted", REINFECTION, ("fold", FOLD.replace("+ sqrt", "- sqrt"), BACKWARD)),
        ("vacuous", REINFECTION, ("fold", FOLD, "r < 1")),
        ("proved", REINFECTION, ("rc", f"{FOLD}/(alpha + mu)", BACKWARD)),
        ("refuted", REINFECTION, ("rc", f"{FOLD}/alpha", BACKWARD)),
        ("undecided", MEDIA, ("fold", "g")),
        ("proved", SEI, ("endemic_count", 1, f"{R0} > 1")),
        ("refuted", SEI, ("endemic_count", 1, f"{R0} >= 1")),
        ("proved", STRAINS, ("endemic_count", 2, "a > g", "b > h", "a*h > b*g")),
        ("refuted", STRAINS, ("endemic_count", 1, "a > g", "a*h > b*g")),
        ("proved", REINFECTION, ("endemic_count", 2, "alpha=10", "mu=0.015", "beta=2", "r=7")),
        ("proved", REINFECTION, ("endemic_count", 1, "alpha=1", "mu=1", "beta=9/5", "r=5")),
        ("proved", SEI, ("lyapunov", VOLTERRA % "(e + m)/e", f"{R0} > 1")),
        ("refuted", SEI, ("lyapunov", VOLTERRA % "1", f"{R0} > 1")),
        ("proved", REINFECTION, ("lyapunov", "I", "beta < alpha + mu", "r <= 1")),
        ("refuted", REINFECTION, ("lyapunov", "I", "beta < alpha + mu")),
        ("proved", SEI, ("holds", f"{R0} < b/g")),
        ("refuted", SEI, ("holds", f"{R0} < b")),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0] if type(value) is tuple else "",
)
def test_verdict(verdict, model, claim):
    found = result(model, *claim)
    assert str(found.verdict) == verdict, found.reason
    assert not found.routes_disagree
    assert (found.counterexample is not None) == (verdict in ("refuted", "conditional"))
    if found.evidence == "certificate":
        checker.check(found.certificate)


@pytest.mark.parametrize(
    ("model", "wrong", "assume"),
    [
        (SEI, ("r0", "b/g"), ()),
        (MALARIA, ("r0", "a/r"), ()),
        (REINFECTION, ("backward_iff", "r > 1"), ()),
        (REINFECTION, ("fold", "alpha/r"), (BACKWARD,)),
    ],
)
def test_the_correction_is_itself_proved(model, wrong, assume):
    correction = result(model, *wrong, *assume).correction
    assert result(model, wrong[0], correction, *assume).verdict == "proved"


def test_a_wrong_state_gets_the_right_one():
    assert result(SEI, "disease_free", {"S": "m"}).correction == "S = 1 and E = 0 and I = 0"


def test_an_added_hypothesis_is_shown():
    assert "(d > 0)" in result(WANING, "holds", "d > 0").reason
    assert result(WANING, "holds", "d > 0", "d >= 0").verdict == "refuted"


def test_a_wrong_r0_from_the_engine_is_not_certified(monkeypatch):
    b, g = sp.symbols("b g")
    monkeypatch.setattr(threshold, "reproduction_number", lambda model: b / g)
    assert result(SEI, "r0", "b/g").verdict == "undecided"


def test_a_wrong_polynomial_from_the_engine_is_not_certified(monkeypatch):
    right = families.endemic_polynomial

    def wrong(*arguments):
        found = right(*arguments)
        return replace(found, expression=found.variable + 1, coefficients=(sp.S.One, sp.S.One))

    monkeypatch.setattr(families, "endemic_polynomial", wrong)
    assert result(SEI, "endemic_count", 0).verdict == "undecided"


def test_a_strict_condition_says_that_it_leaves_out_the_degenerate_case():
    assert "coefficient a is not 0" in with_remarks(result(CUBIC, "backward_iff", "k > 1")).reason


def test_a_model_that_allows_zero_keeps_it_when_the_value_is_zero_too():
    declared = Model(WANING.equations, ["I"], assume=["d >= 0"], values=WANING.values)
    assert result(declared, "holds", "d > 0").verdict == "refuted"
    found = result(declared, "r0", "b/(g + d)")
    assert (found.verdict, found.reason) == ("proved", None)
