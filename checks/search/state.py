"""What is known on one branch of a proof, and the steps by which it came to be known.

``State`` mirrors ``checker.Branch``. It also keeps the *active* facts, those that still
restrict the variables, and a *chart* that leads from a point of these back to the goal's.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any

from checks.checker import ANY, NEGATIVE, NONZERO, POSITIVE, ZERO, Signs, sign_product, sign_sum
from checks.factoring import Raw
from checks.search.ring import Polynomial, Ring

Powers = list[tuple[Raw, int]]
Constraint = tuple[Polynomial, Signs]
NONNEGATIVE, NONPOSITIVE = POSITIVE | ZERO, NEGATIVE | ZERO


def scaled(signs: Signs, number: int) -> Signs:
    return signs if number > 0 else sign_product(signs, NEGATIVE if number else ZERO)


def is_strict(signs: Signs) -> bool:
    return len(signs) == 1 and signs != ZERO


@dataclass(frozen=True, eq=False)
class Fact:
    signs: Signs
    step: dict[str, Any] | None
    """The step that derives it; None for an assumption."""
    needs: tuple["Fact", ...]


class State:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.known: dict[Polynomial, Fact] = {}
        self.active: dict[Polynomial, None] = {}
        self.log: list[Fact] = []
        """The facts learned since this state was forked."""
        self.contradiction: Fact | None = None
        self.chart: tuple[tuple[int, list[Constraint]], ...] = ()
        """Each eliminated variable, with the constraints that give it a value."""
        self.tried: frozenset[Any] = frozenset()
        self.fresh = len(ring.given)
        self.depth = self.gambles = 0
        self.telling: tuple[Polynomial, ...] = ()
        """The known polynomials that are zero, or have coefficients of both signs."""
        self.nonnegative = self.nonzero = 0
        """A bit for each variable that is known to be so."""

    def fork(self) -> "State":
        child = object.__new__(State)
        vars(child).update(vars(self))
        child.known, child.active, child.log = dict(self.known), dict(self.active), []
        return child

    @property
    def size(self) -> int:
        """The number of terms in the active facts."""
        return sum(p.size for p in self.active)

    def variable_signs(self, x: int) -> Signs:
        fact = self.known.get(self.ring.variables[x])
        return fact.signs if fact else ANY

    def inspect(self, p: Polynomial) -> Signs:
        """The signs that p may have, by its coefficients and the signs of its variables."""
        if not p.has_positive_coefficients:
            return ANY
        if (unsigned := p.mask & ~self.nonnegative) and unsigned & p.odd_mask:
            return ANY
        return NONNEGATIVE if (zeros := p.mask & ~self.nonzero) and p.vanishes(zeros) else POSITIVE

    def signs(self, p: Polynomial) -> Signs:
        fact = self.known.get(p)
        return self.inspect(p) & fact.signs if fact else self.inspect(p)

    def raw_signs(self, raw: Raw) -> Signs:
        scale, p = self.ring.normal(raw)
        return scaled(self.signs(p), scale)

    def factored_signs(self, raw: Raw) -> Signs:
        """As ``raw_signs``, but using what is known of the factors too."""
        scale, p = self.ring.normal(raw)
        signs = self.signs(p)
        if len(signs) > 1 and not self._has_unknown_factor(p):
            signs &= self._factor_signs(p)
        return scaled(signs, scale)

    def _has_unknown_factor(self, p: Polynomial) -> bool:
        """Whether it is plain, without factoring, that the factors allow every sign.

        If p changes sign, so does some factor, and only a fact could say anything of that one.
        """
        if p.is_factored or not p.changes_sign:
            return False
        return not any(f.divides(p) for f in self.telling)

    def _factor_signs(self, p: Polynomial) -> Signs:
        signs = POSITIVE
        for factor, k in p.factors:
            signs = sign_product(signs, self.signs(factor), k)
        return signs

    def _product_signs(self, powers: Powers) -> Signs:
        return reduce(lambda s, f: sign_product(s, self.raw_signs(f[0]), f[1]), powers, POSITIVE)

    def constraints(self, x: int) -> list[Constraint]:
        """The active facts that contain x, and its own sign."""
        facts = [p for p in self.active if x in p.degrees and not p.is_variable]
        return [(p, self.signs(p)) for p in (*facts, self.ring.variables[x])]

    def support(self, raws: Iterable[Raw]) -> tuple[Fact, ...]:
        """The facts on which the signs of these polynomials rest."""
        used: dict[Polynomial, None] = {}
        for _, p in map(self.ring.normal, raws):
            used[p] = None
            if p.has_positive_coefficients:
                used.update(dict.fromkeys(self.ring.variables[x] for x in p.degrees))
        return tuple(self.known[p] for p in used if p in self.known)

    def learn(
        self,
        raw: Raw,
        signs: Signs,
        step: Any = None,
        uses: Iterable[Raw] = (),
        active: bool = True,
    ) -> None:
        if self.contradiction:
            return
        scale, p = self.ring.normal(raw)
        signs &= scaled(self.signs(p), scale)
        fact = Fact(scaled(signs, scale or 1), step, self.support([raw, *uses]))
        self.log.append(fact)
        if not signs:
            self.contradiction = fact
        elif p.degrees:
            if fact.signs == ZERO or not (p.has_positive_coefficients or p in self.known):
                self.telling += (p,)
            self.known[p] = fact
            if p.is_variable:
                self.nonnegative |= p.mask if fact.signs <= NONNEGATIVE else 0
                self.nonzero |= p.mask if fact.signs <= NONZERO else 0
            if active:
                self.active[p] = None

    def identity(
        self,
        left: Powers,
        right: list[Powers],
        modulo: tuple[Raw, int, Raw, int] | None = None,
        active: bool = True,
    ) -> None:
        """Learn about ``left[0]``. ``modulo`` is (equation, x, its leading coefficient, power)."""
        step: dict[str, Any] = {"rule": "identity", "left": left, "sum": right}
        uses = [raw for powers in (left, *right) for raw, _ in powers]
        signs = reduce(sign_sum, map(self._product_signs, right), ZERO)
        if modulo:
            equation, x, leading, k = modulo
            step |= {"modulo": equation, "in": self.ring.names[x]}
            signs = sign_product(signs, self.raw_signs(leading), k)
            uses += [equation, leading]
        (raw, k), others = left[0], self._product_signs(left[1:])
        allowed = Signs(s for s in ANY if sign_product(others, Signs({s}), k) & signs)
        self.learn(raw, allowed, step, uses, active)

    def establish(self, raw: Raw) -> Raw:
        """Record the sign that a polynomial gets from its factors, so that a step can use it."""
        if self.factored_signs(raw) != self.raw_signs(raw):
            self.learn_from_factors(self.ring.normal(raw)[1])
        return raw

    def learn_from_factors(self, p: Polynomial) -> None:
        self.identity([(p.raw, 1)], [[(f.raw, k) for f, k in p.factors]], active=False)

    def derive(self, raw: Raw, right: list[Powers], modulo: Any = None) -> None:
        """Learn about a polynomial that equals ``right``, less its factors of known sign."""
        scale, p = self.ring.normal(raw)
        settled: Powers = [(self.ring.constant(scale), 1)]
        unsettled: Powers = []
        for f, k in p.factors if self.inspect(p) != POSITIVE else [(p, 1)]:
            strict = is_strict(sign_product(POSITIVE, self.signs(f), k))
            (settled if strict else unsettled).append((f.raw, k))
        if len(unsettled) > 1:
            unsettled = [(prod(f**k for f, k in unsettled), 1)]
        self.identity([*unsettled, *settled], right, modulo)

    def reduce(self, p: Polynomial, equation: Raw, x: int) -> None:
        """Replace an active fact by its remainder modulo an equation."""
        rest, leading, k = self.ring.remainder(p.raw, equation, x)
        self.active.pop(p, None)
        self.derive(rest, [[(p.raw, 1)]], (equation, x, self.establish(leading), k))

    def settle(self) -> None:
        """Strip factors of known sign, drop facts that are implied, and notice contradictions."""
        seen = -1
        while seen != len(self.log) and not self.contradiction:
            seen = len(self.log)
            for p in list(self.active):
                if p in self.active and not self.contradiction:
                    self._settle(p)

    def _settle(self, p: Polynomial) -> None:
        signs = self.known[p].signs
        if not self.signs(p):
            self.identity([(p.raw, 1)], [[(p.raw, 1)]])
        elif p.is_variable:
            if signs != ZERO and not signs <= NONPOSITIVE:
                del self.active[p]
        elif self.inspect(p) <= signs:
            del self.active[p]
        elif not p.is_irreducible:
            self._settle_product(p, self.signs(p))

    def _settle_product(self, p: Polynomial, signs: Signs) -> None:
        own = [sign_product(POSITIVE, self.signs(f), k) for f, k in p.factors]
        if self._factor_signs(p) <= signs:
            del self.active[p]
        elif len(own) == 1 or any(map(is_strict, own)):
            del self.active[p]
            self.derive(p.raw, [[(p.raw, 1)]])
        else:
            powers = [(f.raw, k) for f, k in p.factors]
            for i, (f, k) in enumerate(p.factors):
                rest = powers[:i] + powers[i + 1 :]
                others = self._product_signs(rest)
                if any(not sign_product(others, Signs({s}), k) & signs for s in self.signs(f)):
                    self.identity([powers[i], *rest], [[(p.raw, 1)]])
