"""``replay --against``: true certificates of other claims are rejected."""

import json
import shutil
from pathlib import Path

import pytest

SIS = """
infected = ["I"]
[equations]
I = "b*(1 - I)*I - g*I"
[[claims]]
id = "threshold"
r0 = "b/g"
[[claims]]
id = "slip"
r0 = "b*g"
"""
OLD = Path(__file__).parents[1] / "checks" / "stored" / "1-field-proved.json"


@pytest.fixture
def checked(run, tmp_path):
    (model := tmp_path / "sis.toml").write_text(SIS)
    run("check", model, "--out", tmp_path / "out")
    return model, tmp_path / "out" / "certificates"


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("- g*I", "- 2*g*I", "equation of I"),
        ('r0 = "b/g"', 'r0 = "2*b/g"', "formula"),
        ('r0 = "b/g"', 'r0 = "b/g"\nassume = ["b > 1"]', "assumptions"),
        ('"slip"', '"other"', '"other" has no certificate'),
    ],
)
def test_a_changed_file_is_noticed(run, checked, old, new, why):
    model, folder = checked
    assert run("replay", folder, "--against", model)[0] == 0
    model.write_text(SIS.replace(old, new))
    status, output, _ = run("replay", folder, "--against", model)
    assert status == 1 and why in output


def test_swapped_certificates_and_format_1_are_rejected(run, checked):
    model, folder = checked
    one, other = folder / "threshold.json", folder / "slip.json"
    first, second = one.read_text(), other.read_text()
    one.write_text(second), other.write_text(first)
    assert run("replay", folder)[0] == 0
    assert run("replay", folder, "--against", model)[0] == 1
    one.write_text(json.dumps(json.loads(second) | {"id": "threshold"}))
    other.write_text(json.dumps(json.loads(first) | {"id": "slip"}))
    assert "0 accepted" in run("replay", folder, "--against", model)[1]
    one.write_text(first), other.write_text(second), shutil.copy(OLD, folder)
    status, output, _ = run("replay", folder, "--against", model)
    assert status == 1 and "format 1" in output


def test_a_refutation_cannot_be_softened(run, checked):
    model, folder = checked
    slip = folder / "slip.json"
    slip.write_text(json.dumps(json.loads(slip.read_text()) | {"verdict": "conditional"}))
    status, output, _ = run("replay", folder, "--against", model)
    assert status == 1 and "called conditional" in output


def test_the_certificates_of_an_analysis_are_of_its_model(run, tmp_path):
    (model := tmp_path / "sis.toml").write_text(SIS.split("[[claims]]")[0])
    run("analyze", model, "--out", tmp_path / "out")
    assert run("replay", tmp_path / "out", "--against", model)[0] == 0
    model.write_text(model.read_text().replace("- g*I", "- 2*g*I"))
    assert run("replay", tmp_path / "out", "--against", model)[0] == 1


def test_a_paper_needs_all_its_certificates(run, tmp_path):
    run("verify", "safan/eq-5", "--out", tmp_path)
    status, output, _ = run("replay", tmp_path, "--against", "safan", "--json")
    replays = json.loads(output)["certificates"]
    assert status == 1
    assert [one["id"] for one in replays if one["accepted"]] == ["safan/eq-5"]
    assert run("replay", tmp_path, "--against", "nobody")[0] == 2
