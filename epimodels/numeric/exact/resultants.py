"""Resultants, with a bound on their size that is checked before any work is done."""

from collections.abc import Iterator
from itertools import count, islice
from math import lcm, prod

from flint import fmpz, fmpz_poly

from epimodels.numeric.exact.elimination import Factor
from epimodels.numeric.exact.polynomials import OutOfReachError, Polynomial

HIGHEST_DEGREE = 500
MOST_BITS = 15_000_000
MOST_BITS_IN_SEVERAL_UNKNOWNS = 1_000_000

Terms = dict[tuple[int, ...], int]


def resultant(a: Factor, b: Factor, k: int) -> Polynomial:
    """A multiple by a number of the resultant in unknown k."""
    m, n = a.degrees[k], b.degrees[k]
    degrees = {
        j: m * b.degrees.get(j, 0) + n * a.degrees.get(j, 0)
        for j in (a.degrees.keys() | b.degrees.keys()) - {k}
    }
    first, second = _integer_terms(a), _integer_terms(b)
    terms = prod(degree + 1 for degree in degrees.values())
    bits = terms * (n * _height(first) + m * _height(second))
    limit = MOST_BITS if len(degrees) == 1 else MOST_BITS_IN_SEVERAL_UNKNOWNS
    if terms > HIGHEST_DEGREE or bits > limit:
        raise OutOfReachError("a resultant would be too large")
    if len(degrees) != 1:
        return a.polynomial.resultant(b.polynomial, k)
    # With long coefficients, interpolation is many times quicker than flint's sparse method.
    (j,) = degrees
    samples = _samples(_nested(first, k, j), _nested(second, k, j))
    coefficients = _interpolate(list(islice(samples, terms))).coeffs()
    ring = a.polynomial.context()
    return ring.from_dict(
        {tuple(d * (i == j) for i in range(ring.nvars())): c for d, c in enumerate(coefficients)}
    )


def _integer_terms(factor: Factor) -> Terms:
    terms = factor.polynomial.to_dict()
    scale = lcm(*(int(c.q) for c in terms.values()))
    return {powers: int((c * scale).p) for powers, c in terms.items()}


def _height(terms: Terms) -> int:
    return max(c.bit_length() for c in terms.values())


def _nested(terms: Terms, outer: int, inner: int) -> list[fmpz_poly]:
    """The coefficients in one unknown, as polynomials in the other."""
    rows = [fmpz_poly() for _ in range(max(powers[outer] for powers in terms) + 1)]
    for powers, c in terms.items():
        rows[powers[outer]][powers[inner]] = c
    return rows


def _samples(a: list[fmpz_poly], b: list[fmpz_poly]) -> Iterator[tuple[int, fmpz]]:
    for x in count():
        if a[-1](x) and b[-1](x):
            yield x, fmpz_poly([c(x) for c in a]).resultant(fmpz_poly([c(x) for c in b]))


def _interpolate(samples: list[tuple[int, fmpz]]) -> fmpz_poly:
    """Newton's form; an integer polynomial has integer divided differences."""
    nodes, values = [x for x, _ in samples], [value for _, value in samples]
    for order in range(1, len(nodes)):
        for i in reversed(range(order, len(nodes))):
            values[i] = (values[i] - values[i - 1]) // (nodes[i] - nodes[i - order])
    result = fmpz_poly()
    for x, value in zip(reversed(nodes), reversed(values), strict=True):
        result = result * fmpz_poly([-x, 1]) + value
    return result
