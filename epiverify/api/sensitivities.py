"""``sensitivity`` as a function, and its result as JSON and files."""

import json
from collections.abc import Iterator, Mapping
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any

import sympy as sp

from checks.formulas.printing import to_text
from epimodels.sensitivity import study
from epimodels.sensitivity.correlation import Estimate
from epimodels.sensitivity.request import checked_request
from epimodels.sensitivity.sampling import Indices
from epimodels.structure.model import Model
from epiverify.api.json_values import reasons_of, text_of
from epiverify.api.loading import Source, load
from epiverify.files.output_folder import output_folder
from epiverify.files.tables import Cell, write_csv
from epiverify.text.sensitivity import sensitivity_text

HEADINGS = ["parameter", "value", "elasticity", "sign", "formula", "low", "high"]
HEADINGS += [f"{k}{end}" for k in ("prcc", "first", "total") for end in ("", "_low", "_high")]


class Sensitivity(study.Sensitivity):
    """Elasticities, and indices over ranges. Jupyter typesets them."""

    def to_json(self) -> dict[str, Any]:
        document = {
            "format": 1,
            "name": self.model.name,
            "of": self.request.of,
            "meaning": self.meaning,
            "value": self.value,
            "formula": self.r0 and to_text(self.r0.opened),
            "where": None if self.where is sp.true else to_text(self.where),
            "names": [
                {"name": name.name, "formula": to_text(formula), "meaning": meaning}
                for name, formula, meaning in self.names
            ],
            "elasticities": {
                p.name: {"formula": text_of(e.formula), "value": e.value, "sign": e.sign}
                for p, e in self.elasticities.items()
            },
            "ranges": {r.parameter.name: [r.low, r.high] for r in self.request.ranges},
            "seed": self.request.seed,
        }
        document |= _sampled(self.indices) if self.indices else {"prcc": {}, "sobol": {}}
        return document | {
            "cross_checked": self.cross_checked,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "undecided": reasons_of(self.undecided),
        }

    def write(self, out: str | PathLike[str]) -> None:
        """Write what ``--out`` does: JSON, CSV, the tornado plot and a report."""
        from epiverify.reports.studies.sensitivity import write_sensitivity_report

        with output_folder(Path(out), "sensitivity") as folder:
            text = json.dumps(self.to_json(), indent=2)
            (folder / "sensitivity.json").write_text(text + "\n", encoding="utf-8")
            write_csv(folder / "sensitivity.csv", HEADINGS, _rows(self))
            write_sensitivity_report(self, folder)

    def __str__(self) -> str:
        return sensitivity_text(self)

    def _repr_html_(self) -> str:
        from epiverify.reports.studies.sensitivity import sensitivity_html

        return sensitivity_html(self)


def sensitivity(
    model: Source,
    ranges: Mapping[Any, Any] | None = None,
    spread: float | None = None,
    of: str = "r0",
    seed: int = 0,
    samples: int | None = None,
    timeout: float = 20,
) -> Sensitivity:
    """Elasticities, PRCC and Sobol indices of ``r0``, ``rc``, ``fold`` or ``prevalence``.

    ``ranges`` maps names to pairs. ``spread`` varies the other parameters by that share of their
    values; without ``ranges`` it is 0.25.

    >>> sis = Model({"I": "b*(1 - I)*I - (g + m)*I"}, infected=["I"])
    >>> sensitivity(sis).to_json()["elasticities"]["b"]
    {'formula': '1', 'value': None, 'sign': 'positive'}
    """
    model = model if isinstance(model, Model) else load(model)
    request = checked_request(model, ranges, spread, of, seed, samples)
    return Sensitivity(**vars(study.study(model, request, timeout)))


def _numbers(estimate: Estimate) -> list[float | None]:
    return [x if isfinite(x) else None for x in (estimate.value, estimate.low, estimate.high)]


def _sampled(indices: Indices) -> dict[str, Any]:
    sobol, shares = {}, indices.shares
    for p in indices.first:
        (first, *a), (total, *b) = _numbers(indices.first[p]), _numbers(indices.total[p])
        sobol[p.name] = {"first": first, "total": total, "first_interval": a, "total_interval": b}
    return {
        "prcc": {p.name: estimate.value for p, estimate in indices.prcc.items()},
        "prcc_intervals": {p.name: _numbers(e)[1:] for p, e in indices.prcc.items()},
        "not_monotone": [p.name for p in indices.not_monotone],
        "sobol": sobol,
        "quantiles": dict(zip(("0.025", "0.5", "0.975"), indices.quantiles, strict=True)),
        "samples": {
            "drawn": indices.drawn,
            "used": indices.used,
            "inadmissible": indices.inadmissible,
            "without_value": indices.absent,
            "without_infection": indices.ended,
            "sobol": shares.samples if shares else 0,
            "sobol_evaluations": shares.evaluations if shares else 0,
            "sobol_left_out": shares.left_out if shares else 0,
        },
    }


def _rows(result: Sensitivity) -> Iterator[list[Cell]]:
    ends, indices = {r.parameter: (r.low, r.high) for r in result.request.ranges}, result.indices
    for p, e in result.elasticities.items():
        value = float(result.model.values[p]) if p in result.model.values else None
        row: list[Cell] = [p.name, value, e.value, e.sign, text_of(e.formula), *ends.get(p, ())]
        if indices and p in indices.prcc:
            row += [x for k in (indices.prcc, indices.first, indices.total) for x in _numbers(k[p])]
        yield row + [None] * (len(HEADINGS) - len(row))
