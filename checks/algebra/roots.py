"""Roots in closed form, and the elimination of unknowns from polynomial equations."""

from collections.abc import Iterator, Sequence

import sympy as sp

from checks.algebra.polynomials import Poly, degree, factorise, variables
from checks.algebra.ratio import Ratio
from checks.algebra.signs import NEGATIVE, POSITIVE, Signs
from checks.algebra.tidy import square_root, tidy
from checks.errors import NotDerivedError
from checks.factoring import coefficients

Solution = dict[int, Ratio]
"""Values for some unknowns, in terms of the parameters and the unknowns that stay free."""


def roots(poly: Poly, index: int, signs: Signs) -> list[Ratio]:
    """The roots of an irreducible polynomial, among them all the nonnegative ones.

    Linear and quadratic polynomials are solved, also in the square of the unknown.
    """
    ring = signs.ring
    terms = [ring.of(c) for c in coefficients(poly, index)]
    if len(terms) == 2:
        return [-terms[0] / terms[1]]
    if len(terms) in (3, 5) and not any(terms[1::2]):
        squares = [-terms[0] / terms[2]] if len(terms) == 3 else _quadratic(terms[::2], signs)
        return [square_root(x, signs) for x in squares if signs.of(x) != NEGATIVE]
    if len(terms) == 3:
        return _quadratic(terms, signs)
    raise NotDerivedError(
        f"it is a root of an irreducible polynomial of degree {len(terms) - 1} in"
        f" {ring.meaning[index]}, with no useful closed form"
    )


def _quadratic(terms: Sequence[Ratio], signs: Signs) -> list[Ratio]:
    c, b, a = terms
    discriminant = b * b - a * c * 4
    if signs.of(discriminant) == NEGATIVE:
        return []
    root = square_root(discriminant, signs)
    return [(-b + root) / (a * 2), (-b - root) / (a * 2)]


def common_root(first: Poly, second: Poly, index: int) -> Poly:
    """A polynomial of degree at most 1 in the unknown that vanishes wherever both do (Euclid)."""
    x = first.context().gen(index)
    first, second = sorted((first, second), key=lambda poly: -degree(poly, index))
    while degree(second, index) > 1:
        lead = coefficients(second, index)[-1]
        while (gap := degree(first, index) - degree(second, index)) >= 0:
            top = coefficients(first, index)[-1]
            shared = top.gcd(lead)
            first = first * (lead / shared) - second * (top / shared) * x**gap
        first, second = second, primitive(first, index)
    return second


def primitive(poly: Poly, index: int) -> Poly:
    """The polynomial without the factors that are free of one unknown, if it has that unknown."""
    if degree(poly, index) < 1:
        return poly
    content = poly * 0
    for coefficient in sorted(coefficients(poly, index), key=len):
        content = content.gcd(coefficient)
    return poly / content


def solutions(equations: Sequence[Ratio], unknowns: set[int], signs: Signs) -> Iterator[Solution]:
    """Every family of nonnegative solutions for generic parameters, and perhaps other ones.

    ``signs`` must take the unknowns as nonnegative. A family may come more than once.
    """
    ring = signs.ring
    names = [ring.meaning[i] for i in unknowns]
    options = [_vanishing(eq.num, unknowns, signs) for eq in equations if eq]
    if not options:
        yield {}
        return

    def effort(factors: list[Poly]) -> tuple[int, ...]:
        hidden = any(ring.hides(factor, names) for factor in factors)
        worst = max((_easiest(factor, unknowns)[0] for factor in factors), default=(0,))
        return hidden, *worst, len(factors)

    chosen = min(options, key=effort) if len(options) > 1 else options[0]
    if any(ring.hides(factor, names) for factor in chosen):
        raise NotDerivedError("its equations are not rational in the compartments")
    for factor in chosen:
        (order, mixed, *_), index = _easiest(factor, unknowns)
        if order > 1 and mixed:
            yield from _through_resultant(factor, index, equations, unknowns, signs)
            continue
        for value in roots(factor, index, signs):
            if signs.of(value) != NEGATIVE:
                yield from _extended(index, value, equations, unknowns, signs)
        if mixed:  # Both coefficients of a linear equation may vanish.
            parts = [ring.of(c) for c in coefficients(factor, index)]
            rest = [eq for eq in equations if eq and not divmod(eq.num, factor)[1].is_zero()]
            yield from solutions([*parts, *rest], unknowns, signs)


def _vanishing(poly: Poly, unknowns: set[int], signs: Signs) -> list[Poly]:
    ring = signs.ring
    names = [ring.meaning[i] for i in unknowns]
    found = []
    for factor, _ in factorise(poly)[1]:
        is_open = not unknowns.isdisjoint(variables(factor)) or ring.hides(factor, names)
        # Unlike a polynomial, max(0, a - b) vanishes on a whole region of the parameters.
        inner = (ring.meaning[i] for i in variables(factor) if not ring.meaning[i].is_Symbol)
        matters = is_open or any(part.has(sp.Max, sp.Min, sp.Abs) for part in inner)
        if matters and signs.of(factor) not in (POSITIVE, NEGATIVE):
            if not is_open:
                raise NotDerivedError("it depends on which part of a maximum or minimum applies")
            found.append(factor)
    return [_inverted(f, unknowns, signs) if ring.hides(f, names) else f for f in found]


def _inverted(factor: Poly, unknowns: set[int], signs: Signs) -> Poly:
    """An equation log(u) = c, exp(u) = c or u^p = c as an equation for u; any other as it is."""
    ring = signs.ring
    names = {ring.meaning[i] for i in unknowns}
    index, *others = [i for i in variables(factor) if names & ring.meaning[i].free_symbols]
    node = ring.meaning[index]
    if others or node.is_Symbol or degree(factor, index) != 1 or index in ring.groups:
        return factor
    constant, slope = map(ring.of, coefficients(factor, index))
    level = -constant / slope
    if isinstance(node, sp.log):
        inner = sp.exp(tidy(level))
    elif 1 not in signs.of(level):
        return factor
    elif isinstance(node, sp.exp):
        inner = sp.log(tidy(level))
    elif node.is_Pow and not node.exp.is_number and not names & node.exp.free_symbols:
        inner = tidy(level) ** (1 / node.exp)
    else:
        return factor
    parts = _vanishing((ring(node.args[0]) - ring(inner)).num, unknowns, signs)
    return parts[0] if len(parts) == 1 else factor


def _easiest(poly: Poly, unknowns: set[int]) -> tuple[tuple[int, ...], int]:
    """The unknown that is easiest to solve for, with its degree and whether others interfere."""
    present = sorted(unknowns.intersection(variables(poly)))

    def effort(index: int) -> tuple[int, ...]:
        terms = coefficients(poly, index)
        others = terms[-1] if len(terms) == 2 else poly
        mixed = bool((unknowns - {index}).intersection(variables(others)))
        return len(terms) - 1, mixed, len(present)

    return min(((effort(index), index) for index in present), default=((9,), -1))


def substituted(value: Ratio, solution: Solution) -> Ratio:
    """A value at a solution, also where an unknown stands inside a root or a function."""
    ring = value.ring
    names = [ring.meaning[i] for i in solution]
    if ring.hides(value.num, names) or ring.hides(value.den, names):
        return ring(tidy(value).xreplace({ring.meaning[i]: tidy(x) for i, x in solution.items()}))
    return value.substitute(solution)


def _extended(
    index: int, value: Ratio, equations: Sequence[Ratio], unknowns: set[int], signs: Signs
) -> Iterator[Solution]:
    try:
        rest = [substituted(equation, {index: value}) for equation in equations]
    except ZeroDivisionError:
        return
    for solution in solutions(rest, unknowns - {index}, signs):
        try:
            yield {**solution, index: substituted(value, solution)}
        except ZeroDivisionError:
            continue


def _through_resultant(
    factor: Poly, index: int, equations: Sequence[Ratio], unknowns: set[int], signs: Signs
) -> Iterator[Solution]:
    ring = signs.ring
    for equation in equations:
        if degree(equation.num, index) > 0 and not divmod(equation.num, factor)[1].is_zero():
            resultant = ring.of(factor.resultant(equation.num, index))
            if resultant and not any(resultant == known for known in equations):
                yield from solutions([resultant, *equations], unknowns, signs)
                return
    raise NotDerivedError("its equations cannot be solved one compartment at a time")
