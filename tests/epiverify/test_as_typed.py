"""Real-size models, typed as a manuscript and as a program, against their TOML files."""

import json
import random
import re
import tomllib
from pathlib import Path

import pytest
import sympy as sp

from checks.formulas.parser import parse_condition, parse_expression
from epimodels.readers import read_model
from epimodels.symbolic.preparation import with_parameter

TYPED = Path(__file__).with_name("as_typed")
REAL_SIZE = Path(__file__).parents[1] / "epimodels" / "real_size"
SPELT = {
    **{"epsilon": "eps", "kstar": "ks", "rstar": "rs", "dstar": "ds"},
    **{"gamma1": "g1", "gamma2": "g2", "betatildevh": "betatvh", "betavhtilde": "betatvh"},
}


def plain(name):
    return name[0] + name[1:].replace("_", "").lower()


@pytest.fixture
def converted(run, tmp_path):
    """What ``convert`` writes, with `assume` and `conserved`; the TOML file; its names for ours."""

    def convert(typed):
        status, text, err = run("convert", typed)
        assert (status, "warning" in err) == (0, False), err
        original = REAL_SIZE / f"{typed.stem}.toml"
        ours, theirs = tomllib.loads(text), tomllib.loads(original.read_text("utf-8"))
        known = {plain(x): x for x in (*theirs["equations"], *theirs["values"])}
        names = {
            x: known.get(plain(x)) or known[SPELT[plain(x)]]
            for x in (*ours["equations"], *ours["values"])
        }
        added = re.findall(r"(?m)^(?:assume|conserved) = .*\n", original.read_text("utf-8"))
        (path := tmp_path / "converted.toml").write_text("".join(added) + text)
        return path, original, {sp.Symbol(x): sp.Symbol(y) for x, y in names.items()}

    return convert


def assert_same(ours, theirs, names):
    draw = random.Random(0).uniform
    point = {x: sp.Float(draw(0.1, 0.9), 30) for x in names.values()}
    value = ours.xreplace(names).xreplace(point)
    assert float(value) == pytest.approx(float(theirs.xreplace(point)), rel=1e-12)


@pytest.mark.parametrize("typed", sorted(TYPED.iterdir()), ids=lambda path: path.name)
def test_it_is_the_same_model_with_the_same_choices(typed, converted):
    path, original, names = converted(typed)
    ours, theirs = read_model(path).model, read_model(original).model
    assert [names[x] for x in ours.states] == list(theirs.states)
    assert [names[x] for x in ours.infected] == list(theirs.infected)
    assert {names[p]: value for p, value in ours.values.items()} == theirs.values
    assert names[with_parameter(ours, []).bifurcation_parameter] == theirs.bifurcation_parameter
    for x, rate in ours.equations.items():
        assert_same(rate, theirs.equations[names[x]], names)


def test_its_analysis_is_the_same(converted, run):
    path, original, names = converted(TYPED / "covid_svliars.tex")
    ours, theirs = (
        json.loads(run("analyze", file, "--json", "--timeout=300")[1]) for file in (path, original)
    )
    for key in ("r0", "critical_value"):
        assert_same(parse_expression(ours[key]), parse_expression(theirs[key]), names)
    assert parse_condition(ours["backward_iff"]) == parse_condition(theirs["backward_iff"])
    for key in ("r0", "critical_value", "folds", "rc"):
        assert ours["numeric"][key] == pytest.approx(theirs["numeric"][key], rel=1e-8)
    assert ours["numeric"]["direction"] == theirs["numeric"]["direction"] == "backward"
    assert ours["forward_if"] == theirs["forward_if"]
