"""Formulas and their derivatives as Python functions.

A force of infection recurs in many entries of a Jacobian. Here it is differentiated once and
computed once, which keeps a model of fifty stages as quick to compile as its size suggests.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from checks.formulas.calculus import carry_out

Formulas = tuple[Expr, ...]

ARITHMETIC = (sp.Add, sp.Mul, sp.Pow)


@lru_cache(maxsize=2048)
def compiled(formulas: Formulas, library: str) -> tuple[tuple[Symbol, ...], Callable[..., Any]]:
    """The names in some formulas, and a function of those names in "mpmath" or "numpy"."""
    from sympy.printing.numpy import NumPyPrinter
    from sympy.printing.pycode import MpmathPrinter

    names, steps, results = _program(formulas)
    printer = {"mpmath": MpmathPrinter, "numpy": NumPyPrinter}[library]
    function = sp.lambdify(
        list(names.values()),
        results,
        # By name, sympy would import all of numpy. The printer asks for what it needs.
        [{}] if library == "numpy" else library,
        printer=printer({"fully_qualified_modules": False, "inline": True, "order": "none"}),
        cse=lambda body: (steps, body),
        use_imps=False,
        docstring_limit=0,
    )
    return tuple(names), function


def _program(
    formulas: Formulas,
) -> tuple[dict[Symbol, Symbol], list[tuple[Symbol, Expr]], list[Expr]]:
    """Dummy names, so that no text of the user's becomes code; repeated parts; and the results."""
    uses: Counter[Expr] = Counter()
    waiting = list(formulas)
    while waiting:
        node = waiting.pop()
        uses[node] += 1
        if uses[node] == 1 and _is_arithmetic(node):
            waiting += node.args
            # The printer can lose the brackets of a base that was never evaluated; so name it.
            if node.is_Pow:
                waiting.append(node.base)
    leaves = {n: _keeping_digits(carry_out(n).doit()) for n in uses if not _is_arithmetic(n)}
    free = set().union(*(leaf.free_symbols for leaf in leaves.values()))
    names = {x: Symbol(f"_v{k}") for k, x in enumerate(sorted(free, key=lambda x: x.name))}
    steps: list[tuple[Symbol, Expr]] = []

    @cache
    def written(node: Expr) -> Expr:
        if node in leaves:
            text = leaves[node].xreplace(names)
        else:
            text = node.func(*map(written, node.args), evaluate=False)
        if uses[node] == 1 or text.is_Symbol or text.is_Integer:
            return text
        steps.append((Symbol(f"_s{len(steps)}"), text))
        return steps[-1][0]

    return names, steps, [written(formula) for formula in formulas]


def is_exp_less_one(node: Expr) -> bool:
    """Whether this is a number times exp(x) - 1, which is computed as one function."""
    if not node.is_Add or len(node.args) != 2:
        return False
    constant, rest = node.as_coeff_Add()
    scale, function = rest.as_coeff_Mul()
    return isinstance(function, sp.exp) and constant == -scale


def _is_arithmetic(node: Expr) -> bool:
    return isinstance(node, ARITHMETIC) and not is_exp_less_one(node)


def _keeping_digits(formula: Expr) -> Expr:
    """With log(1 + x) and exp(x) - 1 as one function each, since the 1 would round x away."""
    if not formula.has(sp.log, sp.exp):
        return formula
    from sympy.codegen.cfunctions import expm1, log1p

    def exponential(node: Expr) -> Expr:
        scale, function = node.as_coeff_Add()[1].as_coeff_Mul()
        return scale * expm1(function.exp, evaluate=False)

    def logarithm(argument: Expr) -> Expr:
        constant, rest = sp.expand_mul(argument, deep=False).as_coeff_Add()
        return log1p(rest, evaluate=False) if constant == 1 else sp.log(argument)

    return formula.replace(sp.log, logarithm).replace(is_exp_less_one, exponential)


@lru_cache(maxsize=512)
def derivatives(
    formulas: Formulas, variables: tuple[Symbol, ...]
) -> tuple[tuple[tuple[int, int], ...], Formulas]:
    """The places and the formulas of the entries of a Jacobian that are not always zero."""

    @cache
    def gradient(node: Expr) -> dict[int, Expr]:
        if node.is_Atom:
            return {variables.index(node): sp.S.One} if node in variables else {}
        if isinstance(node, sp.Piecewise):
            return {j: node.diff(x) for j, x in enumerate(variables) if node.has(x)}
        terms: dict[int, list[Expr]] = {}
        for k, part in enumerate(node.args):
            if inner := gradient(part):
                outer = _partial(node, k)
                for j, slope in inner.items():
                    terms.setdefault(j, []).append(outer * slope)
        return {j: sp.Add(*parts) for j, parts in terms.items()}

    entries = {(i, j): a for i, f in enumerate(formulas) for j, a in gradient(f).items() if a != 0}
    return tuple(entries), tuple(entries.values())


def _partial(node: Expr, k: int) -> Expr:
    """The derivative of a node in its argument k."""
    if node.is_Add:
        return sp.S.One
    if node.is_Mul:
        return sp.Mul(*node.args[:k], *node.args[k + 1 :])
    if node.is_Pow:
        # sympy's own p*x^p/x has no value at x = 0.
        return node * sp.log(node.base) if k else node.exp * node.base ** (node.exp - 1)
    return node.fdiff(k + 1)
