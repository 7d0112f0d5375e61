"""Hand a typed formula to sympy one node at a time, refusing what is undefined or too large.

Sympy would work on ``9^9^9^9`` for ever, so each step is sized up before it is taken.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from checks.errors import InputError
from checks.formulas.arithmetic import power_of, product_of, sum_of
from checks.formulas.trees import bottom_up, substitute

MAX_DIGITS = 3000
MAX_EXPONENT = 1000
MAX_NODES = 200_000
MAX_DEPTH = 150
MAX_FUNCTION_DEPTH = 8
MAX_ARGUMENTS = 200
MAX_CALLS = 500
MAX_IRRATIONALS = 200
MAX_IRRATIONAL_DEPTH = 12
MAX_ROOT_DIGITS = 100

_TOO_LONG = f"this gives a number of more than {MAX_DIGITS} digits"


class FormulaError(InputError):
    """A formula was refused because of one of its nodes."""

    def __init__(self, cause: str, node: Basic | None = None) -> None:
        super().__init__(cause)
        self.node = node


class UndefinedError(FormulaError):
    """A part of a formula has no real value, whatever its names stand for."""


def evaluated(formula: Basic, replacements: Mapping[Any, Any] | None = None) -> Basic:
    """The formula, with some symbols replaced, after sympy's automatic simplification.

    Raises ``InputError`` if a part has no real value or passes a limit.
    """
    return _evaluate(substitute(formula, replacements) if replacements else formula, strict=True)


def check_limits(formula: Basic) -> None:
    """Raise ``InputError`` if the formula passes a limit. It may well be undefined."""
    grows = ((node.is_Pow and node.exp != -1) or node.func is sp.exp for node in bottom_up(formula))
    if any(grows):
        _evaluate(formula, strict=False)
    else:
        check_shape(formula)


def _evaluate(formula: Basic, strict: bool) -> Basic:
    check_shape(formula)
    done: dict[int, Basic] = {}
    irrationals = 0
    for node in bottom_up(formula):
        if not node.args or not (strict or isinstance(node, Expr)):
            done[id(node)] = node
            continue
        try:
            done[id(node)] = applied(node.func, [done[id(part)] for part in node.args])
        except RecursionError:
            raise FormulaError("this is nested too deeply", node) from None
        except FormulaError as error:
            if strict or not isinstance(error, UndefinedError):
                error.node = node
                raise
            done[id(node)] = sp.Dummy()
        # Sympy finds the sign of such a number in a time that is exponential in its depth.
        if done[id(node)].is_number and done[id(node)].args:
            irrationals += 1
            if irrationals > MAX_IRRATIONALS or _depth(done[id(node)]) > MAX_IRRATIONAL_DEPTH:
                raise FormulaError("this has too many irrational numbers; use decimals", node)
    return done[id(formula)]


def check_shape(formula: Basic) -> None:
    """Raise ``InputError`` if the tree is too large or too deep, whatever its numbers."""
    shapes: dict[int, tuple[int, int, int]] = {}
    calls = 0
    for node in bottom_up(formula):
        if node.is_Atom:
            continue
        if (calls := calls + (node.func in (sp.exp, sp.log))) > MAX_CALLS:
            raise FormulaError(f"this uses exp and log more than {MAX_CALLS} times", node)
        size, depth, functions = 1, 0, 0
        for part in node.args:
            if its := shapes.get(id(part)):
                size, functions = size + its[0], max(functions, its[2])
                depth = max(depth, its[1] + 1)
            else:
                size, depth = size + 1, depth or 1
        if isinstance(node, Expr) and node.args and not (node.is_Add or node.is_Mul):
            functions += not (node.is_Pow and node.exp.is_Integer)
        if size > MAX_NODES:
            raise FormulaError(f"written out in full, this has more than {MAX_NODES} parts", node)
        if depth > MAX_DEPTH:
            raise FormulaError(f"operations are nested more than {MAX_DEPTH} deep", node)
        if functions > MAX_FUNCTION_DEPTH:
            cause = f"functions and exponents are nested more than {MAX_FUNCTION_DEPTH} deep"
            raise FormulaError(cause, node)
        if len(node.args) > MAX_ARGUMENTS and isinstance(node, sp.Max | sp.Min | sp.And | sp.Or):
            raise FormulaError(f"this joins more than {MAX_ARGUMENTS} parts", node)
        shapes[id(node)] = size, depth, functions


def applied(operation: type, parts: list[Basic]) -> Basic:
    """One operation on arguments that are already evaluated, within the limits."""
    if operation is sp.Pow:
        _check_power(*parts)
    elif operation is sp.exp:
        _check_exponential(parts[0])
    elif operation is sp.log and (parts[0].is_zero or _is_negative(parts[0])):
        raise UndefinedError("this takes the logarithm of a number that is not positive")
    elif operation is sp.Mul and sum(map(_coefficient_digits, parts)) > 2 * MAX_DIGITS:
        raise FormulaError(_TOO_LONG)
    elif operation is sp.Add:
        _check_common_denominator(parts)
    elif operation in (sp.Max, sp.Min) and not all(part.is_number for part in parts):
        # Sympy would compare every pair of arguments, which is slow and decides nothing
        # about names that carry no assumptions.
        return operation(*parts, evaluate=False)
    elif operation in (sp.Lt, sp.Le, sp.Gt, sp.Ge) and _is_plain_bound(*parts):
        return operation(*parts, evaluate=False)
    try:
        result = _built(operation, parts)
    except (ValueError, TypeError, ArithmeticError):
        raise UndefinedError("the numbers here cannot be compared") from None
    if isinstance(result, Expr):
        if max(map(_coefficient_digits, sp.Add.make_args(result))) > MAX_DIGITS:
            raise FormulaError(_TOO_LONG)
        if operation in (sp.Pow, sp.Mul) and _degree(result) > MAX_EXPONENT:
            raise FormulaError(f"this gives an exponent above {MAX_EXPONENT}")
    return result


def _built(operation: type, parts: list[Basic]) -> Basic:
    if operation is sp.Pow and parts[1].is_Integer:
        return power_of(parts[0], parts[1].p)
    if operation is sp.Mul:
        return product_of(*parts)
    return sum_of(*parts) if operation is sp.Add else operation(*parts)


def _is_plain_bound(name: Basic, bound: Basic) -> bool:
    """As in p < 1, which sympy is slow to find that it cannot decide."""
    return bool(name.is_Symbol and bound.is_Rational and len(name.assumptions0) == 1)


def _check_power(base: Expr, exponent: Expr) -> None:
    if base is sp.S.Zero and not exponent.is_nonnegative:
        raise UndefinedError(
            "this divides by zero" if exponent.is_number else "this raises 0 to a name"
        )
    if exponent is sp.S.NegativeOne:
        return
    if not exponent.is_Integer and _is_negative(base):
        raise UndefinedError("this takes a root of a negative number, which is not real")
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    size = abs(constant if constant.is_Rational else constant.evalf(5))
    if not size.is_Number or size > MAX_EXPONENT:
        raise FormulaError(f"this has an exponent above {MAX_EXPONENT}")
    digits = sum(map(_digits, bottom_up(base))) if base.is_number else _coefficient_digits(base)
    if digits * size > MAX_DIGITS:
        raise FormulaError(_TOO_LONG)
    # To simplify 12^(p/q), sympy raises the prime factors of 12 to powers as large as p.
    if digits and constant.is_Rational and constant.q > 30 * MAX_DIGITS / digits:
        raise FormulaError("this exponent of a number has too many digits; write it as a fraction")
    if not constant.is_Integer and _coefficient_digits(base) > MAX_ROOT_DIGITS:
        raise FormulaError(f"this takes a root of a number of more than {MAX_ROOT_DIGITS} digits")
    for factor in sp.Mul.make_args(base):
        if isinstance(factor, sp.exp) or factor is sp.E:
            _check_exponential(factor.as_base_exp()[1] * exponent)


def _check_exponential(argument: Expr) -> None:
    for term in sp.Add.make_args(argument):
        if term.is_number and not abs(term.evalf(5)) <= MAX_EXPONENT:
            raise FormulaError(f"this has an exponent above {MAX_EXPONENT}")
        # Sympy turns exp(c*log(x)) into x^c.
        logarithms = term.atoms(sp.log)
        if len(logarithms) > MAX_FUNCTION_DEPTH:
            raise FormulaError("this exponent has too many logarithms")
        for logarithm in logarithms:
            _check_power(logarithm.args[0], abs(term.as_coeff_Mul()[0]))


def _check_common_denominator(terms: list[Basic]) -> None:
    denominator = 1
    for term in terms:
        coefficient = term.args[0] if term.is_Mul else term
        if coefficient.is_Rational and coefficient.q > 1:
            denominator = math.lcm(denominator, coefficient.q)
            if math.log10(denominator) > 10 * MAX_DIGITS:
                raise FormulaError(_TOO_LONG)


def _is_negative(value: Expr) -> bool:
    return bool(value.is_number and value.is_negative)


def _depth(node: Basic) -> int:
    return 1 + max(map(_depth, node.args), default=-1)


def _digits(node: Basic) -> float:
    return math.log10(max(abs(node.p), node.q)) if node.is_Rational else 0.0


def _coefficient_digits(term: Expr) -> float:
    """The digits of a product's numeric factors, those under a root included."""
    digits = 0.0
    for factor in term.args if term.is_Mul else (term,):
        if factor.is_Pow or (factor.is_Rational and factor is not sp.S.NegativeOne):
            digits += _digits(factor.base if factor.is_Pow else factor)
    return digits


@lru_cache(maxsize=4096)
def _degree(term: Expr) -> float:
    """The largest product of exponents that stand one above another."""
    if term.is_Pow:
        exponent = abs(term.exp.p) // term.exp.q if term.exp.is_Rational else 1
        return max(exponent, 1) * _degree(term.base)
    return max([_degree(part) for part in term.args if not part.is_Atom], default=1)
