"""Whole analyses of models after the literature, against formulas worked out apart."""

import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import InputError
from checks.formulas.parser import parse_condition, parse_expression
from epimodels.analyze import analyze
from epimodels.readers import build_model, read_model
from epimodels.topics import direction, endemic, reproduction, threshold, turning
from epiverify import Model
from epiverify.text.analysis import analysis_text

TOPICS = (reproduction, threshold, direction, endemic, turning)
LITERATURE = Path(__file__).parent / "literature"
SAFAN = Path(__file__).parents[2] / "examples" / "safan.toml"
CASES = {
    "aquatic": ("sqrt(bh*bv*C*(e/mv - (e + ml)/f)/(mv*(g + mh)))", "false"),
    "capacity": ("beta*A/(d*(d + gamma + r))", "false"),
    "cholera": ("a*e*H/(r*K*(mb - nb))", "false"),
    "closed_sirs": ("beta/gamma", "false"),
    "hiv_stages": ("beta/(mu + g1)*(1 + g1/(mu + g2)*(eta2 + eta3*g2/(mu + delta)))", "false"),
    "hospital_beds": ("beta/(d + nu + mu1)", "b < A*(mu1 - mu0)/((d + mu1)*(d + nu + mu1))"),
    "logistic_hosts": ("beta*sigma*(a - b)/q/((sigma + a)*(alpha + a))", "false"),
    "malaria": (
        "sqrt(b^2*bh*bv*(Lv/mv)/(Lh/mh)/(mv*(mh + d + g)))",
        "d/mh > 1 + g/(mh + w) + b*bv/mv",
    ),
    "mutation": ("max(bs/(mu + r), br/(mu + g))*L/mu", "false"),
    "relapse": ("beta/(kappa + mu - kappa*gamma/(gamma + mu))", "false"),
    "ross_macdonald": ("sqrt(m*a^2*b*c/(r*g))", "false"),
    "shared_rate": ("beta*max(1/(mu + g1), c/(mu + g2))", "false"),
    "tuberculosis": ("beta*(f + (1 - f)*k/(mu + k))/(mu + r + d)", None),
    "two_groups": (
        "beta*(c11/g1 + c22/g2 + sqrt((c11/g1 - c22/g2)^2 + 4*c12*c21/(g1*g2)))/2",
        "false",
    ),
    "vaccination": (
        "beta*(d + theta + sigma*phi - d*(1 - sigma)*alpha)/((d + gamma)*(d + theta + phi))",
        None,
    ),
    "vertical": ("(p*b + eps*(beta + q*b)/(gamma + b))/(eps + b)", "false"),
    "virus_ctl": ("beta*(s/d)*k/(a*(u + beta*s/d))", "false"),
    "virus_logistic": ("k*N/c*Tmax/(2*r)*(r - d + sqrt((r - d)^2 + 4*r*s/Tmax))", "false"),
    "waterborne": ("(bI + bW)/(gamma + mu)", "false"),
    "zika": (
        "(bs/(g + mh) + sqrt((bs/(g + mh))^2 + 4*bh*bv*Nv/(Nh*mv*(g + mh))))/2",
        "false",
    ),
}


@cache
def analysis_of(name):
    return analyze(read_model(LITERATURE / f"{name}.toml").model, timeout=300)


def nearby(values):
    """The values, and the values with each parameter in turn made smaller and larger."""
    yield dict(values)
    for factor in (sp.Rational(1, 30), sp.Rational(4, 5), 30):
        yield from ({**values, p: value * factor} for p, value in values.items())


@pytest.mark.parametrize("name", CASES)
def test_r0_and_direction(name):
    analysis, (r0, backward) = analysis_of(name), CASES[name]
    values = analysis.model.values
    r0 = parse_expression(r0)
    assert analysis.numeric.r0 == pytest.approx(float(r0.xreplace(values)), rel=1e-12)
    for point in nearby(values):
        expected = complex(r0.xreplace(point))
        assert complex(analysis.r0.xreplace(point)) == pytest.approx(expected, rel=1e-12)
        if backward:
            expected = parse_condition(backward).xreplace(point)
            assert analysis.backward_iff.xreplace(point) == expected
    backward_here = analysis.backward_iff.xreplace(values) is sp.true
    assert analysis.numeric.direction == ("backward" if backward_here else "forward")
    assert set(analysis.undecided) <= {"fold", "rc"}
    assert all(analysis.cross_checked.values())
    assert not analysis.disagreements


@pytest.mark.parametrize("name", ["education", "hospital_beds", "malaria", "vaccination"])
def test_the_fold_formula_gives_the_numeric_fold(name):
    analysis = analysis_of(name)
    (turn,) = analysis.numeric.folds
    values = analysis.model.values
    assert float(analysis.fold.value.xreplace(values)) == pytest.approx(turn.value, rel=1e-12)
    assert float(analysis.rc.xreplace(values)) == pytest.approx(turn.r0, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("closed_sirs", "It is taken to be N"),
        ("closed_sirs", "so it is beta"),
        ("hiv_stages", "no equation depends on it: D"),
        ("relapse", "returns from there: R"),
        ("tuberculosis", "no flow is negative: f < 1"),
    ],
)
def test_each_choice_is_reported(name, note):
    assert any(note in line for line in analysis_of(name).notes)
    assert not analysis_of("cholera").notes


def test_a_forward_bifurcation_is_not_taken_for_safety_below_the_threshold():
    text = analysis_text(analysis_of("capacity"))
    assert "endemic states with R0 < 1" in text
    assert "Endemic polynomial   none" in text
    assert "Endemic states       none" not in text
    assert "endemic states with R0 < 1" not in analysis_text(analysis_of("waterborne"))


def test_infected_immigrants_have_endemic_states_and_no_r0():
    analysis = analysis_of("immigrants")
    assert {"disease_free", "r0", "backward_iff"} <= set(analysis.nonexistent)
    assert analysis.decided
    assert not analysis.undecided
    (state,) = analysis.numeric.endemic
    assert state.state[sp.Symbol("I")] == pytest.approx((15 + 425**0.5) / 2)


def test_a_zero_value_gives_the_numbers_of_that_model():
    analysis = analyze(read_model(LITERATURE / "immigrants.toml", values={"p": "0"}).model)
    assert analysis.numeric.r0 == pytest.approx(1 / 0.7)
    sir = analyze(read_model(SAFAN, values={"r": "0", "beta": "20"}).model)
    assert sir.backward_iff == parse_condition("alpha*r > alpha + mu")
    assert (sir.numeric.direction, sir.numeric.folds) == ("forward", ())
    assert sir.numeric.endemic[0].state[sp.Symbol("S0")] == pytest.approx(10.015 / 20)


def test_equal_birth_and_death_rates_close_the_population():
    equations = {"S": "b*(S + I) - d*S - k*S*I + g*I", "I": "k*S*I - (d + g)*I"}
    values = {"b": 1, "d": 1, "g": 3, "k": 2}
    closed = analyze(build_model(equations, ["I"], values=values, initial={"S": 10, "I": 1}))
    assert closed.numeric.r0 == 5.5
    growing = analyze(build_model(equations, ["I"], values=values | {"b": 4}))
    assert any("unstable even without infection" in note for note in growing.notes)


def test_a_total_without_a_value_gives_formulas_and_no_numbers():
    sis = build_model({"S": "g*I - b*S*I", "I": "b*S*I - g*I"}, ["I"], values={"b": 1, "g": 2})
    analysis = analyze(sis)
    assert analysis.r0 == parse_expression("b*N/g")
    assert analysis.numeric is None
    assert "conserved" in analysis.undecided["numeric"]


def test_an_open_choice_is_bad_input():
    sir = build_model({"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, ["I"])
    with pytest.raises(InputError, match="continuum"):
        analyze(sir)


def test_the_effort_of_a_control():
    equations = {"S": "1 - (1 + v)*S - 6*S*I", "I": "6*S*I - 2*I"}
    model = build_model(equations, ["I"], bifurcation_parameter="v", values={"v": "1/2"})
    effort = analyze(model).numeric.effort
    assert (effort.control, effort.target, effort.factor) == (True, 2, 4)


def test_a_slow_result_costs_no_other(monkeypatch):
    monkeypatch.setattr("epimodels.topics.direction.backward_condition", lambda _: time.sleep(600))
    analysis = analyze(read_model(SAFAN).model, timeout=3)
    assert list(analysis.undecided) == ["backward_iff"]
    assert "--timeout" in analysis.undecided["backward_iff"]
    assert None not in (analysis.r0, analysis.fold, analysis.numeric.direction)


def doubled(found, field):
    return replace(found, **{field: 2 * getattr(found, field)})


@pytest.mark.parametrize(
    ("result", "function", "spoil"),
    [
        ("r0", "reproduction_number", lambda r0: r0 * sp.Rational(1001, 1000)),
        ("critical_value", "critical_value", lambda value: value + sp.Symbol("mu")),
        ("backward_iff", "backward_condition", sp.Not),
        ("backward_iff", "backward_condition", lambda _: sp.true),
        ("endemic_polynomial", "endemic_polynomial", lambda found: doubled(found, "coefficients")),
        ("fold", "fold_value", lambda found: doubled(found, "value")),
        ("fold", "fold_value", lambda found: doubled(found, "rc")),
    ],
)
def test_a_wrong_formula_is_never_shown(monkeypatch, result, function, spoil):
    (topic,) = (m for m in TOPICS if any(f.name == result for f in m.TOPIC.formulas))
    right = getattr(topic, function)
    monkeypatch.setattr(topic, function, lambda model: spoil(right(model)))
    analysis = analyze(read_model(SAFAN, values={"r": "1.2"}).model)
    assert analysis.disagreements == (result,)
    assert getattr(analysis, result) is None
    assert "disagree" in analysis.undecided[result]


def test_a_vanishing_coefficient_a_is_no_disagreement():
    equations = {"I": "beta*I*(1 + I + c*I^2)*(1 - I) - g*I"}
    model = Model(equations, infected=["I"], values={"beta": 0.9, "g": 1, "c": 6})
    analysis = analyze(model)
    assert not analysis.disagreements
    assert analysis.compact.centre.a == 0


@pytest.mark.filterwarnings("error")
def test_crowding_that_outweighs_the_incidence_hides_no_flow():
    def crowded(arriving):
        deaths = "(d + (S + I)/K)"
        return {"S": f"b*S - {deaths}*S - beta*S*I", "I": f"{arriving} - {deaths}*I"}

    Model(crowded("beta*S*I"), infected=["I"])
    with pytest.warns(UserWarning, match="do not balance"):
        Model(crowded("2*beta*S*I"), infected=["I"])
