"""Conditions on a polynomial's coefficients under which it has so many distinct positive roots."""

from collections.abc import Sequence

from sympy import Basic, Expr

from checks.formulas.logic import above, at_least, at_most, below, equal, every, some

EXACT = 2
"""Up to this degree the conditions are necessary as well as sufficient."""


def root_counts(terms: Sequence[Expr]) -> dict[int, Basic]:
    """A sufficient condition for each count. The coefficients run from the highest power down."""
    opposite = _with_positive_start([-c for c in terms])
    return {n: some([c, opposite[n]]) for n, c in _with_positive_start(terms).items()}


def _with_positive_start(terms: Sequence[Expr]) -> dict[int, Basic]:
    """The cases in which the first coefficient that is not zero is positive."""
    cases = {
        0: [every([*map(at_least, terms), some(map(above, terms))])],
        1: [
            every(
                [
                    *map(at_least, terms[:k]),
                    some(map(above, terms[:k])),
                    below(terms[k]),
                    *map(at_most, terms[k + 1 :]),
                ]
            )
            for k in range(1, len(terms))
        ],
    }
    if len(terms) == 3:
        a, b, c = terms
        for n, sign in enumerate((below, equal, above)):
            dips = [above(a), below(b), above(c), sign(b**2 - 4 * a * c)]
            cases.setdefault(n, []).append(every(dips))
    return {n: some(conditions) for n, conditions in cases.items()}


def cubic_counts(terms: Sequence[Expr]) -> dict[int, Basic]:
    """More cases for a cubic. If all its roots are real, Descartes' bound is attained."""
    cases = {n: [condition] for n, condition in root_counts(terms).items()}
    for a, b, c, d in (terms, [-term for term in terms]):
        discriminant = (
            b**2 * c**2 - 4 * a * c**3 - 4 * b**3 * d - 27 * a**2 * d**2 + 18 * a * b * c * d
        )
        for n, *signs in (
            (0, above(d), below(discriminant)),
            (1, below(d), below(discriminant)),
            (2, above(d), some([below(b), below(c)]), above(discriminant)),
            (3, below(b), above(c), below(d), above(discriminant)),
        ):
            cases.setdefault(n, []).append(every([above(a), *signs]))
    return {n: some(conditions) for n, conditions in cases.items()}
