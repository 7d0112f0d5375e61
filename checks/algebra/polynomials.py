"""Integer polynomials in many generators, which are addressed by number and named x0, x1, ..."""

from functools import cached_property, lru_cache
from math import prod

from checks import factoring
from checks.factoring import coefficients, fingerprint, is_constant

Poly = factoring.Raw
Powers = tuple[tuple[int, int], ...]
"""The generators of one term, each with its exponent."""

KEPT = 4096
FEW_TERMS = 8
"""Flint prints this many terms faster than it lists the exponents of all generators once."""


def variables(poly: Poly) -> list[int]:
    if len(poly) > FEW_TERMS:
        return factoring.variables(poly)
    return [] if is_constant(poly) else list(key(poly).variables)


def powers(poly: Poly) -> list[Powers]:
    """For each term, in the order of ``poly.coeffs()``."""
    return key(poly).powers if len(poly) <= FEW_TERMS else _read(poly.str())


def monomials(poly: Poly) -> list[Poly]:
    """The terms, each with its coefficient."""
    context = poly.context()
    return [
        prod((context.gen(i) ** k for i, k in term), start=context.constant(coefficient))
        for coefficient, term in zip(poly.coeffs(), powers(poly), strict=True)
    ]


def degree(poly: Poly, index: int) -> int:
    if 0 < len(poly) <= FEW_TERMS:
        return max((k for term in key(poly).powers for i, k in term if i == index), default=0)
    return int(poly.degrees()[index])


def total_degree(poly: Poly) -> int:
    return key(poly).total_degree if len(poly) <= FEW_TERMS else int(poly.total_degree())


def gcd(first: Poly, second: Poly) -> Poly:
    """Flint is slow to start on two sums, and one of them is often a plain sum of rates."""
    if len(first) > 1 < len(second):
        for linear, other in ((first, second), (second, first)):
            if total_degree(linear) == 1 == linear.content() and total_degree(other) < 5:
                if not divmod(other, linear)[1].is_zero():
                    return linear.context().constant(1)
                return linear if linear.leading_coefficient() > 0 else -linear
    return first.gcd(second)


def has_both_signs(poly: Poly) -> bool:
    """Whether it has a positive and a negative coefficient."""
    return len({c > 0 for c in poly.coeffs()}) == 2


def homogenised(poly: Poly, index: int, num: Poly, den: Poly) -> Poly:
    """The polynomial at generator = num/den, times den to the power of its degree."""
    if not poly.derivative(index):
        return poly
    *lower, result = coefficients(poly, index)
    scale = den
    for coefficient in reversed(lower):
        result = result * num + coefficient * scale
        scale = scale * den
    return result


def factorise(poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    """The integer content and the irreducible factors with their multiplicities, remembered."""
    if is_constant(poly):
        return factoring.factorise(poly)
    content, factors = key(poly).factorised
    return content, list(factors)


class Key:
    """A polynomial that can be hashed, and that remembers what is found out about it."""

    def __init__(self, poly: Poly) -> None:
        self.poly = poly
        self._text = poly.str() if len(poly) <= FEW_TERMS else ""
        self._hash = hash(self._text or fingerprint(poly))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and self.poly == other.poly

    @cached_property
    def factorised(self) -> tuple[int, list[tuple[Poly, int]]]:
        if len(self.poly) == 1:
            generator = self.poly.context().gen
            return int(self.poly.coefficient(0)), [(generator(i), k) for i, k in self.powers[0]]
        if self._text and self.total_degree == 1:
            content = int(self.poly.content()) * (1 if self.poly.leading_coefficient() > 0 else -1)
            return content, [(self.poly if content == 1 else self.poly / content, 1)]
        return factoring.factorise(self.poly)

    @cached_property
    def powers(self) -> list[Powers]:
        return _read(self._text or self.poly.str())

    @cached_property
    def total_degree(self) -> int:
        return max([sum([k for _, k in term]) for term in self.powers], default=-1)

    @cached_property
    def variables(self) -> list[int]:
        return sorted({i for term in self.powers for i, _ in term})


def _read(text: str) -> list[Powers]:
    """From ``-3*x0^2*x7 + x12 - 1``, which leaves out the many generators that a term lacks."""
    return [] if text == "0" else list(map(_read_term, text.split(" ")[::2]))


@lru_cache(maxsize=KEPT)
def _read_term(term: str) -> Powers:
    factors = [factor.rstrip("*").partition("^") for factor in term.split("x")[1:]]
    return tuple([(int(i), int(k or 1)) for i, _, k in factors])


_KEYS: dict[int, tuple[Poly, Key]] = {}
"""By the polynomial's id. The entry keeps it alive, so that no other can get that id."""


def key(poly: Poly) -> Key:
    """The one key that equal polynomials share, for as long as they are in use."""
    if entry := _KEYS.get(id(poly)):
        return entry[1]
    if len(poly) > FEW_TERMS:
        return _first_long(Key(poly))
    if len(_KEYS) == KEPT:
        _KEYS.clear()
    _KEYS[id(poly)] = entry = poly, _first_short(Key(poly))
    return entry[1]


# Apart, or the many short polynomials would push out the factors of the long ones.
_first_short = lru_cache(maxsize=KEPT)(lambda found: found)
_first_long = lru_cache(maxsize=KEPT)(lambda found: found)
