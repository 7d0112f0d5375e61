"""Where a report meets the disk."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from epiverify.reports.document import Block, Picture, Styled, prose

if TYPE_CHECKING:
    from epimodels.figures.plots import Figure


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", errors="replace")


def figure_files(name: str, out: Path) -> list[Path]:
    return [out / "figures" / f"{name}.{kind}" for kind in ("pdf", "png", "svg")]


def picture(figure: "Figure", name: str, paths: Iterable[Path]) -> Picture:
    """Draw a figure in these files, and return the block that shows it."""
    from epiverify.reports.writers.drawing import draw, page_share

    draw(figure, paths)
    caption = [Styled(f"{figure.title}. ", "strong"), *prose(figure.caption)]
    return Picture(name, caption, page_share(figure))


def saved_figure(compute: Callable[[], "Figure"], name: str, out: Path, site: Path) -> list[Block]:
    """Compute a figure, and draw it for the LaTeX in ``out`` and for the HTML in ``site``."""
    paths = [out / "figures" / f"{name}.pdf", site / "figures" / f"{name}.svg"]
    return [picture(compute(), name, paths)]
