"""The search, against the functions and conditions of the literature."""

from pathlib import Path

import pytest
import sympy as sp

from epimodels.structure.model import Model
from epimodels.symbolic.names import unfolded
from epimodels.symbolic.preparation import prepare
from epimodels.symbolic.stability.findings import findings
from epimodels.symbolic.stability.steps import Plane
from epiverify import load

MODELS = Path(__file__).parent / "models"
LITERATURE = Path(__file__).parent.parent / "literature"
CLASSICAL = ["sir", "seir", "stages", "virus", "host_vector", "water"]


def found(model):
    if not isinstance(model, Model):
        own = MODELS / f"{model}.toml"
        model = load(own if own.exists() else LITERATURE / f"{model}.toml")
    setting = prepare(model).generic
    totals = (*setting.model.conserved, *setting.totals)
    return findings(setting.model, totals, setting.rest and setting.rest.state)


def formula(text):
    names = ["S", "I", "E", "N", "Lambda", "beta", "gamma"]
    return sp.sympify(text, {name: sp.Symbol(name) for name in names})


@pytest.mark.parametrize("name", [*CLASSICAL, "sirs", "sis", "relapse", "zika", "ross_macdonald"])
def test_the_threshold_decides_the_global_behaviour(name):
    result = found(name)
    assert result.extinction.loose == ()
    assert result.attraction, result.lacking


@pytest.mark.parametrize("name", ["standard", "strains", "mutation", "virus_logistic", "waning"])
def test_the_disease_dies_out_below_the_threshold(name):
    assert found(name).extinction.loose == ()


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("leaky", "beta/(mu + c)"),
        ("reinfection", "beta*Lambda/(mu*(r + mu))*(p + k/(k + mu))"),
        ("malaria", "b**2*bh*bv*Lv*(mh + d)/(Lh*mv**2*(mh + d + g))"),
    ],
)
def test_a_backward_bifurcation_leaves_a_stronger_condition(name, bound):
    result = found(name)
    (number,) = result.extinction.numbers
    assert result.extinction.loose
    assert sp.simplify(unfolded(number, result.extinction.names) - formula(bound)) == 0
    assert result.attraction is None


def test_a_bound_follows_from_another():
    host, water = found("water").region.conditions
    assert sp.simplify(host.rhs - formula("Lambda/mu")) == 0
    assert sp.simplify(water.rhs - formula("xi*Lambda/(delta*mu)")) == 0


def test_the_volterra_weight_is_that_of_the_textbook():
    function = found("virus").attraction.method.function
    weight = function.diff(sp.Symbol("v")).limit(sp.Symbol("v"), sp.oo)
    assert sp.simplify(weight - formula("beta*x_star*v_star/(k*y_star)")) == 0


def test_the_plane_is_settled_by_dulac():
    assert isinstance(found("sis").attraction.method, Plane)


def test_a_state_that_can_oscillate_is_not_called_stable():
    result = found("waning")
    assert result.attraction is None
    assert result.hurwitz is None
    assert "Volterra" in result.lacking["attraction"]
    assert found("standard").hurwitz


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        ({"S": "a*S - b*S*I", "I": "b*S*I - g*I"}, "no bound on S"),
        ({"S": "a - m*S - b*I", "I": "b*S*I - g*I"}, "S stays nonnegative"),
        ({"S": "a - m*S - b*S*sqrt(I)", "I": "b*S*sqrt(I) - g*I"}, "smooth"),
    ],
)
def test_a_missing_region_says_what_stood_in_the_way(equations, words):
    result = findings(Model(equations, infected=["I"]), (), None)
    assert result.region is None
    assert words in result.lacking["region"]


def test_a_host_that_can_be_extinct_has_no_global_attractor():
    result = found("logistic_hosts")
    assert result.region
    assert result.extinction is None
