"""Ways to write a polynomial as a sum whose terms may have plain signs."""

from collections.abc import Callable
from math import comb

from checks.factoring import Raw, coefficients
from checks.search.named.chain import Chain, Definition, variables
from checks.search.ring import Polynomial
from checks.search.state import Powers

MOST_TRADED, MOST_TERMS = 150, 2000
Rewriting = tuple[Powers, list[Powers]]
"""The polynomial times the first is the sum of the second. Each term's coefficient comes first."""


def in_powers(p: Polynomial, x: int) -> Rewriting:
    gen = p.ring.gens[x]
    return [], [[(c, 1), (gen, k)] for k, c in enumerate(p.coefficients(x)) if c]


def in_slack(p: Polynomial, x: int, slack: Raw) -> Rewriting:
    """In powers of a*x + b, which is not negative; for a < 0, in those of x too (Bernstein)."""
    (b, a), terms, n = coefficients(slack, x), p.coefficients(x), p.degrees[x]
    rising, parts = a.leading_coefficient() > 0, []
    for k in range(n + 1):
        if rising:
            c = sum(terms[j] * a ** (n - j) * (-b) ** (j - k) * comb(j, k) for j in range(k, n + 1))
            parts.append([(c, 1), (slack, k)])
        else:
            c = sum(terms[j] * b**j * (-a) ** (k - j) * comb(n - j, k - j) for j in range(k + 1))
            parts.append([(c, 1), (p.ring.gens[x], k), (slack, n - k)])
    return [(a if rising else b, n)], [part for part in parts if part[0][0]]


def by_flows(
    raw: Raw, chain: Chain, written_out: Callable[[int], Definition]
) -> tuple[Raw, list[tuple[Raw, Definition]]]:
    """Trade each negative term for the inflow of a class, less its other outflows.

    So 1 - psi*t_R, the share that does not return, becomes the sum of all the ways to be lost,
    and no denominator is multiplied out. Returns what is left, and the multiples taken off.
    """
    context, taken = raw.context(), list[tuple[Raw, Definition]]()
    for x in chain.latest(chain.beneath(variables(raw))):
        if chain[x].power > 1 or raw.degrees()[x] < 1:
            continue
        d, multiple = written_out(x), 0 * raw
        for way_out in chain.exits(d):
            shares = raw // way_out if len(raw) <= 2 * MOST_TRADED else 0 * raw
            if min(shares.coeffs(), default=0) < 0:
                share = context.from_dict({m: c for m, c in shares.terms() if c < 0})
                raw, multiple = raw - share * d.equation, multiple + share
        if multiple:
            taken.append((multiple, d))
    return raw, taken


def without_exits(
    raw: Raw, chain: Chain, written_out: Callable[[int], Definition]
) -> tuple[Raw, list[tuple[Raw, Definition]]]:
    """As ``by_flows``, for one outflow of each class and whatever its sign: a normal form."""
    taken = []
    for x in chain.latest(chain.beneath(variables(raw))):
        if chain[x].power == 1 and raw.degrees()[x] > 0 and len((d := written_out(x)).below) > 1:
            for way_out in chain.exits(d)[:1] * int(raw.degrees()[x]):
                if len(raw) <= MOST_TERMS and (share := raw // way_out):
                    raw -= share * d.equation
                    taken.append((share, d))
    return raw, taken
