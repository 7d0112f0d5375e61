"""`scan` against closed forms, reference values and the exact route."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from sympy import Symbol

import epiverify
from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.figures.overview import bifurcation_diagram
from epimodels.numeric.arithmetic.kernels import numpy_values
from epimodels.numeric.diagrams.axes import Axis
from epimodels.numeric.diagrams.diagram import diagram
from epimodels.numeric.following.multistart import faces
from epimodels.numeric.system import System
from epimodels.structure.populations import infected_hosts
from epiverify import InputError, Model, load

ROOT = Path(__file__).parents[2]
SAFAN = ROOT / "examples" / "safan.toml"
REAL_SIZE = ROOT / "tests" / "epimodels" / "real_size"
BOOSTING = REAL_SIZE / "immune_boosting.toml"
EXPECTED = json.loads((REAL_SIZE / "expected.json").read_text())
ALPHA, MU = 10, 0.015
TWO_STRAINS = Model(
    {
        "S": "1 - S - b*S*I - c*S*J",
        "I": "b*S*I - 2*I + k*I*J",
        "J": "c*S*J - 3*J - k*I*J/2",
    },
    infected=["I", "J"],
    values={"b": 3, "c": 5, "k": 0.01},
)


def points(document, kind, **also):
    wanted = {"kind": kind, **also}.items()
    return np.vstack([c["points"] for c in document["curves"] if wanted <= c.items()]).T


def regimes(document):
    return {regime["kind"]: regime for regime in document["regimes"]}


def test_safans_map_lies_on_equation_5():
    found = epiverify.scan(SAFAN, ("beta", 0, 15), ("r", 0, 8)).to_json()
    beta, r = points(found, "fold")
    assert beta == pytest.approx((np.sqrt(MU * (r - 1)) + np.sqrt(ALPHA)) ** 2 / r, rel=1e-7)
    assert (r.min(), r.max()) == pytest.approx((1 + MU / ALPHA, 8))
    assert np.abs(np.diff([beta / 15, r / 8])).max() < 0.02
    assert points(found, "threshold")[0] == pytest.approx(ALPHA + MU, rel=1e-9)
    assert found["direction_changes"] == [pytest.approx([ALPHA + MU, 1 + MU / ALPHA], rel=1e-9)]
    assert len(found["contours"]) > 2
    for contour in found["contours"]:
        assert np.array(contour["points"])[:, 0] / (ALPHA + MU) == pytest.approx(contour["r0"])
    shares = {kind: regime["share"] for kind, regime in regimes(found).items()}
    between = abs(np.trapezoid(ALPHA + MU - beta, r)) / (15 * 8)
    endemic = 1 - (ALPHA + MU) / 15
    expected = {"bistable": between, "endemic": endemic, "no infection": 1 - between - endemic}
    assert shares == pytest.approx(expected, abs=0.005)
    assert found["notes"] == []


def test_safans_diagram_lies_on_its_equilibria():
    found = epiverify.scan(SAFAN, ("beta", 1, 12)).to_json()
    (fold,) = found["folds"]
    assert fold["value"] == pytest.approx((np.sqrt(6 * MU) + np.sqrt(ALPHA)) ** 2 / 7, rel=1e-9)
    for kind, side in (("stable", 1), ("unstable", -1)):
        beta, i = points(found, kind, branch="endemic")
        naive, recovered = MU / (MU + beta * i), ALPHA * i / (MU + 7 * beta * i)
        assert naive + i + recovered == pytest.approx(1, rel=1e-9)
        assert (side * (i - fold["state"]["I"]) > -1e-9).all()
    assert [beta[i.argmin()], i.min()] == pytest.approx([ALPHA + MU, 0], rel=1e-7)
    assert points(found, "stable", branch="disease_free")[0].max() == pytest.approx(ALPHA + MU)


def test_the_hopf_curve_of_immune_boosting():
    model = load(BOOSTING)
    found = epiverify.scan(model, ("beta", 0, 600), ("nu", 0, 10)).to_json()
    beta, nu = points(found, "hopf")
    case = EXPECTED["immune_boosting"]["cases"][0]
    assert sorted(beta[np.isclose(nu, 4)]) == pytest.approx([h["value"] for h in case["hopf"]])
    for spot in np.transpose([beta, nu])[::40]:
        (state,) = numeric.endemic_equilibria(
            model, {Symbol("beta"): spot[0], Symbol("nu"): spot[1]}
        )
        assert abs(state.eigenvalues[0].real) < 1e-9 * state.eigenvalues[0].imag
    assert list(regimes(found)) == ["no infection", "endemic", "oscillating"]


def test_each_regime_is_what_the_exact_route_finds_there():
    """The Hopf curve ends on the fold curve, at a Bogdanov-Takens point."""
    model = load(REAL_SIZE / "covid_svliars.toml")
    found = epiverify.scan(model, ("beta", 2.5e-7, 6e-7), ("sigma", 0.45, 0.85)).to_json()
    expected = {
        "no infection": (True, []),
        "bistable": (True, [False, True]),
        "endemic": (False, [True]),
        "oscillating": (False, [False]),
        "unstable endemic": (True, [False, False]),
    }
    assert list(regimes(found)) == list(expected)
    for kind, regime in regimes(found).items():
        point = dict(zip(map(Symbol, ("beta", "sigma")), regime["example"], strict=True))
        states = [state.stable for state in numeric.endemic_equilibria(model, point)]
        assert (numeric.growth_rate(model, point) < 0, states) == expected[kind]
    assert found["notes"] == []


def test_two_strains_meet_in_a_corner_and_coexist_in_a_narrow_range():
    found = epiverify.scan(TWO_STRAINS, ("b", 0, 7), ("c", 0, 7)).to_json()
    b, c = points(found, "threshold")
    assert np.maximum(b / 2, c / 3) == pytest.approx(1)
    assert np.hypot(b - 2, c - 3).min() < 0.01
    assert (len(found["invasion_curves"]), found["direction_changes"]) == (2, [])
    assert found["notes"] == []
    both = epiverify.scan(TWO_STRAINS, ("b", 0, 70), vertical="I*J").to_json()
    b, product = points(both, "stable")
    assert 3.3 < b[product > 0].min() < b[product > 0].max() < 10 / 3


def test_a_control_may_be_zero_in_the_file_and_reach_its_bound():
    equations = {"S": "(1 - p) - S - 4*S*I", "I": "4*S*I - 2*I"}
    model = Model(equations, infected=["I"], assume=["p < 1"], nonnegative=["p"], values={"p": 0})
    found = epiverify.scan(model, ("p", 0, 1)).to_json()
    p, i = points(found, "stable", branch="endemic")
    assert i == pytest.approx((0.5 - p) / 2, abs=1e-8)
    assert found["thresholds"] == pytest.approx([0.5])
    with pytest.raises(InputError, match='"p" goes beyond the assumption p < 1'):
        epiverify.scan(model, ("p", 0, 2))


def test_an_assumption_on_both_parameters_masks_the_map():
    model = Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"], assume=["b + g < 1"])
    found = epiverify.scan(model, ("b", 0, 1), ("g", 0, 1)).to_json()
    assert regimes(found)["not admissible"]["share"] == pytest.approx(0.5, abs=0.01)
    assert 0.97 < points(found, "threshold").sum(axis=0).max() < 1


def test_rounding_near_the_threshold_makes_no_fold():
    equations = {"S": "0.1 - b*S*I - 0.1*S", "I": "b*S*I - I - 0.1*(2/(1 + exp(-10*I)) - 1)"}
    found = epiverify.scan(Model(equations, infected=["I"]), ("b", 0, 7)).to_json()
    assert found["folds"] == []
    assert [c["kind"] for c in found["curves"] if c["branch"] == "endemic"] == ["stable"]


def test_a_branch_may_run_to_infinity():
    equations = {"S": "S - b*S*I/(1 + I)", "I": "b*S*I/(1 + I) - 2*I"}
    found = epiverify.scan(Model(equations, infected=["I"]), ("b", 0, 7)).to_json()
    b, i = points(found, "stable")  # The state without hosts is not among them.
    assert b == pytest.approx(1 + 1 / i)
    assert i.max() > 1e4


@pytest.mark.parametrize(
    ("name", "hosts"),
    [("malaria", "Eh Ih Rh"), ("cholera", "I A T"), ("west_nile", "E I H"), ("zika", "Eh Ah Ih")],
)
def test_people_are_not_added_to_vectors_or_bacteria(name, hosts):
    assert " ".join(map(str, infected_hosts(load(REAL_SIZE / f"{name}.toml")))) == hosts


def test_the_diagram_of_analyze_shows_the_hosts_and_the_hopf_points():
    (panel,) = bifurcation_diagram(load(REAL_SIZE / "dengue_vaccine.toml")).panels
    assert panel.axes[1] == (Symbol("Eh"), Symbol("Ih"))
    (panel,) = bifurcation_diagram(load(BOOSTING)).panels
    marked = [mark.position[0] for mark in panel.marks if mark.kind == "supercritical"]
    assert marked == pytest.approx([23.389377, 448.913985])


@pytest.mark.parametrize(
    ("x", "more", "message"),
    [
        (("bta", 0, 1), {}, 'did you mean "beta"'),
        (("I", 0, 1), {}, "is a compartment"),
        (("beta", 2, 1), {}, "give the low end first"),
        (("beta", 1e-9, 1e9), {}, "too wide"),
        (("beta", 1, 1.0000001), {}, "too narrow"),
        ("beta", {}, "a name and the two ends"),
        (("beta", 0, 1), {"y": ("beta", 1, 2)}, "name two parameters"),
        (("beta", 0, 1), {"vertical": "J"}, 'vertical: "J" is not a name in the model'),
        (("beta", 0, 9), {"vertical": "sqrt(-1 - I)"}, "has no value at the endemic states"),
        (("beta", 0, 1), {"y": ("r", 1, 2), "vertical": "I"}, "leave out one"),
    ],
)
def test_a_bad_request_is_refused(x, more, message):
    with pytest.raises(InputError, match=message):
        epiverify.scan(SAFAN, x, **more)


def test_a_missing_value_and_a_short_time_are_reported():
    with pytest.raises(InputError, match="no value for g"):
        epiverify.scan(Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"]), ("b", 0, 1))
    with pytest.raises(NotDerivedError, match="longer --timeout"):
        epiverify.scan(SAFAN, ("beta", 0, 15), ("r", 0, 8), timeout=0.01)


@pytest.mark.parametrize("more", [["--vertical", "force/beta + S0"], ["--y", "r=0:8"]])
def test_the_command_writes_its_data_figure_and_report(more, run, tmp_path):
    arguments = [SAFAN, "--x", "beta=0:15", *more, "--json", "--out", tmp_path]
    document = json.loads(run("scan", *arguments)[1])
    with (tmp_path / "scan.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["curve"] == "1"]
    height = "r" if "y" in document else "vertical"
    assert [[float(row["beta"]), float(row[height])] for row in rows] == document["curves"][0][
        "points"
    ]
    if height == "vertical":
        assert all(float(r["vertical"]) == pytest.approx(1 - float(r["S1"])) for r in rows)
    assert (tmp_path / "figures" / "scan.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figures" / "scan.png").read_bytes().startswith(b"\x89PNG")
    assert "figures/scan" in (tmp_path / "scan.tex").read_text()


def test_analyze_reports_hopf_points_and_eigenvalues():
    analysis = epiverify.analyze(load(BOOSTING))
    numbers = analysis.to_json()["numeric"]
    (state,) = numbers["endemic"]
    assert [hopf["kind"] for hopf in numbers["hopf"]] == ["supercritical"] * 2
    assert state["eigenvalues"][0][0] > 0
    assert state["eigenvalues"][1] == [state["eigenvalues"][0][0], -state["eigenvalues"][0][1]]
    for text in (str(analysis), analysis._repr_html_()):
        assert "supercritical" in text
        assert "eigenvalues" in text


@pytest.mark.parametrize("name", ["covid_svliars", "dengue_vaccine", "hpv", "malaria"])
def test_a_diagram_has_the_reference_landmarks(name):
    for case in EXPECTED[name]["cases"]:
        model = load(REAL_SIZE / f"{name}.toml", values=case["set"])
        found = diagram(
            model, None, Axis(model.bifurcation_parameter, 0, 3 * case["critical_value"])
        )
        values = [*found.thresholds, *(point.value for point in (*found.folds, *found.hopf))]
        expected = [case["critical_value"], *case["folds"], *(h["value"] for h in case["hopf"])]
        assert values == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_closed_hopf_curve_for_immunity_that_wanes_in_stages():
    equations = {"S": "0.01 - 0.01*S - b*S*I + 12*w*R12", "I": "b*S*I - 10.01*I"}
    for k in range(1, 13):
        inflow = f"12*w*R{k - 1}" if k > 1 else "10*I"
        equations[f"R{k}"] = f"{inflow} - (12*w + 0.01)*R{k}"
    found = epiverify.scan(Model(equations, infected=["I"]), ("b", 0, 60), ("w", 0, 2)).to_json()
    hopf = points(found, "hopf").T
    assert hopf[0] == pytest.approx(hopf[-1])
    assert list(regimes(found)) == ["no infection", "endemic", "oscillating"]
    assert found["notes"] == []


def test_a_population_with_births_from_outside_is_never_empty():
    found = epiverify.scan(REAL_SIZE / "lassa.toml", ("beta_r", 0, 0.06)).to_json()
    assert [c["kind"] for c in found["curves"] if c["branch"] == "endemic"] == ["stable"]


def test_a_fold_at_a_corner_is_followed_as_far_as_it_is_one():
    """Up to the capacity, I = 1 - (1 + r)/b. That reaches it where r I = 0.1."""
    model = Model({"I": "b*(1 - I)*I - I - min(r*I, 0.1)"}, infected=["I"])
    found = epiverify.scan(model, ("b", 0, 4), ("r", 0, 2)).to_json()
    b, r = points(found, "fold")
    at_corner = np.isclose(r * (1 - (1 + r) / b), 0.1, rtol=1e-7)
    assert (at_corner | np.isclose((b - 1) ** 2, 0.4 * b, rtol=1e-7)).all()
    least = 1.2 + np.sqrt(0.44)
    assert (b[at_corner].min(), b.max()) == pytest.approx((least, 3 / 0.95))
    assert r.min() == pytest.approx(0.2 * least / (least - 1), rel=1e-3)
    assert (list(regimes(found)), found["notes"]) == (["no infection", "bistable", "endemic"], [])


def test_a_single_equation_has_its_change_of_direction():
    model = Model({"I": "b*I*(1 - I) - I - 2*I/(1 + a*I)"}, infected=["I"])
    found = epiverify.scan(model, ("b", 1, 5), ("a", 0, 20)).to_json()
    assert found["direction_changes"] == [pytest.approx([3, 3 / 2])]


def test_an_incidence_of_second_order_has_r0_exactly_zero():
    model = Model({"I": "b*I^2*(1 - I) - I"}, infected=["I"])
    (fold,) = epiverify.scan(model, ("b", 1, 9)).to_json()["folds"]
    assert (fold["value"], fold["r0"]) == (pytest.approx(4), 0)


def test_r0_has_no_contour_where_the_infection_grows_without_new_cases():
    model = Model(
        {"I": "b*(1 - I)*I + r*I - I - I^2"}, infected=["I"], new_infections={"I": "b*(1 - I)*I"}
    )
    contours = epiverify.scan(model, ("b", 0.1, 2), ("r", 0.1, 2)).to_json()["contours"]
    assert contours
    for contour in contours:
        b, r = np.transpose(contour["points"])
        assert b / (1 - r) == pytest.approx(contour["r0"])


def test_a_centre_is_named_and_a_focus_is_not():
    for births, named in (("S", True), ("S*(1 - S/9)", False)):
        model = Model({"S": f"{births} - b*S*I", "I": "b*S*I - I"}, infected=["I"])
        assert any("centre" in note for note in epiverify.scan(model, ("b", 1, 2)).notes) == named


def test_rounding_in_a_sigmoid_fakes_no_fold():
    """Along the branch, beta = (1 + T/I)/(1 - 10*(I + T)) rises with I."""
    model = load(ROOT / "tests" / "faults" / "cases" / "r_logistic_treatment.toml")
    found = epiverify.scan(model, ("beta", 0.5, 4), ("k", 0, 100)).to_json()
    assert ([curve["kind"] for curve in found["curves"]], found["notes"]) == (["threshold"], [])


def test_no_face_leaves_a_class_empty_that_would_fall_or_have_no_rate():
    system = System.of(load(REAL_SIZE / "lassa.toml"), None)
    found = list(faces(system))
    assert system.states in [face.alive for face in found]
    for face in found:
        rates = numpy_values(system.rates, face.point_at(np.zeros(len(face.alive))))
        assert not rates[[x not in face.alive for x in system.states]].any()
