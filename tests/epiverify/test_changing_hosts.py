"""Ranges across which the disease-free state changes, against closed forms."""

import math

import numpy as np
import pytest

import epiverify
from epiverify import Model
from epiverify.text.analysis import analysis_text

pytestmark = pytest.mark.filterwarnings("ignore:.*(go negative|do not balance)")


def logistic(incidence="beta*S*I", **values):
    """S = 10*(1 - mu) without infection, so the hosts die out for mu > 1."""
    births = "b*(S + I)*(1 - (S + I)/K)"
    return Model(
        {"S": f"{births} - mu*S - {incidence}", "I": f"{incidence} - (mu + alpha)*I"},
        infected=["I"],
        bifurcation_parameter="mu",
        values={"b": 1, "K": 10, "alpha": 1, "beta": 1} | values,
    )


def disease_free(document):
    curves = [c for c in document["curves"] if c["branch"] == "disease_free"]
    return [c["kind"] for c in curves], [c["points"][-1][0] for c in curves]


@pytest.mark.parametrize("mu", [0.2, 2])
def test_a_diagram_is_the_same_whether_or_not_the_hosts_persist_at_the_files_values(mu):
    found = epiverify.scan(logistic(mu=mu), ("mu", 0.1, 2)).to_json()
    assert found["thresholds"] == pytest.approx([9 / 11])
    assert disease_free(found) == (["unstable", "stable"], pytest.approx([9 / 11, 2]))


def test_a_map_has_no_infection_where_the_hosts_die_out():
    found = epiverify.scan(logistic(mu=2), ("mu", 0.1, 2), ("beta", 0.05, 1)).to_json()
    ((mu, beta),) = (np.transpose(curve["points"]) for curve in found["curves"])
    assert 10 * beta * (1 - mu) == pytest.approx(1 + mu)
    assert [regime["kind"] for regime in found["regimes"]] == ["no infection", "endemic"]
    assert not found["notes"]
    assert min(contour["r0"] for contour in found["contours"]) > 0.01


def test_the_prey_alone_and_then_with_its_predator_until_they_cycle():
    """The predator needs K > 1, and the pair cycles for K > 3 (Rosenzweig 1971)."""
    model = Model(
        {
            "S": "S*(1 - S/K) - 2*S*P/(1 + S) - beta*S*I",
            "P": "2*S*P/(1 + S) - P",
            "I": "beta*S*I - I",
        },
        infected=["I"],
        values={"K": 2, "beta": 0.01},
    )
    found = epiverify.scan(model, ("K", 0.2, 5), vertical="S").to_json()
    assert disease_free(found) == (["stable", "unstable"], pytest.approx([3, 5]))
    capacity, prey = np.vstack([curve["points"] for curve in found["curves"]]).T
    assert prey == pytest.approx(np.minimum(capacity, 1))


@pytest.mark.parametrize("mu", [0.9, 2])
def test_r0_is_zero_at_the_samples_where_the_hosts_die_out(mu):
    result = epiverify.sensitivity(logistic(mu=mu), {"mu": (0.2, 1.4)}, samples=2000)
    document = result.to_json()
    assert (document["samples"]["used"], document["where"]) == (2000, "b > mu")
    assert not result.disagreements
    low, median, _ = document["quantiles"].values()
    assert (low, median) == pytest.approx((0, 10 * 0.2 / 1.8), abs=0.01)


@pytest.mark.parametrize(
    ("beta", "below_one", "unbounded", "enough"),
    [(3, (), ((0.5, 1),), 1), (1.5, ((0.5, 1),), (), 0.5)],
)
def test_culling_that_kills_the_hosts_ends_a_standard_incidence(beta, below_one, unbounded, enough):
    analysis = epiverify.analyze(logistic("beta*S*I/(S + I)", mu=0.2, beta=beta))
    control = analysis.numeric.control
    assert (control.below_one, control.unbounded) == (below_one, unbounded)
    assert (control.eradicated, control.hostless) == (((enough, math.inf),), ((1, math.inf),))
    text = analysis_text(analysis, 200)
    assert "for mu above 1 the hosts die out" in text
    assert "the bound that counts" not in text


def test_r0_is_not_below_one_where_the_hosts_grow_without_bound():
    """S = 1/(1 - b) without infection, and R0 = S/4."""
    equations = {"S": "1 + b*S - S - S*I", "I": "S*I - g*I"}
    model = Model(equations, infected=["I"], bifurcation_parameter="b", values={"b": 0.9, "g": 4})
    control = epiverify.analyze(model).numeric.control
    assert (control.below_one, control.eradicated) == (((0, 0.75),), ((0, 0.75),))
    assert not control.hostless


def test_a_state_that_a_number_picks_is_followed_until_an_allee_effect_ends_it():
    """Without infection, (S - 2)*(10 - S) = 20*h. That gives S = 7 at h = 3/4, and ends at 4/5."""
    model = Model(
        {"S": "S*(S/2 - 1)*(1 - S/10) - h*S - S*I", "I": "S*I - d*I"},
        infected=["I"],
        bifurcation_parameter="h",
        disease_free={"S": 9},
        values={"h": 0.35, "d": 7},
    )
    found = epiverify.scan(model, ("h", 0, 1.2)).to_json()
    assert disease_free(found) == (["unstable", "stable"], pytest.approx([0.75, 1.2]))
    assert epiverify.analyze(model).numeric.control.eradicated == ((0.75, math.inf),)


def test_printed_values_are_read_at_the_state_that_is_stable_there():
    """At the file's K = 2 the predator holds S at 1. Below K = 1 it is gone, and R0 = 2*K.

    There the endemic states have 1/K = 2*u*(1 - u*(u - 1)/5), with u = 1 + 10*I.
    """
    model = Model(
        {
            "S": "S*(1 - S/K) - 2*S*P/(1 + S) - b*S*I*(1 + 10*I)",
            "P": "2*S*P/(1 + S) - P",
            "I": "b*S*I*(1 + 10*I) - I",
        },
        infected=["I"],
        bifurcation_parameter="K",
        values={"K": 2, "b": 2},
    )
    u = 5 / 3
    rc = 1 / (u * (1 - u * (u - 1) / 5))
    printed = [("critical_value", 0.5), ("critical_value", 0.6), ("rc", rc), ("rc", 2)]
    claims = [{"id": f"{of}{x}", "value": {"of": of, "printed": f"{x:.3f}"}} for of, x in printed]
    verdicts = [result.verdict for result in epiverify.check(model, claims)]
    assert verdicts == ["reproduced", "refuted"] * 2
