"""Sympy's trees as rows of boxes. It follows the tree as it stands, and simplifies nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.calculus import Ddt, Deferred, Field, Partial
from checks.formulas.exact import exact
from checks.formulas.trees import is_reciprocal, verbatim
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import (
    Box,
    Row,
    bracketed,
    breakable,
    dearer,
    glued,
    separated,
)
from epiverify.reports.formulas.names import name_box
from epiverify.reports.formulas.order import (
    factors_in_order,
    is_negative,
    is_typed,
    terms_in_order,
    turned_round,
)

RELATIONS = {
    "==": boxes.EQUALS,
    "!=": boxes.operator(r"\ne", "≠", 1.34),
    "<": boxes.operator("<", "<", 1.34),
    "<=": boxes.operator(r"\le", "≤", 1.34),
    ">": boxes.operator(">", ">", 1.34),
    ">=": boxes.operator(r"\ge", "≥", 1.34),
}
CONNECTIVES = {
    sp.Equivalent: (0, boxes.operator(r"\iff", "⟺", 3.0)),
    sp.Implies: (0, boxes.operator(r"\implies", "⟹", 2.8)),
    sp.Or: (1, boxes.words("or", 0.5)),
    sp.And: (1, boxes.words("and", 0.5)),
}
BECOMES = boxes.operator(r"\to", "→", 1.6)
PARTIAL, DIFFERENTIAL = boxes.letter(r"\partial", "∂"), boxes.letter("d", "d")
LIST = [boxes.COMMA, boxes.gap(1)]
DIGITS_IN_A_PIECE = 24
WIDEST_ON_A_PHONE = 20
"""Of one piece, which is then set a little smaller."""


class Evaluated(Deferred):
    """``Evaluated(quantity, *places)``, where a place is a point's name or an equation."""


@dataclass
class Typesetter:
    """``width`` is the most that may stay in one piece; 0 asks for one line, with slashes."""

    names: dict[Symbol, Box] = field(default_factory=dict)
    states: Sequence[Symbol] = ()
    width: float = 0
    tags: Mapping[Field, str] = field(default_factory=dict)
    """What to write on a time derivative, where those of several systems meet."""

    def within(self, width: float) -> "Typesetter":
        return replace(self, width=width)

    def _whole(self, box: Box, row: Callable[["Typesetter"], Row]) -> Row:
        """A piece that fits here, with the row that a narrow page would need in its place."""
        if min(box.width, self.width) <= WIDEST_ON_A_PHONE:
            return [box]
        return [replace(box, parts=tuple(row(self.within(WIDEST_ON_A_PHONE - 4))))]

    def inline(self, value: Any) -> Box:
        return glued(self.within(0).row(value))

    def row(self, value: Any) -> Row:
        """A formula, a condition, a matrix, a list, or a point given as a mapping."""
        if isinstance(value, Box):
            return [value]
        if isinstance(value, str):
            return [boxes.words(value)]
        if isinstance(value, Mapping):
            return self.listed([self.assignment(name, part) for name, part in value.items()])
        if isinstance(value, sp.MatrixBase):
            return self.matrix(value)
        if isinstance(value, Sequence | sp.Tuple):
            rows = [self.row(part) for part in value] or [[boxes.gap(0.17)]]
            return bracketed(separated(rows, [boxes.COMMA, boxes.gap(0.28)], -8))
        value = exact(value)
        return self.expression(value) if isinstance(value, Expr) else self.condition(value)

    def listed(self, rows: Sequence[Row]) -> Row:
        items = [dearer(row, 25) for row in rows]
        return separated(items, LIST, 0) if rows else [boxes.words("none")]

    def equation(self, left: Any, right: Any, sign: Box = boxes.EQUALS) -> Row:
        after = self.row(right)
        return [
            *self.row(left),
            replace(sign, cost=2 if boxes.width_of(after) > 2.5 else 45),
            *after,
        ]

    def assignment(self, name: Any, value: Any) -> Row:
        """``x = 1``, but ``x → x + t``."""
        moves = isinstance(value, Expr) and value != name and name in value.free_symbols
        return self.equation(name, value, BECOMES if moves else boxes.EQUALS)

    def symbol(self, symbol: Symbol) -> Box:
        if symbol not in self.names:
            box = name_box(symbol.name, frozenset(x.name for x in self.states))
            # Two names such as S0 and S_0 must not come to look alike.
            free = all(box != b or s.name == symbol.name for s, b in self.names.items())
            self.names[symbol] = box if free else boxes.words(symbol.name)
        return self.names[symbol]

    def matrix(self, value: sp.MatrixBase) -> Row:
        if value.shape == (1, 1):
            return self.row(value[0])
        if 1 in value.shape or not value.shape[0]:
            row = self.row(list(value))
            transposed = boxes.scripted(row[-1], above=boxes.letter(r"\mathrm{T}", "T", True))
            if value.rows < 2:
                return row
            if boxes.width_of(row) < self.width or not self.width:
                return [*row[:-1], transposed]
        if self.width and value.rows <= 16:
            for setter in (self, self.within(0)):
                box = boxes.matrix([[glued(setter.row(x)) for x in row] for row in value.tolist()])
                if box.width <= self.width + 3:  # It is never indented.
                    return self._whole(box, lambda narrow: narrow.matrix(value))
        rows = [self.row(row) for row in value.tolist()]
        return [boxes.words("the matrix with rows", 0.28), *breakable(self.listed(rows), 0)]

    def condition(self, node: Basic, level: int = -1) -> Row:
        if node.is_Relational:
            return self.equation(node.lhs, node.rhs, RELATIONS[node.rel_op])
        if isinstance(node, sp.Not):
            return [boxes.words("not"), boxes.gap(0.28), *bracketed(self.row(node.args[0]))]
        if isinstance(node, sp.Or) and len(node.args) == 2 and isinstance(node.args[0], sp.Not):
            node = verbatim(sp.Implies, node.args[0].args[0], node.args[1])
        if node.func not in CONNECTIVES:
            return [boxes.words(str(node).lower())]
        binds, sign = CONNECTIVES[node.func]
        parts = [dearer(self.condition(part, binds), 22) for part in node.args]
        row = [box for part in parts for box in (replace(sign, cost=1), *part)][1:]
        return bracketed(row) if binds <= level else row

    def expression(self, node: Expr) -> Row:
        if node.is_Add:
            return self.sum(node)
        node = turned_round(node)
        row = self.magnitude(node)
        return [boxes.NEGATIVE, *row] if is_negative(node) else row

    def sum(self, node: Expr, flip: bool = False) -> Row:
        row: Row = []
        for term in terms_in_order(node, self.states, flip):
            negative = is_negative(term) != flip
            if row:
                row.append(replace(boxes.MINUS if negative else boxes.PLUS, cost=6))
            elif negative:
                row.append(boxes.NEGATIVE)
            row += bracketed(self.magnitude(term)) if term.is_Add else self.magnitude(term)
        return row

    def magnitude(self, node: Expr) -> Row:
        """An expression without the sign that ``is_negative`` finds."""
        if node.is_Symbol:
            return [self.symbol(node)]
        if node.is_Add:
            return self.sum(node, is_negative(node))
        if node.is_Rational and 10**8 % node.q == 0 and node.q % 5 == 0 and abs(node.p) < 10**15:
            return [boxes.number(format(Decimal(abs(node.p)) / node.q, "f"))]
        if node.is_Mul or node.is_Rational or is_reciprocal(node) or self._unwrapped(node):
            return self.product(node)
        if node.is_Pow:
            return self.power(node.base, node.exp)
        if isinstance(node, Deferred):
            return self.deferred(node)
        return self.function(node)

    def product(self, node: Expr) -> Row:
        above: list[tuple[Row, bool]] = []
        below: list[tuple[Row, bool]] = []
        pending = factors_in_order(node, self.states)
        while pending:
            factor = pending.pop(0)
            if factor.is_Mul:
                pending[:0] = factors_in_order(factor, self.states)
            elif parts := self._unwrapped(factor):
                pending[:0] = parts
            elif factor.is_Rational:
                above += [(_integer(abs(factor.p)), False)] * (abs(factor.p) != 1)
                place = len(below) if is_typed(node) else 0
                below[place:place] = [(_integer(factor.q), False)] * (factor.q != 1)
            elif not is_reciprocal(factor):
                above.append((self.magnitude(factor), factor.is_Add or _is_operator(factor)))
            elif factor.exp is sp.S.NegativeOne:
                loose = factor.base.is_Add or is_negative(factor.base)
                below.append((self.expression(factor.base), loose))
            else:
                below.append((self.power(factor.base, -factor.exp), False))
        if not below:
            return _multiplied(above, alone=any(map(_is_operator, node.args)))
        top, bottom = _multiplied(above, alone=True), _multiplied(below, alone=True)
        is_tall = node.has(Deferred) and any(box.height > 2 for box in (*top, *bottom))
        if max(boxes.width_of(top), boxes.width_of(bottom)) < self.width and not is_tall:
            whole = boxes.fraction(glued(top), glued(bottom))
            return self._whole(whole, lambda narrow: narrow.product(node))
        top = _multiplied(above, alone=any(map(_is_operator, node.args)))
        if boxes.width_of(bottom) < self.width / 2 and not (is_tall and glued(bottom).height > 2):
            numerator = boxes.number("1")
            if len(above) > 1 and (whole := glued(above[0][0])).latex.isdigit():
                numerator, top = whole, _multiplied(above[1:], alone=False)  # 2/3 x, not 1/3 2x
            return [boxes.fraction(numerator, glued(bottom)), boxes.gap(0.17), *top]
        top = _multiplied(above, alone=False)
        bottom = bottom if len(bottom) == 1 else bracketed(bottom)
        slash = boxes.delimiter("/", 2 if self.width else 0, "")
        return [*top, replace(slash, cost=7), *bottom]

    def _unwrapped(self, node: Expr) -> list[Expr]:
        """The factors of (S/S*)^1 or (S/S*)^-1, which is how a certificate writes its ratios."""
        if not (node.is_Pow and node.base.is_Mul) or is_negative(node.base):
            return []
        top, *below = node.base.args
        if node.exp == 1:
            return [top, *below]
        if node.exp == -1 and top in self.states and len(below) == 1 and below[0].is_Pow:
            return [below[0].base, 1 / top] if below[0].exp == -1 else []
        return []

    def power(self, base: Expr, exponent: Expr) -> Row:
        row = (
            self.sum(base, is_negative(base))
            if base.is_Add and exponent.is_even
            else self.expression(base)
        )
        if exponent is sp.S.Half and (not self.width or boxes.width_of(row) + 1 < self.width):
            return self._whole(boxes.root(glued(row)), lambda narrow: narrow.power(base, exponent))
        is_plain = base.is_Symbol or (base.is_Integer and base.p >= 0)
        if not is_plain or any(sign in row[-1].latex for sign in "^' "):
            row = bracketed(row)
        return [*row[:-1], boxes.scripted(row[-1], above=self.inline(exponent))]

    def function(self, node: Expr) -> Row:
        if node.is_Float:
            return decimal(abs(float(node)))
        if node is sp.E:
            return [boxes.letter("e", "e")]
        if node.is_infinite and node.is_Number:
            return [boxes.letter(r"\infty", "∞")]
        if isinstance(node, sp.Abs):
            return bracketed(self.row(node.args[0]), "||")
        if isinstance(node, sp.CRootOf):
            label = boxes.words(f"real root {node.index + 1} from the left of", 0.28)
            return bracketed([label, *breakable(self.row(node.poly.as_expr()), 5)], "[]")
        if not node.args:
            return [name_box(str(node))]
        if isinstance(node, sp.exp) and (exponent := self.inline(node.args[0])).width < 6:
            return [boxes.scripted(boxes.letter("e", "e"), above=exponent)]
        name = node.func.__name__
        known = isinstance(node, sp.exp | sp.log | sp.Max | sp.Min)
        return [
            boxes.function_name(name.lower()) if known else name_box(name),
            *self.row(node.args),
        ]

    def deferred(self, node: Deferred) -> Row:
        inner = node.args[0]
        if isinstance(node, Ddt):
            tag = boxes.words(self.tags[node.args[1]]) if node.args[1] in self.tags else None
            if inner.is_Symbol:
                prime = boxes.primed(self.symbol(inner))
                return [boxes.scripted(glued(bracketed([prime])), tag) if tag else prime]
            sign = self._ratio([DIFFERENTIAL], [DIFFERENTIAL, boxes.letter("t", "t")])
            *row, last = bracketed(self.row(inner))
            return [*sign, *row, boxes.scripted(last, tag) if tag else last]
        if isinstance(node, Partial):
            return self.partial(node)
        row = self.row(inner)
        if inner.is_Add or (inner.is_Mul and len(row) > 1) or is_negative(inner):
            row = bracketed(row)
        places = separated([[self.inline(place)] for place in node.args[1:]], [boxes.COMMA], 0)
        bar = boxes.delimiter("|", max(1, *(box.height for box in row)), "r")
        return [*row, boxes.scripted(bar, glued(places))]

    def partial(self, node: Expr) -> Row:
        variables: list[Symbol] = []
        while isinstance(node, Partial):
            node, variable = node.args
            variables.append(variable)
        below = []
        for variable in dict.fromkeys(variables):
            times = variables.count(variable)
            below += [PARTIAL, *self.row(variable**times)]
        order = boxes.number(str(len(variables)))
        sign = PARTIAL if len(variables) == 1 else boxes.scripted(PARTIAL, above=order)
        row = self.row(node)
        if node.is_Symbol or (isinstance(node, Ddt) and len(row) == 1):
            return self._ratio([sign, *row], below)
        return [*self._ratio([sign], below), *bracketed(row)]

    def _ratio(self, above: Row, below: Row) -> Row:
        if self.width:
            return [replace(boxes.fraction(glued(above), glued(below)), height=3)]
        return [*above, boxes.SLASH, *below]


def decimal(value: float, digits: int = 6) -> Row:
    """A rounded number, with a power of ten if it is very large or small."""
    mantissa, _, exponent = f"{abs(value):.{digits}g}".partition("e")
    row = [boxes.NEGATIVE] * (value < 0) + [boxes.number(mantissa)]
    if exponent:
        power = glued(decimal(int(exponent)))
        row += [boxes.TIMES, boxes.scripted(boxes.number("10"), above=power)]
    return row


def rounded(value: float, digits: int = 6) -> Box:
    return glued(decimal(value, digits))


def _integer(value: int) -> Row:
    digits = str(Decimal(value))
    pieces = [digits[k : k + DIGITS_IN_A_PIECE] for k in range(0, len(digits), DIGITS_IN_A_PIECE)]
    return separated([[boxes.number(piece)] for piece in pieces], [], 200)


def _multiplied(factors: list[tuple[Row, bool]], alone: bool) -> Row:
    """Each factor comes with whether it needs brackets, unless it stands ``alone``."""
    if not factors or (alone and len(factors) == 1):
        return factors[0][0] if factors else [boxes.number("1")]
    row: Row = []
    for part, loose in factors:
        part = bracketed(part) if loose else part
        if row and part[0].latex.removeprefix(r"\frac{")[0].isdigit():
            part = [boxes.DOT, *part]
        elif row and any(_is_word(box) for box in (row[-1], part[0])):
            part = [boxes.gap(0.17), *part]
        if row:
            part = [
                replace(part[0], cost=16 if loose else 60, is_factor=part[0] is not boxes.DOT),
                *part[1:],
            ]
        row += part
    return row


def _is_word(box: Box) -> bool:
    return box.latex.startswith((r"\mathit", r"\text", r"\sqrt", r"\operatorname"))


def _is_operator(node: Expr) -> bool:
    """Whether it starts with d/dt or the like, which would seem to act on the next factor too."""
    return isinstance(node, Ddt | Partial) and not isinstance(node.args[0], Symbol | Deferred)
