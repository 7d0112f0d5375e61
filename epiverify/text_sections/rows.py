"""What a section is made of: rows of a label and its entries."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping

from sympy import Basic, Symbol

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis

LABEL = 21
EQUALS = "\0=\0"
"""No line is broken at this one. Each NUL becomes a space in the end."""
TITLES = {
    "disease_free": "Disease-free state",
    "r0": "R0",
    "critical_value": "Critical value",
    "backward_iff": "Bifurcation",
    "endemic_polynomial": "Endemic states",
    "fold": "Turning point",
    "rc": "Rc",
}
MORE_TITLES = {
    "region": "Invariant region",
    "extinction": "Extinction",
    "endemic_stability": "Endemic stability",
    "compact": "Formulas in named quantities",
    "forward_if": "Causes of a backward bifurcation",
    "r0_limits": "Limits of R0",
    "type_reproduction": "Type reproduction numbers",
}
"""Of formulas that have a section of their own."""
LONGEST = 400
"""A longer formula would take more than a few lines."""

Row = tuple[str, list[str]]
"""A row without entries is left out."""


def table(rows: Iterable[Row], width: int) -> Iterator[str]:
    for label, entries in rows:
        wrapped = [
            line
            for entry in entries
            for line in textwrap.wrap(
                entry,
                max(width - LABEL, 30),
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        ]
        for place, line in enumerate(wrapped):
            yield (label if place == 0 else "").ljust(LABEL) + line


def why_missing(analysis: Analysis, name: str) -> str:
    """Why the result of this name is missing, or nothing if it is not."""
    if name in analysis.undecided:
        return f"undecided: {analysis.undecided[name]}"
    return f"none: {analysis.nonexistent[name]}" if name in analysis.nonexistent else ""


def formula_text(formula: Basic) -> str:
    text = to_text(formula)
    return text if len(text) <= LONGEST else "a long formula, which --json and --out give"


def state_text(state: Mapping[Symbol, object]) -> str:
    texts = {x: f"{v:.6g}" if isinstance(v, float) else v for x, v in state.items()}
    return ", ".join(f"{x}{EQUALS}{text}" for x, text in texts.items())
