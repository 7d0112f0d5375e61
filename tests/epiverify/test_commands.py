"""``verify``, ``show``, ``prove`` and ``replay`` as a user runs them."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from checks.page.verdicts import Verdict
from derivations import catalogue
from epiverify.files.certificates import certificate_name


@pytest.mark.parametrize(
    ("arguments", "verdict", "status"),
    [
        (["-x < 0"], "proved", 0),
        (["x/x = 1", "--real", "x"], "refuted", 1),
        (["x > 1", "--assume", "x < 0"], "vacuous", 1),
        (["exp(x) > x^2"], "sampled", 3),
    ],
)
def test_prove_exits_by_its_verdict(run, arguments, verdict, status):
    code, out, _ = run("prove", *arguments, "--json")
    (claim,) = json.loads(out)["claims"]
    assert (claim["verdict"], code) == (verdict, status)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["prove", "x >"], "the statement, column 4"),
        (["verify", "safan/eq-55"], "did you mean safan/eq-5?"),
        (["show", "safan"], "is a paper"),
        (["replay", "nowhere"], "nowhere: there is no such file"),
        (["prove", "x > 0", "--out", os.devnull], "cannot write there"),
        (["prove", "x > 0", "--timeout", "0"], "seconds above 0"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_a_refuted_claim_is_the_expected_result_and_its_certificate_replays(run, tmp_path):
    code, out, _ = run("verify", "villavicencio/direction", "--json", "--out", tmp_path)
    document = json.loads(out)
    (claim,) = document["claims"]
    assert (code, document["format"], claim["verdict"]) == (0, 1, "refuted")
    assert claim["counterexample"].keys() >= {"beta", "sigma", "c", "phi"}
    assert claim["correction"]
    assert (tmp_path / "villavicencio.tex").exists()

    code, out, _ = run("replay", tmp_path / "certificates")
    assert code == 0
    assert "villavicencio/direction: refuted" in out

    (path,) = (tmp_path / "certificates").iterdir()
    path.write_text(path.read_text().replace('"verdict": "refuted"', '"verdict": "proved"'))
    code, out, _ = run("replay", path, "--json")
    assert code == 1
    assert "do not support" in json.loads(out)["certificates"][0]["reason"]


def test_a_claim_that_runs_out_of_time_is_undecided(run):
    code, out, _ = run("verify", "knipl-rost/eq-14", "--timeout", "0.01")
    assert code == 3
    assert "undecided" in out


@pytest.mark.parametrize("command", ["verify", "show"])
def test_a_verdict_that_is_not_the_recorded_one_fails(run, monkeypatch, command):
    (claim,) = catalogue.select(["knipl-rost/eq-6"])
    monkeypatch.setattr(catalogue, "select", lambda _: [replace(claim, expect=Verdict.REFUTED)])
    code, _, err = run(command, claim.id)
    assert code == 1
    assert "is proved, but refuted is on record" in err


def test_show_prints_the_steps(run):
    code, out, _ = run("show", "safan/eq-5")
    assert code == 0
    assert "proved" in out
    assert len(out.splitlines()) > 15


def test_help_imports_no_mathematics():
    script = "import sys; from epiverify.cli import application; application(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"sympy", "numpy", "flint", "z3"} & set(loaded.split())


def test_another_package_named_epimodels_is_named(tmp_path):
    (tmp_path / "epimodels").mkdir()
    (tmp_path / "epimodels" / "__init__.py").touch()
    command = [sys.executable, "-m", "epiverify", "--version"]
    clash = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert clash.returncode == 2
    assert 'another package named "epimodels"' in clash.stderr


def test_no_id_escapes_the_folder_or_takes_anothers_file():
    ids = ["a/b", "a--b", "../x", "x", ".x", "a b", "a%20b", "<script>", "β"]
    names = [certificate_name(name) for name in ids]
    assert len(set(names)) == len(ids)
    assert not any("/" in name or name.startswith(".") for name in names)
