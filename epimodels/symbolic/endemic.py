"""One polynomial for the endemic equilibria, by eliminating the other compartments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import blocks, relations
from checks.algebra.polynomials import Poly, degree, factorise, variables
from checks.algebra.ratio import Ratio, evaluate
from checks.algebra.roots import Solution, common_root, primitive
from checks.algebra.signs import MOST_TERMS, NEGATIVE, NONPOSITIVE, POSITIVE, Signs
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.printing import to_text
from epimodels.structure.domain import NoSuchResultError, per_model, signs_of
from epimodels.structure.faces import emptied_elsewhere
from epimodels.structure.model import Model
from epimodels.structure.split import infection_terms
from epimodels.structure.terms import terms_of
from epimodels.structure.totals import eliminated, is_frozen
from epimodels.symbolic.disease_free import (
    disease_free_state,
    laws_in_force,
    positive_totals,
    staying_empty,
)
from epimodels.symbolic.linearisation import NONE_INFECTED, infected_block
from epimodels.symbolic.named_sums import with_named_sums
from epimodels.symbolic.threshold import chosen_parameter, thresholds

FROZEN = "the number of infected never changes, so any endemic states form a continuum"
_NONE = "every endemic equilibrium, if there is any, has an empty class"
_SELDOM = "except perhaps at special values of the parameters, " + _NONE
_CONTINUUM = "the endemic equilibria form a continuum"
_TOO_LONG = "the endemic polynomial has thousands of terms, and is too long to write down"


class NotRationalError(NoSuchResultError):
    """There may be endemic equilibria, but no polynomial describes them."""


class NoPositiveStateError(NoSuchResultError):
    """For general parameters, no endemic equilibrium has all the classes in question positive."""


@dataclass(frozen=True)
class EndemicPolynomial:
    """The endemic equilibria are the positive roots at which no coordinate is negative."""

    variable: Symbol
    expression: Expr
    """It has no denominator and no factor free of the variable. Its leading coefficient is
    positive if the domain settles that sign."""
    coefficients: tuple[Expr, ...]
    """From the highest power down."""
    coordinates: Mapping[Symbol, Expr]
    """Every compartment as a function of the variable."""
    absent: tuple[Symbol, ...]
    """Compartments that are empty on this branch, such as a competing strain."""
    occupied: tuple[Symbol, ...] = ()
    """Those that are not, but may be at other endemic equilibria, as a predator may."""


@dataclass(frozen=True)
class Branch:
    """The same in the model's ring, with the signs that hold at an endemic equilibrium."""

    index: int
    polynomial: Poly
    coordinates: Solution
    absent: tuple[Symbol, ...]
    signs: Signs


@per_model
def endemic_polynomial(
    model: Model, variable: Symbol | None = None, absent: tuple[Symbol, ...] | None = None
) -> EndemicPolynomial:
    """The polynomial in one compartment, by default an infectious one, at endemic equilibria.

    It covers the equilibria at which exactly the classes in ``absent`` are empty. By default
    these are the classes that stay empty on the branch that leaves the disease-free state.
    A model needs no disease-free state to have this polynomial.
    """
    branch = endemic_branch(model, variable, absent)
    ring = branch.signs.ring
    x = ring.meaning[branch.index]
    terms = [tidy(ring.of(c)) for c in coefficients(branch.polynomial, branch.index)]
    coordinates = {s: tidy(branch.coordinates[i]) for i, s in enumerate(model.states)}
    expression = sp.Add(*(c * x**k for k, c in enumerate(terms)))
    occupied = emptied_elsewhere(model, branch.absent) if absent is None else ()
    highest_first = tuple(reversed(terms))
    return EndemicPolynomial(x, expression, highest_first, coordinates, branch.absent, occupied)


@per_model
def endemic_branch(
    model: Model, variable: Symbol | None, absent: tuple[Symbol, ...] | None
) -> Branch:
    if is_frozen(model, {}):
        raise NotDerivedError(FROZEN)
    if absent is not None:
        return _branch(model, variable, absent)
    for face in _faces(model):
        with suppress(NoPositiveStateError):
            return _branch(model, variable, face)
    return _branch(model, variable, ())


def _faces(model: Model) -> Iterator[tuple[Symbol, ...]]:
    """The sets of empty classes to try, first that of the branch that leaves at R0 = 1."""
    try:
        filled = {x for x, value in disease_free_state(model).items() if value != 0}
    except NotDerivedError:
        return
    try:
        strains = [thresholds(model, chosen_parameter(model))[0].block]
    except NotDerivedError:
        strains = [[model.states.index(x) for x in model.infected]]
        with suppress(NotDerivedError):
            strains += blocks(infected_block(model))
    for strain in strains:
        empty = staying_empty(model, filled | {model.states[i] for i in strain})
        yield empty
        # A class that is empty at the disease-free state may be filled on a branch far from it.
        yield tuple(x for x in empty if x in model.infected)


def _branch(model: Model, variable: Symbol | None, absent: tuple[Symbol, ...]) -> Branch:
    present = [x for x in model.states if x not in absent]
    signs = signs_of(model).assuming(positive_totals(model, laws_in_force(model)))
    ring = signs.ring
    signs = signs.with_signs((ring.index[x] for x in present), POSITIVE)
    keep = ring.index[variable or _infectious(model, absent)]
    equations = _equations(model, signs, absent)
    if any(ring.hides(part, present) for f in equations for part in (f.num, f.den)):
        raise NotRationalError("the equations are not rational in the compartments")

    unknowns = {ring.index[x] for x in present} - {keep}
    polys = [_stripped(f.num, {keep, *unknowns}, signs, _NONE) for f in equations]
    steps: list[tuple[int, Ratio]] = []
    exact, none = True, _SELDOM
    while unknowns:
        index, value, polys, linear, cases = _eliminate_one(polys, unknowns, signs)
        unknowns.remove(index)
        steps.append((index, value))
        none = none if cases == 1 else ""
        polys = [_stripped(f, {keep, *unknowns}, signs, none) for f in polys if not f.is_zero()]
        exact &= linear
    coordinates = {ring.index[x]: ring.zero for x in absent} | {keep: ring(ring.meaning[keep])}
    for index, value in reversed(steps):
        coordinates[index] = value.substitute(coordinates)
    if not exact:  # A resultant may bring factors that solve nothing.
        polys += [f.substitute(coordinates).num for f in equations]
    if not polys:
        raise NotDerivedError(_CONTINUUM)
    polynomial = polys[0]
    for poly in polys[1:]:
        polynomial = polynomial.gcd(poly)
    polynomial = _without_hidden_zeros(ring.of(polynomial), keep)
    factors = [f for f, _ in factorise(polynomial)[1] if _feasible(f, keep, coordinates, signs)]
    if not factors:
        raise _no_state(none)
    polynomial = ring.product(map(ring.of, factors)).num
    if signs.of(coefficients(polynomial, keep)[-1]) <= NONPOSITIVE:
        polynomial = -polynomial
    return Branch(keep, polynomial, coordinates, absent, signs)


def _equations(model: Model, signs: Signs, absent: tuple[Symbol, ...]) -> list[Ratio]:
    """As many equations as compartments, of which as many as possible are linear."""
    ring = signs.ring
    face = Expansion(signs, {x: {} for x in absent}, 0)

    def value(formula: Expr) -> Ratio:
        return face(formula).get((), ring.zero)

    present = [x for x in (*model.uninfected, *model.infected) if x not in absent]
    gone = eliminated(model, laws_in_force(model), present)
    order = [x for x in (*model.uninfected, *model.infected) if x not in gone]
    rates = [value(model.equations[x]) for x in order]
    equations = list(rates)
    for weights in linear_sums(model, order, value):
        first = next(i for i, weight in enumerate(weights) if weight)
        equations[first] = sum((f * w for f, w in zip(rates, weights, strict=True)), ring.zero)
    equations += [value(x - rest) for x, rest in gone.items()]
    return [_named(model, f) for f in equations if f]


def linear_sums(
    model: Model, states: Sequence[Symbol], value: Callable[[Expr], Ratio]
) -> list[list[int]]:
    """The weights with which these classes' equations add up to one without nonlinear flows."""
    ring, terms = signs_of(model).ring, terms_of(model)
    curved = [
        sum((value(t.expression) for t in terms[x] if t.body and not t.linear), ring.zero)
        for x in states
    ]
    return relations(ring, curved)


def _named(model: Model, equation: Ratio) -> Ratio:
    ring, n = equation.ring, len(model.states)
    by_states: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
    for monomial, coefficient in equation.num.terms():
        key = (*monomial[:n], *[0] * (len(monomial) - n))
        by_states.setdefault(key, {})[(0,) * n + monomial[n:]] = coefficient
    keep = [model.bifurcation_parameter] if model.bifurcation_parameter else []
    parts = (
        with_named_sums(model, ring.of(ring.context.from_dict(rates)), *keep)
        * ring.of(ring.context.term(1, key))
        for key, rates in by_states.items()
    )
    return sum(parts, ring.zero) / ring.of(equation.den)


def _without_hidden_zeros(polynomial: Ratio, keep: int) -> Poly:
    """Flows that balance cancel only when the sums of rates are multiplied out."""
    ring = polynomial.ring
    if polynomial.variables.isdisjoint(ring.groups):
        return polynomial.num

    def length(poly: Poly) -> int:
        return sum(len(f) for c in coefficients(poly, keep) for f, _ in factorise(c)[1])

    hidden = any(c and c.may_vanish for c in map(ring.of, coefficients(polynomial.num, keep)))
    if polynomial.ungrouped_size < 10 * MOST_TERMS:
        plain = primitive(polynomial.ungrouped().num, keep)
        if plain.is_zero():
            raise NotDerivedError(_CONTINUUM)
        if hidden or (len(plain) < 500 and length(plain) <= length(polynomial.num)):
            return plain
    if hidden:
        raise NotDerivedError(_TOO_LONG)
    return polynomial.num


def _no_state(proved: str) -> NotDerivedError:
    if proved:
        return NoPositiveStateError(proved)
    return NotDerivedError("the equations split into cases, and one of them has no endemic state")


def _stripped(poly: Poly, unknowns: set[int], signs: Signs, otherwise: str) -> Poly:
    """The factors that can vanish for generic parameters while the compartments are positive."""
    if len(poly) > MOST_TERMS:
        raise NotDerivedError(_TOO_LONG)
    factors = [f for f, _ in factorise(poly)[1] if unknowns.intersection(variables(f))]
    factors = [f for f in factors if signs.of(f) >= POSITIVE | NEGATIVE]
    if not factors:
        special = [f for f, _ in factorise(poly)[1] if 0 in signs.of(f)]
        if special and otherwise == _NONE:
            gaps = " or ".join(f"{to_text(tidy(signs.ring.of(f)))} = 0" for f in special)
            otherwise = f"{_NONE}, unless {gaps}; then there may be a continuum of them"
        raise _no_state(otherwise)
    return signs.ring.product(map(signs.ring.of, factors)).num


def _eliminate_one(
    polys: list[Poly], unknowns: set[int], signs: Signs
) -> tuple[int, Ratio, list[Poly], bool, int]:
    """An unknown, its value, the equations without it, and whether one was linear in it.

    Last comes the number of cases, of which this is the first: the equation may have factors
    without the unknown.
    """
    ring = signs.ring
    options = []
    for place, poly in enumerate(polys):
        inside = unknowns.intersection(variables(poly))
        for index in inside:
            options.append((degree(poly, index), len(inside) > 1, len(poly), place, index))
    if not options:
        raise NotDerivedError(_CONTINUUM)

    def risk(option: tuple[int, ...]) -> tuple[int, ...]:
        slope = coefficients(polys[option[-2]], option[-1])[-1]
        coupled = len(unknowns.intersection(variables(slope)))
        return coupled, len(signs.of(slope)) > 1, *option[1:]

    lowest = min(options)[0]
    *_, place, index = min((option for option in options if option[0] == lowest), key=risk)
    pivot, others = polys[place], polys[:place] + polys[place + 1 :]
    partners = [poly for poly in others if degree(poly, index) > 0]
    if lowest > 1 and partners and len(pivot) * len(partners[0]) > MOST_TERMS // 5:
        raise NotDerivedError(_TOO_LONG)
    line = pivot if lowest == 1 or not partners else common_root(pivot, partners[0], index)
    if degree(line, index) != 1:
        raise NotDerivedError(
            f"{ring.meaning[index]} is not a rational function of the other compartments at an"
            " equilibrium"
        )
    if max(map(len, partners), default=0) * len(line) > 100 * MOST_TERMS:
        raise NotDerivedError(_TOO_LONG)
    constant, slope = map(ring.of, coefficients(primitive(line, index), index))
    value = -constant / slope
    cases = len(factorise(pivot)[1]) if lowest == 1 else 1
    if lowest == 1:
        return index, value, [evaluate(poly, index, value).num for poly in others], True, cases
    rest = [pivot.resultant(poly, index) if poly in partners else poly for poly in others]
    return index, value, rest, False, cases


def _feasible(factor: Poly, keep: int, coordinates: Solution, signs: Signs) -> bool:
    """Whether a factor's roots may give equilibria whose classes are positive."""
    if degree(factor, keep) < 1 or not signs.of(factor) >= POSITIVE | NEGATIVE:
        return False
    values = [value for value in coordinates.values() if value]
    if any(divmod(part, factor)[1].is_zero() for x in values for part in (x.num, x.den)):
        return False
    if degree(factor, keep) > 1 or len(factor) > 20:
        return True
    constant, slope = map(signs.ring.of, coefficients(factor, keep))
    return all(1 in signs.of(x.substitute({keep: -constant / slope})) for x in values)


def _infectious(model: Model, absent: tuple[Symbol, ...]) -> Symbol:
    new = infection_terms(model)
    sources = set().union(*(term.sources for terms in new.values() for term in terms))
    present = [x for x in model.infected if x not in absent]
    if not present:
        raise NotDerivedError(NONE_INFECTED)
    return min(present, key=lambda x: (x not in sources, bool(new[x])))
