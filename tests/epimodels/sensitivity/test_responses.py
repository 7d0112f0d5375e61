"""Elasticities and the fast responses against closed forms and the exact numeric route."""

import os
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

import epiverify
from checks.formulas.parser import parse_expression
from epimodels import numeric
from epimodels.sensitivity.quantities import Quantity
from epimodels.sensitivity.reproduction import r0_by_matrices
from epimodels.sensitivity.response import Response
from epimodels.sensitivity.signs import proved_sign
from epimodels.symbolic.elasticity import Named, elasticity
from epimodels.symbolic.preparation import prepare
from epiverify import Model

ROOT = Path(__file__).parents[3]
SAFAN = ROOT / "examples" / "safan.toml"
REAL_SIZE = ROOT / "tests" / "epimodels" / "real_size"
QUICK = {"covid_quarantine", "influenza_strains", "malaria", "zika"}
THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
alpha, beta, mu, r = sp.symbols("alpha beta mu r")
pytestmark = pytest.mark.filterwarnings("ignore:.*do not balance")


def studied(file, of):
    setting = prepare(epiverify.load(file)).at_values
    point = {p: float(value) for p, value in setting.model.values.items()}
    quantity = Quantity(of, setting, 120)
    return quantity, quantity.response(None, [point]), point


def scattered(point, width, count):
    random = np.random.default_rng(0)
    return {p: v * np.exp(random.uniform(-width, width, count)) for p, v in point.items()}


@pytest.mark.parametrize(
    "file",
    [file for file in sorted(REAL_SIZE.glob("*.toml")) if THOROUGH or file.stem in QUICK],
    ids=lambda file: file.stem,
)
def test_elasticities_agree_with_finite_differences_of_the_numeric_route(file):
    model = epiverify.load(file)
    document = epiverify.sensitivity(model, samples=200, timeout=120).to_json()
    setting, values = prepare(model).at_values, dict(model.values)
    for name in document["names"]:
        values[sp.Symbol(name["name"])] = numeric.evaluate(
            parse_expression(name["formula"]), values
        )

    def log_r0(p, step):
        point = {p: model.values[p] * (1 + sp.Rational(step, 10**15))}
        keywords = {"new_infections": setting.split, **setting.keywords}
        return mpmath.log(numeric.r0(setting.model, point, **keywords))

    assert not document["undecided"]
    for p in model.parameters:
        with mpmath.workdps(50):
            slope = float((log_r0(p, 1) - log_r0(p, -1)) * 10**15 / 2)
        found = document["elasticities"][p.name]
        by_formula = float(numeric.evaluate(parse_expression(found["formula"]), values))
        assert [by_formula, found["value"]] == pytest.approx([slope, slope], rel=1e-9, abs=1e-12)
        assert {"positive": slope > 0, "negative": slope < 0}.get(found["sign"], True)


def test_the_chain_rule_keeps_the_names():
    b, g, k, m, t, u = sp.symbols("b g k m t u")
    named = Named(b * u, {t: 1 / (k + m), u: k * t / (g + m)})
    assert [elasticity(named, p) for p in (b, k, g)] == [1, m * t, -g / (g + m)]


@pytest.mark.parametrize(
    ("assume", "sign"), [(["s < 1"], "negative"), (["s <= 1"], "nonpositive"), ([], None)]
)
def test_a_sign_is_proved_only_where_the_assumptions_give_it(assume, sign):
    b, m, s, v = sp.symbols("b m s v")
    model = Model({"I": "b*(m + s*v)/(m + v)*(1 - I)*I - I"}, infected=["I"], assume=assume)
    r0 = Named(b * (m + s * v) / (m + v), {})
    assert proved_sign(r0, v, elasticity(r0, v), model, sp.true) == sign
    found = epiverify.sensitivity(model).elasticities[v].sign
    assert found == (sign or "either")


@pytest.mark.parametrize("has_formula", [True, False])
def test_r0_without_its_formula_is_the_spectral_radius(has_formula):
    quantity, _, point = studied(REAL_SIZE / "malaria.toml", "r0")
    setting = quantity.setting if has_formula else replace(quantity.setting, rest=None)
    points = scattered(point, 0.1, 3)
    exact = [quantity.exact({p: v[k] for p, v in points.items()})[0] for k in range(3)]
    assert r0_by_matrices(setting).at(points) == pytest.approx(exact, rel=1e-8)


def test_safans_fold_lies_on_equation_5_and_is_missing_where_the_bifurcation_is_forward():
    _, fold, point = studied(SAFAN, "fold")
    p = scattered(point, 2.5, 1500)
    backward, found = p[r] > 1 + p[mu] / p[alpha], fold.at(p)
    assert 50 < (~backward).sum() < 500
    assert (np.isnan(found) == ~backward).all()
    exact = (np.sqrt(p[mu] * np.abs(p[r] - 1)) + np.sqrt(p[alpha])) ** 2 / p[r]
    assert found[backward] == pytest.approx(exact[backward], rel=1e-8)


def test_safans_prevalence_is_the_larger_root_of_the_quadratic():
    _, prevalence, point = studied(SAFAN, "prevalence")
    p = scattered(point, 1.5, 1500)
    a, b = p[r] * p[beta] ** 2, p[beta] * (p[r] * (p[mu] - p[beta]) + p[alpha] + p[mu])
    c = p[mu] * (p[alpha] + p[mu] - p[beta])
    root = (-b + np.sqrt(b**2 - 4 * a * c + 0j)) / (2 * a)
    exact = np.where((root.imag == 0) & (root.real > 0), root.real, 0)
    assert 300 < (exact > 0).sum() < 1200
    assert prevalence.at(p) == pytest.approx(exact, rel=1e-7)


def test_the_prevalence_of_two_strains_is_that_of_the_winner():
    equations = {"I": "a*(1 - I - J)*I - I", "J": "b*(1 - I - J)*J - J"}
    model = Model(equations, infected=["I", "J"], values={"a": 3, "b": 2})
    point = dict(zip(sp.symbols("a b"), (3.0, 2.0), strict=True))
    quantity = Quantity("prevalence", prepare(model).at_values, 60)
    a, b = (points := scattered(point, 0.5, 200)).values()
    found = quantity.response(None, [point]).at(points)
    # No transfer joins the two classes here, so only the first is counted.
    assert found == pytest.approx(np.where(a > b, 1 - 1 / a, 0))


def test_a_fold_beyond_a_capacity_is_followed():
    """Past the capacity c, the branch is b = (1 + k*c/I)/(1 - I)."""
    equations = {"I": "b*(1 - I)*I - I - k*min(I, c)"}
    model = Model(equations, infected=["I"], values={"b": 2, "k": 1, "c": 0.1})
    point = {p: float(value) for p, value in model.values.items()}
    fold = Quantity("fold", prepare(model).at_values, 60).response(None, [point])
    _, c, k = (scattered(point, 0.3, 50)[p] for p in model.parameters)
    exact = (np.sqrt(k * c) + np.sqrt(1 + k * c)) ** 2
    assert fold.at(scattered(point, 0.3, 50)) == pytest.approx(exact, rel=1e-7)


def test_the_cross_check_catches_a_wrong_response():
    quantity, fold, point = studied(SAFAN, "fold")
    wrong = Response(lambda points: 1.001 * fold.at(points), fold.parameters)
    assert [quantity.cross_check(one, [point]) for one in (fold, wrong)] == [(1, 0), (0, 1)]
