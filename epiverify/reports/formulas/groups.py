"""Put names in place of groups: the paper's own, and new ones where a formula is long."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Deferred, Field
from epiverify.reports.formulas.order import gathered, rebuilt

LETTERS = ("kappa", "xi", "chi", "zeta", "w", "u")
SMALLEST_SAVING = 2
LONGEST_RADICAND = 14


class Groups:
    """The named groups of one derivation. A name that it uses as a variable is never put in."""

    def __init__(self, notation: Mapping[Symbol, Expr], variables: Iterable[Symbol]) -> None:
        self.variables = set(variables)
        self.values: dict[Symbol, Expr] = {}
        self.used: dict[Symbol, None] = {}
        """The names that were put in, in order."""
        taken = {name.name.rstrip("0123456789_") for name in (*self.variables, *notation)}
        letter = next((letter for letter in LETTERS if letter not in taken), "group")
        self.fresh = (Symbol(f"{letter}{k}") for k in count(1))
        for name, value in notation.items():
            self.define(name, value)

    def define(self, name: Symbol, value: Expr) -> None:
        self.values.pop(name, None)
        if name not in self.variables and isinstance(value, Expr) and size(value) > 1:
            self.values[name] = gathered(value)

    def name_of(self, formula: Expr, without: set[Symbol]) -> Symbol | None:
        formula = gathered(formula)
        names = (name for name, value in self.values.items() if value == formula)
        return next((name for name in names if name not in without), None)

    def shortened(
        self, formula: Basic, without: Iterable[Symbol] = (), whole: bool = True
    ) -> Basic:
        """The formula with names in it. Unless ``whole``, it does not become a single name."""
        formula, barred = gathered(formula), set(without)
        known = {v: name for name, v in self.values.items() if name not in barred}
        parts = sorted((v for v in known if v.is_Add or v.is_Mul), key=size, reverse=True)
        done: dict[Basic, Basic] = {}

        def visit(node: Basic, may_vanish: bool = True) -> Basic:
            if not node.args or isinstance(node, Field | sp.CRootOf):
                return node
            if node in known and may_vanish:
                return self._use(known[node])
            if node not in done:
                rest, names = self._parts_named(node, parts, known)
                new = [visit(part) for part in rest]
                if node.is_Relational and new[0] == new[1]:
                    new[1] = visit(rest[1], may_vanish=False)
                result = rebuilt(node, [*names, *new])
                # A group may be written in terms of other names.
                again = result != node and result in known and may_vanish
                done[node] = self._use(known[result]) if again else result
            return done[node]

        return visit(formula, whole) if known else formula

    def _parts_named(
        self, node: Basic, groups: Sequence[Expr], known: Mapping[Expr, Symbol]
    ) -> tuple[list[Basic], list[Basic]]:
        """The terms or factors that are left when some of them make up groups, and the names."""
        rest, names = list(node.args), []
        for group in groups:
            fits = group.func is node.func and len(group.args) < len(node.args)
            if fits and Counter(group.args) <= Counter(rest):
                for part in group.args:
                    rest.remove(part)
                names.append(self._use(known[group]))
        return rest, names

    def _use(self, name: Symbol) -> Symbol:
        self.used[name] = None
        return name

    def name_one(self, shown: Sequence[Basic]) -> Symbol | None:
        """Name the repeated group that saves the most, or else what is under a long root."""
        counts = Counter(group for formula in shown for group in _groups(formula))
        saving = {g: (times - 1) * (size(g) - 1) for g, times in counts.items()}
        candidates = (g for g in saving if g not in self.values.values())
        best = max(candidates, key=saving.__getitem__, default=None)
        if best is None or saving[best] < SMALLEST_SAVING:
            radicands = (g.base for g in counts if g.is_Pow and size(g) > LONGEST_RADICAND)
            best = next((g for g in radicands if g not in self.values.values()), None)
        if best is None:
            return None
        name = next(self.fresh)
        self.values[name] = best
        return name


def _groups(node: Basic) -> Iterator[Basic]:
    if isinstance(node, Field | sp.CRootOf):
        return
    is_root = node.is_Pow and node.exp is sp.S.Half
    if (node.is_Add or is_root) and size(node) > 1 and not node.has(Deferred):
        yield node
    for part in node.args:
        yield from _groups(part)


@lru_cache(maxsize=20_000)
def size(node: Basic) -> int:
    """About how many names and numbers it takes to write."""
    if isinstance(node, Field) or node is sp.S.NegativeOne or node is sp.S.Half:
        return 0
    return sum(map(size, node.args)) if node.args else 1
