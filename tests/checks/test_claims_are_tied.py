"""A certificate of format 2 is accepted only with every goal that its claim needs."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from checks import checker
from checks.audit.certificates import copy_of, is_accepted
from checks.audit.forgeries import without_goal
from checks.deciding.decide import decide
from checks.page.claims import Claim
from checks.page.typed import typed_claim
from epimodels import meaning

STORED = Path(__file__).parent / "stored"
x = sp.Symbol("x")


def stored(name):
    return json.loads((STORED / f"2-{name}.json").read_text())


@pytest.mark.parametrize("name", ["r0-proved", "direction-refuted", "count-proved"])
def test_no_goal_can_be_dropped(name):
    certificate = stored(name)
    assert is_accepted(certificate)
    for i in range(len(certificate["goals"])):
        assert not is_accepted(without_goal(certificate, i)), i


def test_a_refutation_cannot_be_turned_into_a_proof():
    certificate = stored("direction-refuted")
    failing = next(i for i, goal in enumerate(certificate["goals"]) if goal["shows"] == "fails")
    assert not is_accepted(without_goal(certificate, failing) | {"verdict": "proved"})


def test_the_answer_cannot_be_assumed():
    honest = decide(typed_claim("x > 1", ["x > 1"])).certificate
    forged = copy_of(honest)
    forged["claim"]["parts"][0]["given"] = ["x > 0"]
    assert is_accepted(honest) and not is_accepted(forged)


def test_a_proof_at_some_values_is_no_proof():
    certificate = stored("r0-proved")
    part, witnesses = certificate["claim"]["parts"][0], certificate["witnesses"][0]
    witnesses["where"] = [part["given"].pop()]
    assert checker.outcomes(certificate) == ["open"]
    assert not is_accepted(certificate)


def test_a_theorem_that_is_only_named_shows_in_the_basis():
    def derive(d):
        d.lemma("", x + 1 > 0)
        d.cite("LaSalle", "So everything is stable.")

    result = decide(Claim("a", "Anything", derive, standing=(x > 0,)))
    assert (result.verdict, result.basis) == ("proved", "argument")
    assert "argued (not checked here): So everything" in "\n".join(
        checker.describe(result.certificate)
    )
    for basis in ("theorem", "algebra"):
        hidden = copy_of(result.certificate) | {"basis": basis}
        assert not is_accepted(hidden)
        hidden["claim"]["argument"] = []
        assert not is_accepted(hidden)


def test_a_witness_cannot_break_out_of_its_brackets():
    certificate = stored("r0-proved")
    certificate["witnesses"][0]["r0"] = "1) = 1 or (1"
    with pytest.raises(checker.RejectedError, match="unexpected"):
        checker.check(certificate)


@pytest.mark.parametrize("names", [{"beta": "1"}, {"T": "T + 1"}, {"T": "U", "U": "T"}])
def test_a_name_cannot_smuggle_in_a_hypothesis(names):
    certificate = stored("r0-proved")
    certificate["witnesses"][0]["names"] = names
    with pytest.raises(checker.RejectedError, match="defined twice, or by itself"):
        checker.check(certificate)


@pytest.mark.parametrize("version", [1, 2])
def test_an_odd_root_of_a_negative_number_refutes_nothing(version):
    def refutation(statement):
        certificate = decide(typed_claim("1 = 2")).certificate | {"format": version}
        certificate["claim"]["parts"][0]["statement"] = statement
        certificate["goals"][0]["statement"] = statement
        return certificate

    assert is_accepted(refutation("8 = -2"))
    assert not is_accepted(refutation("(-8)^(1/3) = -2"))


def test_format_1_says_that_it_is_not_tied():
    lines = checker.describe(checker.replay(STORED / "1-field-proved.json"))
    assert "not tied to a claim" in list(lines)[-1]


def test_the_trusted_files_run_alone(tmp_path):
    def run():
        command = [sys.executable, "-I", "-S", "checker.py", str(STORED / "2-r0-proved.json")]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    shutil.copy(checker.__file__, tmp_path)
    assert "not tied to a claim: meaning.py is not at hand" in run().stdout
    shutil.copy(meaning.__file__, tmp_path)
    assert "basis: theorem" in run().stdout
