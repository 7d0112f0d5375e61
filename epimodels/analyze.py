"""Everything that can be derived from a model, each result within its own time limit."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Literal

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.workers import Failure, run_tasks
from checks.errors import DisagreementError, InputError, NotDerivedError
from epimodels.structure.domain import AmbiguousError, NoSuchResultError
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.compact import Cause, Compact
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
LONG = tuple(formula.name for formula in FORMULAS if formula.is_long)
FEW_CLASSES = 4
"""With no more compartments, the formulas in the parameters alone are quick and short."""
_ON_DEMAND = (
    *LONG,
    *("conditions", "cross_checked", "undecided", "nonexistent", "disagreements", "skipped"),
)

Tasks = Mapping[str, Callable[[], Any]]


def _nothing() -> None:
    """A default that leaves no attribute on the class, so that ``__getattr__`` is asked."""


@dataclass(frozen=True)
class Analysis:
    """A result that is None is named in ``undecided`` or in ``nonexistent``, with the reason.

    For a large model, ``compact`` is derived at once. The formulas in the parameters alone can
    fill pages, and are derived when one of them, or one of the reasons, is first read.
    """

    model: Model
    """The model that the formulas are for, with every choice that ``notes`` reports."""
    notes: tuple[str, ...]
    new_infections: Mapping[Symbol, Expr]
    """The split behind R0. Every other term of an infected class is a transition."""
    disease_free: Mapping[Symbol, Expr] | None = None
    disease_free_reason: str = ""
    r0: Expr | None = field(default_factory=_nothing)
    critical_value: Expr | None = field(default_factory=_nothing)
    backward_iff: Basic | None = field(default_factory=_nothing)
    endemic_polynomial: EndemicPolynomial | None = field(default_factory=_nothing)
    fold: Fold | None = field(default_factory=_nothing)
    conditions: Mapping[str, Basic] = field(default_factory=dict)
    """Where a formula holds, if that is not the whole domain."""
    numeric: Numbers | None = None
    """There if every parameter has a value."""
    cross_checked: Mapping[str, int] = field(default_factory=dict)
    """At how many points each formula agreed with the numeric route."""
    undecided: Mapping[str, str] = field(default_factory=dict)
    nonexistent: Mapping[str, str] = field(default_factory=dict)
    disagreements: tuple[str, ...] = field(default_factory=tuple)
    """The undecided results whose formula the numeric route contradicted."""
    found: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Every result of every topic, by its name."""
    r0_limits: tuple[Limit, ...] | None = None
    type_reproduction: tuple[TypeFormula, ...] | None = None
    compact: Compact | None = None
    """The results in named quantities."""
    forward_if: tuple[Cause, ...] | None = None
    """Changes that are each proved to rule out a backward bifurcation."""
    skipped: tuple[str, ...] = field(default_factory=tuple)
    """The formulas that were not asked for."""

    def so_far(self) -> "Analysis":
        """The same without the formulas that are still to be derived."""
        return self.__dict__.get("_brief", self)

    def __getattr__(self, name: str) -> Any:
        if name not in _ON_DEMAND or "_work" not in self.__dict__:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        work = self.__dict__["_work"]
        work.derive(LONG)
        self.__dict__.update(vars(work.analysis()))
        del self.__dict__["_work"], self.__dict__["_brief"]
        return self.__dict__[name]

    @property
    def parameter(self) -> Symbol | None:
        return self.model.bifurcation_parameter

    @property
    def rc(self) -> Expr | None:
        return self.fold.rc if self.fold else None

    @property
    def decided(self) -> bool:
        """Whether there is R0 or, for a model that has none, an answer on the endemic states."""
        brief, numbers = self.so_far(), self.numeric or Numbers()
        compact = self.compact or Compact(())
        if brief.r0 is not None or numbers.r0 is not None or "r0" in compact.formulas:
            return True
        known = numbers.endemic is not None or brief.endemic_polynomial or compact.equilibria
        has_none = not {"r0", "numeric.r0"}.isdisjoint(brief.nonexistent)
        return has_none and (bool(known) or "fold" in brief.nonexistent)


def analyze(
    model: Model,
    *,
    timeout: float = DEFAULT_TIMEOUT,
    jobs: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
    formulas: Literal["none", "short", "all"] = "short",
) -> Analysis:
    """Derive a model's formulas and numbers, and cross-check the first against the second.

    Each result has ``timeout`` seconds in a process of its own, so one hard result never costs
    the others. With ``formulas="all"`` none is left for later, and with "none" there are only
    numbers. Raises InputError if the author must choose the disease-free state.

    >>> model = Model({"S": "m - m*S - b*S*I", "I": "b*S*I - (m + g)*I"}, infected=["I"])
    >>> analysis = analyze(model)
    >>> analysis.r0, analysis.backward_iff
    (b/(g + m), False)
    """
    if not model.infected:
        raise InputError("no class is marked as infected; list them under `infected`")
    work = _Work(model, timeout, jobs, progress)
    names = [formula.name for formula in FORMULAS if formulas != "none"]
    lacking = [p.name for p in model.parameters if p not in model.values]
    if formulas == "none" and lacking:
        raise InputError(
            f"numbers need values; give them to {', '.join(lacking)}, under [values] or with --set"
        )
    if formulas == "short" and len(work.prepared.generic.model.states) > FEW_CLASSES:
        work.derive([name for name in names if name not in LONG])
        work.derive(_fallbacks(work.analysis()))
    else:
        work.derive(names)
    analysis = work.analysis()
    if formulas == "none" or not analysis.skipped:
        return analysis
    work.progress = _silent
    waiting = object.__new__(Analysis)
    vars(waiting).update({k: v for k, v in vars(analysis).items() if k not in _ON_DEMAND})
    vars(waiting).update(_work=work, _brief=analysis)
    return waiting


def _silent(_: str) -> None:
    pass


def _fallbacks(analysis: Analysis) -> list[str]:
    """The long formulas that must stand in for compact ones."""
    compact = analysis.compact or Compact(())
    names = [
        name for name in ("r0", "critical_value", "backward_iff") if name not in compact.formulas
    ]
    if "backward_iff" in names:
        names.append("critical_value")  # Its cross-check needs it.
    if compact.equilibria is None and len(analysis.model.states) <= FEW_CLASSES + 2:
        names += ["r0", "endemic_polynomial", "fold"]
    return names


class _Work:
    """The results of one model so far, to which more can be added."""

    def __init__(
        self, model: Model, timeout: float, jobs: int | None, progress: Callable[[str], None]
    ) -> None:
        self.timeout, self.jobs, self.progress = timeout, jobs, progress
        preparing = partial(prepare, model, specialise=True)
        self.prepared = _prepared(model, self._run({"disease_free": preparing})["disease_free"])
        generic, special = self.prepared.generic, self.prepared.at_values.model
        self.has_values = all(p in special.values for p in special.parameters)
        self.results: dict[str, Any] = {}
        self.checked: dict[str, Any] = {}
        if generic.missing:
            self.results |= dict.fromkeys(NEED_DISEASE_FREE, generic.missing)
        if not self.has_values and all(p in model.values for p in model.parameters):
            why = "a constant total has no value; declare `conserved`"
            self.results["numeric"] = NotDerivedError(why)

    def _run(self, tasks: Tasks) -> dict[str, Any]:
        outcomes = {}
        attempt = partial(_attempt, tasks)
        for name, outcome in run_tasks(attempt, tasks, timeout=self.timeout, jobs=self.jobs):
            outcomes[name] = _explained(outcome) if isinstance(outcome, Failure) else outcome
            self.progress(name)
        return {name: outcomes[name] for name in tasks}

    @property
    def _numbers(self) -> Numbers | None:
        return _numbers(self.results) if self.has_values else None

    def derive(self, names: Collection[str]) -> None:
        """Add these formulas, with the numbers and the cross-checks."""
        generic, special, results = self.prepared.generic, self.prepared.at_values, self.results
        parts: list[tuple[Part, Setting]] = [(f, generic) for f in FORMULAS if f.name in names]
        parts += [(measure, special) for measure in MEASURES if self.has_values]
        while tasks := _ready(parts, results):
            results |= self._run(tasks)
        for part, _ in parts:
            for need in part.needs:
                if need in results and not _found(results[need]):
                    results.setdefault(part.name, results[need])
        numbers = self._numbers
        if generic.has_no_r0 and numbers and numbers.disease_free:
            doubt = "there is none for general parameters, but there is one at the model's values"
            results |= dict.fromkeys(NEED_DISEASE_FREE, NotDerivedError(doubt))
        check = CrossCheck(generic, numbers if special is generic else None, results)
        tasks = {k: task for k, task in _comparisons(check).items() if k not in self.checked}
        self.checked |= self._run(tasks)

    def analysis(self) -> Analysis:
        return _assembled(self.prepared, dict(self.results), self.checked, self._numbers)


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
    tasks: dict[str, Callable[[], Any]] = {}
    for formula in (formula for formula in FORMULAS if formula.name in check.results):
        result = check.results[formula.name]
        if _found(result):
            tasks[formula.name] = partial(formula.compare, check, result)
        elif isinstance(result, NoSuchResultError) and formula.compare_absence:
            tasks[formula.name] = partial(formula.compare_absence, check)
    return tasks


def _add_rc(results: dict[str, Any]) -> None:
    fold, r0 = results["fold"], results["r0"]
    if _found(fold) and not _found(r0):
        results["fold"] = replace(fold, rc=None)
    if not (_found(fold) and _found(r0)):
        causes = [outcome for outcome in (fold, r0) if not _found(outcome)]
        results["rc"] = min(causes, key=lambda cause: not isinstance(cause, NoSuchResultError))
    elif fold.rc is None:
        results["rc"] = NotDerivedError("R0 was not found at the turning point")


def _assembled(
    prepared: Prepared, results: dict[str, Any], checked: Mapping[str, Any], numbers: Numbers | None
) -> Analysis:
    setting = prepared.generic
    contradicted = {k: v for k, v in checked.items() if isinstance(v, DisagreementError)}
    if "disease_free" in contradicted:
        contradicted |= dict.fromkeys((*NEED_DISEASE_FREE, "fold"), contradicted["disease_free"])
    results |= contradicted
    for formula in FORMULAS:
        for need in contradicted.keys() & formula.needs:
            results[formula.name] = contradicted[need]
    if "fold" in results:
        _add_rc(results)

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
    unasked = {part.name for part in (*FORMULAS, *MEASURES) if part.is_optional} - {*contradicted}
    missing = {k: error for k, error in results.items() if not _found(error) and k not in unasked}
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
        skipped=tuple(formula.name for formula in FORMULAS if formula.name not in results),
    )
