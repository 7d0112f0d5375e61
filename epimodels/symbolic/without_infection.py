"""Which of several disease-free states is stable in the absence of infection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import blocks, characteristic, submatrix
from checks.algebra.ratio import Ratio
from checks.algebra.roots import Solution
from checks.algebra.signs import NEGATIVE, POSITIVE, Signs
from checks.algebra.taylor import Expansion, Series
from checks.algebra.tidy import all_positive, tidy
from checks.errors import NotDerivedError
from checks.formulas.printing import to_text
from epimodels.structure.domain import AmbiguousError
from epimodels.structure.model import Model
from epimodels.structure.totals import Law, eliminated


@dataclass(frozen=True)
class Choice:
    candidate: Solution
    reason: str
    hypothesis: Basic = sp.true
    """If the values made the choice, a condition that they meet and that always leads to it."""


def stable_candidate(
    model: Model, signs: Signs, laws: Sequence[Law], candidates: list[Solution]
) -> Choice:
    """The one candidate that can be stable without infection: by proof, or else at the values."""
    why = f"of {len(candidates)} candidates, it alone can be stable without infection"
    tests = [_requirements(model, signs, laws, c) for c in candidates]
    left = [k for k, test in enumerate(tests) if not any(signs.of(x) == NEGATIVE for x in test)]
    if len(left) == 1:
        return Choice(candidates[left[0]], why)
    # Where a population can persist, the state in which it has died out is often unstable.
    for k in sorted(left, key=lambda k: -sum(map(bool, candidates[k].values()))):
        there = signs
        for x in filter(None, candidates[k].values()):
            there = there.given(x, POSITIVE)
        if all(any(there.of(x) == NEGATIVE for x in tests[j]) for j in left if j != k):
            return Choice(candidates[k], f"{why} wherever it is nonnegative")
    numbers = {k: [number_of(model, x) for x in tests[k]] for k in left}
    if not any(None in some for some in numbers.values()):
        failing = {
            k: [x for x, n in zip(tests[k], numbers[k], strict=True) if n.imag or n.real <= 0]  # type: ignore[union-attr]
            for k in left
        }
        left = [k for k in left if not failing[k]]
        if len(left) == 1:
            rivals = [some[0] for some in failing.values() if some]
            return Choice(
                candidates[left[0]],
                f"of {len(candidates)} candidates, it alone is stable without infection at the"
                " values",
                _hypothesis(model, signs, tests[left[0]], rivals),
            )
    listed = "; ".join(describe(model, candidates[k]) for k in left or range(len(candidates)))
    differing = (i for i, x in candidates[0].items() if any(c.get(i) != x for c in candidates))
    name = signs.ring.meaning[next(differing, 0)]
    raise AmbiguousError(
        f"there are {len(candidates)} disease-free states, and {len(left) or 'none'} of them can be"
        f" stable without infection ({listed}), so R0 is not defined until one is chosen; pick it"
        f" with `disease_free` or --disease-free {name}=VALUE"
    )


def _requirements(
    model: Model, signs: Signs, laws: Sequence[Law], candidate: Solution
) -> list[Ratio]:
    """Values that are all positive when a state is real, nonnegative and stable."""
    levels = list(filter(None, candidate.values()))
    present = set().union(*(x.variables for x in levels))
    real = [x for i, x in signs.ring.radicands.items() if i in present]
    try:
        return [*real, *levels, *stability_conditions(model, signs, laws, candidate, {})]
    except (NotDerivedError, ZeroDivisionError):
        if all(candidate.get(i, True) for i, x in enumerate(model.states) if x in model.uninfected):
            raise
        return [-signs.ring.one]  # An empty class at which a rate has no slope gives no R0.


def _hypothesis(model: Model, signs: Signs, needed: list[Ratio], failing: list[Ratio]) -> Basic:
    """That one state meets its requirements, and that each other state fails one of its own."""
    on_edge = [x for x in failing if number_of(model, x) == 0]
    strict = [-x for x in failing if number_of(model, x) != 0]
    return sp.And(all_positive([*needed, *strict], signs), *(sp.Le(tidy(x), 0) for x in on_edge))


def stability_conditions(
    model: Model,
    signs: Signs,
    laws: Sequence[Law],
    candidate: Solution,
    values: Mapping[Symbol, Expr],
) -> list[Ratio]:
    """Values that are all positive when the state is stable without infection."""
    ring = signs.ring
    gone = eliminated(model, laws)
    moving = {ring.index[x]: x for x in model.uninfected if x not in gone}
    point: dict[Symbol, Series] = {
        x: {(): candidate.get(i, ring(x))} for i, x in enumerate(model.states)
    }
    point |= {p: {(): ring(value)} for p, value in values.items()}
    for i, x in moving.items():
        point[x][i,] = ring.one
    linear = Expansion(signs, point, 1)
    for x, value in gone.items():
        point[x] |= {key: slope for key, slope in linear(value).items() if key}
    linear = Expansion(signs, point, 1)
    jacobian = {i: linear.gradient(model.equations[x]) for i, x in moving.items()}
    conditions = []
    for block in blocks(jacobian):
        terms = characteristic(ring, submatrix(jacobian, block, block))
        conditions += _routh_column(terms)
    return conditions


def _routh_column(terms: list[Ratio]) -> list[Ratio]:
    """Routh's test, without the zero roots that a continuum brings."""
    while not terms[-1]:
        terms.pop()
    zero = terms[0].ring.zero
    column, upper, lower = terms[1:], terms[::2], terms[1::2]
    while len(terms) > 3 and lower and lower[0]:
        column.append(lower[0])
        pairs = zip(upper[1:], [*lower[1:], zero], strict=False)
        upper, lower = lower, [a - b * upper[0] / lower[0] for a, b in pairs]
    return column


def number_of(model: Model, value: Ratio) -> complex | None:
    """At the model's values, if it has them all."""
    number = tidy(value).xreplace(dict(model.values))
    return complex(number) if number.is_number and number.is_finite else None


def describe(model: Model, candidate: Solution) -> str:
    parts = []
    for i, x in enumerate(model.states):
        if x not in model.infected:
            parts.append(f"{x} = {to_text(tidy(candidate[i]))}" if i in candidate else f"any {x}")
    return ", ".join(parts)
