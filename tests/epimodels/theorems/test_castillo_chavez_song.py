from dataclasses import replace

import sympy as sp

from checks.deciding.decide import decide
from checks.page.claims import Claim
from checks.page.statements import Iff
from epimodels.structure.model import Model
from epimodels.symbolic.centre_manifold import centre_manifold
from epimodels.theorems import castillo_chavez_song as theorem

beta, r, g = sp.symbols("beta r g")
REINFECTION = Model(
    {"I": "beta*I*(1 - I - R + r*R) - (g + 1)*I", "R": "g*I - R - r*beta*I*R"},
    infected=["I"],
    bifurcation_parameter=beta,
)


def judged(critical=g + 1):
    def derive(d):
        d.assume(sp.Eq(beta, critical))
        d.claim("Backward.", Iff(theorem.quadratic_coefficient(d, REINFECTION) > 0, r > 1 + 1 / g))

    return decide(Claim("test/claim", "A claim", derive, standing=(r > 0, g > 0)), 20)


def test_the_condition_of_safan_heesterbeek_and_dietz():
    result = judged()
    assert (result.verdict, result.evidence) == ("proved", "certificate")
    assert "Castillo-Chavez–Song" in result.cites


def test_the_theorem_needs_the_threshold():
    assert judged(critical=g + 2).verdict == "undecided"


def test_a_wrong_coefficient_is_caught(monkeypatch):
    found = centre_manifold(REINFECTION)
    monkeypatch.setattr(theorem, "centre_manifold", lambda _: replace(found, a=2 * found.a))
    assert "follows from the equations" in judged().reason
