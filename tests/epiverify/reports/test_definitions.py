"""The named quantities in the report of `check`."""

from dataclasses import replace

import sympy as sp

from checks.deciding.decide import decide
from checks.page.claims import Claim
from checks.page.statements import Equal
from epiverify.reports.claims.definitions import listed, name_list
from epiverify.reports.claims.steps import steps
from epiverify.reports.sheet import Style
from epiverify.reports.writers.plain import plain_text

a, b, k, T = sp.symbols("a b k T")


def decided(name, rate, printed):
    def derive(d):
        d.start_from({a: 3, b: 4})
        d.name("Let", k, rate, "rate of leaving")
        d.name("Let", T, 1 / k, "mean time")
        d.claim("", Equal(T, printed), example=d.typical)

    return decide(Claim(name, name, derive, standing=(a > 0, b > 0)))


def report(*results):
    style, pages = replace(Style(), listed=listed(results)), {r.id: "report" for r in results}
    parts = [name_list(results, style), *(steps(r, style, pages=pages) for r in results)]
    return [" ".join(plain_text(blocks, 200).split()) for blocks in parts]


def test_a_name_is_listed_once_unless_a_claim_defines_it_otherwise():
    general, limiting = decided("general", a + b, 1 / (a + b)), decided("limiting", a, 1 / a)
    names, first, second = report(general, limiting)
    assert "k = a + b (rate of leaving)" in names and "T = 1/k (mean time)" in names
    assert "Named quantities" in first and "(mean time)" not in first
    # T has the listed formula, but in another k.
    assert "k = a (rate of leaving)" in second and "T = 1/k (mean time)" in second
    assert "Named quantities" not in second


def test_a_counterexample_lists_the_parameters_and_then_the_names_that_are_compared():
    _, text = report(decided("wrong", a + b, 1 / a))
    assert "hold at a = 3, b = 4 These give T ≈ 0.142857 There" in text
