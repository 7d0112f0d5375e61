"""Keeps each formula short, and each result's list of names short too."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.printing import to_text
from checks.formulas.trees import bottom_up
from epimodels.symbolic.compact.results import OWN, Compact, Name, formulas_of, mapped

LONGEST, UTMOST = 300, 385
"""In characters."""
MOST_NAMES = 29


def with_short_formulas(compact: Compact, fresh: Callable[[str], Symbol]) -> Compact:
    """A formula of more than a few lines gets names for its largest parts.

    It may take a line more where names are scarce.
    """
    scarce = any(len(compact.names_in(*r)) > MOST_NAMES - 4 for r in _results(compact))
    longest = UTMOST if scarce else LONGEST
    names: list[Name] = []
    parts: dict[Basic, Symbol] = {}

    def shortened(formula: Basic, whole: str) -> Basic:
        formula = formula.xreplace(parts)
        while len(formula.args) > 1 and len(to_text(formula)) > longest:
            inner = (x for x in bottom_up(formula) if x is not formula and x.is_Add)
            sizes = {x: size for x in inner if LONGEST / 8 < (size := len(to_text(x))) <= longest}
            if not sizes:
                break
            part = max(sizes, key=sizes.__getitem__)
            parts[part] = fresh("Z")
            names.append(Name(parts[part], part, f"a group of terms in {whole}"))
            formula = formula.xreplace(parts)
        return formula

    for name in compact.names:
        own = name.meaning == OWN
        formula = name.formula if own else shortened(name.formula, name.symbol.name)
        names.append(replace(name, formula=formula))
    results = {
        key: mapped(getattr(compact, key), lambda f, whole=whole: shortened(f, whole))  # type: ignore[misc]
        for key, whole in _WHOLES.items()
        if parts or any(len(to_text(f)) > longest for f in _principal(compact) if f.args)
    }
    return replace(compact, names=tuple(names), **results)


_WHOLES = {
    "reproduction": "R0",
    "threshold": "the critical value",
    "centre": "a or b",
    "backward_iff": "the condition for a backward bifurcation",
    "equilibria": "the endemic state",
    "turning": "the turning point",
}


def _results(compact: Compact) -> list[tuple[Basic, ...]]:
    """The formulas of each result that is shown by itself."""
    centre, endemic, turning = compact.centre, compact.equilibria, compact.turning
    shown = [
        compact.backward_iff,
        *((centre.right, centre.left, centre.a, centre.b) if centre else ()),
        *((endemic.polynomial, endemic.coordinates) if endemic else ()),
        *((turning.rc, turning.fold, turning.equation, turning.branch) if turning else ()),
    ]
    return [tuple(formulas_of(result)) for result in shown if result is not None]


def _principal(compact: Compact) -> Iterator[Basic]:
    return (formula for result in _results(compact) for formula in result)


def with_few_names(compact: Compact, kept: set[Symbol]) -> Compact:
    """Where a result needs too many names, those that save the least are written out.

    If that cannot bring it within the limit, the names stay.
    """
    original = compact
    kept = kept | {name.symbol for name in compact.names if name.meaning == OWN}
    while crowded := next(
        (n for r in _results(compact) if len(n := compact.names_in(*r)) > MOST_NAMES), None
    ):
        formulas = [*_principal(compact), *(name.formula for name in compact.names)]
        uses = Counter(x for formula in formulas for x in _symbols(formula))
        sizes = {n: len(to_text(n.formula)) for n in crowded if n.symbol not in kept}
        costs = {n: size * uses[n.symbol] for n, size in sizes.items()}
        cheapest = min(costs, key=costs.__getitem__, default=None)
        if cheapest is None or costs[cheapest] > LONGEST:
            return original
        compact = _without(compact, cheapest)
    return compact


def _symbols(formula: Basic) -> Iterator[Basic]:
    return (node for node in sp.preorder_traversal(formula) if node.is_Symbol)


def _without(compact: Compact, name: Name) -> Compact:
    swap: dict[Symbol, Expr] = {name.symbol: name.formula}
    others = tuple(other for other in compact.names if other is not name)
    return mapped(replace(compact, names=others), lambda formula: formula.xreplace(swap))
