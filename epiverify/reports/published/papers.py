"""The papers' reports: an appendix for each, the errata, the figures and the site."""

import logging
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sympy import Basic

from checks.deciding.results import Result
from checks.deciding.workers import Failure, run_tasks
from checks.page.claims import Paper
from derivations import catalogue
from epimodels.structure.model import Model
from epiverify.presentation.findings import bases, headline, is_erratum
from epiverify.reports.claims.repeats import Repeats, repeats
from epiverify.reports.claims.steps import steps
from epiverify.reports.claims.verdicts import Pages, section, verdict_table
from epiverify.reports.document import Block, Document, Heading, Paragraph, Styled, prose
from epiverify.reports.model.equations import model_blocks
from epiverify.reports.published import errata
from epiverify.reports.published.site import write_site
from epiverify.reports.sheet import Sheet, Style, formulas_in
from epiverify.reports.writers.files import saved_figure, write_text
from epiverify.reports.writers.latex import latex_document

TIMEOUT = 120
GUIDE = (
    "A step marked proved or false was decided under the standing assumptions and those made"
    " before it; an indented step also has the assumptions of the step that opens its case. A step"
    " called a claim is what the heading asserts, or a part or consequence of that. A step by"
    " a classical theorem has that theorem's hypotheses proved; a step in prose is not checked, and"
    " one without a mark only shows a formula."
    " A prime on a compartment is a"
    " derivative in time. A formula is called printed only if the paper prints it, and carries the"
    " paper's number if it has one. Steps that an earlier derivation has shown, and steps that"
    " mainly serve the checker, are summed up in a line; each certificate has all of its steps."
)


@dataclass(frozen=True)
class Source:
    paper: Paper
    model: Model
    full_model: Model | None
    style: Style


@cache
def source(paper_id: str) -> Source:
    paper = catalogue.load(paper_id)
    module = import_module(f"{catalogue.package_of(paper_id)}.model")
    model, full = module.model, getattr(module, "full_model", None)
    fields = {model.vector_field: "the reduced system" if full else "the model"}
    fields |= {full.vector_field: "the full system"} if full else {}
    states = (full or model).states
    style = Style(states, paper.latex_names, paper.notation, fields, paper.standing, True)
    return Source(paper, model, full, replace(style, printed=_printed(paper)))


def _printed(paper: Paper) -> dict[Basic, str]:
    """The formulas of the paper's module ``printed``, and those that it labels."""
    module = f"{catalogue.package_of(paper.id)}.printed"
    values = vars(import_module(module)).values() if find_spec(module) else ()
    shared = [v for v in values if isinstance(v, Basic | dict) and _has_only_formulas(v)]
    labelled = {f: label for label, value in paper.labels.items() for f in formulas_in(value)}
    printed = dict.fromkeys(formulas_in(shared), "") | labelled
    return {formula: label for formula, label in printed.items() if not formula.is_Atom}


def _has_only_formulas(value: Any) -> bool:
    return not isinstance(value, dict) or all(isinstance(key, Basic) for key in value)


def source_of(result: Result) -> Source | None:
    return source(catalogue.paper_of(result.id)) if catalogue.has(result) else None


def write_paper_reports(results: Sequence[Result], out: Path, *, jobs: int | None = None) -> None:
    """Write ``<paper>.tex``, ``errata.tex``, ``figures/`` and ``site/`` in a folder.

    A paper's figures are drawn only if all of its claims are among the results.
    """
    pages = {result.id: catalogue.paper_of(result.id) for result in results}
    sources = {name: source(name) for name in pages.values()}
    tasks: dict[tuple[str, str], Callable[[], Any]] = {}
    for name in _whole_papers(pages):
        for place, figure in enumerate(_figures(name), 1):
            file = f"{name}-{place}"
            tasks[name, file] = partial(saved_figure, figure, file, out, out / "site")
    load_for_figures(pages)
    repeated: dict[str, Repeats] = {}
    for name, origin in sources.items():
        tasks["opening", name] = partial(_opening, origin)
        repeated |= repeats([r for r in results if pages[r.id] == name], origin.style)
    for result in results:
        origin = sources[pages[result.id]]
        tasks["steps", result.id] = partial(steps, result, origin.style, repeated[result.id], pages)
        if is_erratum(result):
            work = partial(errata.entry, result, origin.style, origin.paper.citation, pages)
            tasks["erratum", result.id] = work
    done: dict[tuple[str, str], list[Block]] = {key: [] for key in tasks}
    for key, outcome in run_tasks(lambda key: tasks[key](), tasks, timeout=TIMEOUT, jobs=jobs):
        done[key] = _apology(key[1], outcome) if isinstance(outcome, Failure) else outcome
    documents = [
        _appendix(origin.paper, [r for r in results if pages[r.id] == name], done, pages)
        for name, origin in sources.items()
    ]
    entries = {name: blocks for (kind, name), blocks in done.items() if kind == "erratum"}
    documents.append(errata.errata_document(results, entries, pages))
    for document in documents:
        write_text(out / f"{document.name}.tex", latex_document(document))
    write_site(results, [origin.paper for origin in sources.values()], documents, out / "site")


def load_for_figures(claim_ids: Collection[str]) -> None:
    """Import what the figures for these claims need, once for all workers that are forked later."""
    if _whole_papers(claim_ids):
        for module in ("scipy.integrate", "epiverify.reports.writers.drawing"):
            import_module(module)


def _whole_papers(claim_ids: Collection[str]) -> list[str]:
    names = dict.fromkeys(map(catalogue.paper_of, claim_ids))
    return [name for name in names if all(c.id in claim_ids for c in source(name).paper.claims)]


def _figures(paper_id: str) -> Sequence[Callable[[], Any]]:
    module = f"{catalogue.package_of(paper_id)}.figures"
    return import_module(module).FIGURES if find_spec(module) else ()


def _apology(name: str, failure: Failure) -> list[Block]:
    message = f"{name} is missing from the report: {failure.reason}"
    logging.getLogger(__name__).warning(message)
    return [Paragraph([Styled("missing", "warning"), f" {message}."])]


def _opening(origin: Source) -> list[Block]:
    paper, style = origin.paper, origin.style
    blocks: list[Block] = [Heading(1, "The model", "model")]
    if origin.full_model:
        blocks.append(
            Paragraph([Styled("The full system. ", "strong"), f"{origin.full_model.name}."], True)
        )
        blocks += model_blocks(origin.full_model, style)
        lead = f"{origin.model.name}. Derivatives refer to this one, unless a step says otherwise."
        blocks.append(Paragraph([Styled("The reduced system. ", "strong"), lead], True))
    blocks += model_blocks(origin.model, style, diagram=not origin.full_model)
    blocks.append(Heading(1, "Reading and notation", "reading"))
    blocks += [Paragraph(prose(part)) for part in paper.reading.split("\n\n") if part]
    sheet = Sheet(style)
    if paper.standing:
        blocks += [Paragraph(["The standing assumptions are"], True), sheet.show(paper.standing)]
    if paper.notation:
        blocks.append(Paragraph(["These names stand for groups that recur:"], True))
        names = list(paper.notation)
        for place, (name, value) in enumerate(paper.notation.items()):
            blocks.append(sheet.show(value, name, without=names[place:]))
    blocks += sheet.notes()
    if paper.labels:
        blocks.append(Heading(1, "Numbered formulas", "numbered"))
        blocks.append(Paragraph(["The derivations refer to these, which are as printed."], True))
    for label, value in sorted(paper.labels.items(), key=_by_number):
        for name, formula in value.items() if isinstance(value, Mapping) else [(None, value)]:
            blocks += [replace(sheet.show(formula, name), tag=label), *sheet.notes(formula)]
    return blocks


def _by_number(labelled: tuple[str, Any]) -> tuple[list[int], str]:
    return [int(digits) for digits in re.findall(r"\d+", labelled[0])], labelled[0]


def _appendix(
    paper: Paper,
    results: Sequence[Result],
    done: Mapping[tuple[str, str], list[Block]],
    pages: Pages,
) -> Document:
    blocks = [*done["opening", paper.id], Heading(1, "Verdicts", "verdicts")]
    blocks += verdict_table(results, pages, paper.id)
    blocks.append(Paragraph([" ".join([bases(results), *headline(results)])]))
    if figures := [b for (name, _), drawn in done.items() if name == paper.id for b in drawn]:
        blocks += [Heading(1, "Figures, recomputed from the model", "figures"), *figures]
    blocks += [Heading(1, "Derivations", "derivations"), Paragraph([GUIDE])]
    for result in results:
        blocks += section(result, done["steps", result.id], pages)
    return Document(paper.id, paper.title, f"{paper.citation}, re-derived and checked", blocks)
