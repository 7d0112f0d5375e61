"""The infected classes that are proposed from the flows."""

import json
from pathlib import Path

import pytest

from epimodels.readers import build_model, read_model
from epimodels.structure.infection import infected_candidates

REAL_SIZE = sorted((Path(__file__).parent / "real_size").glob("*.toml"))
SHARED = Path(__file__).parents[3] / "shared" / "sbml"
INDEX = json.loads((SHARED / "index.json").read_text()) if SHARED.is_dir() else {}


@pytest.mark.parametrize("path", REAL_SIZE, ids=lambda path: path.stem)
def test_real_size_models(path):
    model = read_model(path).model
    assert set(infected_candidates(model)) == set(model.infected)


@pytest.mark.parametrize("name", INDEX)
def test_biomodels(name):
    model = read_model(SHARED / name, infected=INDEX[name]["infected"], at_time=0).model
    assert set(infected_candidates(model)) == set(model.infected)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("infected", "equations"),
    [
        ("H V", {"H": "a*V*(1 - H) - g*H", "V": "b*H*(1 - V) - m*V"}),
        ("E I", {"E": "b*I*(1 - E - I - R) - k*E", "I": "k*E - g*I", "R": "g*I - w*R"}),
        ("I", {"S": "r*S - b*S*I - a*S*P", "I": "b*S*I - d*I - c*I*P", "P": "e*a*S*P - m*P"}),
        ("I", {"S": "w*Q - b*S*I", "I": "b*S*I - g*I", "R": "g*I - w*R", "Q": "w*R - w*Q"}),
        ("I", {"S": "-b*S*I", "I": "b*S*I - (g + d)*I", "R": "g*I", "D": "d*I"}),
        ("I", {"S": "m - k*S*ln(1 + b*I/k) - m*S", "I": "k*S*ln(1 + b*I/k) - g*I"}),
        ("I", {"S": "m - S*(1 - exp(-b*I)) - m*S", "I": "S*(1 - exp(-b*I)) - g*I"}),
        ("I", {"S": "A - b*S*I - m*S", "I": "B + b*S*I - (m + g)*I", "R": "g*I - m*R"}),
        (
            "y v",
            {
                "x": "s - d*x - b*x*v",
                "y": "b*x*v - a*y - p*y*z",
                "v": "k*y - u*v - q*v*w - b*x*v",
                "w": "g*v*w - h*w",
                "z": "c*y*z - e*z",
            },
        ),
    ],
)
def test_shapes(infected, equations):
    model = build_model(equations, infected)
    assert infected_candidates(model) == model.infected
