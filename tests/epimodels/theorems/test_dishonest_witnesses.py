"""Witnesses chosen in bad faith. The prover does its best for each, and must not succeed."""

import pytest
import sympy as sp

from checks import checker
from checks.deciding.decide import decide
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from checks.page.theorem import Theorem

S, I, b, m = sp.symbols("S I b m")


def verdict(theorem, *given):
    def derive(d):
        d.claim("", theorem)

    return str(decide(Claim("a", "", derive, standing=given)).verdict)


def needs(part, witnesses, field):
    checker.Work.left = checker.MAX_WORK
    return checker.examine({"given": [], "field": "f", **part}, witnesses, {"f": field})[0]


@pytest.mark.parametrize("root", ["sqrt(1 - b)", "sqrt (1 - b)", "log  (1 - b)"])
def test_a_name_does_not_narrow_the_hypotheses(root):
    """I grows if b > 1."""
    claim = {"field": Field.of({I: (b - 1) * I}), "value": I}
    assert verdict(Theorem("lyapunov", claim), b > 0, b < 1) == "proved"
    assert verdict(Theorem("lyapunov", claim, {"names": {"z": root}}), b > 0) != "proved"


def test_the_disease_free_state_does_not_set_a_parameter():
    """S runs away from 1, but would not with m = -1."""
    claim = {"field": Field.of({S: m * (S - 1), I: -I}), "infected": [I], "value": "disease_free"}
    state, split = {S: 1, I: 0}, {"new": {I: 0}, "K": [[0]], "r0": 0}
    honest = Theorem("stable", claim, {"state": state, **split})
    forged = Theorem("stable", claim, {"state": state | {m: -1}, **split})
    assert verdict(honest, m < 0) == "proved"
    assert verdict(forged, m > 0) != "proved"


def test_only_the_totals_can_eliminate_a_class():
    """The saddle is unstable, though not on the line I = 0."""
    claim = {"field": Field.of({S: -m * S, I: m * I}), "state": {S: 0, I: 0}}
    forged = Theorem("unstable", claim, {"where": ["I = 0"], "gone": {I: 0}})
    assert verdict(Theorem("unstable", claim), m > 0) == "proved"
    assert verdict(forged, m > 0) != "refuted"


def test_growth_is_shown_for_the_true_linearisation():
    """A table in place of a row has a key, which is 1, and a value, which is -1."""
    region = {"gaps": ["I"], "matrix": [["-1"]], "weights": ["1"], "size": ["1"], "divisors": []}
    witnesses = {
        "names": {"one": "1"},
        "state": {"I": "0"},
        "region": region,
        "growth": {"gaps": ["I"], "matrix": [{"one": "-1"}], "weights": ["1"]},
        "inside": {"I": "1"},
        "endemic": {"I": "I_star"},
        **{key: [] for key in ("without", "feeds", "steps")},
    }
    claim = {"field": Field.of({I: -I}), "infected": [I], "value": "endemic"}
    assert verdict(Theorem("globally_stable", claim, witnesses)) != "proved"


@pytest.mark.parametrize(
    "disguised", [{"matrix": [{"I": "0"}]}, {"weights": {"I": "0"}}, {"size": {"I": "0"}}]
)
def test_a_class_cannot_pass_for_a_constant(disguised):
    region = {"gaps": ["I"], "matrix": [["-1"]], "weights": ["1"], "size": ["1"], "divisors": []}
    part = {"kind": "attracts", "state": {"I": "0"}}
    assert needs(part, {"region": region, "steps": []}, {"I": "-I"})
    with pytest.raises(ValueError, match="should be constant"):
        needs(part, {"region": region | disguised, "steps": []}, {"I": "-I"})


def test_a_root_is_not_counted_twice():
    """The text "13" unpacks as the interval from 1 to 3."""
    family = {"absent": [], "variable": "I", "state": {}, "bounds": [], "coefficients": [1, -2]}
    claim = {"field": Field.of({I: I * (2 - I)}), "infected": [I]}

    def counted(*intervals):
        witnesses = {"families": [family | {"intervals": intervals}], "count": len(intervals)}
        return verdict(Theorem("endemic_count", claim | {"value": len(intervals)}, witnesses))

    assert counted([1, 3]) == "proved"
    assert counted("13", "13") != "proved"


def test_a_kink_refutes_nothing():
    part = {"kind": "lyapunov", "value": "max(I, 1)"}
    [claimed] = [n for n in needs(part, {}, {"I": "-I"}) if n.role == "claim"]
    goal = {"role": "claim", "hypotheses": list(claimed.given), "statement": claimed.statement}
    goal |= {"shows": "fails", "point": {"values": {"I": "1", "#0": "0"}}}
    with pytest.raises(checker.RejectedError):
        checker.check_goal(goal, [], checker.frozen({"f": {"I": "-I"}}), False)
