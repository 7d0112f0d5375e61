"""`epiverify sensitivity` as a user meets it."""

import csv
import json
from pathlib import Path

import pytest
import sympy as sp

import epiverify
from epiverify import InputError, Model

EXAMPLES = Path(__file__).parents[2] / "examples"
SAFAN = EXAMPLES / "safan.toml"


def sis(rate="b*(1 - I)*I - (g + m)*I", **more):
    return Model({"I": rate}, infected=["I"], **more)


def test_ranges_vary_alone_and_the_files_hold_the_same_numbers(run, tmp_path):
    options = ["--range", "beta=1:3", "--range", "r=2:9", "--json", "--out", tmp_path]
    status, out, _ = run("sensitivity", SAFAN, *options)
    document = json.loads(out)
    assert status == 0
    assert document["elasticities"]["alpha"] == {
        "formula": "-alpha/(alpha + mu)",
        "value": pytest.approx(-10 / 10.015),
        "sign": "negative",
    }
    assert document["prcc"] == pytest.approx({"beta": 1, "r": 0})
    assert document["sobol"]["beta"]["total"] == pytest.approx(1, abs=0.01)
    rows = {row["parameter"]: row for row in csv.DictReader((tmp_path / "sensitivity.csv").open())}
    assert float(rows["beta"]["total"]) == document["sobol"]["beta"]["total"]
    assert rows["alpha"]["formula"].startswith("'-") and rows["alpha"]["prcc"] == ""
    assert (tmp_path / "figures" / "sensitivity.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figures" / "sensitivity.png").read_bytes().startswith(b"\x89PNG")
    assert "figures/sensitivity.svg" in (tmp_path / "sensitivity.html").read_text("utf-8")


@pytest.mark.parametrize(("of", "divisor"), [("fold", "1"), ("rc", "alpha + mu")])
def test_the_elasticities_of_the_fold_are_those_of_equation_5(of, divisor):
    result = epiverify.sensitivity(SAFAN, {"r": (0.5, 3)}, of=of, samples=500)
    formula = sp.S(f"(sqrt(mu*(r - 1)) + sqrt(alpha))**2/r/({divisor})")
    for p, found in result.elasticities.items():
        exact = float((p * formula.diff(p) / formula).xreplace(result.model.values))
        assert found.value == pytest.approx(exact, abs=1e-6)
    assert result.indices.absent == pytest.approx(500 * 0.5015 / 2.5, abs=1)
    assert f"At {result.indices.absent} of 500 samples no turning point was found" in str(result)


def test_samples_without_infection_count_as_zero_and_are_reported():
    model = sis(values={"b": 3, "g": 1, "m": 1})
    result = epiverify.sensitivity(model, {"b": (1, 5)}, of="prevalence", samples=400)
    assert (result.value, result.indices.ended) == (pytest.approx(1 / 3), 100)
    assert "At 100 of 400 samples no endemic state" in result.warnings[0]


def test_a_seed_repeats_a_study():
    first, again, other = (epiverify.sensitivity(SAFAN, samples=100, seed=k) for k in (5, 5, 6))
    assert first.to_json() == again.to_json()
    assert first.indices.prcc != other.indices.prcc


def test_prcc_is_said_to_mislead_at_a_hump():
    model = sis("b*v*(1 - I)*I - (1 + v^2)*I", values={"b": 3, "v": 1})
    result = epiverify.sensitivity(model, {"v": (0.3, 3)}, spread=0.1, samples=2000)
    assert result.to_json()["not_monotone"] == ["v"]
    assert "PRCC misleads for v" in str(result)


def test_a_parameter_that_is_zero_can_have_a_range():
    model = sis(values={"b": 3, "g": 1, "m": 0})
    document = epiverify.sensitivity(model, {"m": (0, 1)}, samples=200).to_json()
    assert [e["value"] for e in document["elasticities"].values()] == pytest.approx([1, -1, 0])
    assert document["quantiles"]["0.5"] == pytest.approx(2, abs=0.01)


def test_ranges_that_move_nothing_are_said_to():
    result = epiverify.sensitivity(SAFAN, {"r": (1, 2)})
    assert result.to_json()["prcc"] == {}
    assert "do not move R0" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--range beta=3:1", "is empty"),
        ("--range beta=1", "not of the form NAME=LOW:HIGH"),
        ("--range beta=-1:1", "no parameter is negative"),
        ("--range beat=1:2", 'did you mean "beta"'),
        ("--range I=1:2", "is a compartment"),
        ("--spread 25", "spread: give a share"),
        ("--of peak", "is not one of r0, rc, fold, prevalence"),
        ("--seed -1", "seed: give a whole number"),
        ("--samples 5000000", "from 100 to 1000000"),
        ("--samples 900000 --of fold", "the limit is 714285"),
        ("--set r=0.5 --of fold", "no turning point was found"),
    ],
)
def test_bad_input_gets_one_message(run, options, message):
    status, out, error = run("sensitivity", SAFAN, *options.split())
    assert (status, out) == (2, "")
    assert message in error.splitlines()[-1]
    assert "Traceback" not in error


def test_what_cannot_be_sampled_is_refused():
    with pytest.raises(InputError, match="no value for g, m"):
        epiverify.sensitivity(sis(), {"b": (1, 2)})
    with pytest.raises(InputError, match=r"only 0 samples .* \(b < 1\)"):
        epiverify.sensitivity(
            sis(assume=["b < 1"], values={"b": 0.5, "g": 1, "m": 1}), {"b": (1, 2)}
        )
    with pytest.raises(InputError, match="there is no R0"):
        epiverify.sensitivity(sis("m + b*(1 - I)*I - g*I", values={"b": 2, "g": 1, "m": 0.1}))
