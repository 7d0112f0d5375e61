"""Time courses against closed forms, and the command as a user meets it."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import epiverify
from epimodels.figures.time_courses import bistable_figure
from epimodels.simulation import courses
from epiverify import InputError, Model
from epiverify.reports.sections.bistability import bistable_part

SAFAN = Path(__file__).parents[2] / "examples" / "safan.toml"
pytestmark = pytest.mark.filterwarnings("ignore::epimodels.structure.building.ModelWarning")


def test_every_point_of_a_logistic_curve_has_six_digits_and_the_curve_is_smooth():
    def exact(time):
        return 2 / 3 / (1 + (2 / 3 / 1e-9 - 1) * np.exp(-2 * time))

    run = epiverify.simulate(Model({"I": "3*(1 - I)*I - I"}, infected=["I"]), {"I": 1e-9}, 1000)
    assert (run.time[0], run.time[-1]) == (0, 1000)
    assert run.states["I"] == pytest.approx(exact(run.time), rel=1e-7, abs=0)
    fine = np.linspace(0, 30, 3000)
    assert np.interp(fine, run.time, run.states["I"]) == pytest.approx(exact(fine), abs=1e-3)
    assert run.notes == ()


def test_a_stiff_chain_follows_its_closed_form():
    chain = Model({"E": "-1000000*E", "I": "1000000*E - I"}, infected=["E", "I"])
    run = epiverify.simulate(chain, {"E": 1, "I": 0}, 20)
    exact = (np.exp(-run.time) - np.exp(-1e6 * run.time)) / (1 - 1e-6)
    assert run.states["I"] == pytest.approx(exact, rel=1e-6, abs=0)


def test_an_infection_returns_from_a_very_deep_trough():
    """log I = t^2/2 - 25 t, which falls to -312."""
    model = Model({"S": "1", "I": "(S - 25)*I"}, infected=["I"])
    run = epiverify.simulate(model, {"S": 0, "I": 1}, 50)
    assert run.states["I"][-1] == pytest.approx(1, rel=1e-6)


def test_digits_that_a_stricter_run_does_not_confirm_are_reported(monkeypatch):
    monkeypatch.setattr(courses, "TOLERANCES", (1e-3, 1e-4))
    assert "did not confirm" in epiverify.simulate(SAFAN, {"I": 0.3}, 5).notes[-1]


@pytest.mark.parametrize(
    ("given", "start", "note"),
    [
        ({"I": 0.25}, [0.75, 0.25, 0], "disease-free state"),
        ({"I": 0.25, "S0": "1/r"}, [1 / 7, 0.25, 0.75 - 1 / 7], "Taken from the declared total"),
        ({"S0": 1}, [1, 0, 0], "empty at the start: I, S1"),
        ({"S0": 1, "I": 1, "S1": 0}, [1, 1, 0], "starts at 2, not the declared 1"),
    ],
)
def test_each_choice_of_a_start_is_noted(given, start, note):
    run = epiverify.simulate(SAFAN, given, 0.01)
    assert [values[0] for values in run.states.values()] == pytest.approx(start)
    assert note in run.notes[0]


@pytest.mark.parametrize(
    ("rate", "message"),
    [("I^2", "blows up: I reaches .* at time 1;"), ("-1/I", "continued past time 0.5,")],
)
def test_a_run_that_ends_early_says_when(rate, message):
    with pytest.raises(InputError, match=message):
        epiverify.simulate(Model({"I": rate}, infected=["I"]), {"I": 1}, 3)


def test_a_negative_compartment_is_reported():
    run = epiverify.simulate(Model({"I": "-1 - I"}, infected=["I"]), {"I": 1}, 3)
    assert run.notes[0].startswith("I is negative at time 0.7")


def test_two_starts_reach_safans_two_attractors(run, tmp_path):
    starts = ["--initial", "S0=0.1", "--initial", "I=0.3", "--initial", "I=1e-30"]
    status, out, _ = run("simulate", SAFAN, *starts, "--until", 900, "--json", "--out", tmp_path)
    document = json.loads(out)
    assert (status, document["time"][-1]) == (0, 900)
    assert [one["states"]["I"][0] for one in document["runs"]] == [0.3, 1e-30]
    assert document["states"]["I"][-1] == pytest.approx(0.261, abs=5e-4)  # as the paper prints
    rows = list(csv.DictReader((tmp_path / "simulation.csv").open()))
    assert [float(row["I"]) for row in rows if row["run"] == "1"] == document["states"]["I"]
    assert (tmp_path / "figures" / "simulation.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figures" / "simulation.png").read_bytes().startswith(b"\x89PNG")
    assert "figures/simulation.svg" in (tmp_path / "simulation.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--until 5", "say where the solution starts"),
        ("--initial X=1 --until 5", '"X" is not a compartment'),
        ("--initial I=-1 --until 5", "initial.I: a compartment starts between 0"),
        ("--initial I=2 --until 5", "exceed the total"),
        ("--initial I=S0 --until 5", '"S0" is not a parameter with a value'),
        ("--initial I --until 5", "not of the form NAME=VALUE"),
        ("--initial I=0.1 --until 0", "until: give a time from"),
        ("--initial I=0.1 --until soon", "until"),
        ("--initial I=0 " * 3 + "--initial S0=1 " * 2 + "--until 5", "2 values for 3 runs"),
        ("--initial I=0 " * 101 + "--until 5", "the limit is 100"),
    ],
)
def test_bad_input_gets_one_message(run, options, message):
    status, out, error = run("simulate", SAFAN, *options.split())
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="no value for b"):
        epiverify.simulate(Model({"I": "b*(1 - I)*I - I"}, infected=["I"]), {"I": 0.1}, 1)


def test_a_bistable_model_gets_one_run_on_each_side(tmp_path):
    analysis = epiverify.analyze(SAFAN)
    (panel,) = bistable_figure(analysis.model, analysis.numeric).panels
    upper, lower, saddle = (np.asarray(curve.coordinates[1]) for curve in panel.curves)
    assert lower[0] < saddle[0] < upper[0]
    assert [lower[-1], saddle[0], upper[-1]] == pytest.approx([0, 0.016, 0.261], abs=8e-3)
    assert bistable_part(analysis, tmp_path)
    assert not bistable_part(epiverify.analyze(epiverify.load(SAFAN, values={"r": 1})), tmp_path)


@pytest.mark.parametrize(
    ("given", "start"),
    [({"I": 1}, (9, 1, 10)), ({"I": 1, "S": 5}, (5, 1, 6)), ({"I": 1, "N": 5}, (4, 1, 5))],
)
def test_a_head_count_starts_as_the_sum_of_its_classes(given, start):
    equations = {"S": "1 - b*S*I/N - m*S", "I": "b*S*I/N - (m + d)*I", "N": "1 - m*N - d*I"}
    model = Model(equations, infected=["I"], values={"b": 1, "m": 0.1, "d": 0.2})
    (run,) = epiverify.simulate(model, given, 10).runs
    assert [run[x][0] for x in "SIN"] == pytest.approx(start)
    assert run["S"] + run["I"] == pytest.approx(run["N"])


def test_a_run_reaches_a_disease_free_state_at_which_every_class_is_empty():
    """The endemic states are the roots of 25*I^2 - 12.5*I + 0.5."""
    equations = {"I": "b*I*(1 - I) - I - 2*I/(1 + 10*I)"}
    analysis = epiverify.analyze(Model(equations, infected=["I"], values={"b": 2.5}))
    (panel,) = bistable_figure(analysis.model, analysis.numeric).panels
    ends = [curve.coordinates[1][-1] for curve in panel.curves]
    assert ends == pytest.approx([(2.5 + 4.25**0.5) / 10, 0, (2.5 - 4.25**0.5) / 10], abs=2e-3)
