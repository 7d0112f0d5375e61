"""From a derivation to plain data: the results, with just the names that they need."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from checks.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE
from checks.errors import NotDerivedError
from checks.formulas.trees import names_in
from epimodels.structure.domain import BY_ZERO, NoSuchResultError, per_model
from epimodels.structure.model import Model
from epimodels.symbolic.compact.derivation import Steps, derivation, optional
from epimodels.symbolic.compact.layout import with_few_names, with_short_formulas
from epimodels.symbolic.compact.notation import Notation
from epimodels.symbolic.compact.own_names import definitions_in_order
from epimodels.symbolic.compact.results import OWN, Compact, KnownSign, Name, formulas_of

SIGNS: dict[frozenset[int], KnownSign] = {
    POSITIVE: "positive",
    NONNEGATIVE: "nonnegative",
    NEGATIVE: "negative",
    NONPOSITIVE: "nonpositive",
}
KEPT = ("number", "critical", "polynomial")
"""The kinds of name that are never written out."""
MOST_CLASSES = 16
"""A larger model needs more names than would be worth saving."""


@per_model
def compact_form(model: Model) -> Compact:
    """Every result of a model, in named quantities. A result that fails costs no other.

    Pass the model that ``preparation.prepare`` gives, so that fractions are known to be below 1.

    >>> rates = {"S": "m - m*S - b*S*I", "E": "b*S*I - (k + m)*E", "I": "k*E - (g + m)*I"}
    >>> found = compact_form(Model(rates | {"R": "g*I - m*R"}, infected=["E", "I"]))
    >>> found.reproduction.r0, [name.meaning for name in found.names_in(found.reproduction.r0)]
    (b*t_I, ['mean time in E', 'mean time in I, per entry into E'])
    >>> found.equilibria.coefficients, found.backward_iff
    ((1, m*(1 - R0)), False)
    """
    steps = derivation(model)
    undecided: dict[str, str] = {}
    nonexistent: dict[str, str] = {}

    def attempt(name: str, step: Callable[[], Any]) -> Any:
        try:
            return step()
        except ZeroDivisionError:
            undecided[name] = BY_ZERO
        except NotDerivedError as error:
            (nonexistent if isinstance(error, NoSuchResultError) else undecided)[name] = str(error)
        return None

    results = {"reproduction": attempt("reproduction", lambda: steps.onset().result)}
    results["equilibria"] = attempt("equilibria", lambda: steps.branch().result)
    results["strains"] = steps.strains()
    results["threshold"] = attempt("threshold", lambda: steps.critical().result)
    results["backward_iff"] = attempt("backward_iff", lambda: steps.direction().result)
    results["centre"] = attempt("centre", lambda: steps.centre().result)
    results["turning"] = attempt("turning", steps.turning)
    compact = Compact((), **results, undecided=undecided, nonexistent=nonexistent)
    compact = replace(compact, names=_names(steps.notation, compact))
    if len(model.states) <= MOST_CLASSES:
        entries = steps.notation.entries.values()
        compact = with_few_names(compact, {e.symbol for e in entries if e.kind in KEPT})
    return with_short_formulas(compact, steps.notation.fresh)


def compact_r0(model: Model) -> Compact:
    """R0 alone and at its shortest, as the last of its names."""
    steps = optional(lambda: Steps(model, room=12 + 2 * len(model.states)))
    if steps is None or optional(steps.onset) is None:
        steps = Steps(model)
    number = steps.onset().r0
    if number is None:
        raise NotDerivedError("R0 is the largest root of a polynomial, with no useful closed form")
    notation, plain = steps.notation, steps.onset().unnamed
    if plain is None:
        return Compact(_needed(notation, {notation.symbol(number)}))
    last = Name(notation.symbol(number), plain, "basic reproduction number")
    return Compact((*_needed(notation, names_in(plain)), last))


def compact_reproduction(model: Model) -> Compact:
    """``reproduction`` alone, with its names."""
    steps = Steps(model)
    result = steps.onset().result
    return Compact(_needed(steps.notation, names_in(*formulas_of(result))), result)


def _names(notation: Notation, compact: Compact) -> tuple[Name, ...]:
    model = notation.model
    written = definitions_in_order(model)
    known = {*model.states, *notation.parameters, *written}
    variable = compact.equilibria and compact.equilibria.variable
    own = []
    for x in written:
        if not names_in(written[x]) <= known:
            known.remove(x)
        elif x != variable:
            sign = notation.signs.known.get(notation.ring.index.get(x, -1), frozenset())
            own.append(Name(x, written[x], OWN, SIGNS.get(sign)))
    forces = {
        strain.boundary.variable: strain.boundary.meaning
        for strain in compact.strains
        if strain.boundary and strain.boundary.variable not in (variable, *written)
    }
    ours = _needed(notation, names_in(*formulas_of(compact)))
    ours = tuple(name for name in ours if name.symbol not in written)
    other = [
        Name(x, f, "force of infection of another strain", "positive") for x, f in forces.items()
    ]
    first = [name for name in ours if name.symbol in names_in(*forces.values())]
    return (*own, *first, *other, *(name for name in ours if name not in first))


def _needed(notation: Notation, symbols: set[sp.Symbol]) -> tuple[Name, ...]:
    found = []
    for index, entry in reversed(notation.entries.items()):
        if entry.symbol in symbols:
            formula = notation.formula(entry)
            symbols = symbols | names_in(formula)
            sign = SIGNS.get(notation.signs.known[index])
            found.append(Name(entry.symbol, formula, entry.meaning, sign))
    return tuple(reversed(found))
