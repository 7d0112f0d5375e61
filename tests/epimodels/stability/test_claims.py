"""Claims of stability, decided with no hint. Each R0 here is the textbook's."""

import copy
import os
from pathlib import Path

import pytest

from checks import checker
from checks.deciding.decide import decide
from checks.errors import InputError
from epimodels import numeric
from epimodels.check import claims_for
from epimodels.numeric.dynamics.attraction import draws_back, limits, starts
from epimodels.readers.claims import build_claims
from epiverify import Model, load

THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
HERE = Path(__file__).parent
FOLDERS = (HERE / "models", HERE.parent / "literature", HERE.parent / "real_size")
R0 = {
    "sir": "beta*Lambda/(mu*(gamma + delta + mu))",
    "seir": "beta*sigma/((sigma + mu)*(gamma + mu))",
    "virus": "beta*s*k/(d*a*u)",
    "host_vector": "sqrt(bh*bv*Lh*Lv*e/(mh*mv^2*(e + mv)*(g + d + mh)))",
    "water": "Lambda*(bh + be*xi/(K*delta))/(mu*(gamma + mu))",
    "sirs": "beta*Lambda/(mu*(gamma + delta + mu))",
    "sis": "beta*Lambda/(mu*(gamma + delta + mu))",
    "standard": "beta*sigma/((sigma + mu)*(gamma + delta + mu))",
    "strains": "max(b1/(g1 + mu), b2/(g2 + mu))*Lambda/mu",
    "leaky": "beta*(mu + theta + sigma*phi)/((mu + c)*(mu + theta + phi))",
    "reinfection": "beta*Lambda*k/(mu*(k + mu)*(r + mu))",
    "waning": "beta/(gamma + mu)",
    "waning_open": "beta/(gamma + mu)",
    "immune_boosting": "beta/(gamma + mu)",
    "summed": "beta/(gamma + mu)",
}
_K5 = "(g5 + r5 + mu)"
_K4 = f"(g4 + r4 + mu - g4*r5/{_K5})"
_K3 = f"(g3 + r3 + mu - g3*r4/{_K4})"
_K2 = f"(g2 + r2 + mu - g2*r3/{_K3})"
R0["stages"] = (
    f"Lambda/mu*(b1 + g1*(b2 + g2*(b3 + g3*(b4 + g4*b5/{_K5})/{_K4})/{_K3})/{_K2})"
    f"/(g1 + mu - g1*r2/{_K2})"
)
CLASSICAL = ["sir", "seir", "virus", "host_vector", "water", "sirs", "sis", "summed"]


def model_of(name):
    return load(next(p for folder in FOLDERS if (p := folder / f"{name}.toml").exists()))


def verdict(name, assume=None, **claim):
    model = model_of(name)
    assume = [assume.replace("R0", R0.get(name, ""))] if assume else []
    [stated] = claims_for(model, build_claims([{"id": "a", "assume": assume, **claim}], model))
    return decide(stated)


def assert_proved(result):
    assert (str(result.verdict), result.basis) == ("proved", "theorem"), result.reason
    assert result.evidence == "certificate"


@pytest.mark.parametrize("name", [*CLASSICAL, "standard", "strains", *["stages"] * THOROUGH])
def test_the_disease_dies_out_below_the_threshold(name):
    result = verdict(name, "R0 < 1", globally_stable="disease_free")
    assert_proved(result)
    assert any("seeded starts" in text for text in result.cross_checks)


@pytest.mark.parametrize("name", [*CLASSICAL, "stages"])
def test_the_endemic_state_attracts_above_it(name):
    result = verdict(name, "R0 > 1", globally_stable="endemic")
    assert_proved(result)
    assert any("seeded starts" in text for text in result.cross_checks)


@pytest.mark.parametrize("name", ["seir", "host_vector"])
def test_the_threshold_itself_is_covered_by_lasalle(name):
    result = verdict(name, "R0 <= 1", globally_stable="disease_free")
    assert_proved(result)
    assert "LaSalle" in result.cites


def split(result, model):
    point = result.counterexample
    return {p: point[p] for p in model.parameters}, {x: point[x] for x in model.states}


@pytest.mark.parametrize("name", ["leaky", "reinfection"])
def test_a_backward_bifurcation_refutes_extinction(name):
    result, model = verdict(name, "R0 < 1", globally_stable="disease_free"), model_of(name)
    assert (str(result.verdict), result.evidence) == ("refuted", "certificate")
    values, state = split(result, model)
    assert all(rate.xreplace(values | state) == 0 for rate in model.equations.values())
    assert min(state.values()) > 0
    assert numeric.r0(model, values) < 1
    assert result.correction_assumes


@pytest.mark.parametrize(
    ("name", "kind"),
    [("waning", "globally_stable"), ("waning_open", "stable"), ("immune_boosting", "stable")],
)
def test_immunity_that_wanes_in_stages_can_oscillate(name, kind):
    result, model = verdict(name, "R0 > 1", **{kind: "endemic"}), model_of(name)
    assert (str(result.verdict), result.evidence) == ("refuted", "certificate")
    assert max(z.real for z in numeric.eigenvalues(model, *split(result, model))) > 0


@pytest.mark.parametrize("kind", ["stable", "globally_stable"])
@pytest.mark.parametrize("assume", [None, "R0 < 101/100"])
def test_too_weak_a_hypothesis_is_refuted(kind, assume):
    assert str(verdict("sir", assume, **{kind: "disease_free"}).verdict) == "refuted"


def test_a_single_strain_can_refute():
    first = "b1*Lambda < mu*(g1 + mu)"
    result = verdict("strains", first, globally_stable="disease_free")
    point = {x.name: value for x, value in result.counterexample.items()}
    assert (str(result.verdict), point["I1"], point["I2"] > 0) == ("refuted", 0, True)
    assert str(verdict("strains", "R0 > 1", stable="endemic").verdict) == "refuted"


def test_an_endemic_state_does_not_attract_below_the_threshold():
    assert str(verdict("sir", "R0 > 99/100", globally_stable="endemic").verdict) == "refuted"


def test_local_stability_needs_no_global_argument():
    for result in (
        verdict("leaky", "R0 < 1", stable="disease_free"),
        verdict("seir", stable="endemic"),
    ):
        assert_proved(result)
        assert any("seeded starts" in text for text in result.cross_checks)


def test_solutions_return_to_a_sink_alone():
    model = model_of("sir")
    [endemic] = numeric.endemic_equilibria(model)
    assert draws_back(model, {}, endemic.state, ())
    assert not draws_back(model, {}, numeric.disease_free_state(model), ())


def test_a_dose_may_saturate_exponentially():
    dose = "b*S*(1 - exp(-a*B))"
    equations = {"S": f"L - {dose} - m*S", "I": f"{dose} - (g + m)*I", "B": "x*I - e*B"}
    model = Model(equations, infected=["I", "B"])
    claim = {"id": "a", "assume": ["a*b*L*x < m*e*(g + m)"], "globally_stable": "disease_free"}
    assert_proved(decide(*claims_for(model, build_claims([claim], model))))


def test_an_open_case_names_the_families_that_were_tried():
    result = verdict("standard", "R0 > 1", globally_stable="endemic")
    assert str(result.verdict) == "undecided"
    assert "Volterra" in result.reason
    assert "Dulac" in result.reason


def test_a_bound_is_invariant_only_with_the_one_that_it_follows_from():
    water, hosts = "B <= xi*Lambda/(delta*mu)", "S + I + R <= Lambda/mu"
    assert_proved(verdict("water", invariant=f"{water} and {hosts}"))
    result = verdict("water", invariant=water)
    assert str(result.verdict) == "refuted"
    point = {x.name: value for x, value in result.counterexample.items()}
    assert point["xi"] * point["I"] > point["delta"] * point["B"]


def test_a_function_that_rises_only_outside_the_region_is_conditional():
    result = verdict("sir", "R0 < 1", lyapunov="I")
    assert str(result.verdict) == "conditional"
    assert result.hypothesis == "I + R + S <= Lambda/mu"
    within = verdict("sir", "R0 < 1", lyapunov="I", within="S <= Lambda/mu")
    assert str(within.verdict) == "proved"


def test_one_that_rises_inside_is_refuted_there():
    result = verdict("sir", lyapunov="I")
    point = {x.name: value for x, value in result.counterexample.items()}
    assert str(result.verdict) == "refuted"
    assert point["S"] + point["I"] + point["R"] <= point["Lambda"] / point["mu"]


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"stable": "origin"}, 'expected "disease_free" or "endemic"'),
        ({"stable": "endemic", "within": "S < 1"}, "goes only with"),
        ({"invariant": "X < 1"}, "not in the model"),
    ],
)
def test_a_malformed_claim_is_refused(claim, words):
    with pytest.raises(InputError, match=words):
        build_claims([{"id": "a", **claim}], model_of("sir"))


@pytest.fixture(scope="module")
def certificate():
    return verdict("sir", "R0 > 1", globally_stable="endemic").certificate


@pytest.mark.parametrize(
    "forge",
    [
        lambda w: w["steps"].pop(),
        lambda w: w["without"].pop(),
        lambda w: w["feeds"].pop(),
        lambda w: w["facts"].pop(),
        lambda w: w["region"].update(size=["0"]),
        lambda w: w["endemic"].update(S="mu"),
        lambda w: w["growth"].update(weights=["0"]),
    ],
)
def test_a_proof_with_a_step_left_out_is_rejected(certificate, forge):
    checker.check(certificate)
    forged = copy.deepcopy(certificate)
    forge(forged["witnesses"][0])
    with pytest.raises(checker.RejectedError):
        checker.check(forged)


def test_the_cross_check_integrates_from_near_the_faces():
    model = model_of("sir")
    ends = limits(model, {}, 40, ())
    assert len(ends) > 2
    for end in ends:  # S = (gamma + delta + mu)/beta, and not the disease-free 40
        assert float(end[model.states[0]]) == pytest.approx(15)
    assert min(min(start.values()) for start in starts(model, {}, 40, (), 4)) < 1e-3


@pytest.mark.parametrize("function", ["abs(S + I + R - Lambda/mu)", "max(S + I + R, Lambda/mu)"])
def test_a_function_is_not_refuted_by_its_kink(function):
    """N' = Lambda - mu*N, so both fall or stay."""
    result = verdict("water", lyapunov=function)
    assert (str(result.verdict), "no derivative" in result.reason) == ("undecided", True)
    smooth = verdict("water", lyapunov=function, within="S + I + R > Lambda/mu")
    assert str(smooth.verdict) == "proved"


def test_a_function_with_a_kink_is_refuted_where_it_rises():
    result = verdict("sir", lyapunov="abs(S - Lambda/mu)")
    point = {x.name: value for x, value in result.counterexample.items()}
    assert str(result.verdict) == "refuted"
    assert point["S"] != point["Lambda"] / point["mu"]


@pytest.mark.parametrize(
    "equations",
    [
        {"I": "b*I*(1 - I) - g*I"},
        {"I": "b*I*(N - I)/N - g*I"},
        {"R": "p*I - w*R", "I": "b*I*(1 - I - R) - g*I"},
    ],
)
def test_the_susceptible_class_may_be_eliminated(equations):
    model = Model(equations, infected=["I"])
    claims = [
        {"id": "a", "assume": ["b <= g"], "globally_stable": "disease_free"},
        {"id": "b", "assume": ["b > g"], "globally_stable": "endemic"},
        {"id": "c", "assume": ["b < 1.01*g"], "globally_stable": "disease_free"},
    ]
    dies, persists, wrong = map(decide, claims_for(model, build_claims(claims, model)))
    assert_proved(dies)
    assert_proved(persists)
    assert str(wrong.verdict) == "refuted"
