"""An analysis as the JSON document of `epiverify analyze`."""

import math
from collections.abc import Iterable
from typing import Any

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epimodels.topics.catalogue import FORMULAS, MEASURES
from epimodels.topics.numbers import Numbers
from epimodels.topics.topic import Part
from epiverify.api.compact_json import compact_document
from epiverify.api.json_values import numbers_of, reasons_of, text_of, texts_of


def analysis_document(analysis: Analysis) -> dict[str, Any]:
    polynomial, fold = analysis.endemic_polynomial, analysis.fold
    document = {
        "format": 1,
        "name": analysis.model.name,
        "source": analysis.model.source,
        "parameter": text_of(analysis.parameter),
        "infected": [x.name for x in analysis.model.infected],
        "assume": [to_text(condition) for condition in analysis.model.assume],
        "conserved": [to_text(law) for law in analysis.model.conserved],
        "notes": list(analysis.notes),
        "disease_free": texts_of(analysis.disease_free),
        "disease_free_reason": analysis.disease_free_reason or None,
        "new_infections": texts_of(analysis.new_infections),
        "r0": text_of(analysis.r0),
        "critical_value": text_of(analysis.critical_value),
        "backward_iff": text_of(analysis.backward_iff),
        "endemic_polynomial": polynomial and to_text(polynomial.expression),
        "endemic_variable": polynomial and polynomial.variable.name,
        "endemic_coordinates": polynomial and texts_of(polynomial.coordinates),
        "fold": fold and to_text(fold.value),
        "fold_position": fold and to_text(fold.position),
        "rc": text_of(analysis.rc),
        "conditions": {name: to_text(c) for name, c in analysis.conditions.items()},
        "cross_checked": dict(analysis.cross_checked),
    }
    document["compact"] = analysis.compact and compact_document(analysis)
    document |= _added(FORMULAS, analysis)
    if analysis.numeric:
        document["numeric"] = _numbers(analysis.numeric) | _added(MEASURES, analysis)
    return document | {
        "nonexistent": reasons_of(analysis.nonexistent),
        "disagreements": list(analysis.disagreements),
        "undecided": reasons_of(analysis.undecided),
    }


def _added(parts: Iterable[Part], analysis: Analysis) -> dict[str, Any]:
    written = (part.to_json(analysis.found.get(part.name)) for part in parts if part.to_json)
    return {key: value for added in written for key, value in added.items()}


def _numbers(numbers: Numbers) -> dict[str, Any]:
    folds, endemic, effort = numbers.folds, numbers.endemic, numbers.effort
    return {
        "r0": numbers.r0,
        "growth_rate": numbers.growth_rate,
        "disease_free": numbers.disease_free and numbers_of(numbers.disease_free),
        "critical_value": numbers.critical_value,
        "direction": numbers.direction,
        "folds": None if folds is None else [turn.value for turn in folds],
        "rc": None if folds is None else [turn.r0 for turn in folds],
        "folds_complete": numbers.folds_complete,
        "endemic": None
        if endemic is None
        else [
            {
                "state": numbers_of(e.state),
                "stable": e.stable,
                "stability": e.stability,
                "eigenvalues": [[z.real, z.imag] for z in e.eigenvalues],
            }
            for e in endemic
        ],
        "endemic_complete": numbers.endemic_complete,
        "effort": effort.factor if effort and effort.factor < math.inf else None,
        "eradication_value": effort and effort.target,
    }
