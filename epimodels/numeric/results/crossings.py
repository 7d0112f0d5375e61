"""Every value of one parameter at which R0 = 1, or at which a formula changes sign."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from mpmath import mpf
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.bracketing import scanned_zeros
from epimodels.numeric.arithmetic.compiling import derivatives
from epimodels.numeric.arithmetic.kernels import mp_values
from epimodels.numeric.arithmetic.matrices import blocks
from epimodels.numeric.exact.isolation import nonnegative_solutions
from epimodels.numeric.exact.polynomials import OutOfReachError, Polynomial, Translator, polynomials
from epimodels.numeric.points import Point, distinct, precise, rational, real, varied
from epimodels.numeric.results.disease_free import NoDiseaseFreeStateError, pins
from epimodels.numeric.results.equilibria import Findings
from epimodels.numeric.results.threshold import Invasion, has_corners
from epimodels.numeric.system import System
from epimodels.structure.model import Model


@dataclass(frozen=True)
class Crossing:
    value: mpf
    touches: bool
    """Whether R0 only touches 1 there, and stays on one side of it."""


@precise
def critical_values(
    model: Model,
    point: Point | None = None,
    parameter: Symbol | None = None,
    *,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> Findings[Crossing]:
    """All positive values of a parameter at which the growth rate is zero, in rising order.

    They are among the roots of the determinant of the infected block, which are isolated exactly.
    If that is not algebraic in the parameter, a scan finds them, and the list is not
    ``complete``. ``model.assume`` is ignored.
    """
    system = System.of(model, point, conserved, disease_free)
    invasion = Invasion(system, pins(model, disease_free), varied(model, parameter))
    try:
        candidates, complete = _singular(invasion), True
    except NotDerivedError:
        start = real(system.values.get(invasion.parameter) or 1)
        candidates, complete = scanned_zeros(invasion.growth, start), False
        with suppress(NotDerivedError):
            candidates += filter(None, [invasion.critical()])
    values, found = distinct(candidates), []
    for value in values:
        step = min([value / 10**8, *(abs(value - other) / 4 for other in values if other != value)])
        rates = {}
        for side in (-1, 0, 1):
            try:
                rates[side] = invasion.growth(value + side * step)
            except NotDerivedError as error:
                complete &= isinstance(error, NoDiseaseFreeStateError)
        if 0 in rates and abs(rates[0]) < 1e-20 * max(map(abs, rates.values())):
            found.append(Crossing(value, touches=len(rates) == 3 and rates[-1] * rates[1] >= 0))
    return Findings(tuple(found), complete)


def _singular(invasion: Invasion) -> list[mpf]:
    """The values at which the infected block is singular at some disease-free state."""
    system, parameter = invasion.system, invasion.parameter
    rates = dict(zip(system.states, system.rates, strict=True))
    infected = tuple(rates.pop(x) for x in system.infected)
    others = {name: value for name, value in system.values.items() if name != parameter}
    known = {x: v.xreplace(others) for x, v in invasion.fixed.items() if not v.has(*rates)}
    free = [x for x in rates if x not in known]
    known |= others | dict.fromkeys(system.infected, sp.S.Zero)
    laws = []
    if free:
        totals = system.generic(parameter).totals(system.reference).values()
        laws = [*(rates[x] for x in free), *totals, *(x - v for x, v in invasion.fixed.items())]
        laws = [law for law in (law.xreplace(known) for law in laws) if law.has(*free)]
    places, entries = derivatives(infected, system.infected)
    if any(rate.has(sp.Abs, sp.Piecewise) for rate in infected):
        raise OutOfReachError("the slopes may jump where no one is infected")
    if has_corners(infected):
        entries = tuple(_past_corners(entry, known, invasion) for entry in entries)
    slopes = [entry.xreplace(known) for entry in entries]
    if any(formula.has(sp.nan, sp.zoo) for formula in (*laws, *slopes)):
        raise OutOfReachError("the equations have no slope where no one is infected")

    translate = Translator([*laws, *slopes], (*free, parameter), {}, opaque=False)
    at_rest = [translate(law) for law in laws]
    matrix = [[translate(sp.S.Zero)] * len(infected) for _ in infected]
    for (i, j), slope in zip(places, slopes, strict=True):
        matrix[i][j] = translate(slope)
    found = []
    for block in blocks([[mpf(entry != 0) for entry in row] for row in matrix]):
        determinant = _determinant([[matrix[i][j] for j in block] for i in block])
        solutions = nonnegative_solutions(translate.system([*at_rest, determinant]), [len(free)])
        found += [solution[-1] for solution in solutions]
    return found


def _past_corners(slope: Expr, known: Point, invasion: Invasion) -> Expr:
    """The slope with each step taken as it is while few are infected, if the signs settle that."""
    positive = {invasion.parameter: sp.Dummy(positive=True)}
    few = dict.fromkeys(invasion.system.infected, sp.Rational(1, 10**80))
    steps = {}
    for step in slope.atoms(sp.Heaviside):
        height = step.args[0].xreplace(known)
        if height == 0:
            height = step.args[0].xreplace({**known, **few})
        value = sp.Heaviside(height.xreplace(positive))
        steps[step] = value if value.is_Number else sp.nan
    return slope.xreplace(steps)


def _determinant(rows: list[list[Polynomial]]) -> Polynomial:
    """Up to its sign, by the fraction-free elimination of Bareiss (1968)."""
    last = rows[0][0].context().constant(1)
    while rows:
        place = next((i for i, row in enumerate(rows) if row[0] != 0), None)
        if place is None:
            return rows[0][0]
        pivot, *top = rows.pop(place)
        rows = [
            [
                a if a.is_zero() and b.is_zero() else (a * pivot - lead * b) / last
                for a, b in zip(row, top, strict=True)
            ]
            if not lead.is_zero()
            else [a if a.is_zero() else a * pivot / last for a in row]
            for lead, *row in rows
        ]
        last = pivot
    return last


@precise
def zeros_and_poles(formula: Expr, parameter: Symbol, point: Point) -> list[mpf]:
    """The positive values of one parameter at which a formula may change sign."""
    others = {name: rational(value) for name, value in point.items() if name != parameter}
    found = []
    for part in sp.fraction(sp.together(formula.xreplace(others))):
        if part.has(parameter):
            found += _zeros(part, parameter)
    return distinct(found)


def _zeros(formula: Expr, parameter: Symbol) -> list[mpf]:
    try:
        return [
            x for (x,) in nonnegative_solutions(polynomials([], [formula], [parameter], {}), [0])
        ]
    except NotDerivedError:
        return scanned_zeros(lambda x: mp_values((formula,), {parameter: x})[0], mpf(1))
