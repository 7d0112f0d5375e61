"""The report of a numeric study, as LaTeX and HTML."""

from collections.abc import Sequence
from pathlib import Path

from epimodels.structure.model import Model
from epiverify.reports.document import Block, Document, Heading
from epiverify.reports.model.equations import model_blocks, model_style
from epiverify.reports.sections.numbers import parameter_values
from epiverify.reports.writers.files import write_text
from epiverify.reports.writers.html import html_document
from epiverify.reports.writers.latex import latex_document


def write_study(name: str, title: str, model: Model, blocks: Sequence[Block], out: Path) -> None:
    """``name.tex`` and ``name.html``: the model and its values, and then a section of blocks."""
    opening = [*model_blocks(model, model_style(model), diagram=False), *parameter_values(model)]
    body = [Heading(1, "The model", "model"), *opening, Heading(1, title, name), *blocks]
    document = Document(name, model.name, model.source or title, body)
    write_text(out / f"{name}.tex", latex_document(document))
    write_text(out / f"{name}.html", html_document(document))
