"""SBML's formulas as sympy expressions, with switches on constants folded away."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

import libsbml
import mpmath
import sympy as sp
from sympy import Expr, Rational

from checks.errors import InputError
from checks.formulas.evaluation import applied, check_shape, evaluated
from checks.formulas.notation import ONLY_ORDINARY
from checks.formulas.parser import parse_number, written_out
from checks.formulas.spelling import REWRITTEN, quoted

TIME = sp.Dummy("time")
MAX_STEPS = 500_000

COMPARISONS = {
    libsbml.AST_RELATIONAL_EQ: operator.eq,
    libsbml.AST_RELATIONAL_NEQ: operator.ne,
    libsbml.AST_RELATIONAL_LT: operator.lt,
    libsbml.AST_RELATIONAL_LEQ: operator.le,
    libsbml.AST_RELATIONAL_GT: operator.gt,
    libsbml.AST_RELATIONAL_GEQ: operator.ge,
}
_CONSTANTS = {
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1,
    libsbml.AST_CONSTANT_FALSE: 0,
    libsbml.AST_NAME_AVOGADRO: 6.02214179e23,
}
_SYMBOLIC = {"exp": sp.exp, "ln": sp.log, "power": sp.Pow, "max": sp.Max, "min": sp.Min}
_RECIPROCALS = ("sec", "csc", "cot", "sech", "csch", "coth")
_NUMERIC: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan", "sinh", "tanh")},
    **{name: getattr(mpmath, name) for name in _RECIPROCALS},
    **{f"arc{name}": getattr(mpmath, f"a{name}") for name in (*_RECIPROCALS, "cosh")},
    "ln": math.log,
    "power": lambda x, n: applied(sp.Pow, [x, n]) if n.q == 1 and abs(n) < 40 else math.pow(x, n),
    "max": lambda *numbers: max(numbers),
    "min": lambda *numbers: min(numbers),
    "floor": sp.floor,
    "ceiling": sp.ceiling,
    "ceil": sp.ceiling,
    "quotient": lambda a, b: int(a / b),
    "rem": lambda a, b: a - b * int(a / b),
    "factorial": lambda n: math.gamma(n + 1),
}


class Scope(Protocol):
    """What the names in a formula stand for."""

    def name(self, name: str) -> Expr: ...

    def time(self) -> Expr: ...

    def fix(self, quantity: Expr, only_at: Rational | None = None) -> Rational | None:
        """The number that a constant quantity is from now on; ``None`` if it varies.

        With ``only_at``, a quantity with any other value is left alone.
        """


def children(node: Any) -> list[Any]:
    return [node.getChild(i) for i in range(node.getNumChildren())]


def descendants(node: Any) -> Iterator[Any]:
    stack = [node]
    while stack:
        yield (node := stack.pop())
        stack += children(node)


def shown(node: Any) -> str:
    return quoted(libsbml.formulaToL3String(node))


@dataclass(frozen=True)
class Translator:
    """Truth values are the numbers 1 and 0, as in SBML Level 3 Version 2."""

    scope: Scope
    functions: Mapping[str, Any]
    bound: Mapping[str, Callable[[], Expr]] = field(default_factory=dict)
    """A function's arguments or a reaction's own parameters, each read only when it is needed."""
    steps: Iterator[int] = field(default_factory=lambda: iter(range(MAX_STEPS)))

    def __call__(self, node: Any) -> Expr:
        if node is None or not node.hasCorrectNumberArguments():
            raise InputError("a formula is missing, or has the wrong number of arguments")
        if next(self.steps, None) is None:
            raise InputError(f"written out in full, this has more than {MAX_STEPS} parts")
        kind, parts = node.getType(), children(node)
        if kind == libsbml.AST_NAME:
            name = node.getName()
            return self.bound[name]() if name in self.bound else self.scope.name(name)
        if kind == libsbml.AST_NAME_TIME:
            return self.scope.time()
        if node.isNumber():
            return _number(node)
        if kind == libsbml.AST_CONSTANT_E:
            return sp.E
        if kind in _CONSTANTS:
            return parse_number(_CONSTANTS[kind])
        if kind == libsbml.AST_PLUS:
            return applied(sp.Add, [sp.S.Zero, *map(self, _operands(node))])
        if kind == libsbml.AST_MINUS:
            return -self(parts[0]) if len(parts) == 1 else self(parts[0]) - self(parts[1])
        if kind == libsbml.AST_TIMES:
            return self.product(_operands(node))
        if kind == libsbml.AST_DIVIDE:
            return self(parts[0]) * applied(sp.Pow, [self(parts[1]), sp.S.NegativeOne])
        if kind == libsbml.AST_FUNCTION:
            return self.call(node.getName(), parts)
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return self.piecewise(node, parts)
        if kind in COMPARISONS or node.isLogical():
            return sp.Integer(self.truth(node))
        return self.builtin(node, parts)

    def product(self, nodes: list[Any]) -> Expr:
        factors, obstacle = [sp.S.One], None
        for node in nodes:
            try:
                factors.append(self(node))
            except VaryingError as error:
                obstacle = obstacle or error
        if obstacle is None:
            return applied(sp.Mul, factors)
        if any(self.scope.fix(factor, only_at=sp.S.Zero) == 0 for factor in factors):
            return sp.S.Zero
        raise obstacle

    def call(self, name: str, arguments: list[Any]) -> Expr:
        function = self.functions.get(name)
        if function is None or function.getBody() is None:
            raise InputError(f'the function "{name}" is not defined')
        names = [function.getArgument(i).getName() for i in range(function.getNumArguments())]
        if len(names) != len(arguments):
            raise InputError(f'the function "{name}" takes {len(names)} arguments')
        bound = {key: partial(self, node) for key, node in zip(names, arguments, strict=True)}
        return replace(self, bound=bound)(function.getBody())

    def piecewise(self, node: Any, parts: list[Any]) -> Expr:
        if len(parts) == 3 and (extreme := self.extreme(*parts)) is not None:
            return extreme
        for value, condition in zip(parts[::2], parts[1::2], strict=False):
            if self.truth(condition):
                return self(value)
        if len(parts) % 2 == 0:
            raise InputError(f"no case of {shown(node)} applies")
        return self(parts[-1])

    def extreme(self, value: Any, condition: Any, otherwise: Any) -> Expr | None:
        """The max or min that ``piecewise(a, a > b, b)`` and its like spell out."""
        compare = COMPARISONS.get(condition.getType())
        if compare in (None, operator.eq, operator.ne) or condition.getNumChildren() != 2:
            return None
        try:
            left, right, a, b = map(self, (*children(condition), value, otherwise))
        except InputError:
            return None
        if (a, b) not in ((left, right), (right, left)):
            return None
        larger = (compare in (operator.gt, operator.ge)) == (a == left)
        return applied(sp.Max if larger else sp.Min, [a, b])

    def truth(self, node: Any) -> bool:
        kind, parts = node.getType(), children(node)
        if kind in (libsbml.AST_LOGICAL_AND, libsbml.AST_LOGICAL_OR):
            decisive, obstacle = kind == libsbml.AST_LOGICAL_OR, None
            for part in parts:
                try:
                    if self.truth(part) == decisive:
                        return decisive
                except VaryingError as error:
                    obstacle = obstacle or error
            if obstacle:
                raise obstacle
            return not decisive
        if kind == libsbml.AST_LOGICAL_NOT and len(parts) == 1:
            return not self.truth(parts[0])
        if kind == libsbml.AST_LOGICAL_XOR:
            return sum(map(self.truth, parts)) % 2 == 1
        if kind == libsbml.AST_LOGICAL_IMPLIES and len(parts) == 2:
            return not self.truth(parts[0]) or self.truth(parts[1])
        if node.isLogical():
            raise InputError(f"cannot read {shown(node)}")
        numbers: list[Any] = [
            self.scope.fix(self(part)) for part in (parts if kind in COMPARISONS else [node])
        ]
        if None in numbers:
            raise VaryingError(
                f"the switch {shown(node)} depends on a compartment or on a parameter without a "
                "value; only max and min may make a rate piecewise"
            )
        if kind not in COMPARISONS:
            return numbers[0] != 0
        return all(COMPARISONS[kind](a, b) for a, b in pairwise(numbers))

    def builtin(self, node: Any, parts: list[Any]) -> Expr:
        kind = node.getType()
        if kind == libsbml.AST_FUNCTION_DELAY:
            if self.scope.fix(self(parts[1]), only_at=sp.S.Zero) == 0:
                return self(parts[0])
            raise VaryingError(f"{shown(node)} is a delay; {ONLY_ORDINARY}")
        arguments = list(map(self, parts))
        if kind == libsbml.AST_FUNCTION_ABS:
            return self.function(node, "max", arguments[0], -arguments[0])
        if kind == libsbml.AST_FUNCTION_ROOT:
            degree = arguments[0] if len(arguments) == 2 else sp.Integer(2)
            exponent = applied(sp.Pow, [degree, sp.S.NegativeOne])
            return self.function(node, "power", arguments[-1], exponent)
        if kind == libsbml.AST_FUNCTION_LOG:
            base = self.function(
                node, "ln", arguments[0] if len(arguments) == 2 else sp.Integer(10)
            )
            return self.function(node, "ln", arguments[-1]) * applied(
                sp.Pow, [base, sp.S.NegativeOne]
            )
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            raise InputError(f"cannot read {shown(node)}; write the rate out")
        power = kind in (libsbml.AST_POWER, libsbml.AST_FUNCTION_POWER)
        return self.function(node, "power" if power else node.getName(), *arguments)

    def function(self, node: Any, name: str, *arguments: Expr) -> Expr:
        if name == "power" and arguments[0] is sp.E:
            name, arguments = "exp", arguments[1:]
        frozen = any(argument.is_number is False and argument.has(TIME) for argument in arguments)
        if name in _NUMERIC and (
            name not in _SYMBOLIC or frozen or all(a.is_number for a in arguments)
        ):
            numbers = [self.scope.fix(argument) for argument in arguments]
            if None not in numbers:
                try:
                    value = _NUMERIC[name](*numbers)
                    return parse_number(value if isinstance(value, Expr | int) else float(value))
                except (ValueError, ArithmeticError, TypeError):
                    raise InputError(f"{shown(node)} has no finite, real value") from None
        if name in REWRITTEN and name not in _SYMBOLIC:
            return evaluated(written_out(name, *arguments))
        if name not in _SYMBOLIC:
            raise VaryingError(
                f"cannot analyse {shown(node)}; the functions are exp, log, max, min, powers "
                "and the hyperbolic ones"
            )
        result = applied(_SYMBOLIC[name], list(arguments))
        check_shape(result)
        return result


class VaryingError(InputError):
    """A formula varies in a way that cannot be analysed. A switch may yet turn it off."""


def rounded(constant: Expr) -> Rational:
    """A constant as a fraction; SBML's numbers are doubles, so rounding to one loses nothing."""
    return constant if constant.is_Rational else parse_number(float(constant))


def _operands(node: Any) -> list[Any]:
    """The terms of a sum or product, which libsbml nests two at a time."""
    operands, stack = [], [node]
    while stack:
        part = stack.pop()
        if part.getType() == node.getType():
            stack += reversed(children(part))
        else:
            operands.append(part)
    return operands


def _number(node: Any) -> Rational:
    if node.isInteger():
        return sp.Integer(node.getInteger())
    if node.isRational():
        return parse_number(f"{node.getNumerator()}/{node.getDenominator()}")
    if node.getType() == libsbml.AST_REAL_E:
        return parse_number(node.getMantissa()) * parse_number(f"1e{node.getExponent()}")
    return parse_number(node.getReal())
