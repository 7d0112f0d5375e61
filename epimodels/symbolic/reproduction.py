"""R0 as the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002)."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.linear import (
    Elimination,
    Matrix,
    blocks,
    characteristic,
    combined,
    submatrix,
    transposed,
)
from checks.algebra.polynomials import degree, factorise
from checks.algebra.ratio import Ratio
from checks.algebra.signs import NONNEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import all_positive, square_root, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from epimodels.structure.domain import per_model
from epimodels.structure.model import Model
from epimodels.structure.split import new_infections
from epimodels.symbolic.linearisation import infected_block, linearisation
from epimodels.symbolic.named_sums import with_named_sums

LASTING = (
    "the infected classes do not empty when new infections are switched off, so this split gives"
    " no R0; leave classes that only count cases out of `infected`, or give the split as"
    " `new_infections`"
)


@dataclass(frozen=True)
class NextGeneration:
    """The split x' = new_infections - transitions, and its matrices at the disease-free state."""

    infected: tuple[Symbol, ...]
    new_infections: Mapping[Symbol, Expr]
    transitions: Mapping[Symbol, Expr]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    K: sp.ImmutableMatrix
    """F times the inverse of V."""


def next_generation_matrix(model: Model) -> NextGeneration:
    """F, V and K = F V^-1, with rows and columns in the order of ``model.infected``."""
    order = [model.states.index(x) for x in model.infected]

    def written(matrix: Matrix) -> sp.ImmutableMatrix:
        rows = (matrix.get(i, {}) for i in order)
        return sp.ImmutableMatrix([[tidy(r[j]) if j in r else 0 for j in order] for r in rows])

    new = new_infections(model)
    transitions = {x: new[x] - model.equations[x] for x in model.infected}
    return NextGeneration(model.infected, new, transitions, *map(written, _matrices(model)[:3]))


@per_model
def reproduction_number(model: Model) -> Expr:
    """R0, for the split that ``epimodels.structure.split.new_infections`` gives.

    A vector–host model gets the square root, and competing strains a maximum.
    """
    signs = linearisation(model).signs
    generations = _matrices(model)[2]
    small = submatrix(generations, generations, generations)
    radii = [r for block in blocks(small) for r in _radii(submatrix(small, block, block), signs)]
    if not any(radii) and reproduction_condition(model) is not sp.true:
        raise NotDerivedError(
            "no term was recognised as a new infection, yet the infection may grow; give the split"
            " as `new_infections`"
        )
    if len(radii) <= 1:
        return radii[0] if radii else sp.S.Zero
    ring, kept = signs.ring, list[Expr]()
    for place, radius in enumerate(radii):
        rivals = (*kept, *radii[place + 1 :])
        if radius and not any(signs.of(ring(r) - ring(radius)) <= NONNEGATIVE for r in rivals):
            kept.append(radius)
    return sp.Max(*kept, evaluate=False) if len(kept) > 1 else sp.Add(*kept)


def reproduction_condition(model: Model) -> Basic:
    """Where the infected die out without new infections, and no count of those is negative."""
    signs, (_, _, generations, pivots) = linearisation(model).signs, _matrices(model)
    counts = (
        x for row in submatrix(generations, generations, generations).values() for x in row.values()
    )
    return all_positive([*pivots, *(x for x in counts if not signs.of(x) <= NONNEGATIVE)], signs)


@per_model
def _matrices(model: Model) -> tuple[Matrix, Matrix, Matrix, list[Ratio]]:
    jacobian, near = infected_block(model), linearisation(model)
    ring = near.signs.ring
    rates = {model.states.index(x): near.gradient(f) for x, f in new_infections(model).items()}
    gains = submatrix(rates, jacobian, jacobian)
    losses = {i: combined(gains[i], row, -ring.one) for i, row in jacobian.items()}
    gains, losses = (
        {i: {j: with_named_sums(model, x) for j, x in row.items()} for i, row in matrix.items()}
        for matrix in (gains, losses)
    )
    try:
        inverse = Elimination(ring, transposed(losses))
        lasting = not inverse.on_diagonal or any(1 not in near.signs.of(p) for p in inverse.pivots)
    except ZeroDivisionError:
        lasting = True
    if lasting:
        raise NotDerivedError(LASTING)
    return gains, losses, {i: inverse.solve(row) for i, row in gains.items() if row}, inverse.pivots


def _radii(matrix: Matrix, signs: Signs) -> list[Expr]:
    """Eigenvalues of an irreducible nonnegative matrix, among them the largest."""
    ring = signs.ring
    first = next(iter(matrix))
    if len(matrix) == 1 or _has_rank_one(matrix):
        return [tidy(sum((row.get(i, ring.zero) for i, row in matrix.items()), ring.zero))]
    if len(matrix) == 2 and any(i in row for i, row in matrix.items()):
        (a, b), (c, d) = ([row.get(j, ring.zero) for j in matrix] for row in matrix.values())
        if all(power % 2 == 0 for _, power in factorise(((a - d) ** 2 + b * c * 4).num)[1]):
            return _largest_roots(matrix, first, signs)
        root = sp.sqrt((tidy(a) - tidy(d)) ** 2 + 4 * tidy(b * c))
        return [sp.Mul(sp.S.Half, tidy(a) + tidy(d) + root, evaluate=False)]
    return _largest_roots(matrix, first, signs)


def _largest_roots(matrix: Matrix, index: int, signs: Signs) -> list[Expr]:
    """Each factor's largest real root. Generator ``index``, a compartment, is the unknown."""
    ring = signs.ring
    terms = characteristic(ring, matrix)
    while not terms[-1]:
        terms.pop()
    if not any(terms[1:-1]):
        return [_nth_root(-terms[-1], len(terms) - 1, signs)]
    x = ring(ring.meaning[index])
    polynomial = sum((c * x**k for k, c in enumerate(reversed(terms))), ring.zero)
    factors = [f for f, _ in factorise(polynomial.num)[1] if degree(f, index) > 0]
    factors = [f for f in factors if len(signs.with_signs([index], POSITIVE).of(f)) > 1]
    result = []
    for factor in factors:
        *lower, lead = map(ring.of, coefficients(factor, index))
        step = int(factor.deflation()[1][index])
        monic = [c / lead for c in lower[::step]]
        if len(monic) == 1:
            result.append(_nth_root(-monic[0], step, signs))
            continue
        discriminant = monic[1] ** 2 - monic[0] * 4
        if len(monic) > 2 or (len(factors) > 1 and not signs.of(discriminant) <= NONNEGATIVE):
            raise NotDerivedError(
                f"R0 is the largest root of an irreducible polynomial of degree {len(lower)},"
                " with no useful closed form"
            )
        largest = (tidy(-monic[1]) + sp.sqrt(tidy(monic[1]) ** 2 - 4 * tidy(monic[0]))) / 2
        result.append(largest ** sp.Rational(1, step))
    return result


def _nth_root(value: Ratio, n: int, signs: Signs) -> Expr:
    return tidy(square_root(value, signs)) if n == 2 else tidy(value) ** sp.Rational(1, n)


def _has_rank_one(matrix: Matrix) -> bool:
    first, *others = matrix.values()
    column = next(iter(first))
    return all(
        set(row) == set(first) and not combined(row, first, -row[column] / first[column])
        for row in others
    )
