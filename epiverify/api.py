"""The commands as functions. Bad input raises ``InputError``; a hard problem is undecided."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from os import PathLike
from typing import Any, TypeVar
from warnings import warn

from checks.deciding import results
from checks.deciding.batch import decide_all
from checks.formulas.dollars import among
from checks.formulas.notation import Vocabulary
from checks.page.typed import typed_claim
from derivations.catalogue import AllClaims, select
from epimodels import analyze as analysis
from epimodels.check import check_manuscript
from epimodels.readers import ClaimSpec, ModelFile, build_claims, read_model
from epimodels.structure.model import Model
from epiverify import reports, terminal
from epiverify.analysis_json import analysis_document
from epiverify.analysis_text import analysis_text

Source = Model | str | PathLike[str]
Shown = TypeVar("Shown")


class Result(results.Result):
    """The verdict on one claim, with its evidence. Jupyter shows its derivation."""

    def __str__(self) -> str:
        head = f"{self.id}: {self.verdict}" + (f" ({self.evidence})" if self.evidence else "")
        return "\n  ".join([head, *terminal.details(self)])

    def _repr_html_(self) -> str:
        return reports.result_html(self)


class Results(list[Result]):
    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self)


class Analysis(analysis.Analysis):
    """What was derived for a model, as sympy formulas and numbers. Jupyter typesets it."""

    def to_json(self) -> dict[str, Any]:
        return analysis_document(self)

    def __str__(self) -> str:
        return analysis_text(self, 100)

    def _repr_html_(self) -> str:
        return reports.analysis_html(self)


def verify(*names: str, timeout: float = 300) -> list[Result]:
    """Decide the claims of these papers, or with these ids; without names, all of them.

    >>> (result,) = verify("villavicencio/direction")
    >>> result.verdict, result.evidence
    (<Verdict.REFUTED: 'refuted'>, 'certificate')
    """
    found = decide_all(select(names), timeout=timeout, others=AllClaims())
    return Results(_as(Result, result) for result in found)


def prove(
    statement: str, assume: Iterable[str] = (), real: Iterable[str] = (), timeout: float = 60
) -> Result:
    """Decide one statement. Names are positive unless they are listed in ``real``.

    >>> prove("sqrt(x^2) = x").verdict.value, prove("sqrt(x^2) = x", real=["x"]).counterexample
    ('proved', {x: -1})
    """
    claim = typed_claim(statement, _several(assume), _several(real))
    return _as(Result, decide_all([claim], timeout=timeout)[0])


def load(path: str | PathLike[str], **overrides: Any) -> Model:
    """Read a model file. What is read from LaTeX, text or code is printed to standard error.

    The keywords ``values``, ``infected``, ``parameter``, ``disease_free``, ``at_time`` and
    ``system`` do what the flags of ``epiverify analyze`` do.
    """
    return _read(path, **overrides).model


def analyze(model: Source, timeout: float = analysis.DEFAULT_TIMEOUT) -> Analysis:
    """Derive R0, the direction of the bifurcation, the endemic states and the turning point.

    >>> analyze(Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])).r0
    b/g
    """
    model = model if isinstance(model, Model) else load(model)
    shown = object.__new__(Analysis)
    vars(shown).update(vars(analysis.analyze(model, timeout=timeout)))  # This derives no more.
    return shown


def check(
    model: Source, claims: Iterable[Mapping[str, Any]] | None = None, timeout: float = 60
) -> list[Result]:
    """Decide a file's claims, or these ones: dicts with the keys of ``[[claims]]``.

    >>> sis = Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])
    >>> check(sis, [{"id": "threshold", "r0": "b/(g + 1)"}])[0].correction
    'b/g'
    """
    specs: Sequence[ClaimSpec] = ()
    if not isinstance(model, Model):
        file = _read(model)
        model, specs = file.model, file.claims
    if claims is not None:
        names = [name.name for name in (*model.states, *model.definitions)]
        with among(Vocabulary([*names, *map(str, model.parameters)], names)):
            specs = build_claims(list(claims), model)
    return Results(_as(Result, result) for result in check_manuscript(model, specs, timeout))


def _read(path: str | PathLike[str], **overrides: Any) -> ModelFile:
    file = read_model(str(path), show=partial(print, file=sys.stderr), **overrides)
    for warning in file.warnings:
        warn(warning, stacklevel=3)
    return file


def _several(texts: Iterable[str]) -> Iterable[str]:
    return [texts] if isinstance(texts, str) else texts


def _as(shown: type[Shown], plain: Any) -> Shown:
    return shown(**{field.name: getattr(plain, field.name) for field in fields(plain)})
