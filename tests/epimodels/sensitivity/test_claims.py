"""The claims `elasticity` and `value`, each right and wrong."""

from pathlib import Path

import pytest

import epiverify
from epiverify import InputError, Model

ROOT = Path(__file__).parents[3]
SAFAN = ROOT / "examples" / "safan.toml"


def decided(model, **claim):
    (result,) = epiverify.check(model, [{"id": "table", **claim}], timeout=120)
    return result


def test_a_table_of_indices_is_proved_or_corrected():
    table = {"beta": "1", "alpha": "-alpha/(alpha + mu)", "r": 0}
    right, wrong = (decided(SAFAN, elasticity=t) for t in (table, table | {"alpha": "-1"}))
    assert (right.verdict, right.evidence) == ("proved", "certificate")
    assert (wrong.verdict, wrong.evidence) == ("refuted", "certificate")
    assert "-alpha/(alpha + mu)" in wrong.correction


def test_the_root_of_a_vector_host_model_halves_an_index():
    model = Model({"H": "a*(1 - H)*V - g*H", "V": "b*(1 - V)*H - m*V"}, infected=["H", "V"])
    verdicts = [decided(model, elasticity={"a": index}).verdict for index in ("1/2", "1")]
    assert verdicts == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("of", "right", "wrong"),
    [
        ("r0", "0.20", "0.2000"),  # 2/10.015
        ("critical_value", "1e1", "10.1"),
        ("fold", "1.712", "1.713"),  # equation (5)
        ("rc", "1.71e-1", "0.172"),
        ("1/mu", "66.7", "66.6"),
    ],
)
def test_a_number_is_held_to_its_printed_digits(of, right, wrong):
    claims = [{"id": text, "value": {"of": of, "printed": text}} for text in (right, wrong)]
    assert [result.verdict for result in epiverify.check(SAFAN, claims)] == [
        "reproduced",
        "refuted",
    ]


def test_a_fold_that_does_not_exist_is_refuted():
    result = decided(epiverify.load(SAFAN, values={"r": 0}), value={"of": "fold", "printed": "1.7"})
    assert result.verdict == "refuted"
    assert "does not exist" in result.reason


def test_a_hopf_point():
    """The first one in expected.json is at 23.3894."""
    model = ROOT / "tests" / "epimodels" / "real_size" / "immune_boosting.toml"
    claims = [{"id": text, "value": {"of": "hopf", "printed": text}} for text in ("23.39", "23.5")]
    found = epiverify.check(model, claims, timeout=120)
    assert [result.verdict for result in found] == ["reproduced", "refuted"]


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"elasticity": {"I": "1"}}, "is a compartment"),
        ({"elasticity": {}}, "at least one parameter"),
        ({"value": {"of": "r0"}}, "expected a table"),
        ({"value": {"of": "r0", "printed": "about 2"}}, "as it is printed"),
        ({"value": {"of": "peak", "printed": "2"}}, '"peak" is not in the model'),
    ],
)
def test_bad_claims_are_refused(claim, message):
    with pytest.raises(InputError, match=message):
        decided(SAFAN, **claim)


def test_an_index_is_decided_at_real_size():
    model = ROOT / "tests" / "epimodels" / "real_size" / "covid_quarantine.toml"
    index = "xi*(1 - eps)/(omega + mu + (1 - eps)*xi) - xi/(omega + mu + xi)"
    verdicts = [decided(model, elasticity={"xi": text}).verdict for text in (index, "-1")]
    assert verdicts == ["proved", "refuted"]
