"""Outside programs, and a small paper with one claim of each kind."""

import os
import shutil
import subprocess

import pytest
from sympy import Eq, Rational, sqrt, symbols

from checks.deciding.decide import decide
from checks.page.claims import Paper
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Erratum, Kind
from epimodels.structure.model import Model
from epiverify.reports.pdf import compile_document
from epiverify.reports.published import papers
from epiverify.reports.sheet import Style


def program(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    if os.environ.get("CI"):
        pytest.fail(f"{names[0]} is not installed")
    pytest.skip(f"{names[0]} is not installed")


@pytest.fixture
def pdflatex():
    return program("pdflatex")


@pytest.fixture
def typeset(pdflatex):
    """Compile a document, require that nothing is wrong with it, and return its text."""
    pdftotext = program("pdftotext")

    def run(source):
        assert compile_document(source) == []
        command = [pdftotext, source.with_suffix(".pdf"), "-"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    return run


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


def small_paper(name):
    S, I, beta, gamma, mu, R0, x = symbols("S I beta gamma mu R0 x")
    model = Model({S: mu - mu * S - beta * S * I, I: beta * S * I - (mu + gamma) * I}, (I,))
    flow, r0 = model.vector_field, beta / (mu + gamma)
    paper = Paper(name, f"{name.title()} (2000)", "An SIR model", model.domain, notation={R0: r0})
    ones = {beta: 1, gamma: 1, mu: 1}

    @paper.claim("saddle", "Above the threshold the rest state is a saddle", where="Theorem 1")
    def saddle(d):
        d.assume(r0 > 1)
        determinant = flow.jacobian({S: 1, I: 0}).det(method="berkowitz")
        d.claim(r"Its determinant is negative for $\beta$ so large.", determinant < 0)

    slip = Erratum(Kind.MISPRINT, r"The $\mu$ is missing.", "Theorem 1 stands.")

    @paper.claim("r0", "R0 = β/γ", where="(2)", erratum=slip, rests_on=["saddle"])
    def misprint(d):
        d.claim("", Equal(r0, beta / gamma), example=ones)
        d.correct("The death rate belongs there.", Equal(r0, beta / (gamma + mu)))

    gap = Erratum(Kind.SUBSTANCE, "A sign is assumed.", "Nothing depends on it.")

    @paper.claim("root", "x² > 1 exactly if x > 1", where="(3)", erratum=gap)
    def conditional(d):
        d.claim("", Iff(x**2 > 1, x > 1), example={**ones, x: -2})
        d.needs("It needs a sign.", x > 0)

    @paper.claim("number", "√2 is about 1.41", where="Figure 1")
    def number(d):
        with d.case("Take the root.", Eq(x, sqrt(2))):
            d.lemma("It is small.", x < Rational(3, 2))
        d.reproduce("The root.", 2**0.5, "1.41")

    fields = {flow: "the model"}
    style = Style(model.states, {}, paper.notation, fields, paper.standing, True)
    return papers.Source(paper, model, None, style)


@pytest.fixture(scope="session")
def small_papers():
    sources = {name: small_paper(name) for name in ("first", "second")}
    return sources, [decide(c) for origin in sources.values() for c in origin.paper.claims]


@pytest.fixture
def results(small_papers):
    return {result.id: result for result in small_papers[1]}


@pytest.fixture
def write(small_papers, tmp_path, monkeypatch):
    """Write the small papers' reports, with these figures for each."""
    monkeypatch.setattr(papers, "source", small_papers[0].__getitem__)

    def run(results, figures=()):
        monkeypatch.setattr(papers, "_figures", lambda _: figures)
        papers.write_paper_reports(list(results), tmp_path, jobs=1)
        return tmp_path

    return run
