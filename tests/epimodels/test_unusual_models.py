"""Models outside the usual family: predators, immune cells, proliferation, social contagion."""

import pytest
import sympy as sp

from epimodels.analyze import analyze
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.compact.causes import forward_if
from epimodels.symbolic.limits import r0_limits
from epimodels.symbolic.preparation import prepare
from epimodels.topics import stability
from epimodels.topics.compact_values import Values
from epiverify import Model, check
from epiverify.text.sections.compact import Rows

pytestmark = pytest.mark.filterwarnings("ignore")

PREDATOR = {
    "S": "r*S*(1 - S/K) - b*S*I - a*S*P/(h + S)",
    "I": "b*S*I - m*I",
    "P": "e*a*S*P/(h + S) - d*P",
}


def prepared(rates, infected, parameter, **more):
    model = Model(rates, infected=infected, bifurcation_parameter=parameter, **more)
    return prepare(model, specialise=True).generic


def stability_of(rates, infected):
    setting = prepared(rates, infected, "b")
    return stability.derive(setting, compact_form(setting.model))


def at(compact, **values):
    return Values(compact, {sp.Symbol(p): sp.Rational(str(x)) for p, x in values.items()})


def test_a_saturated_loss_of_hosts_leaves_the_region_and_the_local_result():
    found = stability_of({"S": "L - m*S - b*S*I - a*S/(h + S)", "I": "b*S*I - g*I"}, ["I"])
    assert found.region and found.disease_free_local_if is not None


@pytest.mark.parametrize(
    ("capacity", "verdict"),
    [("K*(a*e - d) > h*(a*e + d)", "refuted"), ("K*(a*e - d) < h*(a*e + d)", "proved")],
)
def test_enrichment_unsettles_the_disease_free_state_though_r0_is_below_one(capacity, verdict):
    """The bound is that of Rosenzweig (1971)."""
    assume = ["b*d*h < m*(a*e - d)", "a*e > d", "a*e*K > d*(K + h)", capacity]
    claim = {"id": "a", "stable": "disease_free", "assume": assume}
    model = Model(PREDATOR, infected=["I"], disease_free={"S": "d*h/(a*e - d)"})
    [result] = check(model, [claim])
    assert result.verdict == verdict


def test_hosts_that_grow_from_nothing_are_not_stable():
    model = Model({"S": "a*S - d*S - b*S*I", "I": "b*S*I - (d + v)*I"}, infected=["I"])
    [result] = check(model, [{"id": "a", "stable": "disease_free"}])
    assert result.verdict == "refuted"


def test_equal_rates_of_death_and_relapse_stay_apart():
    rates = {"S": "m - m*S - b*S*D", "D": "b*S*D + w*R - (m + g)*D", "R": "g*D - (m + w)*R"}
    model = prepared(rates, ["D"], "b", values={"m": 0.1, "w": 0.1, "b": 1, "g": 0.5}).model
    assert sp.Symbol("w") in model.parameters


def test_a_fold_beyond_full_coverage_is_outside_its_condition():
    rates = {
        "S": "(1 - p)*m - m*S - b*S*I + g*I",
        "V": "p*m - m*V - s*b*V*I",
        "I": "b*I*(S + s*V) - (m + g)*I",
    }
    compact = compact_form(prepared(rates, ["I"], "p").model)
    for s, fold in ((0.2, 0.416**2 / 0.0384), (0.03, 0.0794**2 / 0.006984)):
        values = at(compact, m=0.02, b=3, g=1, s=s)
        assert values.holds(compact.backward_iff)
        assert values(compact.turning.fold) == pytest.approx(fold)
        assert values.holds(compact.turning.condition) == (fold < 1)


def test_a_double_root_may_leave_a_class_negative():
    """Infected liver cells divide, as in Dahari, Ribeiro and Perelson (2007)."""
    rates = {
        "T": "s + r1*T*(1 - (T + I)/K) - d*T - b*V*T",
        "I": "b*V*T + r2*I*(1 - (T + I)/K) - e*I",
        "V": "p*I - c*V",
    }
    analysis = analyze(Model(rates, infected=["I", "V"], bifurcation_parameter="b"))
    (_, entries), *_ = Rows(analysis).fold()
    assert "if no class is negative there" in entries


def test_a_class_without_weight_is_named_beside_the_lyapunov_function():
    rates = {
        "P": "m - b*P*(L + S) - m*P",
        "L": "b*P*(L + S) - c*L*S - (m + g)*L",
        "S": "c*L*S - (m + q)*S",
    }
    found, (c, m, q, light, heavy) = stability_of(rates, ["L", "S"]), sp.symbols("c m q L S")
    assert (found.disease_free_function, found.findings.extinction.fed) == (heavy, (light,))
    assert found.disease_free_global_if.has(c / (m + q))


def test_an_allee_threshold_is_no_flow():
    rates = {"S": "r*(S + I)*(S + I - A)*(1 - (S + I)/K) - b*S*I", "I": "b*S*I - a*I"}
    [cause] = forward_if(prepared(rates, ["I"], "b", disease_free={"S": "K"}).model)
    assert (cause.change, cause.meaning) == ({sp.Symbol("A"): 0}, "")


def test_a_limit_needs_the_formula_of_r0_only_near_its_end():
    """Births of infected cells are positive for K > 1, or else only for a small r."""
    model = Model({"I": "(b + r*(K - 1))*(1 - I)*I - g*I"}, infected=["I"])
    b, g, r = sp.symbols("b g r")
    [limit] = r0_limits(model, r)[:1]
    assert (limit.end, limit.value, limit.condition) == (0, b / g, sp.true)


@pytest.mark.parametrize(("supply", "lingers"), [(5, True), (0.5, False)])
def test_states_without_the_predator_outlast_a_forward_bifurcation(supply, lingers):
    """The threshold is b = L with the predator, which needs L > 1, and b = 1/L without it."""
    rates = {"S": "L - S - b*S*I - S*P", "I": "b*S*I - I - I*P", "P": "(S + I - 1)*P"}
    model = Model(rates, infected=["I"], bifurcation_parameter="b", values={"L": supply, "b": 3})
    numbers = analyze(model, formulas="none").numeric
    assert numbers.direction == "forward"
    assert numbers.control.eradicated == ((0, pytest.approx(1 / supply)),)
    assert numbers.control.lingers == lingers


def test_negative_births_give_no_r0_above_one():
    """At x = 25 the births are -5*y, whose size would be taken for R0 = 5."""
    rates = {"x": "25 - x", "y": "r*y*(1 - x/K) - y"}
    values = {"r": 1.25, "K": 5}
    model = Model(rates, infected=["y"], new_infections={"y": "r*y*(1 - x/K)"}, values=values)
    analysis = analyze(model, formulas="none")
    assert (analysis.numeric.r0, analysis.numeric.growth_rate) == (None, -6)
    assert "negative" in analysis.undecided["numeric.r0"]


def test_an_r0_that_stays_at_one_is_not_below_it():
    rates = {"x": "1 - x - b*x*y", "y": "b*x*y - y - y*z", "z": "c*y - z"}
    model = Model(rates, infected=["y"], bifurcation_parameter="c", values={"b": 1, "c": 2})
    numbers = analyze(model, formulas="none").numeric
    assert (numbers.r0, numbers.control.below_one) == (1, ())
