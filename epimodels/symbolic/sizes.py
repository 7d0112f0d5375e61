"""The size of a population that the equations leave open: constant totals, and N as a sum."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Symbol

from checks.algebra.polynomials import Poly
from checks.errors import InputError
from checks.formulas.printing import to_text
from epimodels.structure.domain import signs_of
from epimodels.structure.model import Model
from epimodels.structure.sums import proposed_sums
from epimodels.structure.totals import check_conserved, conservation_laws
from epimodels.symbolic.disease_free import laws_in_force


def with_totals(model: Model, notes: list[str]) -> Model:
    """Declare each constant total that nothing gives a value."""
    if all(law.declared for law in conservation_laws(model)):
        return model
    model = with_sums(model, notes)
    found = [law for law in conservation_laws(model) if not law.declared]
    fixed = {law.total: law.value for law in laws_in_force(model)}
    for law in found:
        total = to_text(law.total)
        if fixed[law.total] != law.value:
            start = law.total.xreplace(dict(model.initial))
            seeded = start.is_number and start != fixed[law.total] and not model.disease_free
            notes.append(
                f"The total {total} is constant, at {to_text(fixed[law.total])}"
                f"{' without those who start infected' * seeded}."
            )
            continue
        value, values = law.value, dict(model.values)
        scales = [p for p in model.parameters if len(found) == 1 and scales_with(model, p)]
        declare = f'declare it as conserved = ["{total} = ..."]'
        if len(found) == 1 and scales_with(model):
            values[value] = sp.S.One
            notes.append(
                f"The total {total} is constant, and is called {value}. The numbers are"
                f" proportions, with {value} = 1; for counts, {declare}."
            )
        elif len(scales) == 1:
            value = scales[0]
            notes.append(
                f"The total {total} is constant. It is taken to be {value}, with which the"
                f" equations scale; if it is not, {declare}."
            )
        else:
            notes.append(
                f"The total {total} is constant, and is called {value}; for numbers, {declare}."
            )
        law_as_declared = sp.Eq(law.total, value, evaluate=False)
        model = replace(model, conserved=(*model.conserved, law_as_declared), values=values)
    return model


def with_sums(model: Model, notes: list[str]) -> Model:
    """Declare that a variable is the sum of some compartments, if its equation is their sum."""
    for count, total in proposed_sums(model):
        gap = total - count
        start = gap.xreplace(dict(model.initial)).xreplace(dict(model.values))
        if any(law.has(count) for law in model.conserved) or (start.is_number and start != 0):
            continue
        declared = replace(model, conserved=(*model.conserved, sp.Eq(gap, 0, evaluate=False)))
        with suppress(InputError):
            check_conserved(declared)
            notes.append(f"{count} is taken to be {to_text(total)}, whose equation it has.")
            model = declared
    return model


def scales_with(model: Model, *parameters: Symbol) -> bool:
    """Whether every rate doubles when the compartments and these parameters do."""
    ring = signs_of(model).ring
    names = (*model.states, *parameters)
    places = [ring.index[name] for name in names]

    def degrees(poly: Poly) -> set[int]:
        return {sum(monomial[i] for i in places) for monomial in poly.monoms()}

    for rate in filter(None, map(ring, model.equations.values())):
        below = degrees(rate.den)
        hidden = ring.hides(rate.num * rate.den, names)
        if hidden or len(below) > 1 or degrees(rate.num) != {min(below) + 1}:
            return False
    return True
