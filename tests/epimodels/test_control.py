"""Control thresholds, limits of R0 and type reproduction numbers, against closed forms."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from checks.errors import NotDerivedError
from checks.formulas.parser import parse_condition, parse_expression
from epimodels import numeric
from epimodels.analyze import analyze
from epimodels.readers import build_model, read_model
from epimodels.structure.domain import NoSuchResultError
from epimodels.structure.model import Model
from epimodels.symbolic.compact import compact_form
from epimodels.symbolic.limits import r0_limits, with_names
from epimodels.symbolic.preparation import prepare
from epimodels.topics import control, effort, host_types, turning
from epiverify.api.analysis_json import analysis_document
from epiverify.reports import analysis_html
from epiverify.text.analysis import analysis_text

LITERATURE = Path(__file__).parent / "literature"
LEAKY = {
    "S": "theta*V + gamma*I - beta*S*I - phi*S",
    "I": "beta*(S + sigma*V)*I - gamma*I",
    "V": "phi*S - theta*V - sigma*beta*V*I",
}


def leaky(sigma):
    values = {"beta": 4, "gamma": 1, "theta": "1/100", "phi": "1/100", "sigma": sigma}
    return build_model(
        LEAKY,
        ["I"],
        bifurcation_parameter="phi",
        values=values,
        conserved=["S + I + V = 1"],
        assume=["sigma < 1"],
    )


def one_class(rate, parameter, **more):
    return build_model({"I": rate}, ["I"], bifurcation_parameter=parameter, **more)


def control_of(model):
    setting = prepare(model).at_values
    return setting, control.measure(setting, turning.measure(setting))


def test_under_a_backward_bifurcation_the_fold_counts():
    analysis = analyze(leaky("1/10"))
    # Solve I' = V' = 0 for phi: with s = S + I + V - I, phi is this function of the prevalence.
    I = np.linspace(0, 0.7, 700_001)
    V = (1 - I - 0.25) / 0.9
    fold = (V * (0.01 + 0.4 * I) / (1 - I - V)).max()
    found = analysis.numeric.control
    assert found.below_one == ((pytest.approx(0.01 * 3 / 0.6), math.inf),)
    assert found.eradicated == ((pytest.approx(fold), math.inf),)
    assert analysis.numeric.effort.factor == pytest.approx(100 * fold)
    assert (found.r0_limit, found.limit_at, found.complete) == (0.4, math.inf, True)
    assert "the bound that counts" in analysis_text(analysis, 200)
    assert "Control thresholds" in analysis_html(analysis)


def test_no_rate_of_vaccination_is_enough_with_a_poor_vaccine():
    analysis = analyze(leaky("1/2"))
    document = json.loads(json.dumps(analysis_document(analysis), allow_nan=False))
    assert document["numeric"]["effort"] is None
    assert document["numeric"]["control"]["eradicated"] == []
    assert document["numeric"]["control"]["r0_limit"] == 2
    assert document["r0_limits"][1] == {
        "at": None,
        "formula": "beta*sigma/gamma",
        "condition": None,
    }
    assert "no admissible value of phi is enough" in analysis.nonexistent["numeric.effort"]
    assert "R0 tends to 2 as phi grows without bound" in analysis_text(analysis, 200)


@pytest.mark.parametrize(
    ("rate", "assume", "expected"),
    [
        ("b*(1 - e*p)", ["p < 1", "e < 1"], {"0": "b/g", "1": "b*(1 - e)/g"}),
        ("b*(1 - p)", ["p < 1"], {"0": "b/g", "1": "0"}),
        ("b + c*exp(-k*p)", [], {"0": "(b + c)/g", "oo": "b/g"}),
        ("b*p/(h + p)", [], {"oo": "b/g"}),
        ("b/p", ["p > g"], {"g": "b/g^2", "oo": "0"}),
    ],
)
def test_limits_of_r0(rate, assume, expected):
    found = r0_limits(one_class(f"({rate})*(1 - I)*I - g*I", "p", assume=assume))
    assert [str(limit.end) for limit in found] == list(expected)
    for limit, formula in zip(found, expected.values(), strict=True):
        assert sp.cancel(limit.value - parse_expression(formula)) == 0


def test_the_limits_of_a_large_model_keep_the_names_that_are_free_of_the_parameter():
    equations = {
        "S": "m - b*S*(I + e*A + f*H) - (m + v)*S + w*V",
        "V": "v*S - s*b*V*(I + e*A + f*H) - (m + w)*V",
        "E": "b*(S + s*V)*(I + e*A + f*H) - (k + q + m)*E",
        "A": "q*E - (g + m)*A",
        "I": "k*E - (g + h + m)*I",
        "H": "h*I - (g + d + m)*H",
        "R": "g*(A + I + H) - m*R",
    }
    model = Model(equations, infected=["E", "A", "I", "H"], bifurcation_parameter="v")
    compact, (b, s, m, e, f, k, q, g, h, d) = compact_form(model), sp.symbols("b s m e f k q g h d")
    times = (e * q / (g + m) + k / (g + h + m) * (1 + f * h / (g + d + m))) / (k + q + m)
    for limit, share in zip(r0_limits(model), (1, s), strict=True):
        value, _ = with_names(limit, model, compact).named
        assert sp.count_ops(value) <= 8
        assert sp.cancel(compact.expanded(value) - share * b * times) == 0


def test_no_limit_is_guessed():
    with pytest.raises(NoSuchResultError):
        r0_limits(one_class("b*(1 - I)*I - g*I", "b"))
    with pytest.raises(NotDerivedError, match="not plain bounds"):
        r0_limits(one_class("b/(1 + p)*(1 - I)*I - g*I", "p", assume=["p^2 < b"]))


def test_type_reproduction_numbers_of_a_virus_with_two_routes():
    analysis = analyze(read_model(LITERATURE / "zika.toml").model)
    direct, by_vector = map(parse_expression, ("bs/(g + mh)", "bh*bv*Nv/(Nh*mv*(g + mh))"))
    people, vectors = analysis.type_reproduction
    assert sp.cancel(people.formula - direct - by_vector) == 0
    assert sp.cancel(vectors.formula - by_vector / (1 - direct)) == 0
    assert (people.condition, vectors.condition) == (sp.true, parse_condition("g + mh > bs"))
    expected = float((direct + by_vector).xreplace(analysis.model.values))
    assert analysis.numeric.type_reproduction[0].share == pytest.approx(1 - 1 / expected)
    assert "T(Iv) = " in analysis_text(analysis)
    assert "Roberts and Heesterbeek" in analysis_html(analysis)


def test_type_numbers_of_three_groups_follow_the_definition():
    K = np.array([[1.5, 0.2, 0.3], [0.4, 0.5, 0.1], [0.2, 0.3, 0.25]])
    equations = {
        f"I{i}": f"b*({' + '.join(f'{k}*I{j}' for j, k in enumerate(row))})*(1 - I{i}) - I{i}"
        for i, row in enumerate(K)
    }
    model = build_model(equations, list(equations), values={"b": 1})
    first, *others = host_types.measure(prepare(model).at_values)
    rest = np.diag([0, 1, 1])
    assert first.value == pytest.approx((K @ np.linalg.inv(np.eye(3) - rest @ K))[0, 0])
    assert [number.value for number in others] == [None, None]


@pytest.mark.parametrize("name", ["tuberculosis", "vertical", "mutation", "cholera"])
def test_two_classes_of_entry_are_not_two_types_of_host(name):
    with pytest.raises(NoSuchResultError):
        host_types.host_types(prepare(read_model(LITERATURE / f"{name}.toml").model).generic)


def test_the_infection_returns_beyond_a_window():
    rate = "8*((1 - p)^2 + p^2)*(1 - I)*I - 5*I"
    found = effort.measure(*control_of(one_class(rate, "p", values={"p": "0.9"}, assume=["p < 1"])))
    assert (found.control, found.target, found.returns_at) == (False, 0.75, 0.25)


def test_a_search_claims_no_proof():
    rate = "3*exp(-I)*(1 + exp(-p))*(1 - I)*I - I"
    setting, found = control_of(one_class(rate, "p", values={"p": 1}))
    assert (found.eradicated, found.complete, found.r0_limit) == ((), False, 3)
    with pytest.raises(NotDerivedError, match="a search found no value") as error:
        effort.measure(setting, found)
    assert not isinstance(error.value, NoSuchResultError)


def test_a_host_that_grows_for_ever_gets_no_effort():
    equations = {"S": "S - b*S*I/(1 + I)", "I": "b*S*I/(1 + I) - 2*I"}
    model = build_model(equations, ["I"], bifurcation_parameter="b", values={"b": 3})
    assert list(numeric.endemic_ranges(model)) == [(1, math.inf)]
    with pytest.raises(NotDerivedError, match="without bound"):
        control_of(model)


def test_endemic_states_end_where_the_disease_wipes_out_its_host():
    equations = {"S": "S*(2 - S - I) - b*S*I/(S + I)", "I": "b*S*I/(S + I) - I"}
    model = build_model(equations, ["I"], bifurcation_parameter="b", values={"b": 2})
    # At rest S/N = 1/b, so N = 3 - b.
    assert list(numeric.endemic_ranges(model)) == [(1, 3)]
