"""How a derivation comes to each verdict, and above all how it does not."""

import time
from dataclasses import replace
from random import Random

import pytest
import sympy as sp

from checks import checker
from checks.deciding import examination
from checks.deciding.batch import decide_all
from checks.deciding.decide import decide
from checks.deciding.examination import Examination
from checks.errors import NotDerivedError
from checks.formulas.calculus import Field, at, partial
from checks.page.claims import Claim
from checks.page.statements import Equal, Exists, Holds, Iff
from checks.search.memory import Memory
from checks.search.prover import Answer

x, y, a = sp.symbols("x y a")
logistic = Field.of({x: a * x * (1 - x)})


def claim(derive, name="test", **details):
    return Claim(name, "A claim", derive, standing=(a > 0,), **details)


def verdict(derive):
    return decide(claim(derive)).verdict


def test_a_statement_about_the_field_carries_the_field():
    def derive(d):
        d.assume(logistic.at_rest(), x > 0)
        return Equal(partial(logistic.ddt(x), x), -a)

    result = decide(claim(derive))
    assert (result.verdict, result.evidence) == ("proved", "certificate")
    assert result.samples > 5
    result.certificate["fields"]["f"]["x"] = "a*x*(1 - x)^3"
    with pytest.raises(checker.RejectedError):
        checker.check(result.certificate)


def test_a_false_lemma_refutes_nothing():
    def derive(d):
        d.lemma("Our own slip.", a > 1)
        return Holds(a > 2)

    result = decide(claim(derive))
    assert (result.verdict, result.counterexample) == ("undecided", None)
    assert "Our own slip" in result.reason


def test_lemmas_alone_need_a_theorem():
    def derive(d, cite=False):
        d.lemma("", a + 1 > 0)
        if cite:
            d.cite("LaSalle", "So it converges.")

    assert verdict(derive) == "undecided"
    assert verdict(lambda d: derive(d, cite=True)) == "proved"


def test_a_lemma_in_an_empty_case_proves_nothing():
    def derive(d):
        with d.case("", a < 0):
            d.lemma("", a > 5)
        d.cite("LaSalle", "")

    assert verdict(derive) == "undecided"


def test_a_lemma_cannot_be_quoted_outside_its_case():
    def derive(d):
        with d.case("", a > 2):
            inside = d.lemma("", a > 1)
        d.claim("", a > 1, using=[inside])

    with pytest.raises(ValueError, match="not assumed here"):
        decide(claim(derive))


def test_a_definition_cannot_hide_a_hole():
    def derive(d):
        d.let("", y, 1 / (a - 1))
        return Holds(sp.Ne(a, 1))

    assert verdict(derive) == "undecided"


@pytest.mark.parametrize(
    ("needed", "expected"), [(a > 1, "conditional"), (a < 5, "refuted"), (a < 0, "refuted")]
)
def test_the_missing_hypothesis_must_mend_the_claim(needed, expected):
    def derive(d):
        d.needs("", needed)
        return Holds(a**2 > a)

    assert verdict(derive) == expected


@pytest.mark.parametrize(("right", "shown"), [(a > 1, "a > 1"), (a > 2, None)])
def test_only_a_proved_correction_is_shown(right, shown):
    def derive(d):
        d.correct("", Iff(a**2 > a, right))
        return Iff(a**2 > a, a < 1)

    result = decide(claim(derive))
    assert (result.verdict, result.correction) == ("refuted", shown)


def test_existence():
    assert verdict(lambda d: Exists(sp.Eq(a**2, 3))) == "proved"
    none = decide(claim(lambda d: Exists(a + 1 < 0)))
    assert (none.verdict, none.evidence) == ("refuted", "certificate")
    assert [goal["statement"] for goal in none.certificate["goals"]] == ["false", "a + 1 < 0"]


@pytest.mark.parametrize(
    ("printed", "truncated", "expected"),
    [("1153.8", False, "reproduced"), ("1153", True, "reproduced"), ("1153", False, "undecided")],
)
def test_printed_digits(printed, truncated, expected):
    assert verdict(lambda d: d.reproduce("", 15000 / 13, printed, truncated)) == expected


def test_lost_and_underived_statements():
    def stuck(d):
        raise NotDerivedError("no formula")

    assert verdict(lambda d: d.unreadable("the limits of a sum")) == "unreadable"
    assert decide(claim(stuck)).reason == "no formula"


@pytest.mark.parametrize(
    ("route", "agrees"),
    [(lambda p: -p[a], True), (lambda p: -1.001 * p[a], False), (lambda p: None, False)],
)
def test_a_route_that_disagrees_or_never_answers_withdraws_the_verdict(route, agrees):
    def derive(d):
        d.cross_check("The slope", at(partial(logistic.ddt(x), x), {x: 1}), route)
        return Holds(a + 1 > 0)

    result = decide(claim(derive))
    assert (result.verdict, result.routes_disagree) == (
        "proved" if agrees else "undecided",
        not agrees,
    )


@pytest.mark.parametrize("proof", [None, {"polynomials": [], "proof": [], "lemmas": False}])
def test_a_lying_prover_is_caught_by_the_samples_or_the_checker(monkeypatch, proof):
    honest = examination.prove

    def lying(goal, *rest):
        return honest(goal, *rest) if goal.statement is sp.false else Answer(True, proof)

    monkeypatch.setattr(examination, "prove", lying)
    result = decide(claim(lambda d: Holds(a < 10)))
    assert (result.verdict, result.routes_disagree) == ("undecided", True)


@pytest.mark.parametrize("has_certificate", [True, False])
def test_a_proof_that_the_checker_rejects_counts_for_nothing(monkeypatch, has_certificate):
    def derive(d):
        lemma = d.lemma("", a**2 + 1 >= 2 * a)
        return lemma.statement if has_certificate else d.reproduce("A half", 0.5, "0.5")

    def shows():
        return {(o.shows, o.evidence) for o in decide(claim(derive)).outcomes.values()}

    assert shows() == {("holds", "certificate")}
    monkeypatch.setattr("checks.search.memory.SEARCHES", Memory(0))
    monkeypatch.setattr("checks.search.problem.write", lambda *_: {"polynomials": [], "proof": []})
    assert shows() == {("holds", "solver")}


def test_the_word_of_z3_is_shown_as_such():
    motzkin = x**4 * y**2 + x**2 * y**4 + 1 >= 3 * x**2 * y**2
    result = decide(claim(lambda d: Holds(motzkin)))
    assert result.verdict == "proved"
    assert (result.evidence == "solver") == (result.certificate is None)


def test_samples_span_magnitudes_near_each_boundary_and_on_both_sides():
    def derive(d):
        d.assume(x > 0, x < a, sp.Eq(y**2, a + x))
        return Iff(a > 3, a**2 > 9)

    found = Examination(claim(derive).derivation(), 60).run()
    (obligation,) = found.findings
    walks = [list(region.walk(Random(0), 60)) for region in found.regions(obligation)]
    assert [{sample[a] > 3 for sample in walk} for walk in walks] == [{True}, {False}]
    samples = [{name: float(value) for name, value in s.items()} for walk in walks for s in walk]
    assert all(s[y] ** 2 == pytest.approx(s[a] + s[x]) and 0 < s[x] <= s[a] for s in samples)
    assert max(s[a] for s in samples) > 1e3 * min(s[a] for s in samples)
    assert min(1 - s[x] / s[a] for s in samples) < 1e-4


def test_one_claims_failure_never_stops_the_rest():
    claims = [
        claim(lambda d: 1 / 0, "crashes"),
        claim(lambda d: time.sleep(600), "hangs"),
        claim(lambda d: Holds(a + 1 > 0), "fine"),
    ]
    results = decide_all(claims, timeout=4)
    assert [result.verdict for result in results] == ["undecided", "undecided", "proved"]
    assert "--timeout" in results[1].reason


def test_a_claim_falls_with_what_it_rests_on():
    true, false = claim(lambda d: Holds(a + 1 > 0), "true"), claim(lambda d: Holds(a > 1), "false")
    claims = [replace(true, id=f"on-{basis}", rests_on=(basis,)) for basis in ("true", "false")]
    claims.append(replace(true, id="circle", rests_on=("circle",)))
    results = decide_all(claims, timeout=60, others={"true": true, "false": false})
    assert [result.verdict for result in results] == ["proved", "undecided", "undecided"]
