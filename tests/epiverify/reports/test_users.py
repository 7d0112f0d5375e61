"""Reports on users' models, whose names are only ever text."""

import re
import time
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.formulas.trees import verbatim
from checks.page.claims import Claim
from epimodels.analyze import analyze
from epimodels.figures import overview
from epimodels.readers import read_model
from epimodels.structure.model import Model
from epiverify import reports
from epiverify.reports import users
from epiverify.reports.analysis import formula_blocks, number_blocks
from epiverify.reports.model.equations import model_blocks, model_style
from epiverify.reports.writers.plain import plain_text

EXAMPLES = Path(__file__).parents[3] / "examples"
AWKWARD = ["a_b%&#", "$x$", r"\input{x}", "<script>", "β é 中", "^^5c}~\x1b[2J", "w" * 150]


@pytest.fixture(scope="module")
def analysis():
    return analyze(read_model(EXAMPLES / "safan.toml").model, timeout=120)


def test_an_analysis_compiles_alone_and_inside_a_manuscript(
    analysis, tmp_path, typeset, monkeypatch
):
    monkeypatch.setattr(users, "TIMEOUT", 120)
    reports.write_analysis_report(analysis, tmp_path)
    text = " ".join(typeset(tmp_path / "report.tex").split())
    assert "is backward if and only if" in text
    assert "= 1.71248" in text
    assert "Bifurcation diagram." in text
    assert r"\frac{\beta}{\alpha + \mu}" in (tmp_path / "manuscript.tex").read_text()
    host = r"\documentclass[12pt]{article}\usepackage{amsmath,graphicx}\begin{document}"
    (tmp_path / "host.tex").write_text(host + r"\input{manuscript}\end{document}")
    assert "Turning point" in typeset(tmp_path / "host.tex")


def test_the_report_of_analyze_opens_with_its_results_and_lists_its_certificates(run, tmp_path):
    run("analyze", EXAMPLES / "knipl_rost.toml", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text()
    opening = page[page.index('id="results"') : page.index('id="model"')]
    assert "is backward if and only if" in opening
    assert "2 endemic states (1 stable)" in opening
    assert '<div class="compartment"' in page and "has no equation of its own" in page
    linked = set(re.findall('href="certificates/(.*?)"', page))
    assert linked == {path.name for path in (tmp_path / "certificates").iterdir()} >= {"r0.json"}


def test_a_notebook_gets_mathml(analysis):
    html = reports.analysis_html(analysis)
    assert "<mfrac><mi>β</mi>" in html
    assert fromstring(html).tag == "div"


def test_a_figure_that_never_comes_is_left_out(analysis, tmp_path, monkeypatch):
    monkeypatch.setattr(overview, "bifurcation_diagram", lambda _: time.sleep(3600))
    monkeypatch.setattr(users, "TIMEOUT", 0.5)
    reports.write_analysis_report(analysis, tmp_path)
    assert "The figure could not be shown: no answer" in (tmp_path / "report.html").read_text()
    assert "figures/bifurcation" not in (tmp_path / "report.tex").read_text()


def test_names_stay_text(tmp_path, typeset, monkeypatch):
    monkeypatch.setattr(users, "TIMEOUT", 120)
    S, I, *rates = map(sp.Symbol, [*AWKWARD[:5], "a_b_c", "_x__"])
    births, contact = rates[0], rates[1]
    equations = {S: births * (1 - S) - contact * S * I, I: contact * S * I - sum(rates[2:]) * I}
    title = " ".join(AWKWARD)
    model = Model(equations, (I,), contact, title, title, values=dict.fromkeys(rates, 2))
    claims = [
        Claim(name, name, lambda d: d.claim("", contact > 1) and None, name) for name in AWKWARD
    ]
    results = [decide(claim) for claim in claims[:1]] * len(claims)
    results = [
        type(r)(
            **{**vars(r), "id": c.id, "statement": c.title, "where": c.where, "certificate": {1: 1}}
        )
        for r, c in zip(results, claims, strict=True)
    ]
    reports.write_check_report(model, results, tmp_path)
    text = typeset(tmp_path / "report.tex")
    assert "could not be shown" not in text
    for name in [*AWKWARD[:4], "[U+4E2D]"]:
        assert name in text
    html = (tmp_path / "report.html").read_text()
    assert "<script" not in html
    assert "&lt;script&gt;" in html
    assert "中" in html
    assert "\x1b" not in reports.derivation_text(results[5])
    assert "<script" not in reports.result_html(results[3])


def test_an_undefined_statement_is_shown_as_typed(tmp_path):
    x = sp.Symbol("x")
    statement = sp.Eq(verbatim(sp.Mul, x, verbatim(sp.Pow, x, sp.S.NegativeOne)), 1, evaluate=False)
    result = decide(Claim("statement", "x/x = 1", lambda d: d.claim("", statement) and None))
    reports.write_statement_report([result], tmp_path)
    assert r"\frac{x}{x} \; \text{is not defined}" in (tmp_path / "report.tex").read_text()


def test_the_report_of_check_opens_with_what_is_wrong(run, tmp_path, typeset, browser):
    run("check", EXAMPLES / "manuscript.toml", "--out", tmp_path)
    opening, rest = " ".join(typeset(tmp_path / "report.tex").split()).split("2 Verdicts")
    assert "Of 9 claims, 3 are wrong as stated." in opening
    assert opening.count("By hand.") == opening.count("Counterexample.") == 3
    assert "model has 2 endemic states" in opening
    assert "python3 checker.py certificates" in rest
    assert "sigma*" not in opening + rest
    with browser.new_page(viewport={"width": 390, "height": 800}) as page:
        page.goto((tmp_path / "report.html").as_uri())
        labels = page.locator(".display > em").all_inner_texts()
        assert labels[:4] == ["printed", "right", "right", "printed"]
        assert "0.790482" in page.locator(".display").nth(3).text_content()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        for address in page.eval_on_selector_all("a", "all => all.map((a) => a.pathname)"):
            assert Path(address).is_file()


def test_a_letter_means_the_same_in_each_section():
    equations = {"S": "m - m*S - lambda*S*I + lam*I", "I": "lambda*S*I - lam*I - m*I"}
    values = {"m": 1, "lam": 2, "lambda": 9}
    model = Model(equations, infected=["I"], values=values, bifurcation_parameter="lambda")
    found = analyze(model, timeout=120)
    blocks = model_blocks(model, model_style(model)) + formula_blocks(found) + number_blocks(found)
    text = plain_text(blocks, 200)
    for part in ("I′ = λSI − lam I", "ℛ₀ = λ/(lam + m)", "lam = 2, λ = 9", "is at λ = 3"):
        assert part in text
