"""The model twice: as it was written, for the statements, and as the engine needs it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.errors import InputError, NotDerivedError
from checks.formulas.calculus import Field, at
from checks.formulas.edges import with_edge
from checks.formulas.evaluation import evaluated
from checks.formulas.logic import above, conjuncts, pinned
from checks.formulas.printing import to_text
from checks.page.theorem import Theorem
from epimodels.claims.open_claim import OpenClaim, Values
from epimodels.claims.remarks import READ
from epimodels.structure.domain import AmbiguousError
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.structure.totals import count_totals
from epimodels.symbolic.disease_free import DiseaseFree
from epimodels.symbolic.preparation import Setting, prepare, with_parameter
from epimodels.symbolic.stability.known import Known
from epimodels.symbolic.stability.region import on_totals
from epimodels.theorems.linearisation import gaps


@dataclass(frozen=True)
class System:
    field: Field
    """The equations as they were written, less those of mere tallies."""
    totals: tuple[Basic, ...]
    setting: Setting
    """With the claim's assumptions, and without the parameters that they determine."""
    solved: Mapping[Symbol, Expr]
    """Those parameters, in terms of the others."""
    is_narrowed: bool = False
    """Whether a total that nobody declared picks some equilibria out of a continuum."""

    @property
    def model(self) -> Model:
        return self.setting.model

    @property
    def disease_free(self) -> DiseaseFree:
        if self.setting.rest is None:
            raise self.setting.missing or NotDerivedError("there is no disease-free state")
        return self.setting.rest

    def resting(self, state: Mapping[Symbol, Expr] | None = None) -> list[Basic]:
        """That a state, by default the symbolic one, is at rest and has the conserved totals."""
        return [*self.field.at_rest(state), *(at(law, state or {}) for law in self.totals)]

    def theorem(
        self, kind: str, witnesses: Mapping[str, Any], conclusion: str, **asserted: Any
    ) -> Theorem:
        """A claim of one of the trusted side's kinds, about these equations."""
        about = {"field": self.field, "infected": self.model.infected, "totals": gaps(self.totals)}
        return Theorem(kind, about | asserted, witnesses, conclusion)

    def with_tallies(self, written: Model) -> "System":
        return replace(self, field=written.vector_field)

    def on_totals(self) -> Known:
        """Where the search for stability begins: the nonnegative states with these totals."""
        return on_totals(self.model, [law.xreplace(self.solved) for law in self.totals])

    def route(self, function: Callable[..., Any], point: Mapping[Symbol, Any], **more: Any) -> Any:
        """A route of ``epimodels.numeric``, at a point that may hold other names too."""
        values = {p: point[p] for p in self.model.parameters if p in point}
        return function(self.model, values, **self.setting.keywords, **more)


def system_of(
    claim: OpenClaim,
    *,
    needs_rest: bool = False,
    varied: bool = False,
    any_total: bool = False,
    keeps_continuum: bool = False,
) -> System:
    """Settle what an analysis settles, and put each choice among the hypotheses.

    With ``varied``, the bifurcation parameter stays a parameter even if an equation fixes it. With
    ``any_total``, the claim is decided for every value of a total that nobody declared. With
    ``keeps_continuum``, no natural value is taken for a total that would narrow the equilibria.
    """
    written = with_parameter(claim.model, []) if varied else claim.model
    model, solved = _assuming(claim, written, written.bifurcation_parameter if varied else None)
    setting = _setting(model)
    zeros = {p: v for p, v in written.values.items() if v == 0 and p in model.parameters}
    if needs_rest and zeros and not setting.rest:
        special = _setting(_specialised(model, zeros))
        if special.rest and not any(c.has(*zeros) for c in claim.spec.assume):
            claim.restart_with(zeros, "there is a disease-free state")
            model, setting = _specialised(model, zeros), special
    prepared, d = setting.model, claim.d
    claim.read_where("equal rates keep a total constant", pinned(_twins(model, prepared)))
    fresh = [name for name in prepared.parameters if name not in written.parameters]
    found = (*prepared.conserved[len(model.conserved) :], *setting.totals)
    if fresh:
        d.assume(list(map(above, fresh)), text="A constant total has a positive value.")
    # A total has a value if the equations scale with it, and then the answer does not depend on it.
    if set(fresh) - set(prepared.values) and not any_total:
        raise undeclared(found[0])
    shares = (with_edge(c, claim.spec.assume) for c in prepared.assume if c not in model.assume)
    claim.read_where("no flow is negative", shares)
    field = Field.of({x: written.equations[x] for x in prepared.states})
    by_assumption = written.conserved and count_totals(model, {}) > count_totals(written, {})
    narrowed = any(by_assumption or not law.has(*prepared.infected) for law in found)
    natural = [] if narrowed and keeps_continuum else [law for law in found if law.rhs not in fresh]
    for law in natural:
        with d.case(f"{READ}that total has its natural value.", law):
            pass
    choice = setting.rest.hypothesis if needs_rest and setting.rest else sp.true
    if not claim.proves(choice):
        raise NotDerivedError(
            "which disease-free state is the stable one depends on the parameters; add"
            f' assume = ["{to_text(choice)}"], or choose it with `disease_free`'
        )
    return System(field, (*written.conserved, *found), setting, solved, narrowed)


def undeclared(law: Basic) -> NotDerivedError:
    total = to_text(law.lhs)
    return NotDerivedError(
        f'the answer depends on the constant total {total}; declare conserved = ["{total} = ..."]'
    )


def _setting(model: Model) -> Setting:
    try:
        return prepare(model).generic
    except AmbiguousError as error:
        return Setting(model, missing=error)


def _assuming(claim: OpenClaim, model: Model, kept: Symbol | None) -> tuple[Model, Values]:
    """The model under the claim's assumptions, with each equation solved if it can be."""
    assume = list(model.assume)
    for condition in conjuncts(claim.spec.assume):
        with suppress(InputError):
            assume.append(evaluated(condition))
    model = replace(
        model,
        assume=tuple(c for c in conjuncts(assume) if c is not sp.true),
        nonnegative=claim.may_vanish,
        values={p: value for p, value in model.values.items() if value},
    )
    solved: Values = {}
    while equations := [c for c in model.assume if isinstance(c, sp.Eq)]:
        rest = replace(model, assume=tuple(c for c in model.assume if c != equations[0]))
        solution = _solved(equations[0], rest, kept)
        model = _specialised(rest, solution) if solution else rest
        solved = {p: value.xreplace(solution) for p, value in solved.items()} | solution
    return model, solved


def _solved(equation: Basic, model: Model, kept: Symbol | None) -> dict[Symbol, Expr]:
    """A parameter in which the equation is linear, with a slope that is plainly not zero."""
    gap = sp.together(equation.lhs - equation.rhs).as_numer_denom()[0]
    positive = {p: sp.Dummy(positive=True) for p in gap.free_symbols - set(model.nonnegative)}
    options = []
    for p in sorted(gap.free_symbols - {kept}, key=str):
        slope = gap.diff(p)
        if not slope.has(p) and slope.xreplace(positive).is_nonzero:
            value = sp.factor_terms(-gap.xreplace({p: sp.S.Zero}) / slope)
            plain = bool(value.xreplace(positive).is_nonnegative)
            options.append((p not in equation.args, not plain, p.name, {p: value}))
    return min(options)[-1] if options else {}


def _specialised(model: Model, solution: Mapping[Symbol, Expr]) -> Model:
    """Without these parameters. The split is fixed first, since its rules read their names."""
    signs = [
        sp.Ge(value, 0) if p in model.nonnegative else sp.Gt(value, 0)
        for p, value in solution.items()
        if not value.is_Atom
    ]
    split = new_infections(model)
    return replace(model, new_infections=split, assume=(*model.assume, *signs)).substitute(solution)


def _twins(model: Model, prepared: Model) -> dict[Symbol, Symbol]:
    """The rates that ``prepare`` took to be one, such as equal birth and death rates."""
    values = model.values
    return {
        q: p
        for q in model.parameters
        if q in values and q not in prepared.parameters
        for p in prepared.parameters
        if values.get(p) == values[q] and count_totals(model, {q: p}) > count_totals(model, {})
    }
