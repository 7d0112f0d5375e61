"""What an analysis settles first: the choices that a model leaves open, each with a note."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.signs import NONNEGATIVE, definite
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.structure.domain import AmbiguousError, NoSuchResultError, carry_over, signs_of
from epimodels.structure.model import Model
from epimodels.structure.split import infection_terms, new_infections
from epimodels.structure.switches import switched, switches
from epimodels.structure.terms import Term, terms_of, written_terms
from epimodels.structure.totals import check_conserved, conservation_laws, count_totals, is_frozen
from epimodels.symbolic.continuum import tallies_at_rest
from epimodels.symbolic.disease_free import (
    DiseaseFree,
    choose_disease_free,
    is_absent_at_values,
    is_unstable_at_values,
    laws_in_force,
)
from epimodels.symbolic.linearisation import hidden_carriers, linearisation
from epimodels.symbolic.parameter import natural_parameter
from epimodels.symbolic.sizes import scales_with, with_sums, with_totals

FREE_OF_THE_PARAMETER = (
    signs_of,
    written_terms,
    infection_terms,
    conservation_laws,
    choose_disease_free,
    linearisation,
    hidden_carriers,
)
"""Remembered results that stay as they are when a bifurcation parameter is named."""
CHOSEN = "The values choose one of several disease-free states, so all formulas assume"
ABSENT = "The formulas are for the disease-free state that exists where"


@dataclass(frozen=True)
class Setting:
    """A model with its disease-free state, split and totals, as the numeric routes take them."""

    model: Model
    rest: DiseaseFree | None = None
    missing: NotDerivedError | None = None
    """Why there is no ``rest``."""
    split: Mapping[Symbol, Expr] = field(default_factory=dict)
    totals: tuple[Basic, ...] = ()
    candidates: tuple[Mapping[Symbol, Expr], ...] = ()
    """Each state that may be the disease-free one as the values vary; ``rest`` comes first."""

    @property
    def keywords(self) -> dict[str, Any]:
        return {"conserved": self.totals, "disease_free": self.rest.state if self.rest else None}

    @property
    def over_ranges(self) -> dict[str, Any]:
        """The keywords of a diagram or a map, across which the disease-free state may change."""
        return {
            "new_infections": self.split,
            "conserved": self.totals,
            "candidates": self.candidates,
        }

    @property
    def has_no_r0(self) -> bool:
        return isinstance(self.missing, NoSuchResultError)


@dataclass(frozen=True)
class Prepared:
    generic: Setting
    """For the formulas."""
    at_values: Setting
    """For the numbers: the same, but derived anew if a parameter is 0."""
    notes: tuple[str, ...] = ()
    counters: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Compartments that were left out, with their values at the disease-free state."""

    @property
    def numeric_notes(self) -> tuple[str, ...]:
        """Those that hold for results without formulas."""
        return tuple(note for note in self.notes if not note.startswith((CHOSEN, ABSENT)))


def prepare(model: Model, *, specialise: bool = False) -> Prepared:
    """Raises AmbiguousError if the author must choose the disease-free state.

    With ``specialise``, the formulas may be for the case that the values describe: 0/1 switches
    are set, and a population in which births match deaths gets a size.
    """
    check_conserved(model)
    notes: list[str] = []
    if specialise and (settings := switches(model)):
        model = switched(model, settings)
        notes.append(f"All results are for the switches {_equations(settings)}.")
    whole = model = _with_equalities(model, notes, specialise)
    counters = _counters(model)
    if counters:
        model = model.without(counters)
        notes.append(f"Left out, since no equation depends on it: {_listed(counters)}.")
    if fractions := tuple(_fractions(model)):
        model = replace(model, assume=(*model.assume, *fractions))
        notes.append(f"Assumed, so that no flow is negative: {_listed(fractions)}.")
    generic = _settled(with_totals(model, notes), notes)
    if specialise and isinstance(generic.missing, AmbiguousError):
        generic = _in_proportions(generic, notes)
    generic, at_values = _with_zeros(generic, notes)
    for chosen in (generic, at_values):
        if isinstance(chosen.missing, AmbiguousError):
            raise chosen.missing
    if counters and generic.rest and whole.initial and not whole.disease_free:
        counters |= tallies_at_rest(whole, generic.rest.state)
    if generic.rest and generic.rest.hypothesis is not sp.true:
        notes.append(f"{CHOSEN} {to_text(generic.rest.hypothesis)}.")
    return Prepared(generic, _in_force(at_values, notes), tuple(dict.fromkeys(notes)), counters)


def with_parameter(model: Model, notes: list[str]) -> Model:
    if model.bifurcation_parameter is not None:
        return model
    try:
        parameter = natural_parameter(model)
    except NotDerivedError:
        return model
    terms = (term for some in infection_terms(model).values() for term in some)
    scales = any(parameter in term.rate_names for term in terms)
    notes.append(
        f"No bifurcation parameter is named, so it is {parameter}, which"
        f" {'scales the new infections' if scales else 'can bring R0 to 1'}; choose another with"
        " --parameter."
    )
    named = replace(model, bifurcation_parameter=parameter)
    carry_over(model, named, FREE_OF_THE_PARAMETER)
    return named


def _with_zeros(generic: Setting, notes: list[str]) -> tuple[Setting, Setting]:
    """The settings for the formulas and for the numbers, which differ if a parameter is 0."""
    model = generic.model
    zeros = {p: v for p, v in model.values.items() if v == 0 and p != model.bifurcation_parameter}
    if not zeros:
        return generic, generic
    own: list[str] = []
    special = _with_equalities(model.substitute(zeros), own, specialise=False)
    if own or not generic.rest:
        special = with_totals(special, own)
    at_values = _settled(special, own)
    if isinstance(at_values.missing, AmbiguousError) and generic.rest:
        limit = {x: value.xreplace(zeros) for x, value in generic.rest.state.items()}
        if not any(value.has(sp.nan, sp.zoo) for value in limit.values()):
            at_values = _settled(replace(special, initial=limit), [])
    if at_values.rest and not generic.rest:
        notes += [f"All results are for the model with {_equations(zeros)}.", *own]
        return at_values, at_values
    notes.append(f"The numbers are derived anew for the model with {_equations(zeros)}.")
    return generic, at_values


def _in_force(setting: Setting, notes: list[str]) -> Setting:
    """For the numbers. Without ``rest``, they take the stable state at each point anew."""
    model, rest = setting.model, setting.rest
    if rest and is_absent_at_values(model):
        notes.append(
            f"{ABSENT} {to_text(rest.condition)}. The values are not there, so the numbers are for"
            " the state that is stable at them; for its formulas, pick it with `disease_free`."
        )
        return replace(setting, rest=None)
    if rest and model.bifurcation_parameter in rest.hypothesis.free_symbols:
        return replace(setting, rest=None)
    return setting


def _settled(model: Model, notes: list[str]) -> Setting:
    rest, missing = None, None
    try:
        rest = choose_disease_free(model)
        if carriers := hidden_carriers(model):
            notes.append(
                f"Counted as infected, since the infection returns from there: {_listed(carriers)}."
            )
            return _settled(replace(model, infected=(*model.infected, *carriers)), notes)
        if not is_absent_at_values(model) and is_unstable_at_values(model):
            notes.append(
                "The disease-free state is unstable even without infection, so R0 is no threshold"
                " for its stability."
            )
    except NotDerivedError as error:
        missing = None if rest else error
    if isinstance(missing, AmbiguousError) and (summed := with_sums(model, notes)) is not model:
        return _settled(summed, notes)
    model = with_parameter(model, notes)
    found = (law for law in laws_in_force(model) if not law.declared)
    totals = tuple(sp.Eq(law.total, law.value, evaluate=False) for law in found)
    candidates = (rest.state, *rest.rivals) if rest else ()
    return Setting(model, rest, missing, new_infections(model), totals, candidates)


def _in_proportions(setting: Setting, notes: list[str]) -> Setting:
    """Fix the size of a population that is at rest at any size, if nothing depends on it."""
    model = setting.model
    laws = conservation_laws(model)
    if model.disease_free or any(law.value != 0 for law in laws) or not scales_with(model):
        return setting
    for x in model.uninfected:
        sized = replace(model, disease_free={x: sp.S.One})
        with suppress(NotDerivedError):
            if not choose_disease_free(sized).by_stability:
                notes.append(
                    f"The population is at rest at any size, so results are relative to {x} = 1;"
                    " for counts, give another with --disease-free."
                )
                return _settled(sized, notes)
    return setting


def _equations(values: Mapping[Symbol, Expr]) -> str:
    return ", ".join(f"{name} = {to_text(value)}" for name, value in values.items())


def _listed(parts: Mapping[Symbol, Expr] | tuple[Basic, ...]) -> str:
    return ", ".join(map(to_text, parts))


def _with_equalities(model: Model, notes: list[str], specialise: bool) -> Model:
    """Use each equation among the parameters that is assumed, or that keeps a total constant.

    Births b*N and deaths d*N with equal values are a closed population, not a dying one.
    """
    parameter = model.bifurcation_parameter
    for condition in model.assume:
        for name, value in permutations(condition.args) if isinstance(condition, sp.Eq) else ():
            if name.is_Symbol and name != parameter and not value.has(name):
                notes.append(f"As assumed, {name} is replaced by {to_text(value)}.")
                return _with_equalities(_replaced(model, name, value), notes, specialise)
    fixed = {p: value for p, value in model.values.items() if p != parameter and value != 0}
    pairs = [(p, q) for p, q in combinations(fixed, 2) if fixed[p] == fixed[q]]
    emptied: list[dict[Symbol, Expr]] = [{}]
    if specialise:
        emptied.append(dict.fromkeys(model.infected, sp.S.Zero))
    for nobody in emptied if pairs else ():
        with suppress(ZeroDivisionError):
            known = count_totals(model, nobody)
            for p, q in pairs if count_totals(model, fixed | nobody) > known else ():
                if count_totals(model, {q: p, **nobody}) > known and not is_frozen(model, {q: p}):
                    notes.append(
                        f"{q} is replaced by {p}: their equal values keep a total constant"
                        f"{' without infection' * bool(nobody)}."
                    )
                    return _with_equalities(_replaced(model, q, p), notes, specialise)
    return model


def _replaced(model: Model, name: Symbol, value: Expr) -> Model:
    """The model without a parameter, whose sign becomes a condition on its value."""
    sign = value >= 0 if name in model.nonnegative else value > 0
    if not value.is_Symbol or value in model.nonnegative:
        model = replace(model, assume=(*model.assume, sign))
    return model.substitute({name: value})


def _counters(model: Model) -> dict[Symbol, Expr]:
    """Tallies such as the dead. They grow for ever, and would hide each endemic equilibrium."""
    used = set().union(*(rate.free_symbols for rate in model.equations.values()))
    unused = [x for x in model.states if x not in used and model.infected != (x,)]
    if not unused:
        return {}
    totals = [law.total for law in conservation_laws(model)]
    start = {**model.initial, **model.disease_free}
    return {x: start.get(x, sp.S.Zero) for x in unused if not any(t.has(x) for t in totals)}


def _fractions(model: Model) -> Iterator[Basic]:
    """The bound p < 1 for each inflow that is written with a factor 1 - p, if it is not stated."""
    signs = signs_of(model)
    ring, seen = signs.ring, set()
    for x, terms in terms_of(model).items():
        alike: dict[object, list[Term]] = defaultdict(list)
        for term in terms:
            alike[term.shape].append(term)
        for term in terms:
            shares = [rate for rate in term.rates if rate.is_Add and rate not in seen]
            if not shares or not term.gain or term.body == (x,):
                continue
            inflow = sp.Add(*(sp.Mul(other.number, *other.rates) for other in alike[term.shape]))
            if signs.of(ring(inflow)) <= NONNEGATIVE:
                continue
            for share in shares:
                value = share.xreplace(dict(model.values))
                seen.add(share)
                if not definite(signs.of(ring(share))) and not value.is_negative:
                    whole, rest = share.as_coeff_Add()
                    yield (sp.Le if value == 0 else sp.Lt)(-rest, whole, evaluate=False)
