import json
import math
import re
from pathlib import Path

import libsbml
import numpy as np
import pytest
import sympy as sp

from checks.errors import InputError
from checks.formulas.parser import parse_expression
from epimodels.readers import read_model

S, I, beta, gamma, V = sp.symbols("S I beta gamma V")
SHARED = Path(__file__).parents[4] / "shared" / "sbml"
INDEX = json.loads((SHARED / "index.json").read_text()) if SHARED.is_dir() else {}


def mathml(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).split("?>")[1]


def section(name, *items):
    return f"<listOf{name}>{''.join(items)}</listOf{name}>" if any(items) else ""


def rule(name, formula, kind="assignment"):
    return f'<{kind}Rule variable="{name}">{mathml(formula)}</{kind}Rule>'


def event(trigger, name, formula, delay=None, initially="true"):
    return (
        '<event useValuesFromTriggerTime="true">'
        f'<trigger initialValue="{initially}" persistent="true">{mathml(trigger)}</trigger>'
        + (f"<delay>{mathml(delay)}</delay>" if delay else "")
        + f'<listOfEventAssignments><eventAssignment variable="{name}">{mathml(formula)}'
        "</eventAssignment></listOfEventAssignments></event>"
    )


def sis(infection="beta*S*I", *, size=1, rules="", events="", starts="", local="", **values):
    """S -> I at the given rate and I -> S at gamma*I, in Level 3."""

    def reaction(source, target, law, own):
        left, right = (
            f'<speciesReference species="{name}" stoichiometry="1" constant="true"/>'
            for name in (source, target)
        )
        return (
            f'<reaction id="to_{target}" reversible="false">{section("Reactants", left)}'
            f"{section('Products', right)}<kineticLaw>{mathml(law)}"
            f"{section('LocalParameters', own)}</kineticLaw></reaction>"
        )

    species = (
        f'<species id="{name}" compartment="V" initialAmount="{amount}" constant="false" '
        'hasOnlySubstanceUnits="false" boundaryCondition="false"/>'
        for name, amount in (("S", 90), ("I", 10))
    )
    parameters = (
        f'<parameter id="{name}" value="{value}" constant="false"/>'
        for name, value in {"beta": 0.5, "gamma": 0.1, **values}.items()
    )
    function = f'<functionDefinition id="f">{mathml("lambda(S, I, S*I^2)")}</functionDefinition>'
    parts = (
        section("FunctionDefinitions", function),
        section("Compartments", f'<compartment id="V" size="{size}" constant="false"/>'),
        section("Species", *species),
        section("Parameters", *parameters),
        section("InitialAssignments", starts),
        section("Rules", rules),
        section(
            "Reactions", reaction("S", "I", infection, local), reaction("I", "S", "gamma*I", "")
        ),
        section("Events", events),
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">'
        f"<model>{''.join(parts)}</model></sbml>"
    )


@pytest.fixture
def read(tmp_path):
    def read(text, name="model.xml", encoding="utf-8", infected=("I",), **overrides):
        (tmp_path / name).write_text(text, encoding)
        return read_model(tmp_path / name, infected=infected, **overrides).model

    return read


def incidence(model):
    return model.equations[I] + gamma * I


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reactions(read, encoding):
    model = read(f'<?xml version="1.0" encoding="{encoding}"?>\n{sis()}', encoding=encoding)
    assert model.equations == {S: gamma * I - beta * S * I, I: beta * S * I - gamma * I}
    assert model.values == {beta: sp.Rational(1, 2), gamma: sp.Rational(1, 10)}
    assert model.initial == {S: 90, I: 10}


@pytest.mark.parametrize("level", [(1, 2), (2, 1), (2, 4), (3, 1)])
def test_older_levels(read, level):
    document = libsbml.readSBMLFromString(sis())
    assert document.setLevelAndVersion(*level, False)
    model, twin = read(libsbml.writeSBMLToString(document)), read(sis())
    assert (model.equations, model.values) == (twin.equations, twin.values)
    assert model.initial == twin.initial


def test_a_choice_among_numbers_is_one_parameter(read):
    model = read(sis(rules=rule("beta", "0.2*early + 0.3*late"), early=0, late=1))
    assert (model.parameters, model.values[beta]) == ((beta, gamma), sp.Rational(3, 10))


def test_concentrations_and_amounts(read):
    model = read(sis("V*beta*S*I", size=5))
    assert (model.equations[I], model.initial[S]) == (beta * S * I - gamma * I / V, 18)
    amounts = sis("V*beta*S*I", size=5).replace('Units="false"', 'Units="true"')
    assert (incidence(read(amounts)), read(amounts).initial[S]) == (V * beta * S * I, 90)
    assert read(amounts.replace("initialAmount", "initialConcentration")).initial[S] == 450


def test_stoichiometry_and_conversion_factor(read):
    text = sis(c=3).replace('"I" stoichiometry="1"', '"I" stoichiometry="2.5"', 1)
    model = read(text.replace("<model>", '<model conversionFactor="c">'))
    assert model.equations[I] == parse_expression("2.5*c*beta*S*I - c*gamma*I")


def test_a_boundary_species_is_a_parameter(read):
    model = read(sis().replace('Condition="false"', 'Condition="true"', 1))
    assert (model.states, model.values[S]) == ((I,), 90)


def test_a_local_parameter_hides_a_global_one(read):
    model = read(sis("gamma*S*I", local='<localParameter id="gamma" value="7"/>'))
    assert (incidence(model) / (S * I)).xreplace(model.values) == 7
    assert model.values[gamma] == sp.Rational(1, 10)


@pytest.mark.parametrize(
    ("law", "values", "expected"),
    [
        ("f(I, S)", {}, "I*S^2"),
        ("piecewise(beta, on == 1, 2*beta)*S*I", {"on": 0}, "2*beta*S*I"),
        ("piecewise(I, I < cap, cap)*S", {"cap": 5}, "min(I, cap)*S"),
        ("piecewise(cap, I < cap, I)*S", {"cap": 5}, "max(I, cap)*S"),
        ("beta*(1 + on*cos(time))*S*I", {"on": 0}, "beta*S*I"),
        ("S*I*exp(k*I)", {"k": -2}, "S*I*exp(-minus_k*I)"),
        ("S*sqrt(I)*ln(1 + S)*1e-3", {}, "S*sqrt(I)*log(1 + S)/1000"),
    ],
)
def test_formulas(read, law, values, expected):
    assert incidence(read(sis(law, **values))) == parse_expression(expected)


def test_rules_and_initial_assignments_follow_what_is_set(read):
    starts = f'<initialAssignment symbol="S">{mathml("N - I")}</initialAssignment>'
    text = sis(rules=rule("beta", "R0*gamma/N"), starts=starts, R0=2, N=50)
    model = read(text, values={"N": "30"})
    assert (incidence(model), model.initial[S]) == (parse_expression("R0*gamma*S*I/N"), 20)
    model = read(text, parameter="beta")
    assert (incidence(model), model.values[beta]) == (beta * S * I, sp.Rational(1, 250))


@pytest.mark.parametrize(
    "text",
    [
        sis(rules=rule("beta", "b*exp(-time/4)"), b=3),
        sis("b*exp(-t/4)*S*I", rules=rule("t", "1", "rate"), b=3, t=0),
    ],
    ids=["time", "clock"],
)
def test_time(read, text):
    with pytest.raises(InputError, match=r"depends on time.*--at-time"):
        read(text)
    model = read(text, at_time="2")
    rate = (incidence(model) / (S * I)).xreplace(model.values)
    assert float(rate) == pytest.approx(3 * math.exp(-0.5), rel=1e-14)


@pytest.mark.parametrize(("time", "halvings"), [(0, 0), (4, 0), (4.5, 1), (10, 1), (11, 2)])
def test_events_up_to_a_time(read, time, halvings):
    text = sis(events=event("time > 4", "beta", "beta/2") + event("time >= 8", "beta", "1/8", "3"))
    with pytest.raises(InputError, match="events change beta at times 4, 8"):
        read(text)
    assert read(text, at_time=time).values[beta] == sp.Rational(1, 2) / 2**halvings


def test_an_event_just_after_the_time_has_not_fired(read):
    events = event("time > 4", "beta", "9", "1") + event("time >= 5", "gamma", "9")
    assert read(sis(events=events), at_time=5).values == {beta: sp.S.Half, gamma: 9}


def test_what_is_set_must_be_a_parameter_that_counts(read):
    for values, message in (({"beta": -1}, "negative"), ({"spare": 1}, "no effect")):
        with pytest.raises(InputError, match=message):
            read(sis(spare=2), values=values)


def test_an_event_may_fire_at_the_start(read):
    for initially, expected in (("false", 9), ("true", sp.S.Half)):
        text = sis(events=event("time >= 0", "beta", "9", initially=initially))
        assert read(text, at_time=0).values[beta] == expected


def test_an_event_on_the_state_cannot_be_timed(read):
    text = sis(events=event("I > 50", "beta", "0.1"))
    assert read(text, at_time=0).values[beta] == sp.S.Half
    with pytest.raises(InputError, match="only a simulation"):
        read(text, at_time=1)


def test_harmless_events(read):
    events = event("time > 4", "peak", "I") + event("time > 4 && on == 1", "beta", "0")
    assert incidence(read(sis(events=events, peak=0, on=0))) == beta * S * I
    with pytest.raises(InputError, match="events change beta"):
        read(sis(events=events, peak=0, on=0), values={"on": 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sis("beta*S*delay(I, 2)"), "is a delay"),
        (sis(rules=f"<algebraicRule>{mathml('S + I - 1')}</algebraicRule>"), "algebraic rule"),
        (sis("piecewise(1, I > 5, 2)*S*I"), 'reaction to_I: the switch "I > 5" depends on'),
        (sis("sin(I)*S"), 'cannot analyse "sin(I)"'),
        (sis("bta*S*I"), '"bta" is not declared; did you mean "beta"?'),
        (sis(rules=rule("V", "V", "rate")), "whose size changes"),
        (sis(rules=rule("beta", "2*beta")), "refer to themselves"),
        (sis(rules=rule("S", "1")), "both a rule and a reaction"),
        (sis(events=event("time > 1", "I", "5")), "events change I at time 1"),
        (sis(beta="x"), "Attribute type mismatch"),
        (sis().replace("listOfReactants", "listOfReactant"), "line"),
        (sis()[:-9], "the XML is broken"),
        ("<html></html>", "not SBML"),
        (f'<!DOCTYPE sbml [<!ENTITY a "b">]>{sis()}', "entities"),
    ],
    ids=range(14),
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_candidates_are_proposed(read):
    with pytest.raises(InputError, match=r"suggest --infected I$"):
        read(sis(), infected=None)


def test_antimony(read):
    pytest.importorskip("antimony")
    text = "# Röst\nS → I; β·S·I\nI -> S; gamma*I\nS = 90; I = 10; β = 0.5; gamma = 0.1"
    model, twin = read(text, "sis.ant"), read(sis())
    assert (model.equations, model.values) == (twin.equations, twin.values)
    with pytest.raises(InputError, match="Antimony cannot read this: line 1"):
        read("S -> I; beta S I", "sis.ant")


@pytest.mark.parametrize("name", INDEX)
def test_biomodels_have_the_reference_growth_rates(name):
    entry, frozen = INDEX[name], "at_time_zero" in INDEX[name]
    if frozen:
        with pytest.raises(InputError, match="--at-time"):
            read_model(SHARED / name, infected=entry["infected"])
    model = read_model(
        SHARED / name, infected=entry["infected"], at_time=0 if frozen else None
    ).model
    assert set(model.values) == set(model.parameters)
    rates = sp.Matrix([model.equations[x] for x in model.infected]).xreplace(model.values)
    for case in entry.get("candidates", [entry.get("at_time_zero", entry)]):
        if "growth_rate" in case:
            state = {sp.Symbol(x): level for x, level in case["disease_free"].items()}
            block = np.array(rates.jacobian(model.infected).xreplace(state), dtype=float)
            growth = max(np.linalg.eigvals(block).real)
            assert growth == pytest.approx(case["growth_rate"], rel=1e-6)
