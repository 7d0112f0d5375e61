"""``verify``, ``prove`` and ``check`` as functions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from checks.deciding import results
from checks.deciding.batch import decide_all
from checks.formulas.dollars import among
from checks.formulas.notation import Vocabulary
from checks.page.typed import typed_claim
from derivations.catalogue import AllClaims, select
from epimodels.check import check_manuscript
from epimodels.readers import ClaimSpec, build_claims
from epimodels.structure.model import Model
from epiverify import reports
from epiverify.api.loading import Source, read
from epiverify.text.verdicts import details

Shown = TypeVar("Shown")


class Result(results.Result):
    """The verdict on one claim, with its evidence. Jupyter shows its derivation."""

    def __str__(self) -> str:
        head = f"{self.id}: {self.verdict}" + (f" ({self.evidence})" if self.evidence else "")
        return "\n  ".join([head, *details(self)])

    def _repr_html_(self) -> str:
        return reports.result_html(self)


class Results(list[Result]):
    def _repr_html_(self) -> str:
        return "".join(result._repr_html_() for result in self)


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
        file = read(model)
        model, specs = file.model, file.claims
    if claims is not None:
        names = [name.name for name in (*model.states, *model.definitions)]
        with among(Vocabulary([*names, *map(str, model.parameters)], names)):
            specs = build_claims(list(claims), model)
    return Results(_as(Result, result) for result in check_manuscript(model, specs, timeout))


def _several(texts: Iterable[str]) -> Iterable[str]:
    return [texts] if isinstance(texts, str) else texts


def _as(shown: type[Shown], plain: Any) -> Shown:
    return shown(**{field.name: getattr(plain, field.name) for field in fields(plain)})
