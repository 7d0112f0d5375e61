"""`epiverify analyze`, on the papers' models and on the shared reference models."""

import json
import random
import time
from pathlib import Path

import pytest
import sympy as sp

from checks.errors import DisagreementError
from checks.formulas.parser import parse_condition, parse_expression
from epimodels import analyze as engine
from epimodels.topics import compact_comparison, reproduction

ROOT = Path(__file__).parents[2]
EXAMPLES, SHARED = ROOT / "examples", ROOT.parent / "shared"


def shared(name):
    return json.loads((SHARED / name).read_text()) if (SHARED / name).exists() else {}


EXPECTED, SBML = shared("models/expected.json"), shared("sbml/index.json")


@pytest.fixture
def document(run):
    def command(*arguments):
        status, out, _ = run("analyze", *arguments, "--json", "--timeout=300")
        assert status == 0
        return json.loads(out)

    return command


def points(*formulas, where=sp.true, count=150):
    """Seeded points in which the usual fractions stay below 1."""
    names = sorted(set().union(*(f.free_symbols for f in (*formulas, where))), key=str)
    generator = random.Random(1)
    for _ in range(count):
        point = {x: sp.Float(10 ** generator.uniform(-1.5, 1.5), 30) for x in names}
        point |= {x: v / (1 + v) for x, v in point.items() if x.name in FRACTIONS}
        if where.xreplace(point):
            yield point


FRACTIONS = ("sigma", "p", "eta_H", "eta_V")


def assert_equal(derived, printed, where="true"):
    derived, printed = parse_expression(derived), parse_expression(printed)
    tried = list(points(derived, printed, where=parse_condition(where)))[:10]
    assert tried
    for point in tried:
        assert float(derived.xreplace(point)) == pytest.approx(float(printed.xreplace(point)))


def assert_equivalent(derived, printed, where="true"):
    derived, printed = parse_condition(derived), parse_condition(printed)
    for point in points(derived, printed, where=parse_condition(where)):
        assert derived.xreplace(point) == printed.xreplace(point)


def test_knipl_rost_11_and_14(document):
    found = document(EXAMPLES / "knipl_rost.toml")
    k, g = "(theta + mu + sigma*phi)", "sigma*(mu + gamma)"
    eq_11 = f"(1 - sigma)*omega/K > ({k}^2 - {g}*(1 - sigma)*phi)/({k} + {g})"
    assert_equivalent(found["backward_iff"], eq_11, "omega < mu*K")
    u, x = f"({k} - (1 - sigma)*omega/K)", f"((1 - sigma)*omega/K + {g})"
    w = f"(-{x} + {g}*(mu + phi + theta)/{u})"
    eq_14 = f"({x} - {u} + 2*sqrt({u}*{w}))/({g})*{u}/(mu + theta + phi)"
    assert_equal(found["rc"], eq_14, f"omega < mu*K and {eq_11}")


def test_safan_5_and_figure_7(document):
    found = document(EXAMPLES / "safan.toml")
    eq_5 = "(sqrt(mu*(r - 1)) + sqrt(alpha))^2/r"
    assert found["backward_iff"] == "alpha*r > alpha + mu"
    assert_equal(found["fold"], eq_5, "r > 1 + mu/alpha")
    assert_equal(found["rc"], f"{eq_5}/(alpha + mu)", "r > 1 + mu/alpha")
    assert [(round(e["state"]["I"], 3), e["stable"]) for e in found["numeric"]["endemic"]] == [
        (0.016, False),
        (0.261, True),
    ]
    assert found["numeric"]["effort"] == pytest.approx(1.1679, abs=1e-4)
    assert (found["format"], found["undecided"]) == (1, [])


def test_the_bbb_condition(document):
    found = document(EXAMPLES / "villavicencio.toml")
    assert_equivalent(found["backward_iff"], "sigma*phi < (1 - sigma)*c")


def test_a_result_that_does_not_exist_is_null_and_not_undecided(document):
    found = document(EXAMPLES / "naji_muhseen.toml")
    assert (found["backward_iff"], found["fold"], found["undecided"]) == ("false", None, [])


def test_the_text_and_the_written_document(run, tmp_path):
    status, out, _ = run(
        "analyze", EXAMPLES / "safan.toml", "--set", "beta=14", "--out", tmp_path / "new"
    )
    assert status == 0
    assert "backward if and only if alpha*r > alpha + mu" in out
    assert "into I: beta*I*" in out
    written = json.loads((tmp_path / "new" / "analysis.json").read_text())
    assert written["numeric"]["r0"] == pytest.approx(14 / 10.015)
    assert "certified: Disease-free state, R0, Bifurcation, Turning point, Rc" in out
    assert {claim["evidence"] for claim in written["claims"]} == {"certificate"}
    assert {"endemic_polynomial", "endemic_count_2"} <= {claim["id"] for claim in written["claims"]}
    status, replayed, _ = run("replay", tmp_path / "new")
    assert (status, replayed.splitlines()[-1]) == (
        0,
        f"{len(written['claims'])} accepted, 0 rejected",
    )
    run("analyze", EXAMPLES / "naji_muhseen.toml", "--out", tmp_path / "new")
    assert not (tmp_path / "new" / "certificates" / "fold.json").exists()


def test_a_formula_that_slips_past_the_cross_check_is_refuted_and_withheld(
    run, monkeypatch, tmp_path
):
    nearly = parse_expression("beta/(alpha + mu)*(1 + 1e-30)")
    monkeypatch.setattr(reproduction, "reproduction_number", lambda _: nearly)
    assert run("analyze", EXAMPLES / "safan.toml")[0] == 0
    status, out, _ = run("analyze", EXAMPLES / "safan.toml", "--json", "--out", tmp_path)
    found = json.loads(out)
    assert (status, found["disagreements"], found["r0"], found["rc"]) == (1, ["r0"], None, None)
    assert found["fold"]


def test_a_disagreement_exits_1(run, monkeypatch):
    monkeypatch.setattr(
        reproduction, "reproduction_number", lambda _: parse_expression("beta/alpha")
    )
    status, out, _ = run("analyze", EXAMPLES / "safan.toml")
    assert status == 1
    assert "disagree" in out
    assert "beta/alpha" not in out


def test_what_rests_on_a_contradicted_result_is_withheld_with_it(run, monkeypatch):
    def contradict(*_):
        raise DisagreementError("the routes disagree")

    monkeypatch.setattr(compact_comparison._Comparison, "count", contradict)
    status, out, _ = run("analyze", EXAMPLES / "safan.toml", "--json", "--timeout=300")
    found = json.loads(out)
    assert (status, found["disagreements"], found["compact"]) == (1, ["compact"], None)
    assert found["stability"]["disease_free_local_if"] is None  # It is said in the compact names.
    assert found["r0"] == "beta/(alpha + mu)"


def test_no_time_for_anything_exits_3(run, monkeypatch):
    monkeypatch.setattr(engine, "_attempt", lambda *_: time.sleep(600))
    status, out, _ = run("analyze", EXAMPLES / "safan.toml", "--timeout", "0.01", "--json")
    assert status == 3
    assert {"r0", "numeric.endemic"} <= {entry["what"] for entry in json.loads(out)["undecided"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "beta"], "NAME=VALUE"),
        (["--infected", ","], "at least one"),
        (["--disease-free", "S1=1"], "no equilibrium without infection has S1 = 1"),
        (["--out", EXAMPLES / "safan.toml" / "reports"], "cannot write"),
    ],
)
def test_bad_input_exits_2(run, arguments, message):
    status, out, err = run("analyze", EXAMPLES / "safan.toml", *arguments)
    assert (status, out) == (2, "")
    assert message in err


def close(expected):
    return None if expected is None else pytest.approx(expected, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "k"), [(name, k) for name in EXPECTED for k in range(len(EXPECTED[name]["cases"]))]
)
def test_shared_models(document, name, k):
    expected, case = EXPECTED[name], EXPECTED[name]["cases"][k]
    settings = [f"--set={p}={value}" for p, value in case["set"].items()]
    found = document(SHARED / "models" / f"{name}.toml", *settings)
    numbers = found["numeric"]
    for key in ("r0", "growth_rate", "disease_free", "critical_value", "folds"):
        assert numbers[key] == close(case[key])
    assert numbers["direction"] == case["direction"]
    assert [(e["state"], e["stable"]) for e in numbers["endemic"]] == [
        (close(e["state"]), e["stable"]) for e in case["endemic"]
    ]
    assert {entry["what"] for entry in found["undecided"]} <= {"fold", "rc"}
    if k == 0:
        assert_equal(found["r0"], expected["r0"])
        if expected["backward_iff"] is None:
            assert found["backward_iff"] is None
        else:
            assert_equivalent(found["backward_iff"], expected["backward_iff"])


@pytest.mark.parametrize("name", SBML)
def test_shared_sbml_files(run, document, name):
    entry = SBML[name]
    arguments = [SHARED / "sbml" / name, "--infected", ",".join(entry["infected"])]
    cases = [([], entry)]
    if "at_time_zero" in entry or "candidates" in entry:
        status, _, err = run("analyze", *arguments)
        assert status == 2
        assert ("--at-time" if "at_time_zero" in entry else "--disease-free") in err
        cases = [(["--at-time", "0"], entry["at_time_zero"])] if "at_time_zero" in entry else []
        for case in entry.get("candidates", []):
            x, value = next(iter(case["disease_free"].items()))
            cases.append((["--disease-free", f"{x}={value}"], case))
    elif entry["kind"] == "message":
        assert "there is no disease-free state" in run("analyze", *arguments)[1]
        cases = []
    for flags, case in cases:
        found = document(*arguments, *flags)
        assert found["r0"] is not None
        for key in ("r0", "growth_rate", "disease_free"):
            assert found["numeric"][key] == close(case[key])


def test_an_incidence_of_second_order_gets_a_whole_document(run, tmp_path):
    (model := tmp_path / "sigmoid.toml").write_text(
        'infected = ["I"]\nbifurcation_parameter = "k"\n[equations]\n'
        'S = "B - d*S - k*I^2*S/(1 + a*I^2) + n*R"\n'
        'I = "k*I^2*S/(1 + a*I^2) - (d + g)*I"\nR = "g*I - (d + n)*R"\n'
    )
    document = json.loads(run("analyze", model, "--json")[1])
    assert document["r0"] == "0" and "sqrt" in document["fold"]
    assert "nan" not in json.dumps(document["compact"]["names"]).split('"')
    assert not {"r0_limits", "type_reproduction"} & {why["what"] for why in document["nonexistent"]}
