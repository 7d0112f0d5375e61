"""Formulas as text, in the syntax of model files and certificates.

The printer follows the tree as it stands and simplifies nothing: an unevaluated ``x/x``
prints as ``x/x``. Terms and factors keep the order in which someone typed them; where the order
is sympy's, they take the usual one, with higher degrees first and numbers last.
"""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy import Basic

from checks.formulas.calculus import At, Ddt, Field, Partial
from checks.formulas.exact import exact
from checks.formulas.trees import FUNCTIONS, is_reciprocal

OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)
_NAMES = {function: name for name, function in FUNCTIONS.items()}
Printed = tuple[str, int]
_DIGITS = re.compile(r"\d+")


def to_text(formula: Any, field_name: Callable[[Field], str] | None = None) -> str:
    """Print an expression or a condition. ``field_name`` names the field in each ``ddt``.

    >>> x, y = sp.symbols("x y")
    >>> to_text(sp.sqrt(x) / (1 + y) ** 2 > 1)
    'sqrt(x)/(y + 1)^2 > 1'
    """
    return _Printer(field_name).text(exact(formula))


class _Printer:
    def __init__(self, field_name: Callable[[Field], str] | None) -> None:
        self.field_name = field_name
        self.printed: dict[int, tuple[Basic, Printed]] = {}

    def text(self, node: Basic, level: int = OR) -> str:
        text, binds = self.write(node)
        return text if binds >= level else f"({text})"

    def write(self, node: Basic) -> Printed:
        if id(node) not in self.printed:
            method = self.expression if isinstance(node, sp.Expr) else self.condition
            self.printed[id(node)] = node, method(node)
        return self.printed[id(node)][1]

    def call(self, name: str, *arguments: Basic) -> Printed:
        return f"{name}({', '.join(map(self.text, arguments))})", ATOM

    def condition(self, node: Basic) -> Printed:
        if node is sp.true or node is sp.false:
            return str(node).lower(), ATOM
        if node.is_Relational:
            operator = "=" if node.rel_op == "==" else node.rel_op
            return f"{self.text(node.lhs)} {operator} {self.text(node.rhs)}", COMPARISON
        if isinstance(node, sp.And):
            return " and ".join(self.text(part, NOT) for part in node.args), AND
        if isinstance(node, sp.Or):
            return " or ".join(self.text(part, AND) for part in node.args), OR
        if isinstance(node, sp.Not):
            return f"not {self.text(node.args[0], ATOM)}", NOT
        if isinstance(node, sp.Implies):
            return self.call("implies", *node.args)
        if isinstance(node, sp.Equivalent) and len(node.args) == 2:
            return self.call("iff", *node.args)
        raise ValueError(f"cannot write {type(node).__name__} as a formula")

    def expression(self, node: Basic) -> Printed:
        if node.is_Symbol:
            return node.name, ATOM
        if node.is_Rational:
            text = str(node.p) if node.q == 1 else f"{node.p}/{node.q}"
            return text, SUM if node.p < 0 else ATOM if node.q == 1 else PRODUCT
        if node.is_Float:
            return self.expression(exact(Fraction(str(node))))
        if node is sp.E:
            return "exp(1)", ATOM
        if node.is_Add:
            return self.sum(node)
        if node.is_Mul or is_reciprocal(node):
            return self.product(node)
        if node.is_Pow:
            return self.power(node.base, node.exp)
        if isinstance(node, sp.Abs):
            return self.call("max", node.args[0], sp.Mul(-1, node.args[0], evaluate=False))
        if node.func in _NAMES:
            return self.call(_NAMES[node.func], *node.args)
        return self.deferred(node)

    def deferred(self, node: Basic) -> Printed:
        if isinstance(node, Ddt):
            name = f", {self.field_name(node.args[1])}" if self.field_name else ""
            return f"ddt({self.text(node.args[0])}{name})", ATOM
        if isinstance(node, Partial):
            return self.call("diff", *node.args)
        if isinstance(node, At):
            pairs = zip(node.args[1], node.args[2], strict=True)
            return self.call("at", node.args[0], *(part for pair in pairs for part in pair))
        raise ValueError(f"cannot write {type(node).__name__} as a formula")

    def sum(self, node: Basic) -> Printed:
        terms = [self.text(term, PRODUCT if term.is_Add else SUM) for term in node.args]
        if _in_sympys_order(node):
            ranks = (-_degree(term) for term in node.args)
            ranked = sorted(zip(ranks, map(_alphabetical, terms), terms, strict=True))
            terms = [term for _, _, term in ranked]
            first = next((i for i, term in enumerate(terms) if term[0] != "-"), 0)
            terms.insert(0, terms.pop(first))
        rest = (f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
        return terms[0] + "".join(rest), SUM

    def rank(self, factor: Basic) -> tuple[Any, ...]:
        """Numbers, lower-case names (mostly rates), capitals, functions, and sums last."""
        base = factor.base if factor.is_Pow else factor
        if base.is_Symbol:
            return 1, base.name[0].isupper(), _alphabetical(base.name)
        return 0 if base.is_Number else 3 if base.is_Add else 2, False, self.text(base)

    def product(self, node: Basic) -> Printed:
        above, below, negative = [], [], False
        factors = sp.Mul.make_args(node)
        if node.is_Mul and _in_sympys_order(node):
            factors = sorted(factors, key=self.rank)
        for factor in factors:
            if factor.is_Rational:
                negative ^= factor.p < 0
                if abs(factor.p) != 1:
                    above.append(str(abs(factor.p)))
                if factor.q != 1:
                    below.append(str(factor.q))
            elif is_reciprocal(factor):
                text, binds = self.power(factor.base, -factor.exp)
                below.append(text if binds >= POWER else f"({text})")
            else:
                above.append(self.text(factor, POWER))
        text = "*".join(above) or "1"
        if below:
            text += f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
        return (f"-{text}", SUM) if negative else (text, PRODUCT)

    def power(self, base: Basic, exponent: Basic) -> Printed:
        if exponent is sp.S.One:
            return self.write(base)
        if exponent is sp.S.Half:
            return self.call("sqrt", base)
        return f"{self.text(base, ATOM)}^{self.text(exponent, ATOM)}", POWER


def _in_sympys_order(node: Basic) -> bool:
    parts = node.args[1:] if node.args[0].is_Number else node.args
    return all(a.compare(b) <= 0 for a, b in pairwise(parts)) and not parts[-1].is_Number


def _degree(term: Basic) -> float:
    degree = 0.0
    for factor in sp.Mul.make_args(term):
        if factor.is_Pow and factor.exp.is_Rational:
            degree += max(min(factor.exp.p // factor.exp.q, 10**9), 0.5)
        elif not factor.is_Number:
            degree += 1
    return degree


def _alphabetical(text: str) -> str:
    """A key that passes over the coefficient, and puts I2 before I10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(4), text.lstrip("-0123456789*"))
