"""Which of several disease-free states is stable in the absence of infection."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Symbol

from checks.algebra.linear import Matrix, blocks, characteristic, submatrix
from checks.algebra.ratio import Ratio
from checks.algebra.roots import Solution
from checks.algebra.signs import NEGATIVE, POSITIVE, Signs
from checks.algebra.taylor import Expansion, Series
from checks.algebra.tidy import tidy
from checks.formulas.printing import to_text
from epimodels.structure.domain import AmbiguousError
from epimodels.structure.model import Model
from epimodels.structure.totals import Law, eliminated


def stable_candidate(
    model: Model, signs: Signs, laws: Sequence[Law], candidates: list[Solution]
) -> tuple[list[Solution], str]:
    """The one candidate that can be stable without infection: by proof, or else at the values."""
    why = f"of {len(candidates)} candidates, it alone can be stable without infection"
    tests = [
        [*filter(None, c.values()), *stability_conditions(model, signs, laws, c, {})]
        for c in candidates
    ]
    left = [k for k, test in enumerate(tests) if not any(signs.of(x) == NEGATIVE for x in test)]
    if len(left) == 1:
        return [candidates[left[0]]], why
    numbers = {k: [number_of(model, x) for x in tests[k]] for k in left}
    if not any(None in some for some in numbers.values()):
        left = [k for k in left if all(x and x.imag == 0 and x.real > 0 for x in numbers[k])]
        why = f"of {len(candidates)} candidates, it alone is stable without infection at the values"
    else:
        # Where a population can persist, the state in which it has died out is often unstable.
        for k in left:
            there = signs
            for x in filter(None, candidates[k].values()):
                there = there.given(x, POSITIVE)
            if all(any(there.of(x) == NEGATIVE for x in tests[j]) for j in left if j != k):
                return [candidates[k]], f"{why} wherever it is nonnegative"
    if len(left) == 1:
        return [candidates[left[0]]], why
    listed = "; ".join(describe(model, candidates[k]) for k in left or range(len(candidates)))
    differing = (i for i, x in candidates[0].items() if any(c.get(i) != x for c in candidates))
    name = signs.ring.meaning[next(differing, 0)]
    raise AmbiguousError(
        f"there are {len(candidates)} disease-free states, and {len(left) or 'none'} of them can be"
        f" stable without infection ({listed}), so R0 is not defined until one is chosen; pick it"
        f" with `disease_free` or --disease-free {name}=VALUE"
    )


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
    jacobian: Matrix = {
        i: {key[0]: slope for key, slope in linear(model.equations[x]).items() if key}
        for i, x in moving.items()
    }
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
