"""Totals that stay constant: declared ones are checked, and others are found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import relations
from checks.algebra.polynomials import degree, variables
from checks.algebra.ratio import Ratio
from checks.algebra.roots import Solution, substituted
from checks.algebra.tidy import tidy
from checks.errors import InputError, NotDerivedError
from checks.factoring import coefficients
from checks.formulas.printing import to_text
from epimodels.structure.domain import fresh_symbol, per_model, signs_of
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Law:
    """Solutions that start with ``total = value`` keep it."""

    total: Expr
    value: Expr
    declared: bool


@per_model
def conservation_laws(model: Model) -> tuple[Law, ...]:
    """The declared laws that hold, then every other constant linear total.

    A total that was found is given a new parameter as its value. A declared law that does not
    hold is left out, so that all results follow from the equations; see ``check_conserved``.
    """
    ring = signs_of(model).ring
    laws = list(_declared(model))
    while broken := [law for law in laws if _drift(model, law, laws)]:
        laws = [law for law in laws if law not in broken]
    for weights in relations(ring, [ring(rate) for rate in model.equations.values()]):
        total = sp.Add(*(w * x for w, x in zip(weights, model.states, strict=True)))
        if substituted(ring(total), _solved(model, laws)).symbols & set(model.states):
            used = tuple(law.value for law in laws if not law.declared)
            laws.append(Law(total, fresh_symbol(model, "N", "total", besides=used), False))
    return tuple(laws)


def count_totals(model: Model, substitution: Mapping[Symbol, Expr]) -> int:
    """How many independent linear totals are constant once some parameters are replaced.

    A class that is replaced too, as the infected ones are by 0, is part of no total.
    """
    ring = signs_of(model).ring
    rates = (f for x, f in model.equations.items() if x not in substitution)
    return len(relations(ring, [ring(f.xreplace(substitution)) for f in rates]))


def is_frozen(model: Model, substitution: Mapping[Symbol, Expr]) -> bool:
    """Whether the number of infected never changes, once some parameters are replaced."""
    change = sp.Add(*(model.equations[x] for x in model.infected)).xreplace(substitution)
    return bool(model.infected) and not signs_of(model).ring(change)


def check_conserved(model: Model) -> None:
    """Raise InputError if the equations do not keep a total that the model declares."""
    laws = _declared(model)
    for law in laws:
        if drift := _drift(model, law, laws):
            raise InputError(
                f'conserved: the equations do not keep "{to_text(law.total)} = '
                f'{to_text(law.value)}"; there the total changes at the rate {to_text(tidy(drift))}'
            )


def eliminated(
    model: Model, laws: Sequence[Law], prefer: Iterable[Symbol] = ()
) -> dict[Symbol, Expr]:
    """One compartment for each independent law, in terms of the other compartments.

    Those in ``prefer`` go first, and then the uninfected ones in their order.
    """
    ring = signs_of(model).ring
    return {ring.meaning[i]: tidy(x) for i, x in _solved(model, laws, tuple(prefer)).items()}


def without_infected(
    model: Model, start: Mapping[Symbol, Expr], totals: Iterable[Expr], kept: Sequence[set[Symbol]]
) -> dict[Symbol, Expr]:
    """A state with its infected classes emptied.

    They stay in their total, and go back to its largest class. ``kept`` has the classes of each
    sum that is constant without infection. If a total meets several of these, as in an epidemic
    without births, and the model is ``seeded_from_outside``, they are left out.
    """
    state = {**start, **dict.fromkeys(model.infected, sp.S.Zero)}
    whole = {**state, **start}
    for total in totals:
        classes = [x for x in model.uninfected if total.has(x)]
        is_seed = model.seeded_from_outside and sum(bool(k & {*classes}) for k in kept) != 1
        if classes and total.free_symbols <= state.keys() and not is_seed:
            sizes = {x: state[x].xreplace(dict(model.values)) for x in classes}
            largest = max(classes, key=lambda x: sizes[x] if sizes[x].is_number else sp.oo)
            state[largest] += (total.xreplace(whole) - total.xreplace(state)) / total.diff(largest)
    return state


def _solved(model: Model, laws: Sequence[Law], prefer: tuple[Symbol, ...] = ()) -> Solution:
    ring = signs_of(model).ring
    order = [ring.index[x] for x in (*prefer, *model.uninfected, *model.infected)]
    solution: Solution = {}
    for law in laws:
        gap = substituted(ring(law.total) - ring(law.value), solution).num
        if gap.is_zero():
            continue
        present = set(variables(gap))
        linear = (i for i in order if i in present and degree(gap, i) == 1)
        index = next((i for i in linear if not ring.hides(gap, [ring.meaning[i]])), None)
        if index is None:
            raise NotDerivedError(
                f"the total {to_text(law.total)} cannot be solved for a compartment"
            )
        constant, slope = map(ring.of, coefficients(gap, index))
        new = {index: -constant / slope}
        solution = {i: substituted(x, new) for i, x in solution.items()} | new
    return solution


def _declared(model: Model) -> list[Law]:
    laws = []
    for law in model.conserved:
        total, value = law.lhs, law.rhs
        if not total.has(*model.states):
            total, value = value, total
        if value.has(*model.states):
            total, value = total - value, sp.S.Zero
        laws.append(Law(total, value, True))
    return laws


def _drift(model: Model, law: Law, laws: Sequence[Law]) -> Ratio:
    """The time derivative of a total, where all the laws hold."""
    ring = signs_of(model).ring
    slopes = law.total.as_coefficients_dict()
    if not set(slopes) <= set(model.states):
        slopes = {x: law.total.diff(x) for x in model.states}
    change = sum((ring(c) * ring(model.equations[x]) for x, c in slopes.items()), ring.zero)
    return substituted(change, _solved(model, laws)) if change else change
