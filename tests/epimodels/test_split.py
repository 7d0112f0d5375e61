"""The split into new infections and transitions: right by hand, and the same in each equal form."""

import re

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from checks.formulas.parser import parse_condition
from checks.formulas.parser import parse_expression as parse
from epimodels import numeric
from epimodels.structure.building import ModelWarning, build_model
from epimodels.structure.model import Model
from epimodels.symbolic.reproduction import reproduction_number

SUSCEPTIBLE = "S = m - m*S - b*S*I"
CROWDED = "(m + k*(S + E + I))"
MODELS = {
    "crowding in two stages": (
        f"S = r*(S + E + I) - {CROWDED}*S - b*S*I; E = b*S*I - {CROWDED}*E - e*E;"
        f"I = e*E - {CROWDED}*I - g*I",
        "E I",
        "b*(r - m)/k*e/((r + e)*(r + g))",
    ),
    "crowding with standard incidence": (
        "S = r*(S + I) - k*(S + I)*S - b*S*I/(S + I); I = b*S*I/(S + I) - k*(S + I)*I - g*I",
        "I",
        "b/(r + g)",
    ),
    "standard incidence in numbers": (
        "S = 1 - S - 7*S*I/(S + I + R); I = 7*S*I/(S + I + R) - (g + 1)*I; R = g*I - R",
        "I",
        "7/(g + 1)",
    ),
    "one host class": (
        "S = m - m*S - b*S*I/(S + E + I); E = b*S*I/(S + E + I) - (e + m)*E; I = e*E - (g + m)*I",
        "E I",
        "b*e/((e + m)*(g + m))",
    ),
    "predation": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - k*I*P; P = r - e*P + k*I*P",
        "I",
        "b/(g + k*r/e)",
    ),
    "cannibals": ("S = m - m*S - b*S*I + e*k*S*I; I = b*S*I - k*S*I - g*I", "I", "b/(g + k)"),
    "treatment by staff": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - k*H*I/(1 + I) + p*k*H*I/(1 + I); H = r - e*H",
        "I",
        "b/(g + (1 - p)*k*r/e)",
    ),
    "exponential treatment": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - r*(1 - exp(-k*I))",
        "I",
        "b/(g + r*k)",
    ),
    "logarithmic treatment": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - r*log(1 + k*I)",
        "I",
        "b/(g + r*k)",
    ),
    "treatment as a difference": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - r + r/(1 + k*I)",
        "I",
        "b/(g + r*k)",
    ),
    "treatment into an infectious class": (
        "S = m - m*S - b*S*(I + T); I = b*S*(I + T) - g*I - r*(1 - exp(-k*I));"
        "T = r*(1 - exp(-k*I)) - e*T",
        "I T",
        "b*(1 + r*k/e)/(g + r*k)",
    ),
    "hospital beds": (
        f"{SUSCEPTIBLE}; I = b*S*I - (g + (r - g)*k/(k + I))*I - m*I",
        "I",
        "b/(r + m)",
    ),
    "escape": ("S = m - m*S - S*(1 - exp(-b*I)); I = S - S*exp(-b*I) - g*I", "I", "b/g"),
    "saturation in hosts": (
        "S = m - m*S - b*S*I/(1 + k*S); E = b*S*I/(1 + k*S) - (e + m)*E; I = e*E - g*I",
        "E I",
        "b*e/((1 + k)*(e + m)*g)",
    ),
    "masks": (
        "S = m - m*S - (1 - p*e)*b*S*I; I = (1 - p*e)*b*S*I - (g + m)*I",
        "I",
        "(1 - p*e)*b/(g + m)",
    ),
    "fast and slow": (
        f"{SUSCEPTIBLE}; E = (1 - p)*b*S*I - (e + m)*E; I = p*b*S*I + e*E - g*I",
        "E I",
        "b*(p + (1 - p)*e/(e + m))/g",
    ),
    "eliminated susceptibles": (
        "I = b*(k - I - R)*I/k - (g + m)*I; R = p*m*k + g*I - m*R",
        "I",
        "b*(1 - p)/(g + m)",
    ),
    "eliminated counts": (
        "I = b*(k - I - R)*I - (g + m)*I; R = p*m*k + g*I - m*R",
        "I",
        "b*k*(1 - p)/(g + m)",
    ),
    "eliminated, in numbers": ("I = 5*(1 - I - R)*I - g*I; R = p + g*I - R", "I", "5*(1 - p)/g"),
    "N with an equation": (
        "E = b*(N - E - I)*I/N - (e + m)*E; I = e*E - (g + m)*I; N = r - m*N - g*I",
        "E I",
        "b*e/((e + m)*(g + m))",
    ),
    "mixing of the careful": (
        "I = (b*(1 - p)^2 + e*p^2)*I*(1 - I) - g*I",
        "I",
        "(b*(1 - p)^2 + e*p^2)/g",
    ),
    "two stages without susceptibles": (
        "E = b*(1 - p)*(I + r*E)*(k - E - I) - e*E; I = e*E - g*I",
        "E I",
        "b*(1 - p)*k*(1/g + r/e)",
    ),
    "a leaky vaccine without susceptibles": (
        "I = b*I*(k - I - (1 - p)*V) - g*I; V = r*(k - I - V) - p*b*V*I - m*V",
        "I",
        "b*k*(m + p*r)/((m + r)*g)",
    ),
    "shedding and contact": (
        "S = m - m*S - b*S*I - e*S*W/(k + W); I = b*S*I + e*S*W/(k + W) - g*I; W = r*I - p*W",
        "I W",
        "(b + e*r/(k*p))/g",
    ),
    "stages at one rate, with standard incidence": (
        "S = m - m*S - b*S*I/(S + E + I + R); E = b*S*I/(S + E + I + R) - (g + m)*E;"
        "I = g*E - (g + m)*I; R = g*I + p*S - m*R",
        "E I",
        "b*g*m/((g + m)^2*(m + p))",
    ),
    "failed treatment that saturates": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - r*I/(1 + k*I) + p*r*I/(1 + k*I)",
        "I",
        "b/(g + (1 - p)*r)",
    ),
    "media": (
        "S = m - m*S - (b - e*I/(k + I))*S*I; I = (b - e*I/(k + I))*S*I - g*I",
        "I",
        "b/g",
    ),
    "crowding by a carrying capacity": (
        "S = r*(S + I) - (m + (r - m)*(S + I)/k)*S - b*S*I;"
        "I = b*S*I - (m + (r - m)*(S + I)/k)*I - g*I",
        "I",
        "b*k/(r + g)",
    ),
    "crowding that births and deaths share": (
        "S = (r - p*(r - m)*(S + I)/k)*(S + I) - (m + (1 - p)*(r - m)*(S + I)/k)*S"
        " - b*S*I;"
        "I = b*S*I - (m + (1 - p)*(r - m)*(S + I)/k)*I - g*I",
        "I",
        "b*k/(r - p*(r - m) + g)",
    ),
    "crowding and births at one rate": (
        "S = r*S*(1 - (S + I)/k) + (1 - p)*r*I - b*S*I; I = p*r*I - r*I*(S + I)/k + b*S*I - g*I",
        "I",
        "(p*r + b*k)/(r + g)",
    ),
    "crowding that saturates": (
        f"{SUSCEPTIBLE}; I = b*S*I - g*I - k*I*(S + I)/(1 + e*(S + I))",
        "I",
        "b/(g + k/(1 + e))",
    ),
    "crowding in numbers": (
        "S = 3*(S + I) - (1 + S + I)*S - b*S*I; I = b*S*I - (g + S + I)*I",
        "I",
        "2*b/(g + 2)",
    ),
    "masks without susceptibles": (
        "I = (1 - p)*b*I*(k - I - R) - g*I; R = e + g*I - R",
        "I",
        "(1 - p)*b*(k - e)/g",
    ),
    "R0 as a parameter": ("I = r*g*(1 - I)*I - g*I", "I", "r"),
    "vectors": ("I = b*k*V*(1 - I) - g*I; V = b*I*(1 - V) - m*V", "I V", "b*sqrt(k/(g*m))"),
    "virus production under an immune response": (
        "S = m - m*S - b*S*V; I = b*S*V - g*I; V = k*I/(1 + p*Z) - e*V; Z = r - Z",
        "I V",
        "b*k/(g*e*(1 + p*r))",
    ),
    "infected births": (
        "S = r*S + (1 - p)*r*I - k*(S + I)*S - b*S*I; I = p*r*I + b*S*I - k*(S + I)*I - g*I",
        "I",
        "(p*r + b*r/k)/(r + g)",
    ),
    "births that crowding limits": (
        "S = r*(S + (1 - p)*I)*(1 - (S + I)/k) - m*S - b*S*I;"
        "I = p*r*I*(1 - (S + I)/k) + b*S*I - (m + g)*I",
        "I",
        "(p*m + b*k*(1 - m/r))/(m + g)",
    ),
    "mean durations": (
        "S = (1 - S)/m - b*S*I/(S + I + R); I = b*S*I/(S + I + R) - I/g - I/m; R = I/g - R/m",
        "I",
        "b/(1/g + 1/m)",
    ),
}
RATES = {"b": "7/3", "e": "3/5", "g": "5/7", "k": "11/3", "m": "2/9", "p": "3/13", "r": "9/5"}
POINT = {sp.Symbol(name): sp.Rational(value) for name, value in RATES.items()}


def each_term(rewrite):
    return lambda rate, _: sp.Add(*map(rewrite, sp.Add.make_args(rate)))


FORMS = {
    "as written": lambda rate, _: rate,
    "multiplied out": lambda rate, _: sp.expand_mul(rate),
    "expanded": lambda rate, _: sp.expand(rate),
    "terms over one bar": each_term(sp.together),
    "terms factored": each_term(sp.factor),
    "per head": lambda rate, x: sp.collect(sp.expand_mul(rate), x),
    "common factors outside": lambda rate, _: sp.factor_terms(rate),
    "all over one bar": lambda rate, _: sp.together(rate),
}


def rewritten(name, forms):
    text, infected, _ = MODELS[name]
    pairs = [line.split("=") for line in text.split(";")]
    rates = {sp.Symbol(x.strip()): parse(rate) for x, rate in pairs}
    rates = {x: FORMS[form](f, x) for (x, f), form in zip(rates.items(), forms, strict=False)}
    return Model(rates, sp.symbols(infected, seq=True), assume=(parse_condition("r > m"),))


def by_hand(name):
    return pytest.approx(float(parse(MODELS[name][2]).xreplace(POINT)), rel=1e-12)


@pytest.mark.parametrize("name", MODELS)
def test_r0_is_the_one_found_by_hand_in_each_form(name):
    for form in FORMS:
        r0 = reproduction_number(rewritten(name, [form] * 4))
        assert float(r0.xreplace(POINT)) == by_hand(name), form


@given(st.sampled_from(sorted(MODELS)), st.permutations(sorted(FORMS)))
def test_rewriting_each_equation_in_a_form_of_its_own_changes_no_result(name, forms):
    model = rewritten(name, forms)
    assert float(reproduction_number(model).xreplace(POINT)) == by_hand(name)
    assert float(numeric.r0(model, {p: POINT[p] for p in model.parameters})) == by_hand(name)


@pytest.mark.parametrize(
    ("rate", "read"),
    [("5*S*I - I*S - g*I", "4*I*S"), ("S*I - I*S/2 - g*I", "I*S/2"), ("S*I + g*I - g*I - I", "0")],
)
def test_a_gain_that_merges_with_a_loss_draws_a_warning(rate, read):
    with pytest.warns(ModelWarning) as caught:
        build_model({"S": "1 - S - 5*S*I", "I": rate}, ["I"])
    assert any(re.search(f"is read as {re.escape(read)}, which", str(w.message)) for w in caught)


@pytest.mark.filterwarnings("ignore:.*do not balance", "error:.*is read as")
def test_a_given_split_keeps_the_gain_and_the_loss_apart():
    rates = {"S": "1 - S - 5*S*I", "I": "5*S*I - S*I - g*I"}
    model = build_model(rates, ["I"], new_infections={"I": "5*S*I"})
    assert reproduction_number(model) == parse("5/(g + 1)")
    summed = build_model(rates | {"I": "2*S*I + 3*S*I - g*I"}, ["I"])
    assert reproduction_number(summed) == parse("5/g")
