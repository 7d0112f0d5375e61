"""Everything that can be derived from a model, each result within its own time limit."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.workers import Failure, run_tasks
from checks.errors import DisagreementError, InputError, NotDerivedError
from epimodels.structure.domain import AmbiguousError, NoSuchResultError
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.endemic import EndemicPolynomial
from epimodels.symbolic.fold import Fold
from epimodels.symbolic.limits import Limit
from epimodels.symbolic.preparation import Prepared, Setting, prepare, with_parameter
from epimodels.topics.catalogue import FORMULAS, MEASURES
from epimodels.topics.comparing import CrossCheck
from epimodels.topics.host_types import TypeFormula
from epimodels.topics.numbers import Numbers
from epimodels.topics.topic import Guarded, Part

DEFAULT_TIMEOUT = 20.0
NEED_DISEASE_FREE = tuple(formula.name for formula in FORMULAS if formula.needs_rest)

Tasks = Mapping[str, Callable[[], Any]]


@dataclass(frozen=True)
class Analysis:
    """A result that is None is named in ``undecided`` or in ``nonexistent``, with the reason."""

    model: Model
    """The model that the formulas are for, with every choice that ``notes`` reports."""
    notes: tuple[str, ...]
    new_infections: Mapping[Symbol, Expr]
    """The split behind R0. Every other term of an infected class is a transition."""
    disease_free: Mapping[Symbol, Expr] | None = None
    disease_free_reason: str = ""
    r0: Expr | None = None
    critical_value: Expr | None = None
    backward_iff: Basic | None = None
    endemic_polynomial: EndemicPolynomial | None = None
    fold: Fold | None = None
    conditions: Mapping[str, Basic] = field(default_factory=dict)
    """Where a formula holds, if that is not the whole domain."""
    numeric: Numbers | None = None
    """There if every parameter has a value."""
    cross_checked: Mapping[str, int] = field(default_factory=dict)
    """At how many points each formula agreed with the numeric route."""
    undecided: Mapping[str, str] = field(default_factory=dict)
    nonexistent: Mapping[str, str] = field(default_factory=dict)
    disagreements: tuple[str, ...] = ()
    """The undecided results whose formula the numeric route contradicted."""
    found: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Every result of every topic, by its name."""
    r0_limits: tuple[Limit, ...] | None = None
    type_reproduction: tuple[TypeFormula, ...] | None = None

    @property
    def parameter(self) -> Symbol | None:
        return self.model.bifurcation_parameter

    @property
    def rc(self) -> Expr | None:
        return self.fold.rc if self.fold else None

    @property
    def decided(self) -> bool:
        """Whether there is R0 or, for a model that has none, an answer on the endemic states."""
        numbers = self.numeric or Numbers()
        if self.r0 is not None or numbers.r0 is not None:
            return True
        known = numbers.endemic is not None or self.endemic_polynomial is not None
        return "r0" in self.nonexistent and (known or "fold" in self.nonexistent)


def analyze(
    model: Model,
    *,
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Analysis:
    """Derive a model's formulas and numbers, and cross-check the first against the second.

    Each result has ``timeout`` seconds in a process of its own, so one hard result never costs
    the others. Raises InputError if the author must choose the disease-free state.

    >>> model = Model({"S": "m - m*S - b*S*I", "I": "b*S*I - (m + g)*I"}, infected=["I"])
    >>> analysis = analyze(model)
    >>> analysis.r0, analysis.backward_iff
    (b/(g + m), False)
    """
    if not model.infected:
        raise InputError("no class is marked as infected; list them under `infected`")

    def run(tasks: Tasks) -> dict[str, Any]:
        outcomes = {}
        for name, outcome in run_tasks(partial(_attempt, tasks), tasks, timeout=timeout, jobs=jobs):
            outcomes[name] = _explained(outcome) if isinstance(outcome, Failure) else outcome
            progress(name)
        return {name: outcomes[name] for name in tasks}

    preparing = partial(prepare, model, specialise=True)
    prepared = _prepared(model, run({"disease_free": preparing})["disease_free"])
    generic, special = prepared.generic, prepared.at_values
    has_values = all(p in special.model.values for p in special.model.parameters)
    parts: list[tuple[Part, Setting]] = [(formula, generic) for formula in FORMULAS]
    parts += [(measure, special) for measure in MEASURES if has_values]
    results: dict[str, Any] = {}
    if generic.missing:
        results |= dict.fromkeys(NEED_DISEASE_FREE, generic.missing)
    while tasks := _ready(parts, results):
        results |= run(tasks)
    for part, _ in parts:
        for need in part.needs:
            if need in results and not _found(results[need]):
                results.setdefault(part.name, results[need])
    if not has_values and all(p in model.values for p in model.parameters):
        results["numeric"] = NotDerivedError("a constant total has no value; declare `conserved`")

    numbers = _numbers(results) if has_values else None
    if generic.has_no_r0 and numbers and numbers.disease_free:
        doubt = "there is none for general parameters, but there is one at the model's values"
        results |= dict.fromkeys(NEED_DISEASE_FREE, NotDerivedError(doubt))
    check = CrossCheck(generic, numbers if special is generic else None, results)
    return _assembled(prepared, results, run(_comparisons(check)), numbers)


def _attempt(tasks: Tasks, name: str) -> Any:
    try:
        return tasks[name]()
    except (NotDerivedError, InputError, DisagreementError) as error:
        return error


def _explained(failure: Failure) -> NotDerivedError:
    if failure.timed_out:
        return NotDerivedError(f"{failure.reason}; try a longer --timeout")
    return NotDerivedError(f"the derivation failed ({failure.reason})")


def _found(outcome: Any) -> bool:
    return not isinstance(outcome, Exception)


def _prepared(model: Model, outcome: Any) -> Prepared:
    if isinstance(outcome, AmbiguousError | InputError):
        raise InputError(str(outcome))
    if _found(outcome):
        return outcome
    notes: list[str] = []
    setting = Setting(with_parameter(model, notes), None, outcome, new_infections(model))
    return Prepared(setting, setting, tuple(notes))


def _ready(parts: list[tuple[Part, Setting]], results: Mapping[str, Any]) -> Tasks:
    """The parts that are not yet worked out, and have all that they need."""
    return {
        part.name: partial(part.find, setting, *(results[name] for name in part.needs))
        for part, setting in parts
        if part.name not in results
        and all(name in results and _found(results[name]) for name in part.needs)
    }


def _numbers(results: Mapping[str, Any]) -> Numbers:
    found = {
        name.removeprefix("numeric."): value
        for name, value in results.items()
        if name.startswith("numeric.") and _found(value)
    }
    for name in ("endemic", "folds", "critical_values"):
        if name in found:
            found[name], found[f"{name}_complete"] = found[name]
    return Numbers(**{f.name: found[f.name] for f in fields(Numbers) if f.name in found})


def _comparisons(check: CrossCheck) -> Tasks:
    tasks = {}
    for formula in (formula for formula in FORMULAS if formula.name in check.results):
        result = check.results[formula.name]
        if _found(result):
            tasks[formula.name] = partial(formula.compare, check, result)
        elif isinstance(result, NoSuchResultError) and formula.compare_absence:
            tasks[formula.name] = partial(formula.compare_absence, check)
    return tasks


def _assembled(
    prepared: Prepared, results: dict[str, Any], checked: Mapping[str, Any], numbers: Numbers | None
) -> Analysis:
    setting = prepared.generic
    contradicted = {k: v for k, v in checked.items() if isinstance(v, DisagreementError)}
    if "disease_free" in contradicted:
        contradicted |= dict.fromkeys((*NEED_DISEASE_FREE, "fold"), contradicted["disease_free"])
    results |= contradicted
    fold, r0 = results["fold"], results["r0"]
    if _found(fold) and not _found(r0):
        results["fold"] = replace(fold, rc=None)
    if not (_found(fold) and _found(r0)):
        causes = [outcome for outcome in (fold, r0) if not _found(outcome)]
        results["rc"] = min(causes, key=lambda cause: not isinstance(cause, NoSuchResultError))
    elif fold.rc is None:
        results["rc"] = NotDerivedError("R0 was not found at the turning point")

    found = {name: result for name, result in results.items() if _found(result)}
    formulas = {f.name: found[f.name] for f in FORMULAS if f.name in found}
    conditions = {k: v.condition for k, v in formulas.items() if isinstance(v, Guarded | Fold)}
    formulas |= {k: v.formula for k, v in formulas.items() if isinstance(v, Guarded)}
    with suppress(KeyError):
        formulas["disease_free"] = {**formulas["disease_free"], **prepared.counters}
    if setting.rest:
        conditions["disease_free"] = setting.rest.condition
    if numbers and numbers.disease_free:
        values = dict(setting.model.values)
        starts = {x: float(start.xreplace(values)) for x, start in prepared.counters.items()}
        numbers = replace(numbers, disease_free={**numbers.disease_free, **starts})
    missing = {k: error for k, error in results.items() if not _found(error)}
    return Analysis(
        setting.model,
        prepared.notes,
        setting.split,
        **{f.name: formulas[f.name] for f in fields(Analysis) if f.name in formulas},
        disease_free_reason=setting.rest.reason if setting.rest else "",
        conditions={
            k: condition for k, condition in conditions.items() if condition is not sp.true
        },
        numeric=numbers,
        cross_checked={
            k: checked[k] if isinstance(checked.get(k), int) else 0
            for k in formulas
            if checked.get(k, 0) is not None
        },
        undecided={k: str(e) for k, e in missing.items() if not isinstance(e, NoSuchResultError)},
        nonexistent={k: str(e) for k, e in missing.items() if isinstance(e, NoSuchResultError)},
        disagreements=tuple(contradicted),
        found=found,
    )
