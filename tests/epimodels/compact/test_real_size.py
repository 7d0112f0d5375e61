"""Models of the size that is published, against reference values and the limits on length."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import mpmath
import pytest
import sympy as sp

from checks.errors import DisagreementError
from checks.formulas.parser import parse_condition, parse_expression
from checks.formulas.printing import to_text
from epimodels import numeric
from epimodels.analyze import analyze
from epimodels.readers import build_model, read_model
from epimodels.symbolic.compact import Cause, compact_form, forward_if
from epimodels.symbolic.compact.results import formulas_of
from epimodels.symbolic.preparation import prepare
from epimodels.topics import compact, compact_comparison, host_types
from epimodels.topics.compact_values import Values
from epimodels.topics.comparing import CrossCheck
from epimodels.topics.numbers import Numbers
from epimodels.topics.strains import dominant_rival, strain_values
from epiverify.text.analysis import analysis_text

FOLDER = Path(__file__).parents[1] / "real_size"
MODELS = sorted(path.stem for path in FOLDER.glob("*.toml"))
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
WITHOUT_POLYNOMIAL = ("malaria", "two_patches")
WITHOUT_FOLD = ("zika",)
"""Its discriminant is a quartic in its parameter."""


@cache
def setting_of(name):
    return prepare(read_model(FOLDER / f"{name}.toml").model).generic


def compact_of(name):
    return compact_form(setting_of(name).model)


@pytest.mark.parametrize("name", MODELS)
def test_each_result_is_short_and_agrees_with_the_numeric_route(name):
    found = compact_of(name)
    assert found.formulas.keys() >= {"r0", "critical_value", "backward_iff"}
    assert found.equilibria or name in WITHOUT_POLYNOMIAL
    if found.equilibria and len(found.equilibria.coefficients) == 3 and name not in WITHOUT_FOLD:
        assert "fold" in found.formulas or "turning" in found.nonexistent
    centre = found.centre
    results = [*found.formulas.values(), centre.right, centre.left, centre.a, centre.b]
    for result in (*results, found.equilibria and found.equilibria.coordinates):
        formulas = list(formulas_of(result))
        names = found.names_in(*formulas)
        lengths = [len(to_text(f)) for f in (*formulas, *(name.formula for name in names))]
        assert max(lengths, default=0) <= 400
        assert sum(lengths) <= 2500
        assert len(names) <= 30
    assert compact_comparison.compare(CrossCheck(setting_of(name), Numbers()), found)


@pytest.mark.parametrize("name", MODELS)
def test_a_name_uses_only_earlier_ones(name):
    found, model = compact_of(name), setting_of(name).model
    known = {*model.states, *model.parameters, found.equilibria and found.equilibria.variable}
    for each in found.names:
        assert each.formula.free_symbols <= known
        assert each.symbol not in known
        known.add(each.symbol)
    own = [each.symbol for each in found.names if each.symbol in model.definitions]
    assert own == [each.symbol for each in found.names[: len(own)]]


@pytest.mark.parametrize("name", EXPECTED)
def test_reference_values(name):
    found, model = compact_of(name), setting_of(name).model
    for case in EXPECTED[name]["cases"]:
        changes = {sp.Symbol(p): value for p, value in case["set"].items()}
        with mpmath.workdps(50):
            at = Values(found, {**model.values, **changes})
            assert (at(found.reproduction.r0) > 1) == (case["growth_rate"] > 0)
            assert at(found.threshold.value) == pytest.approx(case["critical_value"], rel=1e-6)
            assert at.holds(found.backward_iff) == (case["direction"] == "backward")
            if "fold" in found.formulas and case["direction"] == "backward":
                assert [at(found.turning.fold)] == pytest.approx(case["folds"], rel=1e-6)
            if endemic := found.equilibria:
                roots = [root for root in at.roots(endemic) if root > 0]
                states = [at.with_({endemic.variable: x}).state(endemic.coordinates) for x in roots]
                ours = sorted([state[x] for x in model.states] for state in states)
                theirs = sorted([e["state"][x.name] for x in model.states] for e in case["endemic"])
                assert ours == [pytest.approx(state, rel=1e-6) for state in theirs]


def test_the_quarantine_model_as_worked_by_hand():
    found = compact_of("covid_quarantine")
    by_hand = parse_expression("(1 - eps)*eps*xi - T*(omega + mu + (1 - eps)*xi)^2")
    assert sp.expand(found.backward_iff.gts - found.backward_iff.lts - by_hand) == 0
    assert found.equilibria.coefficients[-1] == parse_expression("(omega + mu + xi)*(1 - R0)")
    assert [route.name for route in found.reproduction.routes] == ["R_Ia", "R_Is", "R_H"]


@pytest.mark.parametrize(
    ("name", "causes", "no_cause"),
    [
        ("covid_quarantine", [{"eps": 1}, {"xi": 0}], {"psi": 0}),
        ("dengue_vaccine", [{"delta_h": 0}], {"eps": 1}),
        ("malaria", [{"delta_h": 0}], {"rho_h": 0}),
        ("measles_treatment", [{"b": 0}, {"c": 0}], {"phi": 0}),
        ("tb_reinfection", [{"psi": 0, "theta": 0}], {"psi": 0}),
    ],
)
def test_causes(name, causes, no_cause):
    found = [{p.name: v for p, v in c.change.items()} for c in forward_if(setting_of(name).model)]
    assert all(cause in found for cause in causes)
    assert no_cause not in found


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("dengue_vaccine", ["delta_h = 0"]),  # Not sigma_h = 0, with which nobody falls ill.
        ("hiv_prep", ["e = 1", "e = 0", "psi = 0", "d = 0"]),  # Nobody need stop short of AIDS.
        ("immune_boosting", ["kappa = 0", "nu = 0"]),  # J may stay infectious.
        ("zika", ["delta = 0"]),
        ("../literature/virus_logistic", []),  # It is never backward.
    ],
)
def test_a_change_that_merely_stops_the_infection_is_no_cause(name, causes):
    assert [to_text(cause.condition) for cause in forward_if(setting_of(name).model)] == causes


def test_a_change_that_leaves_the_bifurcation_backward_is_caught():
    setting = setting_of("dengue_vaccine")
    check = CrossCheck(setting, Numbers(), {"compact": compact_of("dengue_vaccine")})
    with pytest.raises(DisagreementError):
        compact.compare_causes(check, (Cause({sp.Symbol("eps"): 1}, ""),))


@pytest.mark.parametrize(
    ("part", "key"),
    [
        *(("reproduction", key) for key in ("r0", "F")),
        *(("centre", key) for key in ("a", "b")),
        *(("turning", key) for key in ("fold", "rc")),
        ("threshold", "value"),
        ("equilibria", "meaning"),
    ],
)
def test_a_formula_that_is_slightly_wrong_is_caught(part, key):
    found = compact_of("covid_svliars")
    right = getattr(found, part)
    wrong = replace(right, **{key: getattr(right, key) * sp.Rational(1001, 1000)})
    check = CrossCheck(setting_of("covid_svliars"), Numbers())
    with pytest.raises(DisagreementError):
        compact_comparison.compare(check, replace(found, **{part: wrong}))


def test_the_opposite_direction_is_caught():
    found = compact_of("covid_svliars")
    wrong = replace(found, backward_iff=~found.backward_iff)
    with pytest.raises(DisagreementError):
        compact_comparison.compare(CrossCheck(setting_of("covid_svliars"), Numbers()), wrong)


@pytest.mark.parametrize(("name", "count"), [("covid_treatment", 2), ("covid_beds", 1)])
def test_a_class_with_saturated_treatment_is_the_unknown(name, count):
    found, model = compact_of(name), setting_of(name).model
    assert found.equilibria.meaning == sp.Symbol("I")
    assert found.equilibria.polynomial.has(found.reproduction.symbol)
    theirs = numeric.endemic_equilibria(model, model.values)
    assert len(theirs) == count
    with mpmath.workdps(50):
        at, endemic = Values(found, model.values), found.equilibria
        roots = sorted(root for root in at.roots(endemic) if root > 0)
        states = [at.with_({endemic.variable: x}).state(endemic.coordinates) for x in roots]
    ours = [state for state in states if min(state.values()) > 0]
    theirs = sorted((e.state for e in theirs), key=lambda state: state[endemic.meaning])
    assert ours == [pytest.approx(dict(state), rel=1e-7) for state in theirs]


def test_a_fold_in_a_rate_that_may_help_or_harm():
    found, model = compact_of("vaccination_rate"), setting_of("vaccination_rate").model
    with mpmath.workdps(50):
        at = Values(found, model.values)
        assert at.holds(found.backward_iff)
        (turn,) = analyze(model, formulas="none").numeric.folds
        assert at(found.turning.fold) == pytest.approx(turn.value, rel=1e-7)


def test_a_quartic_discriminant_is_given_as_an_equation():
    found, model = compact_of("zika"), setting_of("zika").model
    deadly = {sp.Symbol("delta"): 2, sp.Symbol("theta"): sp.Rational(9, 10)}
    model = replace(model, values={**model.values, **deadly})
    numbers = analyze(model, formulas="none").numeric
    (turn,) = numbers.folds
    with mpmath.workdps(50):
        below, above = (
            Values(found, {**model.values, sp.Symbol("b"): turn.value * k})(
                found.turning.discriminant
            )
            for k in (1 - 1e-6, 1 + 1e-6)
        )
    assert below < 0 < above


def test_a_reservoir_that_sets_its_own_force_never_turns():
    assert "turning" in compact_of("lassa").nonexistent


def test_type_reproduction_numbers_are_in_the_names_of_r0():
    setting = setting_of("zika")
    people, mosquitoes = found = host_types.derive(setting)
    assert people.named == (parse_expression("R_Eh_Eh + R_Eh_Ev*R_Ev_Eh"), sp.true)
    assert mosquitoes.named[1] == parse_condition("R_Eh_Eh < 1")
    assert host_types.compare(CrossCheck(setting, None), found)
    with pytest.raises(DisagreementError):
        host_types.compare(CrossCheck(setting, None), (replace(mosquitoes, named=people.named),))


def test_strains():
    tuberculosis, hiv = compact_of("hiv_tb").strains
    assert (tuberculosis.driven, hiv.driven) == (True, False)
    assert [x.name for x in hiv.classes] == ["J1", "A"]
    assert compact_of("hiv_tb").expanded(hiv.number) == parse_expression("lambda/(alpha1 + mu)")
    assert all(strain.invasion is not None for strain in (tuberculosis, hiv))


def test_a_rival_strain_explains_why_there_is_no_threshold():
    values = strain_values(compact_of("hiv_tb"), setting_of("hiv_tb").model.values)
    assert dominant_rival(values).number == pytest.approx(1.75)
    assert [len(each.invasions) for each in values] == [each.number > 1 for each in values]


def test_the_models_own_names_stay():
    found = compact_of("hepatitis_c")
    assert found.reproduction.V[0, 0] == sp.Symbol("k1")
    assert found.equilibria.variable == sp.Symbol("lambda")


def test_a_chain_of_stages_gets_its_fold():
    stages = [f"I{k}" for k in range(1, 21)]
    force = f"beta*({' + '.join(stages)})"
    rates = {"S": f"mu - mu*S - {force}*S", "R": f"g20*I20 - mu*R - r*{force}*R"}
    for k in range(1, 21):
        inflow = f"g{k - 1}*I{k - 1}" if k > 1 else f"{force}*(S + r*R)"
        rates[f"I{k}"] = f"{inflow} - (g{k} + mu)*I{k}"
    setting = prepare(build_model(rates, stages, bifurcation_parameter="beta")).generic
    found = compact_form(setting.model)
    assert len(to_text(found.turning.fold)) < 200
    assert compact_comparison.compare(CrossCheck(setting, None), found)


def test_long_forms_wait_until_they_are_read():
    finished = []
    analysis = analyze(setting_of("covid_svliars").model, timeout=300, progress=finished.append)
    text = analysis_text(analysis)
    assert "backward if and only if" in text
    assert "endemic_polynomial" in analysis.so_far().skipped
    assert "endemic_polynomial" not in finished
    assert analysis.r0.free_symbols <= set(analysis.model.parameters)
    assert analysis.cross_checked["r0"]
    assert not analysis.skipped


def test_numbers_alone(run):
    status, out, _ = run("analyze", FOLDER / "immune_boosting.toml", "--numbers", "--json")
    document = json.loads(out)
    assert (status, document["r0"], document["compact"]) == (0, None, None)
    expected = EXPECTED["immune_boosting"]["cases"][0]["critical_value"]
    assert document["numeric"]["critical_value"] == pytest.approx(expected)


def test_numbers_need_values(run, tmp_path):
    path = tmp_path / "sis.toml"
    path.write_text('infected = ["I"]\n[equations]\nI = "b*(1 - I)*I - g*I"\n')
    status, _, error = run("analyze", path, "--numbers")
    assert status == 2
    assert "give them to b, g" in error


def test_the_document_can_be_read_back(run):
    status, out, _ = run("analyze", FOLDER / "immune_boosting.toml", "--json", "--timeout", 300)
    document = json.loads(out)
    found, model = document["compact"], setting_of("immune_boosting").model
    values = dict(model.values)
    for name in found["names"]:
        values[sp.Symbol(name["name"])] = parse_expression(name["formula"]).xreplace(values)
    r0, numbers = parse_expression(found["r0"]).xreplace(values), document["numeric"]
    assert (status, float(r0)) == (0, pytest.approx(numbers["r0"]))
    backward = parse_condition(found["backward_iff"]).xreplace(values)
    assert bool(backward) == (numbers["direction"] == "backward")
    assert "nu = 0" in document["forward_if"]


def test_no_name_doubles_one_of_the_authors():
    name = "../manuscripts/tb_vaccine"
    found, defined = compact_of(name), setting_of(name).model.definitions
    ours = [each for each in found.names if each.symbol not in defined]
    assert not any(each.formula in defined for each in ours)
    typeset = [each.symbol.name.replace("_0", "0") for each in found.names]
    assert len(set(typeset)) == len(typeset)
    assert found.reproduction.r0.has(sp.Symbol("S0"), sp.Symbol("V0"))
    assert compact_comparison.compare(CrossCheck(setting_of(name), Numbers()), found)
