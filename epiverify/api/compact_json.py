"""The results in named quantities, as the field ``compact`` of the JSON document."""

from typing import Any

import sympy as sp
from sympy import Basic

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epimodels.symbolic.compact.results import Compact, Equilibria, Strain
from epiverify.api.json_values import reasons_of, text_of, texts_of
from epiverify.presentation.forms import polynomial_text

SHORT = 400
"""A formula in the parameters alone stands in for a missing compact one, if it is no longer."""


def compact_document(analysis: Analysis) -> dict[str, Any]:
    compact = analysis.compact
    assert compact is not None
    reproduction, centre, turning = compact.reproduction, compact.centre, compact.turning
    principal = _principal(analysis, compact)
    if reproduction and reproduction.unnamed is not None:
        principal["r0"] = reproduction.unnamed
    conditions = {
        "r0": reproduction and reproduction.condition,
        "critical_value": compact.threshold and compact.threshold.condition,
        "endemic_polynomial": compact.equilibria and compact.equilibria.condition,
        "fold": turning and turning.condition,
    }
    conditions |= {k: analysis.conditions.get(k) for k in principal if k not in compact.formulas}
    others = (found for name, found in analysis.found.items() if name != "compact")
    names = [*compact.names, *(name for found in others for name in getattr(found, "names", ()))]
    return {
        "names": [
            {"name": x.symbol.name, "formula": to_text(x.formula), "meaning": x.meaning}
            for x in dict.fromkeys(names)
        ],
        "disease_free": reproduction and texts_of(reproduction.disease_free),
        "F": reproduction and [list(map(to_text, row)) for row in reproduction.F.tolist()],
        "V": reproduction and [list(map(to_text, row)) for row in reproduction.V.tolist()],
        "r0": text_of(principal.get("r0")),
        "routes": [route.name for route in reproduction.routes] if reproduction else [],
        "critical_value": text_of(principal.get("critical_value")),
        "right_vector": centre and texts_of(centre.right),
        "left_vector": centre and texts_of(centre.left),
        "a": text_of(centre and centre.a),
        "b": text_of(centre and centre.b),
        "backward_iff": text_of(principal.get("backward_iff")),
        **_endemic(compact.equilibria),
        **({} if compact.equilibria else _eliminated(analysis)),
        "fold": text_of(principal.get("fold")),
        "rc": text_of(principal.get("rc")),
        "branch": text_of(turning and turning.branch),
        "turning_equation": text_of(turning and turning.equation),
        "fold_equation": text_of(turning and turning.discriminant),
        "strains": [_strain(strain) for strain in compact.strains],
        "conditions": {k: to_text(c) for k, c in conditions.items() if c not in (None, sp.true)},
        "nonexistent": reasons_of(compact.nonexistent),
        "undecided": reasons_of(compact.undecided),
    }


def _is_short(formula: Basic | None) -> bool:
    return formula is not None and len(to_text(formula)) <= SHORT


def _principal(analysis: Analysis, compact: Compact) -> dict[str, Basic]:
    long = {name: getattr(analysis, name) for name in ("r0", "critical_value", "backward_iff")}
    long |= {"fold": analysis.fold and analysis.fold.value, "rc": analysis.rc}
    missing = {k: f for k, f in long.items() if k not in compact.formulas}
    return {k: f for k, f in missing.items() if _is_short(f)} | compact.formulas


def _eliminated(analysis: Analysis) -> dict[str, Any]:
    polynomial = analysis.endemic_polynomial
    if not polynomial or not all(
        map(_is_short, (polynomial.expression, *polynomial.coordinates.values()))
    ):
        return {}
    return {
        "endemic_variable": polynomial.variable.name,
        "endemic_meaning": polynomial.variable.name,
        "endemic_polynomial": to_text(polynomial.expression),
        "endemic_coordinates": texts_of(polynomial.coordinates),
        "endemic_absent": [x.name for x in polynomial.absent],
        "endemic_occupied": [x.name for x in polynomial.occupied],
    }


def _endemic(endemic: Equilibria | None) -> dict[str, Any]:
    return {
        "endemic_variable": endemic and endemic.variable.name,
        "endemic_meaning": text_of(endemic and endemic.meaning),
        "endemic_polynomial": endemic and polynomial_text(endemic.polynomial, endemic.variable),
        "endemic_coordinates": endemic and texts_of(endemic.coordinates),
        "endemic_absent": endemic and [x.name for x in endemic.absent],
        "endemic_occupied": endemic and [x.name for x in endemic.occupied],
        "endemic_admissible": endemic and endemic.admissible,
        "endemic_counts": endemic
        and [{"if": text_of(row.condition), "roots": list(row.roots)} for row in endemic.counts],
    }


def _strain(strain: Strain) -> dict[str, Any]:
    return {
        "classes": [x.name for x in strain.classes],
        "reproduction_number": strain.number.name,
        "driven": strain.driven,
        "boundary": strain.boundary and _endemic(strain.boundary),
        "invasion_number": text_of(strain.invasion),
    }
