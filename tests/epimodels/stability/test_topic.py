"""The stability results of an analysis, on models of the size that is published."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import DisagreementError
from checks.formulas.logic import conjuncts
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.readers import build_model
from epimodels.symbolic.names import unfolded
from epimodels.symbolic.preparation import prepare
from epimodels.topics import compact, stability
from epimodels.topics.comparing import CrossCheck
from epiverify import analyze, load
from epiverify.api.analysis_json import analysis_document
from epiverify.text.analysis import analysis_text

HERE = Path(__file__).parent
REAL = HERE.parent / "real_size"
EXPECTED = json.loads((REAL / "expected.json").read_text())
TRANSMISSION = {
    "covid_quarantine": ["beta"],
    "covid_svliars": ["beta"],
    "dengue_vaccine": ["C"],
    "hiv_tb": ["beta", "lambda"],
    "hpv": ["beta_f"],
    "immune_boosting": ["beta"],
    "two_patches": ["beta1", "beta2"],
}


@cache
def derived(path):
    setting = prepare(load(path)).generic
    names = compact.derive(setting)
    return setting, names, stability.derive(setting, names)


def dies_out(name, changes):
    setting, names, found = derived(REAL / f"{name}.toml")
    own = {n.symbol: n.formula for n in found.names}
    condition = names.expanded(unfolded(found.disease_free_global_if, own))
    point = {**setting.model.values, **{sp.Symbol(p): v for p, v in changes.items()}}
    return all(holds_at(part, point) for part in conjuncts([condition]))


@pytest.mark.parametrize("name", TRANSMISSION)
def test_the_condition_holds_for_small_transmission_rates(name):
    setting, _, found = derived(REAL / f"{name}.toml")
    values = {p.name: value for p, value in setting.model.values.items()}
    assert found.region
    assert dies_out(name, {p: values[p] / 10**4 for p in TRANSMISSION[name]})


@pytest.mark.parametrize("name", [name for name in TRANSMISSION if name in EXPECTED])
def test_it_fails_wherever_there_is_an_endemic_state(name):
    endemic = [case["set"] for case in EXPECTED[name]["cases"] if case["endemic"]]
    assert endemic
    assert not any(dies_out(name, changes) for changes in endemic)


def test_a_leaky_vaccine_gets_the_condition_of_its_authors():
    found = derived(REAL / "covid_quarantine.toml")[2]
    assert str(found.disease_free_global_if) == "B*beta < 1"
    assert str(found.disease_free_local_if) == "R0 < 1"


def test_the_document_defines_each_name_that_it_uses():
    analysis = analyze(load(HERE / "models" / "water.toml"))
    document = analysis_document(analysis)
    found, model = document["stability"], analysis.model
    assert (found["disease_free_global_if"], found["endemic_global_if"]) == ("R0 < 1", "R0 > 1")
    assert found["region"] == ["I + R + S <= Lambda/mu", "B <= xi*Lambda/(delta*mu)"]
    named = {name["name"] for name in document["compact"]["names"]}
    own = analysis.found["stability"]
    used = own.disease_free_function.free_symbols | own.endemic_function.free_symbols
    assert {x.name for x in used - {*model.states, *model.parameters}} <= named
    assert "globally stable if R0 < 1" in analysis_text(analysis)


def test_the_cross_check_rejects_a_region_that_solutions_leave():
    setting, _, found = derived(HERE / "models" / "sir.toml")
    (side,) = found.region
    check = CrossCheck(setting, None)
    assert stability.compare(check, found)
    with pytest.raises(DisagreementError):
        stability.compare(check, replace(found, region=(side.lhs <= side.rhs / 100,)))


def test_no_local_result_is_compared_where_none_is_stated():
    """With beta = g nothing moves, and the totals hide the zero eigenvalue."""
    equations = {"S": "-(beta - g)*S*I", "I": "(beta - g)*S*I"}
    more = {"assume": ["beta = g"], "conserved": ["S + I = 1"], "values": {"beta": 1, "g": 1}}
    analysis = analyze(build_model(equations, ["I"], bifurcation_parameter="beta", **more))
    assert not analysis.disagreements
    assert analysis.found["stability"].disease_free_local_if is None
    assert "continuum" in analysis.undecided["fold"]


def test_a_strain_that_the_function_leaves_out_is_named():
    mutant = "b2*S*J + u*I - (g + m)*J"
    rates = {"S": "m - m*S - b1*S*I - b2*S*J", "I": "b1*S*I - (u + g + m)*I", "J": mutant}
    text = " ".join(analysis_text(analyze(build_model(rates, ["I", "J"]))).split())
    assert "by the Lyapunov function I, and then another for J" in text
