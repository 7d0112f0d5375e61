"""Output of the first release, which kept no record: its files are known by name and content."""

import html
import json
import re
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from pathlib import Path


def unrecorded_files(out: Path, recorded: Container[str]) -> Iterator[tuple[str, str]]:
    """Each such file within ``out``, with the command whose next run replaces it."""
    if not out.is_dir():
        return
    known: list[tuple[str, str, Callable[[Path], bool]]] = [
        ("certificates/*.json", "", _is_certificate),
        ("results.json", "", lambda path: _has_fields(path, "claims")),
        ("report.tex", "", _is_document),
        ("report.html", "", _is_page),
        ("figures/bifurcation.*", "", _is_figure),
        ("analysis.json", "analyze", lambda path: _has_fields(path, "r0", "backward_iff")),
        ("manuscript.tex", "analyze", _is_manuscript),
        ("site/*.html", "verify", _is_page),
        ("site/figures/*.svg", "verify", _is_figure),
    ]
    for page in out.glob("site/*.html"):
        known += [(f"{page.stem}.tex", "verify", _is_document)]
        known += [(f"figures/{page.stem}-*.pdf", "verify", _is_figure)]
    for pattern, command, is_ours in known:
        for path in out.glob(pattern):
            name = path.relative_to(out).as_posix()
            with suppress(OSError, ValueError, RecursionError):
                if name not in recorded and path.is_file() and is_ours(path):
                    yield name, command


def _has_fields(path: Path, *fields: str) -> bool:
    document = json.loads(path.read_bytes())
    return isinstance(document, dict) and {"format", *fields} <= document.keys()


def _is_certificate(path: Path) -> bool:
    return _has_fields(path, "id", "verdict", "goals")


def _is_document(path: Path) -> bool:
    return path.read_bytes().startswith(b"% Written by epiverify from the formulas")


def _is_page(path: Path) -> bool:
    return b'<body class="epiverify">' in path.read_bytes()


def _is_figure(path: Path) -> bool:
    """Matplotlib dates a figure unless it is told not to, and we tell it."""
    content = path.read_bytes()
    is_dated = b"/CreationDate" in content or b"<dc:date>" in content
    return path.suffix in (".pdf", ".svg") and b"Matplotlib v" in content and not is_dated


def _is_manuscript(path: Path) -> bool:
    """The report beside it quotes it in full, which tells whether it has been edited."""
    text, report = path.read_text("utf-8"), path.with_name("report.html")
    page = report.read_text("utf-8") if report.is_file() else ""
    if quoted := re.search("<h2>LaTeX for a manuscript</h2>\n<pre>(.*?)</pre>", page, re.DOTALL):
        return html.unescape(quoted[1]) == text
    return text.startswith("% For a manuscript: \\input this file, or paste from it.")
