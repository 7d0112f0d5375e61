"""Hopf points against closed forms, reference values and integration."""

import json
from pathlib import Path

import numpy as np
import pytest
from sympy import Symbol

from epimodels import numeric
from epimodels.readers import read_model
from epimodels.structure.model import Model

pytestmark = pytest.mark.filterwarnings("ignore:.*can go negative")
REAL_SIZE = Path(__file__).parents[1] / "real_size"
CASES = [
    pytest.param(name, case, id=f"{name}-{k}")
    for name, entry in json.loads((REAL_SIZE / "expected.json").read_text()).items()
    for k, case in enumerate(entry["cases"])
    if case["hopf"] or not k
]


def normal_form(growth, cubic, *, turn=2, more=None):
    """z' = (growth + turn i) z + cubic z |z|^2, about the state (5, 7)."""
    u, v = "(X - 5)", "(I - 7)"
    rate = f"({growth} + {cubic}*({u}^2 + {v}^2))"
    equations = {"X": f"{rate}*{u} - {turn}*{v}", "I": f"{turn}*{u} + {rate}*{v}", **(more or {})}
    return Model(equations, infected=["I"], bifurcation_parameter="b", values={"b": 1})


@pytest.mark.parametrize(("name", "case"), CASES)
def test_reference_values(name, case):
    found = numeric.hopf_points(read_model(REAL_SIZE / f"{name}.toml", values=case["set"]).model)
    assert [(h.value, h.frequency) for h in found] == [
        pytest.approx((h["value"], h["frequency"]), rel=1e-9, abs=0) for h in case["hopf"]
    ]
    # As AUTO-07p has them, by the stability of the cycles: see `make bench`.
    kind = "supercritical" if name == "immune_boosting" else "subcritical"
    assert all(hopf.kind == kind for hopf in found)


@pytest.mark.parametrize(
    ("cubic", "kind"), [(-0.03, "supercritical"), (0.05, "subcritical"), (0, "degenerate")]
)
def test_the_coefficient_of_the_normal_form(cubic, kind):
    (hopf,) = numeric.hopf_points(normal_form("(b - 3)/(b + 1)", cubic))
    # An eigenvector of length 1 gives the radius sqrt(2)|z|, so the coefficient is 2 cubic/turn.
    assert (hopf.value, hopf.frequency, hopf.lyapunov) == pytest.approx((3, 2, cubic))
    assert hopf.kind == kind


def test_quadratic_terms_count_as_in_the_brusselator():
    equations = {"X": "a - (b + 1)*X + X^2*I", "I": "b*X - X^2*I"}
    model = Model(equations, infected=["I"], bifurcation_parameter="b", values={"a": 2, "b": 4})
    (hopf,) = numeric.hopf_points(model)
    assert (hopf.value, hopf.frequency) == pytest.approx((5, 2))
    # The amplitude that the coefficient predicts, against a run just past the point.
    b, X, I = Symbol("b"), Symbol("X"), Symbol("I")
    run = numeric.integrate(model, {b: 5.02}, {X: 2.15, I: 2.51}, 500, samples=20_000)
    late = np.array([run[X], run[I]])[:, run.times > 450]
    assert late.var(axis=1).sum() / 2 == pytest.approx(-0.01 / (2 * hopf.lyapunov), rel=0.03)


def test_two_points_close_together_are_both_found():
    found = numeric.hopf_points(normal_form("(0.0001 - (b - 3)^2)/(1 + b^2)", -0.01))
    assert [hopf.value for hopf in found] == pytest.approx([2.99, 3.01])


def test_a_point_on_an_unstable_branch_is_found():
    model = normal_form("(b - 3)/(b + 1)", -0.01, more={"Z": "Z - 1"})
    assert [hopf.value for hopf in numeric.hopf_points(model)] == pytest.approx([3])


@pytest.mark.parametrize(
    "equations",
    [
        pytest.param({"X": "b*(X - 1)", "I": "2 - I"}, id="a neutral saddle"),
        pytest.param({"X": "X - b*X*I", "I": "b*X*I - 2*I"}, id="a centre"),
    ],
)
def test_what_is_no_hopf_point(equations):
    model = Model(equations, infected=["I"], bifurcation_parameter="b", values={"b": 2})
    assert numeric.endemic_equilibria(model)
    assert numeric.hopf_points(model) == []
