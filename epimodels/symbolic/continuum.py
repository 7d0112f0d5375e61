"""On a continuum of disease-free states: what the flow without infection keeps of a start."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import sympy as sp
from sympy import Expr, Symbol

from checks.algebra.linear import Vector, combined
from checks.algebra.ratio import Ratio
from checks.algebra.roots import Solution, substituted
from checks.algebra.taylor import Expansion
from checks.algebra.tidy import tidy
from epimodels.structure.domain import per_model, signs_of
from epimodels.structure.model import Model
from epimodels.structure.totals import Law, without_infected


def resting_start(model: Model, laws: Sequence[Law]) -> tuple[Solution, list[Ratio]]:
    """The initial state without infection, and the sums that keep their value from there on.

    The model's totals come first. Where a declared total and the initial state disagree, the
    largest class gives way.
    """
    ring = signs_of(model).ring
    sums = _constant_sums(model)
    classes = [total.symbols & set(model.states) for total in sums]
    found = [law.total for law in laws if not law.declared]
    state = without_infected(model, model.initial, found, classes)
    for law in laws:
        named = law.total.free_symbols & set(model.states)
        free = [x for x in model.uninfected if x in named and law.total.diff(x).is_positive]
        if law.declared and free and named <= state.keys():
            sizes = {x: state[x].xreplace(dict(model.values)) for x in free}
            largest = max(free, key=lambda x: sizes[x] if sizes[x].is_number else sp.oo)
            state[largest] += (law.value - law.total.xreplace(state)) / law.total.diff(largest)
    kept = [*map(ring, found), *sums]
    known = [total for total in kept if total.symbols & set(model.states) <= state.keys()]
    return {ring.index[x]: ring(value) for x, value in state.items()}, known


def tallies_at_rest(model: Model, rest: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """The classes that ``rest`` leaves out, once they have taken in all who come from the start."""
    ring, result = signs_of(model).ring, {}
    start = {ring.index[x]: ring(value) for x, value in model.initial.items()}
    end = {ring.index[x]: ring(value) for x, value in rest.items()}
    for total in _constant_sums(model):
        classes = total.symbols & set(model.states)
        if len(left_out := classes - rest.keys()) == 1 and classes <= model.initial.keys():
            (x,) = left_out
            none, one = (total.substitute(end | {ring.index[x]: ring.number(k)}) for k in (0, 1))
            level = (total.substitute(start) - none) / (one - none)
            if level.symbols <= model.values.keys():
                result[x] = tidy(level)
    return result


def unmoved(model: Model, start: Solution) -> list[Symbol]:
    """The largest set of uninfected classes that stay as they start, whatever the others do."""
    ring, rates = signs_of(model).ring, _healthy_rates(model)
    still = [x for x in model.uninfected if ring.index[x] in start]

    def moves(x: Symbol) -> bool:
        try:
            return bool(substituted(rates[x], {ring.index[y]: start[ring.index[y]] for y in still}))
        except ZeroDivisionError:
            return True

    while moving := list(filter(moves, still)):
        still = [x for x in still if x not in moving]
    return still


@per_model
def _healthy_rates(model: Model) -> dict[Symbol, Ratio]:
    signs = signs_of(model)
    healthy = Expansion(signs, {x: {} for x in model.infected}, 0)
    return {x: healthy(model.equations[x]).get((), signs.ring.zero) for x in model.uninfected}


def _constant_sums(model: Model) -> list[Ratio]:
    """A basis of the weighted sums of uninfected classes that are constant without infection.

    The weights may hold parameters: if Q empties into S at the rate a and into R at the rate b,
    then S + a*Q/(a + b) is constant.
    """
    ring, rates = signs_of(model).ring, _healthy_rates(model)
    states = set(model.states)
    moving = {i for i, meaning in enumerate(ring.meaning) if states & meaning.free_symbols}
    common = ring.unit
    for rate in rates.values():
        common *= rate.den / rate.den.gcd(common)
    shapes: dict[object, int] = {}
    pivots: list[tuple[int, Vector, Ratio]] = []
    result = []
    for x, rate in rates.items():
        row: Vector = defaultdict(lambda: ring.zero)
        for powers, number in (rate.num * (common / rate.den)).terms():
            shape = tuple(powers[i] for i in moving)
            constant = tuple(0 if i in moving else n for i, n in enumerate(powers))
            row[shapes.setdefault(shape, len(shapes))] += ring.of(
                ring.context.term(number, constant)
            )
        row, total = dict(row), ring(x)
        for column, other, other_total in pivots:
            if column in row:
                factor = -row[column] / other[column]
                row, total = combined(row, other, factor), total + other_total * factor
        if row:
            pivots.append((min(row), row, total))
        else:
            result.append(total)
    return result
