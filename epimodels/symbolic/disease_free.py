"""The disease-free state: all candidates are solved for, and one is chosen by stated rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ratio
from checks.algebra.roots import Solution, solutions, substituted
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, Signs
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import is_positive, tidy
from checks.errors import NotDerivedError
from checks.formulas.arithmetic import all_of, negative_of, sum_of
from checks.formulas.printing import to_text
from checks.formulas.trees import bottom_up
from epimodels.structure.domain import AmbiguousError, NoSuchResultError, per_model, signs_of
from epimodels.structure.model import Model
from epimodels.structure.totals import Law, conservation_laws, eliminated
from epimodels.symbolic.continuum import resting_start, unmoved
from epimodels.symbolic.without_infection import (
    describe,
    number_of,
    stability_conditions,
    stable_candidate,
)

TYPED_DIGITS = 1e-6
"""A number that picks a state may be off by this fraction."""
FROM_THE_START = "the states form a continuum, so it comes from the initial state"


@dataclass(frozen=True)
class DiseaseFree:
    """A disease-free state, and why it was taken."""

    state: Mapping[Symbol, Expr]
    reason: str
    laws: tuple[Law, ...]
    """The conserved totals, with the values that they have at this state."""
    condition: Basic
    """Where on the domain the state has no negative coordinate, and ``hypothesis`` holds."""
    isolated: bool
    """False on a continuum that the conserved totals do not cut down to a point."""
    by_stability: bool
    """Whether it was one of several, and was taken for being stable without infection."""
    hypothesis: Basic = sp.true
    """If the model's values chose it among several, where on the domain that choice is right."""
    rivals: tuple[Mapping[Symbol, Expr], ...] = ()
    """The other states without infection, one of which may take its place at other values."""


def disease_free_state(model: Model) -> dict[Symbol, Expr]:
    """The equilibrium without infection, with a value for every compartment.

    Of several it is the one that ``model.disease_free`` names, or else the one that is stable
    in the absence of infection. On a continuum, ``model.disease_free`` picks the point, and
    then the flow from ``model.initial``. Raises NoSuchResultError if there is none, and
    AmbiguousError if these rules leave a choice.
    """
    return dict(choose_disease_free(model).state)


@per_model
def choose_disease_free(model: Model) -> DiseaseFree:
    """``disease_free_state`` with the reason for the choice."""
    laws = conservation_laws(model)
    signs = signs_of(model).assuming(sp.Gt(law.value, 0) for law in laws if not law.declared)
    ring = signs.ring
    candidates = _equilibria(model, signs, laws)
    isolated = not any(_free(model, c) for c in candidates)
    reasons = []
    if isolated and len(candidates) == 1:
        reasons.append("it is the only equilibrium without infection")

    def narrow(equations: list[Ratio], why: str, *, required: bool = False) -> None:
        nonlocal candidates
        before = candidates
        for equation in equations:
            found = [_restricted(model, signs, c, equation, required) for c in candidates]
            candidates = _distinct([c for some in found for c in some])
        if candidates != before:
            reasons.append(why)

    rivals = [c for c in candidates if not _free(model, c)]
    pins = [ring(x) - ring(value) for x, value in model.disease_free.items()]
    narrow(pins, "`disease_free` picks it", required=True)
    if not candidates:
        asked = ", ".join(f"{x} = {to_text(value)}" for x, value in model.disease_free.items())
        raise AmbiguousError(f"no equilibrium without infection has {asked}")
    found_laws = [law for law in laws if not law.declared]
    if model.initial and not isolated:
        start, kept = resting_start(model, laws)
        gaps = [total - total.substitute(start) for total in kept]
        narrow(gaps, FROM_THE_START)
        candidates = _meeting(candidates, gaps)
        if len(candidates) > 1 or _free(model, candidates[0]):
            gaps = [ring(x) - start[ring.index[x]] for x in unmoved(model, start)]
            narrow(gaps, FROM_THE_START)
            candidates = _meeting(candidates, gaps)
    gaps = [ring(law.total) - ring(law.value) for law in found_laws]
    narrow(gaps, "it is the only one with the conserved totals")
    if found_laws and not isolated:
        isolated = _isolated_by_totals(model, signs, laws)
    hypothesis = sp.true
    if by_stability := len(candidates) > 1:
        choice = stable_candidate(model, signs, laws, candidates)
        rivals = [c for c in candidates if not _free(model, c)]
        candidates, hypothesis = [choice.candidate], choice.hypothesis
        reasons.append(choice.reason)
    if free := _free(model, candidates[0]):
        name = ring.meaning[max(free)]
        raise AmbiguousError(
            f"the disease-free states form a continuum ({describe(model, candidates[0])}); pick one"
            f' with `disease_free = {{ {name} = "0" }}` or --disease-free {name}=0, or other values'
        )
    point = candidates[0]
    state = {x: tidy(point[ring.index[x]]) for x in model.states}
    laws = tuple(
        law if law.declared else replace(law, value=tidy(substituted(ring(law.total), point)))
        for law in laws
    )
    bases = [ring(base) for base in _bases(state)]
    given = reduce(Signs.given, bases, signs)
    doubtful = [*bases, *(x for x in point.values() if not given.of(x) <= NONNEGATIVE)]
    condition = hypothesis
    if hypothesis is sp.true:
        condition = all_of(*(is_positive(x, signs) for x in doubtful))
    reason = ", and ".join(dict.fromkeys(reasons))
    others = tuple({x: tidy(c[ring.index[x]]) for x in model.states} for c in rivals if c != point)
    return DiseaseFree(state, reason, laws, condition, isolated, by_stability, hypothesis, others)


def is_unstable_at_values(model: Model) -> bool:
    """Whether the model's values make the disease-free state unstable without any infection."""
    if any(p not in model.values for p in model.parameters):
        return False
    chosen, signs, values = choose_disease_free(model), signs_of(model), dict(model.values)
    try:
        point = {
            i: signs.ring(chosen.state[x].xreplace(values)) for i, x in enumerate(model.states)
        }
        tests = stability_conditions(model, signs, chosen.laws, point, values)
    except ZeroDivisionError:
        return False
    return any(x is not None and x.real < 0 for x in (number_of(model, test) for test in tests))


def is_absent_at_values(model: Model) -> bool:
    """Whether the state was one of several, and is not positive at the model's values."""
    chosen, ring = choose_disease_free(model), signs_of(model).ring
    if not chosen.by_stability or any(p not in model.values for p in model.parameters):
        return False
    levels = [*_bases(chosen.state), *(value for value in chosen.state.values() if value != 0)]
    if not all(value.free_symbols <= model.values.keys() for value in levels):
        return False
    numbers = (number_of(model, ring(value)) for value in levels)
    return any(x is None or x.imag or x.real <= 0 for x in numbers)


def laws_in_force(model: Model) -> tuple[Law, ...]:
    """The conserved totals, at the values that the disease-free or the initial state fixes."""
    try:
        return choose_disease_free(model).laws
    except NotDerivedError:
        return tuple(
            replace(law, value=law.total.xreplace(dict(model.initial)))
            if not law.declared and law.total.free_symbols <= set(model.initial)
            else law
            for law in conservation_laws(model)
        )


def positive_totals(model: Model, laws: Sequence[Law]) -> list[Basic]:
    """That each total with a name of our own is positive, as a parameter would be."""
    names = (law.value for law in laws if law.value.is_Symbol)
    return [sp.Gt(name, 0) for name in names if name not in model.parameters]


def reduced_model(model: Model, eliminate: Sequence[Symbol] = ()) -> Model:
    """The model with one compartment fewer for each conserved total.

    Those in ``eliminate`` go first, and then the uninfected ones in their order.
    """
    gone = eliminated(model, laws_in_force(model), eliminate)
    definitions = {name: value.xreplace(gone) for name, value in model.definitions.items()}
    return replace(model.without(gone), conserved=(), definitions=definitions)


def staying_empty(model: Model, filled: set[Symbol]) -> tuple[Symbol, ...]:
    """The classes that nothing fills, once these have been."""
    while True:
        empty = tuple(x for x in model.states if x not in filled)
        face = Expansion(signs_of(model), {x: {} for x in empty}, 0)
        fed = {x for x in empty if face(model.equations[x])}
        if not fed:
            return empty
        filled = filled | fed


def _equilibria(model: Model, signs: Signs, laws: Sequence[Law]) -> list[Solution]:
    ring = signs.ring
    healthy = Expansion(signs, {x: {} for x in model.infected}, 0)
    gaps = [sum_of(law.total, negative_of(law.value)) for law in laws if law.declared]
    equations = [healthy(f).get((), ring.zero) for f in (*gaps, *model.equations.values())]
    empty = {ring.index[x]: ring.zero for x in model.infected}
    unknowns = {ring.index[x] for x in model.uninfected}
    found = solutions(equations, unknowns, signs.with_signs(unknowns, NONNEGATIVE))
    candidates = [c for c in _distinct([empty | c for c in found]) if _possible(model, signs, c)]
    if not candidates:
        fed = [x for x in model.infected if healthy(model.equations[x])]
        if not fed and any(ring.hides(f.num, model.uninfected) for f in equations):
            raise NotDerivedError("no disease-free state was found; give `disease_free`")
        cause = f"{fed[0]} has an inflow even when no class is infected, and " if fed else ""
        raise NoSuchResultError(
            f"there is no disease-free state: {cause}the equations have no nonnegative"
            " equilibrium without infection"
        )
    return candidates


def _bases(state: Mapping[Symbol, Expr]) -> list[Expr]:
    """What must be positive for a coordinate such as (1 - m/r)^(1/theta) to solve its equation."""
    powers = set().union(*(value.atoms(sp.Pow) for value in state.values()))
    return sorted({power.base for power in powers if not power.exp.is_number}, key=str)


def _meeting(candidates: list[Solution], gaps: list[Ratio]) -> list[Solution]:
    """Those at which the gaps close, or all if the author's own choice keeps one open."""
    return [c for c in candidates if not any(substituted(gap, c) for gap in gaps)] or candidates


def _free(model: Model, candidate: Solution) -> set[int]:
    return set(range(len(model.states))) - set(candidate)


def _distinct(candidates: list[Solution]) -> list[Solution]:
    """Drop each family that lies inside another."""

    def inside(small: Solution, large: Solution) -> bool:
        try:
            gaps = (x - x.ring(x.ring.meaning[i]) for i, x in large.items())
            return not any(substituted(gap, small) for gap in gaps)
        except ZeroDivisionError:
            return False

    result: list[Solution] = []
    for candidate in sorted(candidates, key=len):
        if not any(inside(candidate, other) for other in result):
            result.append(candidate)
    return result


def _possible(model: Model, signs: Signs, candidate: Solution) -> bool:
    """Whether the equations are defined there, and no coordinate must be negative."""
    ring = signs.ring
    signs = signs.with_signs(_free(model, candidate), NONNEGATIVE)
    if any(signs.of(x) == NEGATIVE for x in candidate.values()):
        return False
    there = Expansion(signs, {ring.meaning[i]: {(): x} for i, x in candidate.items()}, 0)
    try:
        for node in bottom_up(*model.equations.values()):
            if not (node.is_Atom or node.is_Add or node.is_Mul):
                there(node)
    except ZeroDivisionError:
        return False
    return True


def _restricted(
    model: Model, signs: Signs, candidate: Solution, equation: Ratio, required: bool
) -> list[Solution]:
    """Spend one free coordinate on an equation. With none to spend, test it if it is required."""
    gap, free = substituted(equation, candidate), _free(model, candidate)
    if not gap:
        return [candidate]
    if gap.variables & free:
        found = solutions([gap], free, signs.with_signs(free, NONNEGATIVE))
        points = ({i: substituted(x, new) for i, x in candidate.items()} | new for new in found)
        possible = [point for point in points if _possible(model, signs, point)]
        return possible if possible or required else [candidate]
    if not required:
        return [candidate]
    index = next(i for i in equation.variables if i in candidate)
    miss, size = number_of(model, gap), number_of(model, candidate[index])
    close = miss is not None and size is not None and abs(miss) <= TYPED_DIGITS * abs(size)
    return [candidate] if close else []


def _isolated_by_totals(model: Model, signs: Signs, laws: Sequence[Law]) -> bool:
    fixed = [replace(law, declared=True) for law in laws]
    try:
        return not any(_free(model, c) for c in _equilibria(model, signs, fixed))
    except NoSuchResultError:
        return False
