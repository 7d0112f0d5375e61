"""One result on its own, for the terminal or a notebook."""

from dataclasses import replace

from checks.deciding.results import Result
from epiverify.reports.claims.steps import steps
from epiverify.reports.claims.verdicts import section
from epiverify.reports.document import Block, Paragraph
from epiverify.reports.model.equations import model_blocks
from epiverify.reports.published.papers import source_of
from epiverify.reports.sheet import Style
from epiverify.reports.writers.html import html_fragment
from epiverify.reports.writers.plain import plain_text


def derivation_text(result: Result, width: int = 100) -> str:
    """One derivation, step by step, with all the notation that it uses."""
    return plain_text(_blocks(result), width)


def result_html(result: Result) -> str:
    """One derivation as HTML with MathML, for a notebook."""
    return html_fragment(_blocks(result))


def _blocks(result: Result) -> list[Block]:
    origin = source_of(result)
    if origin is None:
        return section(result, steps(result, Style()), {})
    fields = {origin.model.vector_field: "the model above"}
    style = replace(origin.style, fields=fields, standing=(), knows_notation=False)
    lead = Paragraph([f"The model of {origin.paper.citation} is"], True)
    model = model_blocks(origin.model, style, diagram=False)
    return section(result, [lead, *model, *steps(result, style)], {})
