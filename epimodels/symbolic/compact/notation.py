"""The names of one derivation. Each is an atom with a known sign, and is opened only on demand."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.polynomials import (
    Key,
    Poly,
    factorise,
    has_both_signs,
    homogenised,
    key,
    total_degree,
    variables,
)
from checks.algebra.ratio import Ratio, Ring
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, Sign, Signs, definite
from checks.algebra.tidy import is_positive, tidy
from checks.checker import ANY, sign_product
from checks.errors import NotDerivedError
from checks.formulas.arithmetic import all_of, negative_of, product_of, sum_of
from checks.formulas.trees import bottom_up, names_in
from epimodels.structure.model import Model
from epimodels.symbolic.compact.results import OWN
from epimodels.symbolic.compact.samples import Samples

MOST_TERMS = 2500
"""Names are not opened in a larger polynomial."""
MOST_OPENED, LONG_CHAIN = 40, 12
MOST_FACTORED = 300
DEAR = 80
"""From this many terms on, a search for a point of the other sign is cheaper than a proof."""
_UNITS = {sp.S.One, sp.S.NegativeOne}
PLAIN = ("time", "share", "sum", "exit")
"""In a model of three classes, these read better without names."""


@dataclass
class Entry:
    symbol: Symbol
    meaning: str
    kind: str
    value: Ratio | None
    """None if it is not rational, as with a square root. Then it is never opened."""
    formula: Expr | None
    needs: frozenset[Symbol]
    """Every symbol that it depends on, directly or not."""


class Notation:
    """A ring of compartments, parameters and names. Compartments come first, in their order."""

    def __init__(self, model: Model, totals: Iterable[Symbol] = (), room: int = 0) -> None:
        """Each operation takes longer with more ``room`` for names. By default it is ample."""
        self.model = model
        self.parameters = tuple(dict.fromkeys((*model.parameters, *totals)))
        self.ring = Ring(
            (*model.states, *self.parameters), spare=room or 48 + 8 * len(model.states)
        )
        self.signs = Signs.on(self.ring, self.parameters, model.nonnegative).assuming(model.assume)
        self.signs.known.update(dict.fromkeys(range(len(model.states)), POSITIVE))
        self.entries: dict[int, Entry] = {}
        self.assumed: list[Basic] = []
        """What the results so far need beyond the domain."""
        self.samples = Samples(model, self.parameters, self.ring, self._definition)
        names = (*model.states, *self.parameters, *model.definitions)
        self._taken = {_as_typeset(x.name) for x in names}
        self._named: dict[tuple[Key, Key], Ratio] = {}
        self._own: dict[Expr, Symbol] = {}
        self._sums: dict[int, tuple[Poly, set[int]]] = {}
        self._is_small = len(model.states) <= 3
        self._context = self._accent = ""
        self._complements: dict[int, int] = {}
        for node in bottom_up(*model.equations.values()):
            if node.is_Add and len(node.args) == 2 and node.args[0] in _UNITS:
                p = product_of(-node.args[0], node.args[1])
                if p in {*self.parameters} and self.ring.index[p] not in self._complements:
                    rest = sum_of(sp.S.One, negative_of(p))
                    sign, index = self.sign(self.ring(rest)), self.ring.generator(rest)
                    self._complements[self.ring.index[p]], self.signs.known[index] = index, sign

    def _definition(self, index: int) -> Ratio | Expr | None:
        entry = self.entries.get(index)
        return entry and (entry.formula if entry.value is None else entry.value)

    def fresh(self, *stems: str) -> Symbol:
        variants = (f"{stems[-1].removesuffix('_star')}_{k}{self._accent}" for k in count(2))
        if self._accent:
            stems = tuple(stem.removesuffix("_star") + self._accent for stem in stems)
        name = next(n for n in chain(stems, variants) if _as_typeset(n) not in self._taken)
        self._taken.add(_as_typeset(name))
        return Symbol(name)

    def atom(self, symbol: Symbol, sign: Sign = POSITIVE) -> Ratio:
        self.signs.known[self.ring.generator(symbol)] = sign
        return self.ring(symbol)

    def adopt(self, symbol: Symbol, formula: Expr) -> None:
        """Take over one of the model's own definitions."""
        value = self.ring(formula)
        self._enter(symbol, OWN, "own", value, formula, self.sign(value))
        if formula.is_Add:
            self._own[self.model.definitions[symbol]] = symbol

    def name(
        self,
        value: Ratio,
        stems: str | tuple[str, ...],
        meaning: str,
        kind: str = "",
        sign: Sign | None = None,
        always: bool = False,
    ) -> Ratio:
        """A name for a value. Unless ``always``, one that is short or has a name gets none."""
        if not always:
            if _is_short(value, kind) or (self._is_small and kind in PLAIN and weight(value) <= 8):
                return value
            if known := self._named.get((key(value.num), key(value.den))):
                return known
            if kind == "exit" and (own := next(self._own_names_for(value), None)):
                return self.ring(own.symbol)
        symbol = self.fresh(*([stems] if isinstance(stems, str) else stems))
        atom = self._enter(symbol, meaning, kind, value, None, sign or self.sign(value))
        if kind == "sum" and value.den.is_one():
            self._sums[self.ring.index[symbol]] = value.num, value.variables
        if value and (kind == "state" or not always):
            self._named.setdefault((key(value.num), key(value.den)), atom)
        return atom

    def _own_names_for(self, value: Ratio) -> Iterator[Entry]:
        own = [entry for entry in self.entries.values() if entry.kind == "own"]
        return (entry for entry in own if self.vanishes(value - self.ring(entry.symbol)))

    def own_size(self, value: Ratio, stems: tuple[str, ...]) -> Ratio | None:
        """The model's name for a size at rest, which from now on serves as one of ours.

        A name that the equations use stays what it is.
        """
        if not (names := list(self._own_names_for(value))):
            return None
        used = set().union(*(self.needs(self.model.written[x]) for x in self.model.states))
        spare = [entry for entry in names if entry.symbol not in used]
        entry = max(spare, key=lambda e: _as_typeset(e.symbol.name) in stems, default=None)
        if entry is None:
            return None
        formula = tidy(self.folded(value))  # Without the model's names, of which some come later.
        atom = self._enter(entry.symbol, entry.meaning, "state", value, formula, self.sign(value))
        self._named.setdefault((key(value.num), key(value.den)), atom)
        return atom

    def name_formula(
        self, formula: Expr, stems: tuple[str, ...], meaning: str, sign: Sign, kind: str = ""
    ) -> Ratio:
        """A name for what is not rational."""
        return self._enter(self.fresh(*stems), meaning, kind, None, formula, sign)

    def _enter(
        self,
        symbol: Symbol,
        meaning: str,
        kind: str,
        value: Ratio | None,
        formula: Expr | None,
        sign: Sign,
    ) -> Ratio:
        needs = self.needs(formula if value is None else value)
        self.entries[self.ring.generator(symbol)] = Entry(
            symbol, meaning + self._context, kind, value, formula, frozenset(needs)
        )
        return self.atom(symbol, sign)

    def needs(self, value: Ratio | Basic) -> set[Symbol]:
        direct = value.symbols if isinstance(value, Ratio) else set(names_in(value))
        inner = map(self.entry, direct)
        return direct.union(*(entry.needs for entry in inner if entry))

    def entry(self, symbol: Basic) -> Entry | None:
        return self.entries.get(self.ring.index.get(symbol, -1))

    def symbol(self, atom: Ratio) -> Symbol:
        (index,) = atom.variables
        return self.ring.meaning[index]

    def written(self, value: Ratio, before: int | None = None) -> Expr:
        """A value as a person would write it, with the names older than ``before``."""
        formula = tidy(self.folded(value, before))
        return formula.xreplace(self._own) if self._own else formula

    def folded(self, value: Ratio, before: int | None = None) -> Ratio:
        """For writing only: the value with each 1 - p and each named sum as a whole."""
        ring, result = self.ring, self.ring.one
        if len(value.num) + len(value.den) <= 2 or len(value.num) > MOST_FACTORED:
            return value
        for poly, side in ((value.num, 1), (value.den, -1)):
            content, factors = factorise(poly)
            result *= ring.number(content) ** side
            for factor, power in factors:
                short = self._folded(factor, before) if len(factor) > 1 else factor
                result *= ring.of(short) ** (side * power)
        return result

    def _folded(self, poly: Poly, before: int | None) -> Poly:
        generator, present = self.ring.context.gen, set(variables(poly))
        for index, (group, needed) in self._sums.items():
            if needed <= present and (before is None or index < before):
                times, rest = divmod(poly, group)
                if len(times) + len(rest) < len(poly):
                    poly = times * generator(index) + rest
        for index in sorted(present & self._complements.keys()):
            other = homogenised(
                poly, index, 1 - generator(self._complements[index]), self.ring.unit
            )
            if (len(other), has_both_signs(other)) < (len(poly), has_both_signs(poly)):
                poly = other
        return poly

    def formula(self, entry: Entry) -> Expr:
        if entry.formula is None:
            assert entry.value is not None
            entry.formula = self.written(entry.value, self.ring.index[entry.symbol])
        return entry.formula

    def defined(self, value: Ratio) -> Expr:
        """A value as it is written; for one of our names, the formula that it stands for."""
        formula = self.written(value)
        entry = self.entry(formula)
        return self.formula(entry) if entry and entry.kind != "own" else formula

    def inequality(self, value: Ratio) -> Basic:
        """That a value is positive."""
        return is_positive(self.folded(value), self.signs)

    def opened(self, value: Ratio, wanted: Callable[[Entry], bool]) -> Ratio:
        """The value with the wanted names written out, and those within them."""
        while (index := self._latest(value, wanted)) is not None:
            value = bounded(self._open(value, index))
        return value

    def exposed(self, value: Ratio, symbol: Symbol) -> Ratio:
        """The value with no name that hides the symbol."""
        value = self.opened(value, lambda entry: symbol in entry.needs)
        others = value.variables - {self.ring.index[symbol]}
        if any(symbol in self.needs(self.ring.meaning[i]) for i in others):
            raise NotDerivedError(f"{symbol} stands inside a root or a function")
        return value

    def simplest(self, value: Ratio, *kinds: str, slack: int = 0) -> Ratio:
        """The value with or without the names of these kinds, whichever is shorter."""
        if self._latest(value, lambda entry: entry.kind in kinds) is None:
            return value
        try:
            other = self.opened(value, lambda entry: entry.kind in kinds)
        except NotDerivedError:
            return value
        return other if weight(other) <= weight(value) + slack else value

    def _latest(self, value: Ratio, wanted: Callable[[Entry], bool]) -> int | None:
        entries = ((i, self.entries.get(i)) for i in value.variables)
        return max((i for i, e in entries if e and e.value is not None and wanted(e)), default=None)

    def _open(self, value: Ratio, index: int) -> Ratio:
        inside = self.entries[index].value
        assert inside is not None
        return value.substitute({index: inside})

    def sign(self, value: Ratio) -> Sign:
        """The signs that the atoms allow."""
        if len(value.num) + len(value.den) > MOST_FACTORED:
            return self.signs.without_factoring(value)
        return self.signs.of(value)

    def proved_sign(self, value: Ratio) -> Sign:
        """The same, but names are opened, latest first, until the sign shows."""
        found = self.sign(value)
        if definite(found) or self.samples.changes_sign(value):
            return found
        outside, unclimbed = POSITIVE, [value]
        # A long chain of names doubles the terms at each step, and is not opened far.
        most = MOST_TERMS if len(self.model.infected) <= LONG_CHAIN else 40
        for _ in range(MOST_OPENED):
            settled, value = self.unsettled(value)
            outside = sign_product(outside, settled)
            index = self._latest(value, lambda _: True)
            if index is None or len(value.num) + len(value.den) > most:
                break
            value = self._open(value, index)
            if len(value.num) > DEAR and unclimbed and self.samples.climbs_across(unclimbed.pop()):
                break
            if definite(found := self.sign(value)):
                return sign_product(outside, found)
        return ANY

    def unsettled(self, value: Ratio) -> tuple[Sign, Ratio]:
        """The strict sign of the factors that have one, and the product of the others."""
        ring = self.ring
        if len(value.num) > MOST_FACTORED:
            below = self.sign(ring.of(value.den)) - ZERO
            return (below, ring.of(value.num)) if len(below) == 1 else (POSITIVE, value)
        sign, factors = self.signs.split(value)
        return sign, ring.product(ring.of(factor) ** power for factor, power in factors)

    def vanishes(self, value: Ratio) -> bool:
        """Whether it is proved to be zero, though names may hide that."""
        is_named = not self.entries.keys().isdisjoint(value.variables)
        if value and not (is_named and self.samples.may_vanish(value)):
            return False
        while value:
            value = self.ring.of(value.num / value.num.term_content())
            index = self._latest(value, lambda _: True)
            if index is None or len(value.num) > 10 * MOST_TERMS:
                return False
            value = self._open(value, index)
        return True

    def require_positive(self, value: Ratio, otherwise: str) -> None:
        """Narrow the domain to where a value is positive, unless it is so everywhere."""
        sign = self.proved_sign(value)
        if 1 not in sign:
            raise NotDerivedError(otherwise)
        if sign != POSITIVE:
            self.assumed.append(self.inequality(value))
            self.samples.require(value)
        self.signs = self.signs.given(value)

    def require_nonnegative(self, value: Ratio, otherwise: str) -> None:
        if not self.sign(value) <= NONNEGATIVE and not self.proved_sign(value) <= NONNEGATIVE:
            self.require_positive(value, otherwise)

    @property
    def condition(self) -> Basic:
        return all_of(*self.assumed)

    @contextmanager
    def aside(self, context: str, accent: str) -> Iterator[None]:
        """What is assumed within is forgotten afterwards, and new names are set apart."""
        signs, assumed, named = self.signs, list(self.assumed), dict(self._named)
        self._context, self._accent = context, accent
        try:
            with self.samples.aside():
                yield
        finally:
            if self.assumed != assumed:
                self.assumed, self._named = assumed, named
            self.signs, self._context, self._accent = signs, "", ""

    def root(self, value: Ratio) -> tuple[Ratio, Expr]:
        """The nonnegative square root, as a rational factor and the root of what is left."""
        ring = self.ring
        outside, inside = ring.one, ring.one
        for poly, side in ((value.num, 1), (value.den, -1)):
            content, factors = factorise(poly)
            whole, rest = sp.sqrt(abs(content)).as_coeff_Mul()
            outside *= ring(whole) ** side
            inside *= ring(rest**2 * sp.sign(content)) ** side
            for factor, power in factors:
                sign = self.sign(ring.of(factor)) if power > 1 else ANY
                pairs = power // 2 if definite(sign) else 0
                outside *= (ring.of(factor) * (-1 if sign >= NEGATIVE else 1)) ** (side * pairs)
                inside *= ring.of(factor) ** (side * (power - 2 * pairs))
        return outside, sp.sqrt(self.written(inside))


def _as_typeset(name: str) -> str:
    """S0 and S_0 look the same on a page."""
    return re.sub(r"^([^\W\d_]+)_(?=\d)", r"\1", name) if "_" in name else name


def listed(notation: Notation, classes: Iterable[int], last: str = "and") -> str:
    *others, final = (notation.model.states[i].name for i in sorted(classes))
    if len(others) > 5:
        return f"{others[0]}, ..., {final}"
    return f"{', '.join(others)} {last} {final}" if others else final


def bounded(value: Ratio) -> Ratio:
    if len(value.num) + len(value.den) > MOST_TERMS:
        raise NotDerivedError("its formula has thousands of terms, even in named quantities")
    return value


def weight(value: Ratio) -> int:
    """Roughly how many symbols it takes to write a value in factors."""
    return _weight(value.num) + _weight(value.den) if value else 0


def _weight(poly: Poly) -> int:
    factors: list[Any] = [poly]
    if len(poly) <= MOST_FACTORED:
        factors = [f for f, _ in factorise(poly)[1]]
    return sum(len(f) * (total_degree(f) + 1) // 2 for f in factors)


def _is_short(value: Ratio, kind: str) -> bool:
    if len(value.num) > 1 or len(value.den) > 1:
        return False
    above, below = max(total_degree(value.num), 0), total_degree(value.den)
    return bool(above <= 1 and not below if kind == "time" else above + below <= 2)
