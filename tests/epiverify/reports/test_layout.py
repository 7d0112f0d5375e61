"""How a derivation is laid out, and how findings are counted."""

from dataclasses import replace

import pytest
from sympy import Eq, symbols

from checks.deciding.decide import decide
from checks.page.claims import Claim
from checks.page.layout import apply_folded, quote, routine, tabulate, worded
from checks.page.statements import Equal, Iff
from checks.page.verdicts import Kind, Verdict
from epimodels.check import claims_for
from epimodels.readers import build_claims
from epimodels.structure.model import Model
from epimodels.theorems.roots import Descartes
from epiverify.presentation.findings import findings, headline
from epiverify.reports import derivation_text
from epiverify.reports.claims.outline import outline
from epiverify.reports.claims.repeats import repeats
from epiverify.reports.claims.steps import steps
from epiverify.reports.document import Document, Paragraph
from epiverify.reports.sheet import Style
from epiverify.reports.writers.latex import latex_document
from epiverify.reports.writers.plain import plain_text
from epiverify.text.summary import summary

x, y, u = symbols("x y u")
STANDING = (x > 0, y > 0)
STYLE = Style(standing=STANDING, printed={x > y: "(11)", (x + y) ** 2: ""})


def decided(derive, name="a"):
    return decide(Claim(name, name, lambda d: derive(d) and None, standing=STANDING))


def shown(result, *more):
    return " ".join(plain_text(steps(result, STYLE, *more), 200).split())


def test_only_what_the_paper_prints_is_called_printed():
    def derive(d):
        d.claim("A square.", Equal(x**2 + 2 * x * y + y**2, (x + y) ** 2))
        d.claim("Our own step.", Equal(x * (x + 1), x**2 + x))
        d.claim("A condition.", Iff(x**2 > y**2, x > y))
        d.claim("Quoted.", Equal(y * (y + 1), quote(d, y**2 + y, "(7)")))

    square, own, condition, quoted = shown(decided(derive)).split("Claim.")[1:]
    assert "printed = (x + y)²" in square
    assert "printed" not in own and " = " in own
    assert "derived x² > y² printed ⟺ x > y (11)" in condition
    assert "printed = " in quoted and "(7)" in quoted


def test_a_false_claim_that_is_not_printed_names_its_sides_all_the_same():
    text = shown(decided(lambda d: d.claim("It follows.", Equal(x + 1, x + 2))))
    assert "printed" not in text
    assert text.count("claimed") == 2


def test_a_claim_in_our_words_is_not_called_printed():
    def derive(d):
        d.claim("", Equal(x * (x + 1), x**2 + x))
        with worded(d, "In our words."):
            d.claim("", Equal(y * (y + 1), y**2 + y))

    theirs, ours = shown(decided(derive)).split("Claim.")[1:]
    assert "printed" in theirs
    assert "In our words." in ours and "printed" not in ours


def test_the_few_hypotheses_of_a_theorem_can_be_folded():
    theorem = Descartes([x, -y], 1)
    plain = outline(decided(lambda d: d.claim("One root.", theorem)), Style())
    folded = outline(
        decided(lambda d: d.claim("One root.", apply_folded(d, "Signs.", theorem))), Style()
    )
    assert [line.entry.text for line in folded] == ["Signs.", "One root."]
    assert len(folded[0].folded) == len(plain) - 1 > 1


def test_a_definition_is_not_an_assumption_and_a_restriction_is():
    def derive(d):
        d.assume(Eq(u, x + y), text="Name the sum.")
        d.assume(Eq(x, 2 * y), text="Fix the ratio.")
        d.assume(x <= y + 1, x > y, text="And this.")
        d.claim("So.", u > y)

    text = shown(decided(derive))
    assert "Name the sum. u = x + y" in text
    assert "Fix the ratio. assume x = 2y" in text
    assert "x > y (11)" in text


@pytest.mark.parametrize(("lemma", "is_folded"), [(x + y > x, True), (x > 2, False)])
def test_routine_steps_go_to_an_appendix_unless_they_fail(lemma, is_folded):
    def derive(d):
        with routine(d, "Two small facts."):
            first = d.lemma("A device.", lemma)
            d.lemma("Another.", x * y > 0)
        d.claim("The point.", x + y > 0, using=[first])

    text = shown(decided(derive))
    assert (text.index("A device.") > text.index("The point.")) is is_folded
    assert ("[proved with 1.1]" in text) is is_folded


def test_an_applied_theorem_comes_first_and_its_hypotheses_in_the_appendix():
    sir = Model({"S": "m - m*S - b*S*I", "I": "b*S*I - g*I"}, infected=["I"])
    (claim,) = claims_for(sir, build_claims([{"id": "a", "backward_iff": "b > 2"}], sir))
    text, appendix = " ".join(derivation_text(decide(claim)).split()).split("Appendix")
    assert "Castillo-Chavez–Song" in text and "hypotheses proved in" in text
    assert "printed ⟺ b > 2" in text
    assert "Basis: theorem" in text + appendix
    assert appendix.count("[proved") > 3


def test_a_hypothesis_is_never_folded_away():
    def derive(d):
        with routine(d, "Nothing to see."):
            d.assume(x > 2)
        d.claim("", x > 1)

    assert shown(decided(derive)).startswith("1. Assume x > 2.")


def test_cases_as_a_table_show_each_outcome(tmp_path, typeset):
    def derive(d):
        with routine(d, "The cases."):
            good = d.lemma("", x + 1 > 1)
        bad = d.claim("", x > 2)
        tabulate(d, "In short.", ("Case", "Bound", "Outcome"), [("$x$", 1, good), ("b", 2, bad)])

    result = decided(derive)
    assert "Case Bound Outcome x 1 step 1.1 [proved] b 2 step 2 [false]" in shown(result)
    (tmp_path / "a.tex").write_text(latex_document(Document("a", "", "", steps(result, STYLE))))
    assert "appendix, p. 1" in typeset(tmp_path / "a.tex")


def test_a_preamble_is_shown_once_and_a_hypothesis_each_time():
    def derive(bound):
        def written(d):
            d.let("Name the sum.", u, x + y)
            positive = d.lemma("It is positive.", u > 0)
            d.assume(x > 3, text="Take x large.")
            d.claim("So.", u > bound, using=[positive])

        return written

    results = [decided(derive(1), "first"), decided(derive(2), "second")]
    found = repeats(results, STYLE)
    first, second = (shown(result, found[result.id]) for result in results)
    assert "Name the sum." in first and "Name the sum." not in second
    assert second.startswith("1–2. As in steps 1–2 of first, which give u. 3. Take x large.")
    assert "[proved with 2]" in second


def test_a_preamble_inside_a_case_is_folded_too_and_the_case_stays():
    def derive(*case):
        def written(d):
            with d.case("A case.", *case):
                d.let("Name the sum.", u, x + y)
                d.lemma("It is positive.", u > 0)
                d.claim("So.", u > x)

        return written

    results = [decided(derive(x > 1), "first"), decided(derive(x > 2), "second")]
    second = shown(results[1], repeats(results, STYLE)["second"])
    assert second.startswith("1. A case. assume x > 2 2–3. As in steps 2–3 of first, which give u.")


@pytest.fixture
def marked(results):
    wrong = results["first/root"]

    def like(name, ours=False, **erratum):
        return replace(wrong, id=name, ours=ours, erratum=replace(wrong.erratum, **erratum))

    return [
        like("first/echo", echoes="first/root"),
        like("first/echo-of-echo", echoes="first/echo", kind=Kind.WORDING),
        like("first/garbled", kind=Kind.COPY),
        like("first/extra", ours=True),
        *(r for name, r in results.items() if name.startswith("first")),
    ]


def test_a_finding_is_counted_once_and_apart_from_ours_and_the_copys(marked):
    assert headline(marked) == [
        "Findings: 1 error of substance, 1 misprint.",
        "Not counted there: 2 claims repeating a finding, 1 fault that our text copy may have "
        "caused, 1 claim of our own.",
    ]
    assert findings(marked)[0].result.id == "first/root"
    assert headline(marked[:1]) == ["Findings: 1 error of substance."]


def test_the_errata_list_an_echo_under_its_finding(marked, write):
    text = (write(marked) / "errata.tex").read_text()
    assert "Findings: 1 error of substance, 1 misprint." in text
    assert text.index(r"\label{first/root}") < text.index(r"\label{first/echo-of-echo}")
    assert "Loose wording" not in text and "first/extra" not in text


def test_the_brief_summary_fits_one_screen_however_many_errors(results, tmp_path):
    wrong = results["first/root"]
    many = [replace(wrong, id=f"first/{k}", statement="long " * 40) for k in range(40)]
    lines = summary([*many, replace(wrong, id="second/a", verdict=Verdict.UNDECIDED)], None, 80)
    assert len(lines) < 24 and max(map(len, lines)) <= 80
    assert lines[1].split() == ["first", "40", "0"]
    shown = sum(line.startswith("  first/") for line in lines)
    assert f"  and {40 - shown} more" in lines
    assert any(line.startswith("  second/a") for line in lines)


def test_no_page_ends_between_the_two_sides_of_a_step(tmp_path, typeset):
    result = decided(lambda d: d.claim("A square.", Equal(x**2 + 2 * x * y + y**2, (x + y) ** 2)))
    blocks = [
        b for k in range(60) for b in (*[Paragraph(["A line."])] * (k % 3), *steps(result, STYLE))
    ]
    (tmp_path / "a.tex").write_text(latex_document(Document("a", "", "", blocks)))
    pages = typeset(tmp_path / "a.tex").split("\f")
    assert len(pages) > 5
    assert all(page.count("derived") == page.count("printed") for page in pages)
