"""The equations near the disease-free state, to first order."""

from dataclasses import dataclass

from sympy import Expr, Symbol

from checks.algebra.linear import Matrix, Vector, reachable, transposed
from checks.algebra.ratio import Ratio
from checks.algebra.signs import POSITIVE, Signs
from checks.algebra.taylor import Expansion
from checks.errors import NotDerivedError
from epimodels.structure.domain import per_model, signs_of
from epimodels.structure.model import Model
from epimodels.symbolic.disease_free import choose_disease_free, positive_totals

NONE_INFECTED = "no class is marked as infected; list them under `infected`"


@dataclass(frozen=True)
class Linearisation:
    """Compartments are numbered in the model's order."""

    signs: Signs
    """The part of the domain on which the disease-free state is nonnegative."""
    point: dict[Symbol, Ratio]
    expansion: Expansion

    def gradient(self, quantity: Expr) -> Vector:
        return self.expansion.gradient(quantity)


@per_model
def linearisation(model: Model) -> Linearisation:
    chosen, signs = choose_disease_free(model), signs_of(model)
    ring = signs.ring
    signs = signs.assuming([*positive_totals(model, chosen.laws), chosen.condition])
    point = {x: ring(value) for x, value in chosen.state.items()}
    for x, value in point.items():
        # A population size that solves a quadratic stays whole, as it does in print.
        if (
            len(value.num) > 1
            and value.variables & set(ring.radicands)
            and signs.of(value) == POSITIVE
        ):
            point[x] = ring.group(value, chosen.state[x])
            signs = signs.with_signs(point[x].variables, POSITIVE)
    series = {x: {(): point[x], (i,): ring.one} for i, x in enumerate(model.states)}
    return Linearisation(signs, point, Expansion(signs, series, 1))


def jacobian_rows(model: Model, states: tuple[Symbol, ...]) -> Matrix:
    near = linearisation(model)
    return {model.states.index(x): near.gradient(model.equations[x]) for x in states}


@per_model
def hidden_carriers(model: Model) -> tuple[Symbol, ...]:
    """Classes that are not listed as infected, through which the infection comes back.

    A recovered class with relapse is one. No threshold can be read off the others alone.
    """
    rows = jacobian_rows(model, model.infected)
    if all(j in rows for row in rows.values() for j in row):
        return ()
    whole = jacobian_rows(model, model.states)
    loop = reachable(whole, rows) & reachable(transposed(whole), rows)
    return tuple(x for i, x in enumerate(model.states) if i in loop and i not in rows)


def infected_block(model: Model) -> Matrix:
    """The Jacobian of the infected classes at the disease-free state."""
    if not model.infected:
        raise NotDerivedError(NONE_INFECTED)
    if carriers := hidden_carriers(model):
        raise NotDerivedError(
            f"the infection returns through {', '.join(map(str, carriers))}, which `infected`"
            " does not list"
        )
    rows = jacobian_rows(model, model.infected)
    return {i: {j: x for j, x in row.items() if j in rows} for i, row in rows.items()}
