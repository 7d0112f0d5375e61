"""Decide claims about a model: those of a manuscript, and those of the papers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from checks.deciding.batch import decide_all
from checks.deciding.results import Result
from checks.deciding.workers import run_tasks
from checks.errors import InputError, NotDerivedError
from checks.formulas.edges import with_edge
from checks.formulas.exact import exact
from checks.formulas.printing import to_text
from checks.page.claims import Claim
from checks.page.derivation import Derivation
from epimodels.claims.compact import establish_in_names
from epimodels.claims.open_claim import OpenClaim
from epimodels.claims.remarks import with_remarks
from epimodels.structure.claims import ClaimSpec
from epimodels.structure.model import Model
from epimodels.structure.totals import check_conserved
from epimodels.topics.catalogue import CLAIMS

QUESTIONS = 15
"""A derivation's own question to the prover gets one part in so many of the claim's time."""
_DIRECTIONS = {"true": "always", "false": "never"}


def claims_for(model: Model, specs: Iterable[ClaimSpec], timeout: float = 60) -> list[Claim]:
    """One claim for each entry. Nothing is derived until a claim is decided.

    ``timeout`` is the time that each will be given.

    >>> from checks.deciding.decide import decide
    >>> from epimodels.readers.claims import build_claims
    >>> sis = Model({"I": "b*(1 - I)*I - g*I"}, infected=["I"])
    >>> [claim] = claims_for(sis, build_claims([{"id": "a", "r0": "b*g"}], sis))
    >>> result = decide(claim)
    >>> str(result.verdict), result.correction
    ('refuted', 'b/g')
    """
    return [
        Claim(
            spec.id,
            title_of(model, spec),
            partial(_derive, model, spec, timeout / QUESTIONS),
            typical={p: value for p, value in model.values.items() if value},
        )
        for spec in specs
    ]


def establish(d: Derivation, model: Model, kind: str, printed: Any, **options: Any) -> None:
    """Put a claim of a general kind on a paper's page, under the hypotheses in force there.

    ``kind`` and ``options`` are keys of ``[[claims]]``, and ``printed`` is the authors' formula.
    """
    names = set(model.parameters)
    assume = tuple(h for h in d.hypotheses if h.free_symbols <= names and h not in model.domain)
    value = printed if isinstance(printed, Mapping | int | str) else exact(printed)
    spec, outside = ClaimSpec(kind, kind, assume, value, options), d.hypotheses
    CLAIMS[kind].establish(OpenClaim(d, _to_the_edges(model, spec), spec, 60 / QUESTIONS))
    d.hypotheses = outside


def _derive(model: Model, spec: ClaimSpec, patience: float, d: Derivation) -> None:
    claim = OpenClaim(d, _to_the_edges(model, spec), spec, patience)
    try:
        if establish_in_names(claim):
            return
        claim.assume_domain()
        if not claim.is_vacuous():
            CLAIMS[spec.kind].establish(claim)
    except InputError as error:
        raise NotDerivedError(str(error)) from None


def _to_the_edges(model: Model, spec: ClaimSpec) -> Model:
    """The model with each limiting case that the claim's assumptions name."""
    zero = [p for p in model.parameters if isinstance(with_edge(p > 0, spec.assume), sp.Ge)]
    nonnegative = tuple(p for p in model.parameters if p in (*model.nonnegative, *zero))
    assume = tuple(with_edge(bound, spec.assume) for bound in model.assume)
    if (nonnegative, assume) == (model.nonnegative, model.assume):
        return model
    return replace(model, nonnegative=nonnegative, assume=assume)


def title_of(model: Model, spec: ClaimSpec) -> str:
    """The claim in words, with the author's own definitions."""
    spec = spec.typed or spec
    is_defined = isinstance(spec.value, sp.Symbol) and spec.value in model.definitions
    value = model.written.get(spec.value, spec.value) if is_defined else spec.value
    text, options = _text(value), {key: _text(v) for key, v in spec.options.items()}
    parameter = model.bifurcation_parameter or "the bifurcation parameter"
    keys = {str(key): _text(v) for key, v in value.items()} if isinstance(value, Mapping) else {}
    title = CLAIMS[spec.kind].title.format(text, **(keys | options | {"parameter": parameter}))
    if spec.kind == "backward_iff" and text in _DIRECTIONS:
        title = f"The bifurcation at R0 = 1 is {_DIRECTIONS[text]} backward"
    if "within" in options:
        title += f", within {options['within']}"
    return f"{title}, given {', '.join(map(to_text, spec.assume))}" if spec.assume else title


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_text(part)}" for name, part in value.items())
    return value.replace("_", "-") if isinstance(value, str) else to_text(value)


def check_manuscript(
    model: Model,
    specs: Sequence[ClaimSpec],
    timeout: float,
    progress: Callable[[Result, int, int], None] | None = None,
) -> list[Result]:
    if not specs:
        raise InputError(
            'there is no claim to check; add [[claims]] with an id and, say, r0 = "..."'
            " to a TOML file, which `epiverify convert` writes from any other"
        )
    for _, complaint in run_tasks(
        _broken_total, [model] if model.conserved else [], timeout=timeout
    ):
        if isinstance(complaint, str):
            raise InputError(complaint)
    results = decide_all(claims_for(model, specs, timeout), timeout=timeout, progress=progress)
    return [with_remarks(result) for result in results]


def _broken_total(model: Model) -> str | None:
    """A total that the equations do not keep is bad input. The algebra runs under the limit."""
    try:
        check_conserved(model)
    except InputError as error:
        return str(error)
    return None
