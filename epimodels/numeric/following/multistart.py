"""Equilibria by Newton's method from many starts, for equations that cannot be solved exactly.

Each equation is solved as log(gains/losses) = 0 in the logarithms of the compartments. That form
has no scale, is linear along a chain of stages, and has no zero at the disease-free state.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mpf
from sympy import Expr, Symbol

from checks.errors import NotDerivedError
from epimodels.numeric.arithmetic.compiling import Formulas, derivatives, is_exp_less_one
from epimodels.numeric.arithmetic.kernels import float_function, numpy_values
from epimodels.numeric.exact.isolation import ContinuumError
from epimodels.numeric.points import Point, State
from epimodels.numeric.system import System, find_zero

STARTS = 300
MOST_FACES = 256
SOLVED = 1e-11
SINGULAR = 1e-9


@dataclass(frozen=True)
class Face:
    """The equilibria at which just the ``alive`` compartments are positive.

    A position holds their logarithms and, last, that of the parameter if there is one.
    """

    system: System
    alive: tuple[Symbol, ...]
    formulas: Formulas
    parameter: Symbol | None

    @property
    def unknowns(self) -> tuple[Symbol, ...]:
        return self.alive if self.parameter is None else (*self.alive, self.parameter)

    @cached_property
    def fixed(self) -> State:
        return self.system.numbers | dict.fromkeys(self.system.states, mpf(0))

    @cached_property
    def _kernel(self) -> tuple[Formulas, Any, Any, dict[Symbol, float]]:
        formulas = (f.replace(lambda node: node.is_Add, _uncancelled) for f in self.formulas)
        flows = [(k, flow) for k, formula in enumerate(formulas) for flow in _flows(formula)]
        terms = tuple(flow for _, flow in flows)
        owners = np.array([[k == row for k, _ in flows] for row in range(len(self.alive))], float)
        places, entries = derivatives(terms, self.unknowns)
        fixed = {name: float(value) for name, value in self.fixed.items()}
        return (*terms, *entries), owners, np.array(places, dtype=int).reshape(-1, 2).T, fixed

    @cached_property
    def _at_one_position(self) -> Callable[[Any], Any]:
        """Continuation asks for hundreds of single positions, where overhead is all the cost."""
        return float_function(self._kernel[0], self.unknowns, self._kernel[-1])

    def imbalance(self, position: Any, point: Point | None = None) -> tuple[Any, Any]:
        """log(gains/losses) of each equation, and its derivatives in the position.

        ``point`` may give each position parameter values of its own.
        """
        formulas, owners, (term, unknown), fixed = self._kernel
        fixed = {**fixed, **point} if point else fixed
        with np.errstate(all="ignore"):
            x = np.exp(position)
            if x.ndim == 1 and not point:
                values = self._at_one_position(x)
            else:
                values = numpy_values(formulas, fixed | dict(zip(self.unknowns, x.T, strict=True)))
            flows, entries = values[..., : owners.shape[1]], values[..., owners.shape[1] :]
            gains, losses = np.maximum(flows, 0) @ owners.T, np.maximum(-flows, 0) @ owners.T
            side = np.where(flows > 0, gains @ owners, losses @ owners)
            slopes = np.zeros((*flows.shape, len(self.unknowns)))
            slopes[..., term, unknown] = entries * x[..., unknown] / side[..., term]
            return np.log(gains / losses), owners @ slopes

    def jacobians(self, positions: Any) -> Any:
        """The derivatives of the formulas themselves in the compartments that are alive."""
        formulas, owners, (term, unknown), fixed = self._kernel
        where = fixed | dict(zip(self.unknowns, np.exp(positions).T, strict=True))
        slopes = np.zeros((len(positions), owners.shape[1], len(self.unknowns)))
        slopes[:, term, unknown] = numpy_values(formulas, where)[..., owners.shape[1] :]
        return (owners @ slopes)[..., : len(self.alive)]

    def settle(self, positions: Any, patience: int = 80) -> Any:
        """The equilibria that Newton's method reaches from these, each at its own parameter."""
        size, solved = len(self.alive), []
        for _ in range(patience):
            residuals, slopes = self.imbalance(positions)
            error = np.abs(residuals).max(axis=-1)
            done = error < SOLVED
            solved.append(positions[done][~_is_mirage(slopes[done])])
            going = (error >= SOLVED) & np.isfinite(error + slopes.sum(axis=(1, 2)))
            if not going.any():
                break
            # The shift lets the iteration land on a continuum, so that one can be reported.
            square = slopes[going, :, :size] + 1.37e-13 * np.eye(size)
            square[np.linalg.slogdet(square)[0] == 0] += 1e-6 * np.eye(size)
            steps = np.linalg.solve(square, residuals[going, :, None])[..., 0]
            positions = positions[going]
            positions[:, :size] -= steps / np.maximum(1, np.abs(steps).max(axis=1) / 3)[:, None]
        return np.vstack(solved)

    def scatter(self, parameters: Any = None, count: int = STARTS, patience: int = 80) -> Any:
        """Equilibria from seeded random starts, at these logarithms of the parameter."""
        random = np.random.default_rng(0)
        sizes = [abs(float(value)) for value in self.system.values.values() if value]
        width = max(np.abs(np.log(sizes)), default=0) + 3
        starts = random.uniform(-width, width, (count, 1)) + random.uniform(
            -1, 1, (count, len(self.unknowns))
        ) * random.uniform(1, 10, (count, 1))
        if parameters is not None:
            starts[:, -1] = np.resize(parameters, count)
        return self.settle(starts, patience)

    def coordinates(self, positions: Any) -> dict[Symbol, Any]:
        """Each compartment and each parameter that varies, at one position or at many."""
        with np.errstate(over="ignore"):
            known = dict(zip(self.unknowns, np.exp(positions).T, strict=True))
        return {x: np.zeros(positions.shape[:-1]) for x in self.system.states} | known

    def point_at(self, positions: Any) -> dict[Symbol, Any]:
        """Those, and the parameters that stay fixed."""
        return {x: float(value) for x, value in self.fixed.items()} | self.coordinates(positions)

    def state_at(self, position: Any) -> State:
        return {x: mpf(float(a)) for x, a in zip(self.unknowns, np.exp(position), strict=True)}

    def whole(self, part: State) -> State:
        return {x: part.get(x, mpf(0)) for x in self.system.states}


def _is_mirage(slopes: Any) -> Any:
    """Whether a balance is only apparent, since the flows that decide it are lost in rounding."""
    slopes = np.nan_to_num(slopes)
    faintest = np.where(slopes == 0, 1, np.abs(slopes)).min(axis=(1, 2))
    return (faintest < SINGULAR) & (np.linalg.svd(slopes, compute_uv=False)[:, -1] < SINGULAR)


def _flows(formula: Expr) -> Iterator[Expr]:
    """The terms of a formula, with each difference in a product multiplied out."""
    if formula.is_Add and not is_exp_less_one(formula):
        for term in formula.args:
            yield from _flows(term)
    elif _changes_sign(formula):
        yield from (sp.log(1 + formula.args[0]), -sp.log(1 + 1 / formula.args[0]))
    elif formula.is_Mul and any(map(_is_mixed, formula.args)):
        parts = (_flows(factor) if _is_mixed(factor) else [factor] for factor in formula.args)
        yield from (sp.Mul(*choice) for choice in product(*parts))
    else:
        yield formula


def _uncancelled(node: Expr) -> Expr:
    """A sum such as 2/(1 + exp(-x)) - 1 as a product, since its terms cancel for a small x."""
    if len(node.args) != 2 or not node.has(sp.exp) or is_exp_less_one(node):
        return node
    # Unless it is hidden, exp(-x) becomes 1/exp(x), which overflows.
    hidden = {part: sp.Dummy() for part in node.atoms(sp.exp)}
    joined = sp.together(node.xreplace(hidden)).xreplace({b: a for a, b in hidden.items()})
    return joined if any(map(is_exp_less_one, sp.Mul.make_args(joined))) else node


def _changes_sign(formula: Expr) -> bool:
    """A logarithm as in Gompertz growth, r*S*log(K/S), is a gain and a loss in one."""
    return isinstance(formula, sp.log) and not formula.args[0].is_Add


def _is_mixed(formula: Expr) -> bool:
    if _changes_sign(formula):
        return True
    if not formula.is_Add or is_exp_less_one(formula):
        return False
    return any(flow.as_coeff_Mul()[0] < 0 for flow in _flows(formula))


def faces(system: System, parameter: Symbol | None = None) -> Iterator[Face]:
    """Each set of compartments, with some infection, from which nothing flows to the others."""
    typical = system if parameter is None else system.generic(parameter)
    laws = tuple(typical.totals(system.reference).values())
    fixed = {name: float(value) for name, value in typical.values.items()}
    samples = np.random.default_rng(0).uniform(1, 2, (len(system.states), 5)) * np.logspace(
        -6, 6, 5
    )

    @cache
    def sampled(alive: frozenset[int]) -> Any:
        state = {x: samples[k] * (k in alive) for k, x in enumerate(system.states)}
        return np.atleast_2d(numpy_values(system.rates, fixed | state))

    @cache
    def closure(alive: frozenset[int]) -> frozenset[int]:
        fed = alive.union(map(int, np.flatnonzero((sampled(alive) > 0).all(axis=0))))
        return alive if fed == alive else closure(fed)

    found = [closure(frozenset())]
    for alive in found:
        larger = {closure(alive | {k}) for k in range(len(system.states)) if k not in alive}
        found += sorted(larger.difference(found), key=sorted)
        if len(found) > MOST_FACES:
            raise NotDerivedError("there are too many combinations of empty compartments to search")
    for alive in found:
        names = tuple(x for k, x in enumerate(system.states) if k in alive)
        if system.infected and not set(names) & set(system.infected):
            continue
        # An empty class may have a constant outflow, or a rate with no value.
        if alive and not np.delete((sampled(alive) >= 0).any(axis=0), list(alive)).all():
            continue
        rates = tuple(system.rates[k] for k in sorted(alive))
        empty = dict.fromkeys(set(system.states) - set(names), sp.S.Zero)
        totals = System(names, rates, system.infected, typical.values | empty, (), {}).independent(
            laws
        )
        yield Face(system, names, tuple(totals.get(k, r) for k, r in enumerate(rates)), parameter)


def search(system: System) -> list[State]:
    """The equilibria that are found, with some infection if the system has infected classes."""
    return [
        state
        for face in faces(system)
        for state in refined(face, face.scatter() if face.alive else None)
    ]


def refined(face: Face, positions: Any) -> list[State]:
    """The distinct equilibria near these positions, to the working precision."""
    if not face.alive:
        return [face.whole({})] if face.system.is_at_rest(face.whole({})) else []
    found: list[State] = []
    while len(positions):
        first = positions[0]
        positions = positions[np.abs(positions - first).max(axis=1) > 1e-8]
        guess = {x: a for x, a in face.state_at(first).items() if x in face.alive}
        if _is_flat(face, first):
            raise ContinuumError(
                "the equilibria seem to form a continuum; fix a total with `conserved`"
            )
        try:
            part = find_zero(face.formulas, guess, face.fixed)
        except NotDerivedError:
            continue
        state = face.whole(part)
        is_new = all(any(abs(old[x] - a) > 1e-20 * a for x, a in part.items()) for old in found)
        stays_alive = all(a > 1e-3 * guess[x] for x, a in part.items())
        if is_new and stays_alive and face.system.is_at_rest(state):
            found.append(state)
    return found


def _is_flat(face: Face, position: Any) -> bool:
    """Whether equilibria go on, on both sides, along a direction that the equations leave free."""
    size = len(face.alive)
    _, strengths, directions = np.linalg.svd(face.imbalance(position)[1][:, :size])
    if strengths[-1] > SINGULAR:
        return False
    step = np.zeros(len(position))
    step[:size] = 0.1 * directions[-1]
    moved = np.exp(face.settle(np.array([position + step, position - step])))
    here = np.exp(position)
    return len(moved) == 2 and bool((np.abs(moved - here).max(axis=1) > 1e-7 * here.max()).all())
