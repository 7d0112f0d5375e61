"""Integer polynomials in many generators: what the search and the algebra both ask of them."""

from collections.abc import Hashable, Iterable
from itertools import compress, count
from typing import Any

from flint import fmpq_mpoly, fmpz_mpoly_ctx

Raw = Any
"""A ``flint.fmpz_mpoly``, which ships no usable stubs."""


def fingerprint(raw: Raw) -> Hashable:
    """A cheap hash: flint's polynomials have none, and printing a long one is slow."""
    if (size := len(raw)) <= 8:
        return raw.str()
    return (size, raw.leading_coefficient(), raw.monomial(size // 2), raw.coefficient(size - 1))


def is_constant(raw: Raw) -> bool:
    """Flint's own test adds up every exponent of every term."""
    return len(raw) < 2 and raw == raw.leading_coefficient()


def variables(raw: Raw) -> list[int]:
    return [] if is_constant(raw) else list(compress(count(), raw.degrees()))


def coefficients(raw: Raw, index: int) -> list[Raw]:
    """The coefficients of the powers of one generator, from the constant upward."""
    generator, result = raw.context().gen(index), []
    while not raw.is_zero():
        raw, constant = divmod(raw, generator)
        result.append(constant)
    return result or [raw]


def factorise(raw: Raw) -> tuple[int, list[tuple[Raw, int]]]:
    """The integer content and the irreducible factors with their multiplicities."""
    if is_constant(raw):
        return int(raw.leading_coefficient()), []
    common = raw.term_content()
    if raw.leading_coefficient() < 0:
        common = -common
    if is_constant(common):
        primitive = raw if common.is_one() else raw / common
        return int(common.leading_coefficient()), _without_monomials(primitive)
    powers = [(raw.context().gen(i), int(k)) for i, k in enumerate(common.monomial(0)) if k]
    return int(common.leading_coefficient()), powers + _without_monomials(raw / common)


def has_lone_term(raw: Raw, linear: Iterable[int]) -> bool:
    """Whether it is a*x + b, for one of these x, with a single term in a or b.

    Then any factor but one is a monomial.
    """
    lone = (1, len(raw) - 1)
    return any(len(raw.derivative(x)) in lone for x in linear)


def _without_monomials(raw: Raw) -> list[tuple[Raw, int]]:
    if is_constant(raw):
        return []
    degrees = raw.degrees()
    if linear := [i for i in compress(count(), degrees) if degrees[i] == 1]:
        if has_lone_term(raw, linear):
            return [(raw, 1)]
        # In a variable of degree 1, all but one factor divide both coefficients.
        constant, slope = coefficients(raw, linear[0])
        shared = constant.gcd(slope)
        return [*factorise(shared)[1], (raw / shared, 1)]
    # flint's time grows with the number of generators, used or not.
    used = [i for i, degree in enumerate(degrees) if degree > 0]
    small = fmpz_mpoly_ctx.get(("y", len(used)), "lex")
    squeezed = raw.project_to_context(small, {i: k for k, i in enumerate(used)})
    try:
        found = squeezed.factor()[1]
    except OverflowError:  # python-flint sorts integer factors by a key that can overflow
        over_rationals = fmpq_mpoly(squeezed).factor()[1]
        found = [(small.from_dict({m: c.p for m, c in f.terms()}), k) for f, k in over_rationals]
    return [(f.project_to_context(raw.context(), dict(enumerate(used))), int(k)) for f, k in found]
