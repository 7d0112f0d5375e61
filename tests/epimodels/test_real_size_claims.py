"""Manuscripts on models of real size, and the proofs of what `analyze` finds for such models.

The manuscripts' formulas were derived apart from the engine, in the authors' kind of names. Each
claim's id ends in the verdict that it deserves.
"""

import json
import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import pytest
import sympy as sp

from checks import checker
from checks.deciding.decide import decide
from checks.errors import InputError
from checks.formulas.parser import parse_condition, parse_expression
from epimodels.certify import compact_specs
from epimodels.check import claims_for
from epimodels.readers import build_claims, read_model
from epimodels.structure.model import Model
from epimodels.symbolic.compact import compact_form, forward_if
from epimodels.symbolic.preparation import prepare

HERE = Path(__file__).parent
IS_THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
SIR = Model(
    {"S": "m - lam*S - m*S", "I": "lam*S - (g + m)*I", "R": "g*I - m*R"},
    infected=["I"],
    definitions={"lam": "b*I", "k": "g + m"},
)


@cache
def manuscript(name):
    return read_model(HERE / "manuscripts" / f"{name}.toml")


def verdict_on(model, spec):
    [claim] = claims_for(model, [spec])
    return decide(claim)


def written(name, claim):
    file = manuscript(name)
    return verdict_on(file.model, next(spec for spec in file.claims if spec.id == claim))


CLAIMS = [
    (path.stem, spec.id)
    for path in sorted((HERE / "manuscripts").glob("*.toml"))
    for spec in manuscript(path.stem).claims
]


@pytest.mark.parametrize(("name", "claim"), CLAIMS if IS_THOROUGH else Random(1).sample(CLAIMS, 5))
def test_a_claim_gets_its_verdict(name, claim):
    result = written(name, claim)
    assert (str(result.verdict), result.evidence) == (claim.split("--")[1], "certificate")


@pytest.mark.parametrize("claim", ["rc--proved", *["fold--proved", "two--proved"] * IS_THOROUGH])
def test_a_threshold_written_as_a_squared_difference_of_roots(claim):
    result = written("hepatitis_reinfection", claim)
    assert (str(result.verdict), result.evidence) == ("proved", "certificate")


def test_the_correction_of_a_polynomial_is_a_polynomial():
    claim = {"id": "a", "endemic_polynomial": "k*(lam + m) - b*g", "variable": "lam"}
    result = verdict_on(SIR, *build_claims([claim], SIR))
    found = parse_expression(result.correction)
    for definition in map(parse_condition, reversed(result.correction_assumes)):
        found = found.xreplace({definition.lhs: definition.rhs})
    ratio = sp.cancel(found / parse_expression("(g + m)*(lam + m) - b*m"))
    assert ratio != 0
    assert not ratio.has(sp.Symbol("lam"))


def test_a_correction_is_short_and_defines_its_names():
    result = written("covid_quarantine", "r0--refuted")
    model = manuscript("covid_quarantine").model
    assert len(result.correction) < 40
    assert result.counterexample.keys() == set(model.parameters)
    values = dict(model.values)
    for definition in map(parse_condition, result.correction_assumes):
        values[definition.lhs] = definition.rhs.xreplace(values)
    right = model.definitions[sp.Symbol("Rv")].xreplace(model.values)
    assert parse_expression(result.correction).xreplace(values) == right


def test_a_certificate_fails_with_another_definition():
    certificate = json.loads(json.dumps(written("ebola", "r0--proved").certificate))
    assert "k2" in certificate["witnesses"][0]["names"]
    certificate["witnesses"][0]["names"]["k2"] = "h + gamma + mu"
    with pytest.raises(checker.RejectedError):
        checker.check(certificate)


def test_a_name_does_not_hide_where_a_formula_is_undefined():
    file = manuscript("ebola")
    one = parse_expression("(h - b)/(h - b)", evaluate=False)
    names = file.claims[0].definitions | {sp.Symbol("one"): one}
    [spec] = build_claims([{"id": "a", "r0": "R0*one"}], file.model, names)
    assert str(verdict_on(file.model, spec).verdict) != "proved"


@pytest.mark.parametrize(
    ("polynomial", "variable", "verdict"),
    [
        ("k*(lam + m) - b*m", "lam", "proved"),
        ("k*(lam + m) - b*g", "lam", "refuted"),
        ("k*(b*I + m) - b*m", "I", "proved"),
        ("I*(k*(b*I + m) - b*m)", "I", "proved"),
        ("(I - 1)*(k*(b*I + m) - b*m)", "I", "refuted"),
        ("k*(I + m) - b*m", "I", "refuted"),
    ],
)
def test_the_endemic_polynomial_of_sir(polynomial, variable, verdict):
    claim = {"id": "a", "endemic_polynomial": polynomial, "variable": variable}
    assert str(verdict_on(SIR, *build_claims([claim], SIR)).verdict) == verdict


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"endemic_polynomial": "lam - 1"}, 'as in variable = "lam"'),
        ({"endemic_polynomial": "k - 1", "variable": "k"}, "neither a compartment nor"),
        ({"endemic_polynomial": "I - S", "variable": "I"}, 'the compartment "S"'),
        ({"endemic_polynomial": "b - k", "variable": "I"}, "does not hold the variable"),
        ({"r0": "b/k", "variable": "I"}, "goes only with endemic_polynomial"),
    ],
)
def test_a_polynomial_needs_its_variable(claim, message):
    with pytest.raises(InputError, match=message):
        build_claims([{"id": "a", **claim}], SIR)


@cache
def analysed(name):
    model = prepare(read_model(HERE / "real_size" / f"{name}.toml").model).generic.model
    return model, {s.id: s for s in compact_specs(compact_form(model), forward_if(model))}


WHOLE = ["covid_quarantine", "covid_svliars", "hiv_prep", "measles_treatment", "west_nile"]


@pytest.mark.parametrize("name", ["immune_boosting", *WHOLE * IS_THOROUGH])
def test_each_compact_formula_is_proved(name):
    model, specs = analysed(name)
    assert {"r0", "backward_iff", "forward_if_1", "endemic_count_2", "fold", "rc"} <= specs.keys()
    results = [verdict_on(model, spec) for spec in specs.values()]
    assert {(str(r.verdict), r.evidence) for r in results} == {("proved", "certificate")}


@pytest.mark.parametrize(
    ("name", "claim"),
    [("hiv_prep", "endemic_count_2"), ("west_nile", "rc")],
    ids=["two states are rare", "R0 is a root"],
)
def test_a_hard_compact_formula_is_proved(name, claim):
    model, specs = analysed(name)
    assert str(verdict_on(model, specs[claim]).verdict) == "proved"


@pytest.mark.parametrize("kind", ["r0", "endemic_polynomial", "fold"])
def test_a_changed_compact_formula_is_refuted(kind):
    model, specs = analysed("measles_treatment")
    wrong = replace(specs[kind], value=specs[kind].value + sp.Rational(1, 10**6))
    assert str(verdict_on(model, wrong).verdict) == "refuted"
