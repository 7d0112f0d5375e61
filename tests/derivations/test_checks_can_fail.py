"""The headline results turn to `refuted` when the printed formula or the model is changed."""

import json
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest

from checks.audit.formulas import mutants
from checks.audit.mutants import Fate, audit
from checks.deciding.decide import decide
from checks.page.statements import Equal, Iff
from derivations.catalogue import AllClaims, select

HEADLINES = ["knipl-rost/eq-11", "knipl-rost/eq-14", "safan/eq-5", "villavicencio/normal-form"]


@pytest.mark.parametrize("name", HEADLINES)
def test_one_changed_sign_is_refuted(name):
    claim = AllClaims()[name]

    def misprinted(d):
        if (last := claim.derive(d)) is not None:
            d.claim("", last)
        printed = [
            o for o in d.obligations if o.role == "claim" and isinstance(o.statement, Equal | Iff)
        ]
        target, statement = next(
            (o, mutant) for o in printed for mutant in mutants(o.statement, "sign", 1, Random(0))
        )
        d.entries[d.entries.index(target)] = replace(target, statement=statement)

    result = decide(replace(claim, derive=misprinted), 200)
    assert (result.verdict, result.evidence) == ("refuted", "certificate"), result.reason
    assert result.counterexample


# The model is changed before the paper's modules are imported, so all is derived anew from it.
WITHOUT_A_TERM = """
import importlib.util, json, sys
from checks.deciding.decide import decide
from checks.formulas.parser import parse_expression
from derivations.catalogue import AllClaims, package_of


name, terms = sys.argv[1], json.loads(sys.argv[2])
source = importlib.util.find_spec(package_of(name.split("/")[0]) + ".model")
code = source.loader.get_source(source.name)
assert code.count(terms[0]) == 1, code.count(terms[0])
module = sys.modules[source.name] = importlib.util.module_from_spec(source)
exec(code.replace(*terms), vars(module))
print(json.dumps(decide(AllClaims()[name], 200).to_json()))
"""


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("knipl-rost/eq-11", "phi) * V + omega", "phi) * V"),
        ("knipl-rost/eq-14", "V) * I - (mu + gamma) * I", "V) * I - mu * I"),
        ("safan/eq-5", "(S0 + r * S1) * I - (alpha + mu) * I", "(S0 + r * S1) * I - mu * I"),
        ("villavicencio/normal-form", "V: -sigma * beta * V * I / N + phi", "V: phi"),
    ],
)
def test_a_dropped_term_is_refuted(name, before, after):
    command = [sys.executable, "-c", WITHOUT_A_TERM, name, json.dumps([before, after])]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["verdict"] == "refuted", result["reason"]
    assert result["counterexample"]


@pytest.mark.parametrize("claim", Random(0).sample(select(), 6), ids=lambda claim: claim.id)
def test_a_seeded_sample_of_the_audit(claim):
    assert [m for m in audit(claim, seed=0, count=1) if m.fate is Fate.SURVIVED] == []


def test_the_audit_notices_a_checker_that_accepts_anything(monkeypatch):
    claim = AllClaims()["knipl-rost/eq-6"]
    assert Fate.CAUGHT in {mutant.fate for mutant in audit(claim, seed=0, count=1)}
    monkeypatch.setattr("checks.checker.check", lambda certificate: None)
    survivors = {m.kind for m in audit(claim, seed=0, count=1) if m.fate is Fate.SURVIVED}
    assert survivors >= {"verdict", "proof of a false mutant"}
