"""``analyze`` as a function."""

from typing import Any

from epimodels import analyze as analysis
from epimodels.structure.model import Model
from epiverify import reports
from epiverify.api.analysis_json import analysis_document
from epiverify.api.loading import Source, load
from epiverify.text.analysis import analysis_text


class Analysis(analysis.Analysis):
    """What was derived for a model, as sympy formulas and numbers. Jupyter typesets it."""

    def to_json(self) -> dict[str, Any]:
        return analysis_document(self)

    def __str__(self) -> str:
        return analysis_text(self)

    def _repr_html_(self) -> str:
        return reports.analysis_html(self)


def analyze(model: Source, timeout: float = analysis.DEFAULT_TIMEOUT) -> Analysis:
    """Derive R0, the direction of the bifurcation, the endemic states and the turning point.

    >>> analyze(Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])).r0
    b/g
    """
    model = model if isinstance(model, Model) else load(model)
    shown = object.__new__(Analysis)
    vars(shown).update(vars(analysis.analyze(model, timeout=timeout)))  # This derives no more.
    return shown
