"""Elasticities (p/y) dy/dp as short formulas: by the chain rule through names, never expanded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import inf

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ring
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from epimodels.structure.domain import fresh_symbol
from epimodels.structure.model import Model
from epimodels.symbolic.names import needed_by, written_out

LONGEST = 28
"""Past this length, a formula is written with the elasticities in the names."""
MOST_TERMS = 24
"""A larger ratio of polynomials is no candidate for a short formula."""


@dataclass(frozen=True)
class Named:
    """A formula in parameters and names. A name's own formula may use earlier names."""

    formula: Expr
    names: Mapping[Symbol, Expr]
    condition: Basic = sp.true
    """Where the formula holds."""
    meanings: Mapping[Symbol, str] = field(default_factory=dict)
    signs: Mapping[Symbol, str] = field(default_factory=dict)
    """Those of the names that are known, where ``condition`` holds."""
    shares: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The elasticity in each name, as if that were a parameter. See ``with_shares``."""

    @cached_property
    def _written(self) -> dict[Symbol, Expr]:
        return written_out(self.names)

    @property
    def opened(self) -> Expr:
        """The formula, or what it stands for if it is one name."""
        return self.names.get(self.formula, self.formula)

    def written_out(self, formula: Basic) -> Basic:
        """In the parameters alone, with nothing multiplied out."""
        return formula.xreplace(self._written)

    def needed(self, formulas: Sequence[Basic]) -> list[Symbol]:
        """The names that a reader of these formulas needs, in their order."""
        return list(needed_by(formulas, self.names))


def smooth_piece(quantity: Named, values: Mapping[Symbol, Expr]) -> tuple[Named, Basic]:
    """Each max and min replaced by the part that it takes at the values, and where that is so."""
    conditions: list[Basic] = []

    def taken(node: Expr) -> Expr:
        pick, beats = (max, sp.Gt) if isinstance(node, sp.Max) else (min, sp.Lt)
        parts = [quantity.written_out(part) for part in node.args]
        levels = [0] * len(parts)
        if all(part.free_symbols <= values.keys() for part in parts):
            levels = [part.xreplace(values).evalf(30) for part in parts]
        best = node.args[levels.index(pick(levels))]
        conditions.extend(beats(best, a, evaluate=False) for a in node.args if a != best)
        return best

    def smooth(formula: Expr) -> Expr:
        return formula.replace(lambda node: isinstance(node, sp.Max | sp.Min), taken)

    names = {name: smooth(formula) for name, formula in quantity.names.items()}
    return replace(quantity, formula=smooth(quantity.formula), names=names), sp.And(*conditions)


def with_shares(quantity: Named, model: Model) -> Named:
    """With a further name for the elasticity in each name, from the last to the first."""
    names, meanings = dict(quantity.names), dict(quantity.meanings)
    shares: dict[Symbol, Expr] = {}
    shortest = _Shortener(quantity)
    for name in reversed(quantity.needed([quantity.formula])):
        share = shortest(through_shares(replace(quantity, shares=shares), name))
        if length(share) > 4:
            symbol = fresh_symbol(model, f"e_{name}", besides=tuple(names))
            names[symbol], meanings[symbol] = share, f"elasticity of R0 in {name}"
            share = symbol
        shares[name] = share
    return replace(quantity, names=names, meanings=meanings, shares=shares)


def through_shares(quantity: Named, symbol: Symbol) -> Expr:
    """The sum, over the names that hold a symbol, of each one's share times its own elasticity."""
    terms = [_forward(Named(quantity.formula, {}), symbol)]
    for name, share in quantity.shares.items():
        if (formula := quantity.names[name]).has(symbol):
            shortest = _Shortener(Named(name, {name: formula}))
            own = _forward(Named(formula, {}), symbol)
            terms.append(share * min(shortest(own), shortest(own * formula) / name, key=length))
    return min(sp.Add(*terms), sp.factor_terms(sp.Add(*terms)), key=length)


def elasticity(quantity: Named, parameter: Symbol) -> Expr:
    """The formula in the given names if that is short, and else with the help of ``shares``.

    >>> b, g, m, t = sp.symbols("b g m t")
    >>> elasticity(Named(b * t, {t: 1 / (g + m)}), g)
    -g*t
    """
    if not quantity.shares:
        return _forward(quantity, parameter)
    plain = Named(
        quantity.formula, {n: f for n, f in quantity.names.items() if n in quantity.shares}
    )
    try:
        return _forward(plain, parameter, LONGEST)
    except NotDerivedError:
        return through_shares(quantity, parameter)


def _forward(quantity: Named, parameter: Symbol, longest: float = inf) -> Expr:
    """The chain rule from the first name to the last. Raises NotDerivedError past a length."""
    shortest = _Shortener(quantity)

    @cache
    def of(node: Expr) -> Expr:
        if node in quantity.names:
            if length(formula := shortest(of(quantity.names[node]))) > longest:
                raise NotDerivedError("the formula grows too long")
            return formula
        if node.is_Atom:
            return sp.Integer(int(node == parameter))
        parts = [of(part) for part in node.args]
        if not any(parts):
            return sp.S.Zero
        if node.is_Mul:
            return sp.Add(*parts)
        if node.is_Pow and not parts[1]:
            return node.exp * parts[0]
        if node.is_Add:
            if sum(map(length, parts)) > 2 * longest:
                raise NotDerivedError("the formula grows too long")
            commons = sorted(dict.fromkeys(parts), key=lambda e: (-parts.count(e), length(e)))
            return min((of_sum(node, parts, common) for common in commons[:2]), key=length)
        slopes = (_partial(node, k) * node.args[k] * part for k, part in enumerate(parts) if part)
        return sp.Add(*slopes) / node

    def of_sum(node: Expr, parts: list[Expr], common: Expr) -> Expr:
        """The mean of the terms' elasticities, as one of them and what the others add to it."""
        excess = sp.Add(*(term * (e - common) for term, e in zip(node.args, parts, strict=True)))
        return common + shortest(shortest(excess) / node)

    return shortest(of(quantity.formula))


def _partial(node: Expr, k: int) -> Expr:
    if node.is_Pow:
        return node * sp.log(node.base) if k else node.exp * node / node.base
    return node.fdiff(k + 1)


def length(formula: Basic) -> int:
    """How many names, numbers and roots a reader meets."""
    nodes = sp.preorder_traversal(formula)
    return sum(node.is_Atom and node != -1 for node in nodes)


class _Shortener:
    """Tries a few equal forms of a formula, and keeps the shortest."""

    def __init__(self, quantity: Named) -> None:
        self.names = quantity.names
        formulas = (quantity.formula, *self.names.values(), *self.names)
        symbols = set().union(*(formula.free_symbols for formula in formulas))
        self.ring = Ring(sorted(symbols, key=lambda symbol: symbol.name), spare=64)
        self.known: dict[Expr, Expr] = {}

    def __call__(self, formula: Expr) -> Expr:
        if length(formula) > 2 * LONGEST:
            return formula
        if formula not in self.known:
            forms = [formula, self._improved(formula)]
            if formula.is_Add:
                forms.append(sp.Add(*map(self._improved, formula.args)))
            self.known[formula] = min(forms, key=length)
        return self.known[formula]

    def _improved(self, formula: Expr) -> Expr:
        """Names are opened one after another, from the last, in case something then cancels."""
        best = opened = min(formula, self._factored(formula), key=length)
        for name, meaning in reversed(list(self.names.items())):
            if length(best) <= 1:
                break
            forms = [
                f.xreplace({name: meaning}) for f in dict.fromkeys([best, opened]) if f.has(name)
            ]
            best = min([best, *map(self._factored, forms)], key=length)
            opened = opened.xreplace({name: meaning}) if length(opened) < LONGEST else best
        return self._folded(best)

    def _factored(self, formula: Expr) -> Expr:
        try:
            ratio = self.ring(formula)
        except NotDerivedError:
            return formula
        small = len(ratio.num) + len(ratio.den) <= MOST_TERMS
        return self._folded(tidy(ratio)) if small else formula

    def _folded(self, formula: Expr) -> Expr:
        """With a name in place of each sum that it holds, wherever that is shorter."""
        for name, meaning in self.names.items():
            for group, power in (factor.as_base_exp() for factor in sp.Mul.make_args(meaning)):
                if group.is_Add and power in (1, -1) and formula.has(group):
                    named = (name / (meaning / group**power)) ** power
                    formula = min(formula, formula.xreplace({group: named}), key=length)
        return formula
