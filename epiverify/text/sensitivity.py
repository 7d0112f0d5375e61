"""A sensitivity study as the terminal shows it."""

import textwrap
from collections.abc import Iterator, Sequence

import sympy as sp

from checks.formulas.printing import to_text
from epimodels.sensitivity.study import Sensitivity
from epiverify.presentation.sensitivity import ABOUT_SIGNS, estimate_text, sampling, summary
from epiverify.text.rows import WIDTH, joined

SIGNS = {
    "zero": "0",
    "positive": "> 0",
    "negative": "< 0",
    "nonnegative": ">= 0",
    "nonpositive": "<= 0",
    "either": "either",
    None: "not proved",
}


def sensitivity_text(result: Sensitivity) -> str:
    lines = [result.model.name, *_wrapped(result.notes), "", *_wrapped([summary(result)])]
    lines += _elasticities(result)
    if result.indices:
        lines += ["", *_wrapped([sampling(result)]), *_indices(result)]
    elif not result.request.ranges:
        lacking = ", ".join(p.name for p in result.elasticities if p not in result.model.values)
        hint = f"For numbers, give values to {lacking}, under [values] or with --set."
        lines += ["", *_wrapped([hint])] if lacking else []
    closing = [f"Undecided ({what}): {why}." for what, why in result.undecided.items()]
    closing += [f"Warning: {warning}" for warning in result.warnings]
    lines += ["", *_wrapped(closing)] if closing else []
    return joined(lines)


def _elasticities(result: Sensitivity) -> Iterator[str]:
    rows = [["parameter", "elasticity", "sign", "formula"]]
    for p, e in result.elasticities.items():
        value = "" if e.value is None else f"{e.value: .6g}"
        rows.append([p.name, value, SIGNS[e.sign], "" if e.formula is None else to_text(e.formula)])
    if result.r0:
        yield from ("", *_columns(rows), "")
        stated = [f"R0 = {to_text(result.r0.opened)}"]
        stated += [f"  where {to_text(result.where)}"] if result.where is not sp.true else []
        stated += [
            f"{name} = {to_text(formula)}" + (f"   ({meaning})" if meaning else "")
            for name, formula, meaning in result.names
            if name.name != "R0" or name != result.r0.formula
        ]
        yield from _wrapped([*stated, ABOUT_SIGNS])
    elif any(row[1] for row in rows[1:]):
        yield from ("", *_columns([row[:2] for row in rows]))


def _indices(result: Sensitivity) -> Iterator[str]:
    indices, ranges = result.indices, {r.parameter: r for r in result.request.ranges}
    assert indices is not None
    rows = [["parameter", "range", " PRCC", " Sobol, first", " Sobol, total"]]
    for p in (p for p in result.by_influence if p in indices.prcc):
        estimates = (table[p] for table in (indices.prcc, indices.first, indices.total))
        rows.append(
            [p.name, f"{ranges[p].low:.4g} to {ranges[p].high:.4g}", *map(estimate_text, estimates)]
        )
    if rows[1:]:
        yield from ("", *_columns(rows))


def _columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The last column is wrapped within what the others leave."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)][:-1]
    for *cells, last in rows:
        lead = "".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))
        first, *more = _wrapped([last], max(WIDTH - len(lead), 40)) or [""]
        yield from ((lead + first).rstrip(), *(" " * len(lead) + line for line in more))


def _wrapped(paragraphs: Sequence[str], width: int = WIDTH) -> list[str]:
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return [line for paragraph in paragraphs for line in wrapper.wrap(paragraph)]
