"""Read the formulas that users type, without ever running them as code."""

import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import sympy as sp
from lark import Lark, Token, Transformer_NonRecursive, UnexpectedInput
from sympy import Basic, Expr, Rational

from checks.errors import InputError
from checks.formulas.dollars import without_latex
from checks.formulas.evaluation import MAX_DEPTH, MAX_DIGITS, FormulaError, check_limits, evaluated
from checks.formulas.spelling import REWRITTEN, plain, quoted
from checks.formulas.syntax_errors import check_brackets, explain
from checks.formulas.terms import MAX_LENGTH
from checks.formulas.trees import FUNCTIONS, RELATIONS, substitute, symbol, verbatim

GRAMMAR = r"""
?any_of: all_of (OR all_of)*
?all_of: denial (AND denial)*
?denial: chain | NOT denial
?chain: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: atom | atom RAISE signed -> power | SIGN signed
?atom: NUMBER -> number | NAME -> name | TRUTH -> truth
     | _OPEN any_of _CLOSE | FUNCTION _OPEN any_of (_COMMA any_of)* _CLOSE -> call
OR.2: /or\b/
AND.2: /and\b/
NOT.2: /not\b/
TRUTH.2: /(true|false)\b/
FUNCTION.2: /(sqrt|exp|log|max|min)\b(?!\.\w)|(REWRITTEN)(?=\s*[(\[{])/
RAISE.2: /\^|\*\*/
COMPARE: /[<>=!]=|[<>=]/
SIGN: /[-+]/
TIMES: /[*\/]/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /[^\W\d]\w*(\.\w+)*/
_OPEN: /[(\[{]/
_CLOSE: /[)\]}]/
_COMMA: ","
SPACE: /\s+/
%ignore SPACE
""".replace("REWRITTEN", "|".join(REWRITTEN))


def parse_expression(text: str, *, evaluate: bool = True) -> Expr:
    """Read a quantity. Bad text raises ``InputError`` with the column and the cause.

    With ``evaluate=False`` nothing is simplified, so the tree is defined exactly where the text
    is (see ``checks.formulas.trees``). Only a number's sign and a fraction of numbers are folded.

    >>> parse_expression("β·S² − 0.1")
    S**2*β - 1/10
    >>> parse_expression("x/x"), parse_expression("x/x", evaluate=False)
    (1, x/x)
    """
    return _parse(text, evaluate, condition=False)


def parse_condition(text: str, *, evaluate: bool = True) -> Basic:
    """Read something that is true or false, such as ``0 < sigma <= 1 and not r = 2``."""
    return _parse(text, evaluate, condition=True)


def parse_number(value: object) -> Rational:
    """An exact number from a Python number, or from text such as ``1e-3`` or ``1/(70*365)``.

    A float stands for the decimal that Python shows for it.
    """
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        if max(abs(value.numerator), value.denominator) > 10**MAX_DIGITS:
            raise InputError(f"this number has more than {MAX_DIGITS} digits")
        return Rational(value.numerator, value.denominator)
    if isinstance(value, Rational):
        return value
    if isinstance(value, Basic) and not value.is_Float:
        number = value
    elif isinstance(value, str):
        number = parse_expression(value)
    else:
        return _decimal(str(value))
    if number.is_Rational:
        return number
    if getattr(number, "is_number", False) and number.is_real:
        raise InputError(f"{quoted(value)} is not a fraction; write {number.evalf(15)}")
    raise InputError(f"{quoted(value)} is not a number")


def _decimal(text: str) -> Rational:
    if len(text) < 20 and text.isascii() and text.isdigit():
        return sp.Integer(int(text))
    try:
        number = Decimal(text)
    except InvalidOperation:
        cause = "is out of range" if re.match(r"-?[\d.]+[eE]", text) else "is not a number"
        raise InputError(f"{quoted(text)} {cause}") from None
    _, digits, exponent = number.as_tuple()
    if not isinstance(exponent, int):
        raise InputError(f"{quoted(text)} is not a finite number")
    if max(len(digits), len(digits) + exponent, -exponent) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} has more than {MAX_DIGITS} digits when written out")
    return Rational(*number.as_integer_ratio())


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, start="any_of", parser="lalr", lexer="basic", maybe_placeholders=False)


def _parse(typed: str, evaluate: bool, condition: bool) -> Basic:
    if len(typed) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters, not {len(typed)}")
    if "$" in typed:
        return _parse_latex(typed, evaluate, condition)
    text, columns = plain(typed)
    if not text.strip():
        raise InputError("the formula is empty")

    def refuse(position: int, cause: str) -> InputError:
        return InputError(f"column {columns[min(position, len(text))]}: {cause}")

    check_brackets(text, refuse)
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise refuse(*explain(text, error)) from None
    builder = _Builder(refuse)
    formula = builder.transform(tree)
    if isinstance(formula, Expr) == condition:
        raise InputError(
            f'expected a condition, such as "x > 0", but {quoted(typed)} is a quantity'
            if condition
            else f"expected a quantity, but {quoted(typed)} is a condition"
        )
    try:
        if evaluate:
            return evaluated(formula)
        if not builder.is_plain:
            check_limits(formula)
    except FormulaError as error:
        raise refuse(builder.positions.get(id(error.node), 0), str(error)) from None
    return formula


def _parse_latex(typed: str, evaluate: bool, condition: bool) -> Basic:
    try:
        text = without_latex(typed, condition)
    except RecursionError:
        raise InputError("this is nested too deeply") from None
    try:
        return _parse(text, evaluate, condition)
    except InputError as error:
        cause = re.sub(r"^column \d+: ", "", str(error))
        raise InputError(f"read as {quoted(text.strip())}: {cause}") from None


class _Builder(Transformer_NonRecursive):
    """One method for each rule of the grammar."""

    def __init__(self, refuse: Callable[[int, str], InputError]) -> None:
        super().__init__(visit_tokens=False)
        self.refuse = refuse
        self.positions: dict[int, int] = {}
        self.depths: dict[int, int] = {}
        self.built: list[Basic] = []  # Kept alive, so that no id is used twice.
        self.is_plain = True
        """Whether it has only + - * / and comparisons. Then its length keeps it within limits."""

    def _call_userfunc(self, tree: Any, new_children: Any = None) -> Basic:
        # Lark would wrap our refusals in an exception of its own.
        return getattr(self, tree.data)(*new_children)

    def fail(self, token: Token, cause: str) -> InputError:
        return self.refuse(token.start_pos or 0, cause)

    def node(self, token: Token, operation: type, *parts: Basic) -> Basic:
        logical = operation in (sp.And, sp.Or, sp.Not)
        depth = 1
        for part in parts:
            if isinstance(part, Expr) is logical:
                needs = "conditions, such as x > 0" if logical else "quantities, not conditions"
                raise self.fail(token, f'"{token}" needs {needs}')
            if id(part) in self.depths:
                depth = max(depth, self.depths[id(part)] + 1)
        if logical or token.type not in ("SIGN", "TIMES", "COMPARE"):
            self.is_plain = False
        if depth > MAX_DEPTH:
            raise self.fail(token, f"operations are nested more than {MAX_DEPTH} deep")
        node = verbatim(operation, *parts)
        self.built.append(node)
        self.positions.setdefault(id(node), token.start_pos or 0)
        self.depths[id(node)] = depth
        return node

    def any_of(self, *parts: Any) -> Basic:
        return self.node(parts[1], sp.Or, *parts[::2])

    def all_of(self, *parts: Any) -> Basic:
        return self.node(parts[1], sp.And, *parts[::2])

    def denial(self, token: Token, condition: Basic) -> Basic:
        return self.node(token, sp.Not, condition)

    def chain(self, *parts: Any) -> Basic:
        links = [
            self.node(token, RELATIONS[token], *sides)
            for token, sides in zip(parts[1::2], pairwise(parts[::2]), strict=True)
        ]
        return links[0] if len(links) == 1 else self.node(parts[1], sp.And, *links)

    def sum(self, first: Basic, *rest: Any) -> Basic:
        return self.node(rest[0], sp.Add, first, *map(self.signed, rest[::2], rest[1::2]))

    def product(self, first: Basic, *rest: Any) -> Basic:
        factors = list(first.args) if first.is_Mul else [first]
        for token, factor in zip(rest[::2], rest[1::2], strict=True):
            if token.value == "*":
                factors.append(factor)
            elif len(factors) == 1 and factors[0].is_Integer and factor.is_Integer and factor:
                factors[0] /= factor
            else:
                factors.append(self.node(token, sp.Pow, factor, sp.S.NegativeOne))
        return factors[0] if len(factors) == 1 else self.node(rest[0], sp.Mul, *factors)

    def signed(self, sign: Token, term: Basic) -> Basic:
        if not isinstance(term, Expr):
            raise self.fail(sign, f'"{sign}" needs quantities, not conditions')
        if sign.value == "+":
            return term
        if term.is_Rational:
            return -term
        negated = term.is_Mul and term.args[0] is sp.S.NegativeOne
        factors = [term] if negated else sp.Mul.make_args(term)
        return self.node(sign, sp.Mul, sp.S.NegativeOne, *factors)

    def power(self, base: Basic, token: Token, exponent: Basic) -> Basic:
        return self.node(token, sp.Pow, base, exponent)

    def number(self, token: Token) -> Basic:
        try:
            return _decimal(token)
        except InputError as error:
            raise self.fail(token, str(error)) from None

    def name(self, token: Token) -> Basic:
        return symbol(token.replace(".", "_"))

    def truth(self, token: Token) -> Basic:
        return sp.true if token == "true" else sp.false

    def call(self, name: Token, *arguments: Basic) -> Basic:
        if name in REWRITTEN:
            return self.rewritten(name, arguments)
        if (len(arguments) > 1) != (name in ("max", "min")):
            count = "one argument" if len(arguments) > 1 else "two or more arguments"
            raise self.fail(name, f"{name} takes {count}")
        if name == "sqrt":
            return self.node(name, sp.Pow, arguments[0], sp.S.Half)
        return self.node(name, FUNCTIONS[name], *arguments)

    def rewritten(self, name: Token, arguments: tuple[Basic, ...]) -> Basic:
        if len(arguments) != 1 + (name == "pow"):
            count = "two arguments" if name == "pow" else "one argument"
            raise self.fail(name, f"{name} takes {count}")
        depth = self.depths[id(self.node(name, sp.Add, *arguments, sp.S.One))]
        formula = written_out(name, *arguments)
        self.built.append(formula)
        self.positions[id(formula)], self.depths[id(formula)] = name.start_pos or 0, depth
        return formula


def written_out(function: str, *arguments: Basic) -> Basic:
    """A function in ``REWRITTEN``, through those that certificates know.

    >>> written_out("log2", sp.Symbol("I"))
    log(I)/log(2)
    """
    formula = parse_expression(REWRITTEN[function], evaluate=False)
    return substitute(formula, dict(zip(sp.symbols("x y"), arguments, strict=False)))
