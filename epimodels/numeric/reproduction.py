"""R0 as the spectral radius of a numeric next-generation matrix."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy as sp
from mpmath import mpf
from sympy import Basic, Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.compiling import Formulas
from epimodels.numeric.disease_free import pins, resting_state
from epimodels.numeric.matrices import difference, solve, spectrum, without_noise
from epimodels.numeric.points import Point, State, formula, precise
from epimodels.numeric.system import System
from epimodels.numeric.threshold import infected_block, invasion_slopes
from epimodels.structure.model import Model


@precise
def r0(
    model: Model,
    point: Point | None = None,
    *,
    new_infections: Point | None = None,
    conserved: Sequence[Basic] = (),
    disease_free: Point | None = None,
) -> mpf:
    """The spectral radius of F V^-1 at the disease-free state.

    F comes from ``new_infections``, or else from the model's. Failing both, it comes from each
    nonlinear gain of an infected class that is not a move from another, and from infected
    births. That rule reads the terms as they are typed, so to check a formula, pass its split.
    """
    system = System.of(model, point, conserved, disease_free)
    state = resting_state(system, pins(model, disease_free))
    whole = infected_block(system, state)
    split = new_infections or model.new_infections or _gains(system, state)
    gains = tuple(formula(split.get(x, 0)) for x in model.infected)
    f = invasion_slopes(gains, system, state)
    minus_v = [list(map(difference, a, b)) for a, b in zip(whole, f, strict=True)]
    if without_noise(spectrum(minus_v))[0].real >= 0:
        raise NotDerivedError(
            "the infected classes do not empty without new infections; give `new_infections`"
        )
    return max(map(abs, without_noise(spectrum(solve(minus_v, f)))))


def _gains(system: System, state: State) -> dict[Symbol, Expr]:
    gains = {}
    for x, terms in _candidates(system.states, system.rates, system.infected).items():
        slopes = invasion_slopes(terms, system, state)
        gains[x] = sp.Add(*(t for t, row in zip(terms, slopes, strict=True) if max(row) > 0))
    return gains


@lru_cache(maxsize=256)
def _candidates(
    states: tuple[Symbol, ...], rates: Formulas, infected: tuple[Symbol, ...]
) -> dict[Symbol, Formulas]:
    terms = {x: list(_terms(rate, states)) for x, rate in zip(states, rates, strict=True)}
    pieces = {x: {piece for term in terms[x] for piece in _pieces(term)} for x in states}

    def losers(term: Expr) -> list[Symbol]:
        lost = {-piece for piece in _pieces(term)}
        return [y for y in states if lost & pieces[y]]

    def birth_rates(y: Symbol) -> set[Symbol]:
        births = (p for p in pieces[y] if p.as_coeff_Mul()[0] > 0 and not p.has(*infected))
        return {name for piece in births for name in piece.free_symbols}

    def is_new(x: Symbol, term: Expr) -> bool:
        sources = [y for y in losers(term) if y != x]
        part = term.as_independent(*states, as_Add=False)[1]
        if part.is_Symbol and part != x:
            return any(y not in infected and term.free_symbols & birth_rates(y) for y in sources)
        return not sources or any(y not in infected for y in sources)

    return {x: tuple(term for term in terms[x] if is_new(x, term)) for x in infected}


def _pieces(term: Expr) -> Formulas:
    return sp.Add.make_args(sp.expand_mul(term, deep=False))


def _terms(rate: Expr, states: tuple[Symbol, ...]) -> Iterator[Expr]:
    """The flows in a rate: sums are opened, but not one that counts the susceptibles."""
    for term in sp.Add.make_args(rate):
        scale, part = term.as_independent(*states, as_Add=False)
        if part.is_Add:
            yield from (scale * inner for inner in _terms(part, states))
            continue
        sums = [f for f in sp.Mul.make_args(part) if f.is_Add]
        if len(sums) == 1 and (part / sums[0]).is_Symbol:
            constant = sums[0].as_independent(*states, as_Add=True)[0]
            losses = sp.Add(*(c for c in sp.Add.make_args(constant) if c.as_coeff_Mul()[0] < 0))
            yield from (term / sums[0] * share for share in (sums[0] - losses, losses))
        else:
            yield term
