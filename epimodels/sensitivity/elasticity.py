"""Elasticities (p/y) dy/dp as short formulas: by the chain rule through names, never expanded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.ratio import Ring
from checks.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Signs
from checks.algebra.tidy import tidy
from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.structure.model import Model

SIGNS = {
    ZERO: "zero",
    POSITIVE: "positive",
    NEGATIVE: "negative",
    NONNEGATIVE: "nonnegative",
    NONPOSITIVE: "nonpositive",
}
MOST_TERMS = 60
"""A larger ratio of polynomials is no candidate for a short formula."""


@dataclass(frozen=True)
class Named:
    """A formula in parameters and names. A name's own formula may use earlier names."""

    formula: Expr
    names: Mapping[Symbol, Expr]
    condition: Basic = sp.true
    """Where the formula holds."""
    meanings: Mapping[Symbol, str] = field(default_factory=dict)

    @cached_property
    def _written(self) -> dict[Symbol, Expr]:
        done: dict[Symbol, Expr] = {}
        for name, formula in self.names.items():
            done[name] = formula.xreplace(done)
        return done

    def written_out(self, formula: Basic) -> Basic:
        """In the parameters alone, with nothing multiplied out."""
        return formula.xreplace(self._written)

    def needed(self, formulas: Sequence[Basic]) -> list[Symbol]:
        """The names that a reader of these formulas needs, in their order."""
        used = set().union(*(formula.free_symbols for formula in formulas))
        for name in reversed(list(self.names)):
            if name in used:
                used |= self.names[name].free_symbols
        return [name for name in self.names if name in used]


def smooth_piece(quantity: Named, values: Mapping[Symbol, Expr]) -> tuple[Named, Basic]:
    """Each max and min replaced by the part that it takes at the values, and where that is so."""
    conditions = []

    def taken(node: Expr) -> Expr:
        pick, beats = (max, sp.Gt) if isinstance(node, sp.Max) else (min, sp.Lt)
        parts = [quantity.written_out(part) for part in node.args]
        levels = [0] * len(parts)
        if all(part.free_symbols <= values.keys() for part in parts):
            levels = [numeric.evaluate(part, values) for part in parts]
        best = node.args[levels.index(pick(levels))]
        conditions.extend(beats(best, a, evaluate=False) for a in node.args if a != best)
        return best

    def smooth(formula: Expr) -> Expr:
        return formula.replace(lambda node: isinstance(node, sp.Max | sp.Min), taken)

    names = {name: smooth(formula) for name, formula in quantity.names.items()}
    return replace(quantity, formula=smooth(quantity.formula), names=names), sp.And(*conditions)


def elasticity(quantity: Named, parameter: Symbol) -> Expr:
    """
    >>> b, g, m, t = sp.symbols("b g m t")
    >>> elasticity(Named(b * t, {t: 1 / (g + m)}), g)
    -g*t
    """
    shortest = _Shortener(quantity)

    @cache
    def of(node: Expr) -> Expr:
        if node in quantity.names:
            return shortest(of(quantity.names[node]))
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
            return min((of_sum(node, parts, common) for common in dict.fromkeys(parts)), key=length)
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
            opened = opened.xreplace({name: meaning}) if length(opened) < MOST_TERMS else best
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


def proved_sign(quantity: Named, formula: Expr, model: Model, where: Basic) -> str | None:
    """One of ``SIGNS``, for all admissible parameters at which ``where`` holds, or None.

    It is tried with the names as they stand, and then with them written out.
    """
    ring = Ring(model.parameters, spare=64 + len(quantity.names))
    for name, meaning in quantity.names.items():
        ring.group(ring(meaning), name)
    conditions = (*model.assume, quantity.written_out(quantity.condition))
    signs = Signs.on(ring, model.parameters, model.nonnegative).assuming(conditions)
    sign = signs.of(ring(formula))
    if len(sign) > 1:
        sign &= signs.assuming([quantity.written_out(where)]).of(
            ring(quantity.written_out(formula))
        )
    return SIGNS.get(sign)
