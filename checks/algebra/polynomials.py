"""Integer polynomials in many generators, which are addressed by number."""

from functools import lru_cache

from checks import factoring
from checks.factoring import coefficients, fingerprint

Poly = factoring.Raw
variables = factoring.variables


def degree(poly: Poly, index: int) -> int:
    return int(poly.degrees()[index])


def has_both_signs(poly: Poly) -> bool:
    """Whether it has a positive and a negative coefficient."""
    return len({c > 0 for c in poly.coeffs()}) == 2


def homogenised(poly: Poly, index: int, num: Poly, den: Poly) -> Poly:
    """The polynomial at generator = num/den, times den to the power of its degree."""
    *lower, result = coefficients(poly, index)
    scale = den
    for coefficient in reversed(lower):
        result = result * num + coefficient * scale
        scale = scale * den
    return result


def factorise(poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    """The integer content and the irreducible factors with their multiplicities, remembered."""
    if poly.is_constant():
        return factoring.factorise(poly)
    content, factors = _factorised(Key(poly))
    return content, list(factors)


class Key:
    """A polynomial that can be hashed."""

    def __init__(self, poly: Poly) -> None:
        self.poly = poly
        self._hash = hash(fingerprint(poly))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and self.poly == other.poly


@lru_cache(maxsize=4096)
def _factorised(key: Key) -> tuple[int, list[tuple[Poly, int]]]:
    return factoring.factorise(key.poly)
