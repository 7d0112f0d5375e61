"""Reports on a user's model or statement: ``report.tex`` and ``report.html`` in a folder."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from checks.deciding.results import Result
from checks.deciding.workers import Failure, run_tasks
from epimodels.analyze import Analysis
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.model import Model
from epiverify.reports.analysis import formula_blocks, number_blocks
from epiverify.reports.claims.checking import how_to_check
from epiverify.reports.claims.definitions import listed, name_list, where_listed
from epiverify.reports.claims.faults import fault
from epiverify.reports.claims.repeats import repeats
from epiverify.reports.claims.steps import steps
from epiverify.reports.claims.titles import claim_titles
from epiverify.reports.claims.verdicts import Pages, badge, reference, section, verdict_table
from epiverify.reports.document import (
    Block,
    Document,
    Heading,
    Inline,
    Link,
    Paragraph,
    anchor_of,
    counted,
    joined,
)
from epiverify.reports.model.equations import model_blocks, model_style, sheet_without_notation
from epiverify.reports.phrases import with_symbols
from epiverify.reports.sections.bistability import bistable_part
from epiverify.reports.sections.numbers import parameter_values
from epiverify.reports.sections.overview import certificate_list, overview
from epiverify.reports.sheet import Sheet, Style
from epiverify.reports.writers.files import saved_figure, write_text
from epiverify.reports.writers.html import html_document, html_fragment
from epiverify.reports.writers.latex import latex_blocks, latex_document

if TYPE_CHECKING:
    from epimodels.figures.plots import Figure

NAME = "report"
TIMEOUT = 30.0
"""For the figure, and for each other part."""
MANUSCRIPT_WIDTH = 30
"""In em: the room for a formula in LaTeX's article class."""
MANUSCRIPT = (
    "% For a manuscript: \\input this file, or paste from it. It needs amsmath and graphicx.\n"
)


def write_check_report(
    model: Model, results: Sequence[Result], out: Path, specs: Sequence[ClaimSpec] = ()
) -> None:
    """What is wrong, and then all verdicts, the model and each claim's derivation.

    With the claims as they were read, the formulas in their titles are typeset.
    """
    style = replace(model_style(model), listed=listed(results))
    pages = {result.id: NAME for result in results}
    wrong = [result for result in results if result.verdict.is_adverse]
    repeated, titles = repeats(results, style), claim_titles(model, results, specs)
    parts = {"model": partial(_model, model), **_figure(model, out)}
    parts |= {f"claim {r.id}": partial(steps, r, style, repeated[r.id], pages) for r in results}
    parts["list of names"] = partial(name_list, results, style)
    kinds = {spec.id: spec.kind for spec in specs}
    parts |= {
        f"fault in {r.id}": partial(fault, r, model, style, kinds.get(r.id, "")) for r in wrong
    }
    done = _bounded(parts)
    blocks: list[Block] = [Heading(1, "What is wrong", "wrong"), _outcome(results, pages)]
    if wrong and style.listed:
        blocks.append(where_listed(NAME))
    for result in wrong:
        link = Link("Derivation", NAME, anchor_of(result.id), code=False)
        byline = [badge(result.verdict), " ", *titles[result.id], " · ", link]
        blocks += [Heading(2, result.id), Paragraph(byline, True)]
        blocks += done[f"fault in {result.id}"]
    blocks += done["list of names"]
    blocks += [Heading(1, "Verdicts", "verdicts"), *verdict_table(results, pages, "", titles)]
    blocks += done["model"]
    if "figure" in done:
        blocks += [Heading(1, "Bifurcation diagram", "diagram"), *parameter_values(model)]
        blocks += done["figure"]
    blocks += [Heading(1, "Checking the certificates", "checking"), *how_to_check()]
    blocks.append(Heading(1, "Derivations", "derivations"))
    for result in results:
        blocks += section(result, done[f"claim {result.id}"], pages, typeset=titles[result.id])
    _write(Document(NAME, model.name, model.source or "Claims, checked", blocks), out)


def _outcome(results: Sequence[Result], pages: Pages) -> Block:
    wrong = sum(result.verdict.is_adverse for result in results)
    verb = "is" if wrong == 1 else "are"
    text: list[Inline] = [f"Of {counted(len(results), 'claim')}, {wrong} {verb} wrong as stated."]
    text = text if wrong else ["No claim was found to be wrong."]
    if still_open := [reference(r.id, pages) for r in results if r.verdict.is_open]:
        text += [" Neither proved nor refuted: ", *joined(still_open), "."]
    return Paragraph(text)


def write_statement_report(results: Sequence[Result], out: Path) -> None:
    done = _bounded({f"claim {result.id}": partial(steps, result, Style()) for result in results})
    pages = {result.id: NAME for result in results}
    blocks = [b for r in results for b in section(r, done[f"claim {r.id}"], pages, level=1)]
    _write(Document(NAME, "A statement, checked", "Over the real numbers", blocks), out)


def write_analysis_report(
    analysis: Analysis, out: Path, verdicts: Sequence[Result] = (), typed: Model | None = None
) -> None:
    """Also ``manuscript.tex``: the equations, formulas and figure, in LaTeX for any document.

    ``verdicts`` are those on its formulas, and ``typed`` is the model before it was prepared.
    """
    model = analysis.model
    parts = {
        "overview": partial(overview, analysis, NAME),
        "model": partial(_analysed_model, model, typed or model),
        "formulas": partial(formula_blocks, analysis),
        "numbers": partial(number_blocks, analysis),
        "manuscript": partial(_manuscript, analysis),
        **bistable_part(analysis, out),
    }
    done = _bounded({**(_figure(model, out) if analysis.numeric else {}), **parts})
    figure = [*done.get("figure", []), *done.get("pair of runs", [])]
    symbols, sheet = {p.name: p for p in model.parameters}, Sheet(model_style(model))
    notes = [Paragraph(with_symbols(note, symbols, sheet)) for note in analysis.notes]
    blocks = [Heading(1, "Results", "results"), *done["overview"], *done["model"], *notes]
    blocks += [Heading(1, "Formulas", "formulas"), *done["formulas"], *done["numbers"], *figure]
    blocks += certificate_list(verdicts) if verdicts else []
    manuscript = MANUSCRIPT + latex_blocks([*done["manuscript"], *figure]) + "\n"
    write_text(out / "manuscript.tex", manuscript)
    _write(Document(NAME, model.name, model.source or "An analysis", blocks), out, manuscript)


def analysis_html(analysis: Analysis) -> str:
    """The formulas and numbers as HTML with MathML, for a notebook."""
    model = analysis.model
    blocks = [Heading(2, model.name), *model_blocks(model, model_style(model), diagram=False)]
    blocks += [Paragraph([note]) for note in analysis.notes]
    blocks += [*formula_blocks(analysis), *number_blocks(analysis)]
    return html_fragment(
        [replace(b, level=2, anchor="") if isinstance(b, Heading) else b for b in blocks]
    )


def _model(model: Model) -> list[Block]:
    style = model_style(model)
    blocks = [Heading(1, "The model", "model"), *model_blocks(model, style)]
    if model.domain:
        domain = sheet_without_notation(model).show(model.domain)
        blocks += [Paragraph(["The parameters satisfy"], True), domain]
    return blocks


def _analysed_model(model: Model, typed: Model) -> list[Block]:
    """As it was typed, and also as it was analysed if that has other equations."""
    if model.equations == typed.equations:
        return _model(model)
    lead = Paragraph(["For the reasons below, the formulas are those of this system:"], True)
    return [*_model(typed), lead, *model_blocks(model, model_style(model), diagram=False)]


def _manuscript(analysis: Analysis) -> list[Block]:
    style = replace(model_style(analysis.model), width=MANUSCRIPT_WIDTH)
    equations = model_blocks(analysis.model, style, diagram=False)
    return [Paragraph(["The model is"]), *equations, *formula_blocks(analysis, style)]


def _figure(model: Model, out: Path) -> dict[str, partial[list[Block]]]:
    if not model.infected or any(p not in model.values for p in model.parameters):
        return {}

    def compute() -> "Figure":
        from epimodels.figures.overview import bifurcation_diagram

        return bifurcation_diagram(model)

    return {"figure": partial(saved_figure, compute, "bifurcation", out, out)}


def _bounded(parts: dict[str, partial[list[Block]]]) -> dict[str, list[Block]]:
    """Each part within the time limit, or else a sentence that says why it is missing."""
    done = {}
    for name, outcome in run_tasks(lambda name: parts[name](), parts, timeout=TIMEOUT):
        if isinstance(outcome, Failure):
            reason = outcome.reason.removeprefix("NotDerivedError: ")
            outcome = [Paragraph([f"The {name} could not be shown: {reason}."])]
        done[name] = outcome
    return done


def _write(document: Document, out: Path, source: str = "") -> None:
    write_text(out / f"{NAME}.tex", latex_document(document))
    write_text(out / f"{NAME}.html", html_document(document, source=source))
