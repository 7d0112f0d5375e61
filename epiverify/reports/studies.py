"""The report of a numeric study, as LaTeX and HTML, with its figures as PDF, PNG and SVG."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from epimodels.figures.plots import Figure
from epimodels.structure.model import Model
from epiverify.reports.document import Block, Document, Heading, Picture, Styled, prose
from epiverify.reports.drawing import draw, page_share
from epiverify.reports.files import write_text
from epiverify.reports.html import html_document
from epiverify.reports.latex import latex_document
from epiverify.reports.model_section import model_blocks, model_style
from epiverify.reports.sections.numbers import parameter_values


def write_study(name: str, title: str, model: Model, blocks: Sequence[Block], out: Path) -> None:
    """``name.tex`` and ``name.html``: the model and its values, and then a section of blocks."""
    opening = [*model_blocks(model, model_style(model), diagram=False), *parameter_values(model)]
    body = [Heading(1, "The model", "model"), *opening, Heading(1, title, name), *blocks]
    document = Document(name, model.name, model.source or title, body)
    write_text(out / f"{name}.tex", latex_document(document))
    write_text(out / f"{name}.html", html_document(document))


def figure_files(name: str, out: Path) -> list[Path]:
    (out / "figures").mkdir(exist_ok=True)
    return [out / "figures" / f"{name}.{kind}" for kind in ("pdf", "png", "svg")]


def picture(figure: Figure, name: str, out: Path) -> Picture:
    draw(figure, figure_files(name, out))
    caption = [Styled(f"{figure.title}. ", "strong"), *prose(figure.caption)]
    return Picture(name, caption, page_share(figure))


def as_svg(figure: Figure) -> str:
    """For a notebook."""
    with TemporaryDirectory() as folder:
        draw(figure, [path := Path(folder) / "figure.svg"])
        return path.read_text(encoding="utf-8")
