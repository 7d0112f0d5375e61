"""A model file of format 1 still opens, and its JSON keeps each field that it had in format 1."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored"
MODEL = STORED / "1-manuscript.toml"


def stored(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def test_the_verdicts_keep_their_fields(run):
    now = json.loads(run("check", MODEL, "--json")[1])
    then = stored("1-results.json")
    assert now["format"] == then["format"]
    for old, new in zip(then["claims"], now["claims"], strict=True):
        assert old.keys() <= new.keys()
        for key in ("id", "verdict", "evidence", "correction", "hypothesis"):
            assert new[key] == old[key]


def test_the_analysis_keeps_its_fields(run):
    now = json.loads(run("analyze", MODEL, "--json")[1])
    then = stored("1-analysis.json")
    for key in then.keys() - {"numeric", "cross_checked"}:
        assert now[key] == then[key], key
    assert then["numeric"].keys() <= now["numeric"].keys()
    for key in ("r0", "critical_value", "folds", "rc", "effort"):
        assert now["numeric"][key] == pytest.approx(then["numeric"][key])
