"""An analysis as text for the terminal."""

import textwrap
from collections.abc import Callable, Iterable, Sequence

from checks.deciding.results import Result
from epimodels.analyze import Analysis
from epimodels.topics.numbers import Numbers
from epiverify.presentation.forms import named_coefficients
from epiverify.text.rows import WIDTH, Row, joined, opening, table
from epiverify.text.sections import (
    control,
    evidence,
    formulas,
    host_types,
    numbers,
    oscillation,
    stability,
    strains,
)

__all__ = ["analysis_text", "named_coefficients"]  # The first release had the second here.

# fmt: off
FORMULA_SECTIONS: tuple[Callable[[Analysis], Iterable[Row]], ...] = (
    formulas.rows,
    control.limits,
    host_types.formulas,
    stability.rows,
    evidence.cross_checks,
)
NUMBER_SECTIONS: tuple[Callable[[Analysis, Numbers], Iterable[Row]], ...] = (
    numbers.rows,
    strains.rows,
    oscillation.rows,
    control.rows,
    host_types.values,
)
# fmt: on


def analysis_text(analysis: Analysis, width: int = WIDTH, verdicts: Sequence[Result] = ()) -> str:
    """``verdicts`` are those on the formulas, if they have been put to the proof."""
    analysis, model = analysis.so_far(), analysis.model
    title = model.name + (f" ({model.source})" if model.source else "")
    lines = opening(title, analysis.notes, width)
    lines.append("")
    if "compact" not in analysis.skipped:
        rows = [row for section in FORMULA_SECTIONS for row in section(analysis)]
        lines += [*table([*rows, evidence.proofs(verdicts)], width), ""]
    if analysis.numeric:
        rows = [row for section in NUMBER_SECTIONS for row in section(analysis, analysis.numeric)]
        lines += table(rows, width)
    elif "numeric" in analysis.undecided:
        lines += table([("Numbers", [f"undecided: {analysis.undecided['numeric']}"])], width)
    else:
        lacking = ", ".join(p.name for p in model.parameters if p not in model.values)
        hint = f"For numbers, give values to {lacking}, under [values] or with --set."
        lines += textwrap.wrap(hint, width)
    return joined(lines)
