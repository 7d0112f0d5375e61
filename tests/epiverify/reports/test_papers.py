"""The appendix, the errata and the site, for a small paper whose verdicts are known."""

import subprocess
import sys
from dataclasses import replace
from importlib import import_module

import pytest
import sympy as sp

from checks.deciding.decide import decide
from checks.deciding.results import Outcome
from checks.page.claims import Claim
from derivations.catalogue import select
from epimodels.figures.plots import Curve, Figure, Panel
from epiverify import reports
from epiverify.reports import pdf


def line():
    return Figure("A line", "It rises.", [Panel(("x", "y"), [Curve(((0, 1), (0, 1)))])])


def text_of(result):
    return " ".join(reports.derivation_text(result).split())


def test_a_counterexample_gives_both_sides(results):
    text = text_of(results["first/r0"])
    assert "β = 1, γ = 1, μ = 1" in text
    assert "the two sides are derived 1/2 printed 1" in text
    assert "Correction. The death rate belongs there. [proved]" in text


def test_a_failed_equivalence_says_which_side_holds(results):
    text = text_of(results["first/root"])
    assert "derived condition is true, as x² = 4 > 1" in text
    assert "printed condition is false, as x = −2 < 1" in text
    assert "Missing hypothesis. It needs a sign. x > 0" in text


def test_a_case_that_only_serves_a_cross_check_is_not_a_step():
    x = sp.Symbol("x")

    def derive(d):
        with d.case("Sample here.", x > 3):
            d.cross_check("A product", x**2, lambda point: point[x] * point[x])
        with d.case("Prove here.", x > 1):
            d.claim("It grows.", x**2 > x)

    text = text_of(decide(Claim("cases", "Squares", derive)))
    assert "1. Prove here." in text and "A product" in text
    assert "Sample here" not in text


def test_only_a_papers_title_is_read_as_mathematics(results):
    (claim,) = select(["safan/r0"])
    theirs = replace(results["first/r0"], id=claim.id, statement=claim.title)
    assert '<h3 id="safan/r0"><span class="whole"><math>' in reports.result_html(theirs)
    users = replace(theirs, statement="R0 = x")
    assert '<h3 id="safan/r0">R0 = x</h3>' in reports.result_html(users)


def test_the_solvers_word_is_visible(results):
    proved = results["first/saddle"]
    trusted = replace(
        proved,
        evidence="solver",
        outcomes=dict.fromkeys(proved.outcomes, Outcome("holds", "solver")),
    )
    assert "solver" not in text_of(proved)
    assert "[proved: solver, no certificate]" in text_of(trusted)
    assert "replayed" not in text_of(trusted)


def test_a_withdrawn_verdict_is_not_shown_as_one(results):
    text = text_of(results["first/r0"].undecided("two routes disagree", routes_disagree=True))
    assert "Verdict: undecided" in text
    assert "Two routes disagree." in text
    assert "Misprint" not in text


def test_the_documents_compile_and_keep_the_kinds_apart(results, write, typeset):
    out = write(results.values(), [line])
    appendix = " ".join(typeset(out / "first.tex").split())
    assert "4 claims: 1 proved, 1 conditional, 1 refuted, 1 reproduced." in appendix
    assert "A line. It rises." in appendix
    substance, misprints = typeset(out / "errata.tex").split("Misprints")
    assert "A sign is assumed." in substance
    assert "A sign is assumed." not in misprints
    for part in ("First (2000), (2)", "What is printed", "Counterexample", "Theorem 1 stands."):
        assert part in misprints


def test_one_claim_gets_no_figures(results, write):
    out = write([results["first/r0"]], [line])
    assert {path.name for path in out.iterdir()} == {"first.tex", "errata.tex", "site"}


def test_a_figure_that_fails_is_reported_and_costs_nothing_else(results, write, caplog):
    out = write(results.values(), [lambda: 1 / 0, line])
    assert "first-1 is missing from the report: ZeroDivisionError" in caplog.text
    assert "figures/first-2" in (out / "first.tex").read_text()


def test_a_real_claim_is_shown_in_its_papers_symbols():
    text = text_of(decide(*select(["safan/eq-5"])))
    assert "S₀′ = μ − (μ + βI)S₀" in text
    assert "printed" in text
    assert "\\" not in text


def test_the_package_imports_nothing_heavy():
    code = "import sys, epiverify.reports; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert all(callable(getattr(import_module("epiverify.reports"), n)) for n in reports.__all__)


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("Fine.", 0, ""),
        (r"\rule{30cm}{1pt}", 1, "Overfull"),
        (r"\nonsense", 1, "Undefined control sequence"),
    ],
)
def test_make_pdf_fails_on_a_fault(tmp_path, pdflatex, capsys, body, status, message):
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "a.tex").write_text(source)
    assert pdf.main([str(tmp_path)]) == status
    assert message in capsys.readouterr().err


def test_make_pdf_says_what_is_missing(tmp_path, capsys, monkeypatch):
    assert pdf.main([str(tmp_path)]) == 2
    assert "epiverify verify --out" in capsys.readouterr().err
    (tmp_path / "a.tex").write_text(r"\documentclass{article}")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert pdf.main([str(tmp_path)]) == 2
    assert "texlive" in capsys.readouterr().err


def test_an_algebraic_counterexample_is_rounded_if_nobody_could_read_it():
    x, y = sp.symbols("x y")

    def derive(d):
        d.assume(sp.Eq(x**5, x + 1), sp.Eq(y, x**3 + x))
        d.claim("", y < 2)

    text = text_of(decide(Claim("quintic", "y < 2", derive)))
    assert "≈ 1.1673" in text
    assert "y ≈ 2.75787 > 2" in text
    assert text.count("real root") <= 2
