"""No result of an analysis contradicts its own numbers, on seeded models from the usual parts."""

import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from epimodels import numeric
from epimodels.analyze import analyze
from epimodels.numeric.arithmetic.conditions import holds_at
from epimodels.readers import build_model

CONTACTS = ("beta", "beta*(1 + k*I)", "beta/(1 + k*I)", "beta*k/(1 + k^2)", "beta/(S + I + R)")
BIRTHS = ("mu - mu*S", "mu - (mu + v)*S", "v*S*(1 - S)", "mu - mu*S + v*I")
RECOVERY = ("g*I", "g*I + h*I/(1 + c*I)")
IMMUNITY = ("0", "w*R", "reinfection")
VALUES = st.sampled_from(["1/10", "1/2", "1", "2", "3", "7", "20"])


@st.composite
def models(draw):
    contact, births, recovery, loss = (
        draw(st.sampled_from(options)) for options in (CONTACTS, BIRTHS, RECOVERY, IMMUNITY)
    )
    again, waning = (f"w*{contact}*R*I", "0") if loss == "reinfection" else ("0", loss)
    equations = {
        "S": f"{births} - {contact}*S*I + {waning}",
        "I": f"{contact}*S*I + {again} - ({recovery}) - mu*I",
        "R": f"{recovery} - {again} - {waning} - mu*R",
    }
    names = [p.name for p in build_model(equations, ["I"]).parameters]
    parameter = draw(st.sampled_from(names))
    return build_model(
        equations,
        ["I"],
        bifurcation_parameter=parameter,
        values={name: draw(VALUES) for name in names} | {parameter: draw(VALUES)},
        assume=draw(st.sampled_from([[], [f"{parameter} < 21"]])),
    )


def inside(spans, value):
    return any(low < value < high for low, high in spans)


@pytest.mark.filterwarnings("ignore:.*do not balance")
@settings(max_examples=settings().max_examples // 2)
@given(models())
def test_no_result_contradicts_the_numbers(model):
    analysis = analyze(model, timeout=60)
    numbers, p, values = analysis.numeric, analysis.parameter, analysis.model.values
    assert not analysis.disagreements, analysis.undecided

    def holds(name):
        conditions = (analysis.conditions.get(key, sp.true) for key in (name, "disease_free"))
        return all(holds_at(condition, values) for condition in conditions)

    def number(formula):
        return pytest.approx(float(numeric.evaluate(formula, values)), rel=1e-9)

    critical = [c.value for c in numbers.critical_values or ()]
    for value in critical:
        assert float(numeric.r0(analysis.model, {p: value})) == pytest.approx(1)
    if analysis.critical_value is not None and holds("critical_value"):
        assert critical == [number(analysis.critical_value)]
        if analysis.backward_iff is not None and numbers.direction in ("forward", "backward"):
            assert holds_at(analysis.backward_iff, values) == (numbers.direction == "backward")
    elif analysis.critical_value is not None or "critical_value" in analysis.nonexistent:
        assert not critical

    turns = [turn.value for turn in numbers.folds or () if min(turn.state.values()) > 0]
    if analysis.fold and holds("fold"):
        assert number(analysis.fold.value) in turns
    if "fold" in analysis.nonexistent:
        assert not turns

    if control := numbers.control:
        edges = [end for span in control.eradicated for end in span if 0 < end < math.inf]
        trials = [float(values[p]), *(end * side for end in edges for side in (0.9999, 1.0001))]
        for value in (x * 1.000001 for x in (*trials, 0.013, 0.77, 17.3)):
            if inside(control.admissible, value):
                states = numeric.endemic_equilibria(analysis.model, {p: value})
                invades = numeric.growth_rate(analysis.model, {p: value}) > 0
                assert inside(control.eradicated, value) == (not states and not invades)
                assert inside(control.unbounded, value) == (invades and not states)
                assert inside(control.below_one, value) != invades
    if (effort := numbers.effort) and effort.factor != 1:
        assert (effort.factor > 1) == bool(numbers.endemic or numbers.growth_rate > 0)
