"""Integer polynomials for the search, on python-flint, with their factorisations remembered."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any
from weakref import proxy

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly_ctx

from checks import checker
from checks.factoring import Raw, coefficients, factorise, fingerprint, has_lone_term

SPARE = 20
"""How many new variables one branch of a proof may define."""
MAX_TERMS = 4000


class TooLargeError(Exception):
    """A move would make a polynomial too large to be of use."""


class Polynomial:
    """A primitive polynomial with a positive leading coefficient. Equal ones are identical."""

    def __init__(self, ring: "Ring", raw: Raw) -> None:
        self.ring: Ring = proxy(ring)  # With no cycle, a ring is freed without the collector.
        self.raw, self.size = raw, len(raw)
        self.degrees = {i: int(k) for i, k in enumerate(raw.degrees()) if k}
        self.mask = sum(1 << x for x in self.degrees)
        """A bit for each of its variables."""
        self.is_variable = self.size == 1 and sum(self.degrees.values()) == 1
        numbers = raw.coeffs()
        self.has_positive_coefficients = min(numbers) > 0
        self.changes_sign = numbers[-1] < 0
        """If so, it has both signs at positive points: its first and last terms each prevail."""
        self._coefficients: dict[int, list[Raw]] = {}
        self._vanishes = {0: False}

    @cached_property
    def _proper_factors(self) -> list[tuple["Polynomial", int]] | None:
        linear = (x for x, k in self.degrees.items() if k == 1)
        if self.raw.term_content().is_one() and has_lone_term(self.raw, linear):
            return None
        factors = [(self.ring.normal(f)[1], k) for f, k in factorise(self.raw)[1]]
        for factor, _ in factors:
            factor.__dict__["_proper_factors"] = None
        return None if factors == [(self, 1)] else factors

    @property
    def factors(self) -> list[tuple["Polynomial", int]]:
        return [(self, 1)] if (factors := self._proper_factors) is None else factors

    @property
    def is_irreducible(self) -> bool:
        return self._proper_factors is None

    @property
    def is_factored(self) -> bool:
        return "_proper_factors" in self.__dict__

    def divides(self, other: "Polynomial") -> bool:
        return not self.mask & ~other.mask and not other.raw % self.raw

    @cached_property
    def odd_variables(self) -> set[int]:
        if all(k % 2 for k in self.degrees.values()):
            return set(self.degrees)
        strides = self.raw.deflation()[1]
        return {i for i in self.degrees if strides[i] % 2}

    @cached_property
    def odd_mask(self) -> int:
        return sum(1 << x for x in self.odd_variables)

    def vanishes(self, mask: int) -> bool:
        """Whether it is zero when the variables with these bits are."""
        if mask not in self._vanishes:
            zeros = {x: 0 for x in self.degrees if mask >> x & 1}
            self._vanishes[mask] = not self.raw.subs(zeros)
        return self._vanishes[mask]

    @cached_property
    def named_terms(self) -> dict[str, int]:
        names = self.ring.names
        return {
            " ".join([names[x] for x in self.degrees for _ in range(exponents[x])]): int(c)
            for exponents, c in self.raw.terms()
        }

    @cached_property
    def _over_rationals(self) -> Any:
        return fmpq_mpoly(self.raw, self.ring.rationals)

    def at(self, point: list[fmpq]) -> fmpq:
        if self.is_variable:
            return point[self.mask.bit_length() - 1]
        return self._over_rationals(*point) if self.mask else fmpq(1)

    def coefficients(self, x: int) -> list[Raw]:
        if x not in self._coefficients:
            self._coefficients[x] = coefficients(self.raw, x)
        return self._coefficients[x]

    def along(self, x: int, point: list[fmpq]) -> fmpq_poly:
        """The polynomial in x alone, with every other variable taken from the point."""
        return fmpq_poly([self.ring.value(c, point) for c in self.coefficients(x)])


class Ring:
    """The variables of one goal, and spare ones. A variable is known by its index."""

    def __init__(self, names: Iterable[str]) -> None:
        self.given = sorted(names)
        self.names = (*self.given, *(f"@{i}" for i in range(SPARE)))
        self.index = {name: i for i, name in enumerate(self.names)}
        self.integers = fmpz_mpoly_ctx.get(("x", len(self.names)), "lex")
        self.rationals = fmpq_mpoly_ctx.get(("x", len(self.names)), "lex")
        self.gens = self.integers.gens()
        self._known: dict[Hashable, list[Polynomial]] = {}
        self._seen: dict[int, tuple[Raw, tuple[int, Polynomial]]] = {}
        self._read: dict[checker.Poly, Raw] = {}
        self.variables = [self.normal(gen)[1] for gen in self.gens]

    def constant(self, number: int) -> Raw:
        return self.integers.constant(number)

    def normal(self, raw: Raw) -> tuple[int, Polynomial]:
        """``(c, p)`` with raw = c*p."""
        if (seen := self._seen.get(id(raw))) is None:
            seen = self._seen[id(raw)] = (raw, self._normal(raw))
        return seen[1]

    def _normal(self, raw: Raw) -> tuple[int, Polynomial]:
        scale, primitive = raw.primitive()
        if not scale:
            primitive = self.constant(1)
        elif primitive.leading_coefficient() < 0:
            scale, primitive = -scale, -primitive
        alike = self._known.setdefault(fingerprint(primitive), [])
        for p in alike:
            if p.raw == primitive:
                return int(scale), p
        alike.append(p := Polynomial(self, primitive))
        self._seen[id(primitive)] = (primitive, (1, p))
        return int(scale), p

    def value(self, raw: Raw, point: list[fmpq]) -> fmpq:
        scale, p = self.normal(raw)
        return scale * p.at(point)

    def remainder(self, raw: Raw, divisor: Raw, x: int) -> tuple[Raw, Raw, int]:
        """The pseudo-remainder, step for step as in ``checker.remainder``."""
        *lower, leading = coefficients(divisor, x)
        parts, k = coefficients(raw, x), 0
        while len(parts) > len(lower):
            top = parts.pop()
            if (
                len(top) * sum(map(len, lower)) + len(leading) * sum(map(len, parts))
                > 30 * MAX_TERMS
            ):
                raise TooLargeError
            parts, k = [part * leading for part in parts], k + 1
            for i, coefficient in enumerate(lower, len(parts) - len(lower)):
                parts[i] = parts[i] - top * coefficient
        if sum(map(len, parts)) > MAX_TERMS:
            raise TooLargeError
        return sum((p * self.gens[x] ** i for i, p in enumerate(parts)), 0 * raw), leading, k

    def read(self, p: checker.Poly) -> Raw:
        if p not in self._read:
            self._read[p] = self._converted(p)
        return self._read[p]

    def _converted(self, p: checker.Poly) -> Raw:
        terms = {}
        for monomial, c in p.terms.items():
            exponents = [0] * len(self.names)
            for name in monomial:
                exponents[self.index[name]] += 1
            terms[tuple(exponents)] = c
        return self.integers.from_dict(terms)

    def write(self, raw: Raw) -> dict[str, int]:
        """A polynomial as it stands in a certificate."""
        scale, p = self.normal(raw)
        return {monomial: scale * c for monomial, c in p.named_terms.items() if scale}
