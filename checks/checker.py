"""The certificate checker. Standard library only: ``python -I -S checker.py PATH...``

A certificate lists goals about real numbers. A goal's formulas are parsed, differentiated and
turned into sign conditions on integer polynomials. That a statement *holds* is shown by steps
which lead from its hypotheses and its denial to a contradiction. That it *fails*, or is
*possible*, is shown by an exact point. A comparison is true only where it is defined.

The goals must be those that the certificate's claim needs. For a claim about a model, the file
``meaning.py`` says which these are; it is looked for beside this one.

The file reads in six parts: polynomials, formulas, sign conditions, points, proofs and claims.
"""

from __future__ import annotations

import decimal
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache, partial, reduce
from importlib.util import module_from_spec, spec_from_file_location
from itertools import pairwise
from math import gcd, lcm, prod
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = 2
MAX_BYTES, MAX_NESTING, MAX_DEGREE, MAX_BITS = 20_000_000, 100, 1000, 12_000
MAX_STATES = 1000
MAX_PRODUCT, MAX_WORK = 1_000_000, 3_000_000  # the unit is a product of two small terms
remember = lru_cache(maxsize=1 << 16)


class RejectedError(Exception):
    """The certificate is malformed, too large, or not a proof."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RejectedError(reason)


class Work:
    """A budget in place of a clock, so that a slow machine accepts the same files."""

    left = MAX_WORK

    @classmethod
    def spend(cls, amount: int) -> None:
        cls.left -= amount
        require(amount <= MAX_PRODUCT and cls.left >= 0, "it exceeds the limit on arithmetic")

    @classmethod
    def paid(cls, number: Fraction) -> Fraction:
        cls.spend(5 + ((number.numerator.bit_length() + number.denominator.bit_length()) >> 9) ** 2)
        return number


# ---- Polynomials, and sets of possible signs

Signs = frozenset[int]
NEGATIVE, ZERO, POSITIVE = Signs({-1}), Signs({0}), Signs({1})
ANY, NONZERO = Signs({-1, 0, 1}), Signs({-1, 1})


def sign(number: Fraction | int) -> int:
    return (number > 0) - (number < 0)


@remember
def sign_product(a: Signs, b: Signs, exponent: int = 1) -> Signs:
    return Signs(x * y**exponent for x in a for y in b)


@remember
def sign_sum(a: Signs, b: Signs) -> Signs:
    return Signs(s for x in a for y in b for s in (ANY if x * y < 0 else [x or y]))


class Poly:
    """A map from monomials to nonzero coefficients. The monomial x^2*y is ("x", "x", "y")."""

    def __init__(self, terms: Mapping[tuple[str, ...], Any]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if c}
        self.degree = max(map(len, self.terms), default=0)
        Work.spend(5 + len(terms) * self.degree // 24)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self.frozen)

    @cached_property
    def frozen(self) -> frozenset[Any]:
        return frozenset(self.terms.items())

    def __add__(self, other: Poly) -> Poly:
        return total([self, other])

    def __mul__(self, other: Poly) -> Poly:
        degree, bits = self.degree + other.degree, self.bits + other.bits
        require(degree <= MAX_DEGREE and bits <= MAX_BITS, "a degree or a number is too large")
        Work.spend(len(self.terms) * len(other.terms) * (1 + degree // 24 + bits // 600))
        terms: dict[tuple[str, ...], Any] = {}
        for m, a in self.terms.items():
            for n, b in other.terms.items():
                monomial = tuple(sorted(m + n))
                terms[monomial] = terms.get(monomial, 0) + a * b
        return Poly(terms)

    def __pow__(self, exponent: int) -> Poly:
        require(type(exponent) is int and 0 <= exponent <= MAX_DEGREE, "an exponent is too large")
        if exponent < 2:
            return self if exponent else ONE
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    @cached_property
    def bits(self) -> int:
        sizes = (abs(c.numerator) * c.denominator for c in self.terms.values())
        return max(sizes, default=0).bit_length()

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset().union(*self.terms)

    @cached_property
    def normal(self) -> tuple[Poly, Fraction | int]:
        """``(p, c)`` with self = c*p, where p is the same for all multiples of self."""
        if not self.terms:
            return self, 1
        below = lcm(*(c.denominator for c in self.terms.values()))
        above = gcd(*(c.numerator for c in self.terms.values())) * sign(self.terms[max(self.terms)])
        terms = {m: c * below // above for m, c in self.terms.items()}
        return Poly(terms), Fraction(above, below) if below > 1 else above

    def coefficients(self, x: str) -> list[Poly]:
        """The coefficients of 1, x, x^2, ..., up to the last one that is not zero."""
        parts: dict[int, dict[tuple[str, ...], Any]] = {}
        for m, c in self.terms.items():
            parts.setdefault(m.count(x), {})[tuple(name for name in m if name != x)] = c
        return [Poly(parts.get(k, {})) for k in range(max(parts, default=0) + 1)]

    def at(self, values: Mapping[str, Any]) -> Poly:
        """Substitute numbers or polynomials for names, all at once."""
        numbers = {
            n: values[n].as_integer_ratio() for n in self.names if type(values.get(n)) is Fraction
        }
        bits = self.degree * max((abs(p) * q for p, q in numbers.values()), default=0).bit_length()
        require(bits <= 10 * MAX_BITS, "a number is too large")
        Work.spend(len(self.terms) * (5 + self.degree // 4 + (bits // 1000) ** 2))
        rest: Any = Counter()
        for m, c in self.terms.items():
            p, q = map(prod, zip((c, 1), *(numbers[n] for n in m if n in numbers), strict=True))
            rest[tuple(n for n in m if n not in numbers)] += Fraction(p, q)
        if self.names <= numbers.keys():
            return Poly(rest)
        return total(
            prod((values.get(name, variable(name)) for name in m), start=constant(c))
            for m, c in rest.items()
        )


def constant(number: Fraction | int) -> Poly:
    return Poly({(): number})


@remember
def variable(name: str) -> Poly:
    return Poly({(name,): 1})


ONE, MINUS = constant(1), constant(-1)


def total(polynomials: Iterable[Poly]) -> Poly:
    terms: dict[tuple[str, ...], Any] = {}
    for p in polynomials:
        Work.spend(1 + len(p.terms) // 4)
        for m, c in p.terms.items():
            terms[m] = terms.get(m, 0) + c
    return Poly(terms)


def product(powers: Iterable[tuple[Poly, int]]) -> Poly:
    factors = sorted((p**k for p, k in powers if k), key=lambda p: len(p.terms))
    return reduce(Poly.__mul__, factors) if factors else ONE


def remainder(p: Poly, divisor: Poly, x: str) -> tuple[Poly, Poly, int]:
    """``(r, a, k)`` with a^k*p = r wherever the divisor is zero; a leads the divisor in x."""
    *lower, leading = divisor.coefficients(x)
    parts, k = p.coefficients(x), 0
    while len(parts) > len(lower):
        top = MINUS * parts.pop()
        parts, k = parts if leading == ONE else [part * leading for part in parts], k + 1
        for i, coefficient in enumerate(lower, len(parts) - len(lower)):
            parts[i] += top * coefficient
    return total(part * Poly({(x,) * i: 1}) for i, part in enumerate(parts)), leading, k


def tarski(p: Poly, q: Poly, x: str) -> Callable[[Fraction, Fraction], int]:
    """Sturm-Tarski: the sum of the signs of q at the roots of p between two non-roots."""
    chain = [p, Poly({m[1:]: c * len(m) for m, c in p.terms.items() if m}) * q]
    while chain[-1].terms:
        rest, leading, k = remainder(chain[-2], chain[-1], x)
        rest, scale = rest.normal
        chain.append(rest * constant(-sign(scale) * sign(leading.terms[()]) ** k))

    @remember
    def changes(point: Fraction) -> int:
        signs = [sign(value) for f in chain for value in f.at({x: point}).terms.values()]
        return sum(a != b for a, b in pairwise(signs))

    return lambda low, high: changes(low) - changes(high)


# ---- Formulas: parsing, differentiation and substitution. Equal subformulas are shared.


class Node:
    def __init__(self, op: str, args: tuple[Any, ...]) -> None:
        self.op, self.args = op, args
        parts = [arg for arg in args if isinstance(arg, Node)]
        self.names: frozenset[str] = frozenset(args if op == "name" else ())
        self.names = self.names.union(*(part.names for part in parts))
        Work.spend(15 + len(args) + sum(len(part.names) for part in parts) // 8)
        self.rational: bool = op not in AXIOMS and all(part.rational for part in parts)


@remember
def node(op: str, *args: Any) -> Node:
    """Numbers are folded, and nothing else: x/x and 0*(1/x) keep their hole at 0."""
    if op in ("+", "*") and len(args) == 1:
        return args[0]
    if op in ("+", "*") and all(arg.op == "number" for arg in args):
        value = Fraction(op == "*")
        for (part,) in (arg.args for arg in args):
            value = Work.paid(value + part if op == "+" else value * part)
        return number(value)
    if op == "^" and args[0].op == "number" and args[0].args[0]:
        return number((constant(args[0].args[0] ** sign(args[1])) ** abs(args[1])).terms[()])
    if op == "^" and args[0].op == "*":
        return node("*", *(node("^", factor, args[1]) for factor in args[0].args))
    if op == "^" and args[0].op == "^" and args[0].args[1] > 0:
        return node("^", args[0].args[0], args[0].args[1] * args[1])
    return Node(op, args)


def number(value: Fraction | int) -> Node:
    return node("number", Fraction(value))


def minus(a: Node, b: Node) -> Node:
    return node("+", a, node("*", number(-1), b))


def power(base: Node, exponent: Node) -> Node:
    if exponent.op != "number":
        return node("exp", node("*", exponent, node("log", base)))
    p, q = exponent.args[0].as_integer_ratio()
    require(max(abs(p), q) <= MAX_DEGREE, "an exponent is too large")
    return node("^", base if q == 1 else node("root", base, q), p)


@remember
def derivative(e: Node, x: str) -> Node:
    if x not in e.names or e.op == "name":
        return number(int(x in e.names))
    Work.spend(len(e.args) ** (2 if e.op == "*" else 1))
    if e.op == "+":
        return node("+", *(derivative(a, x) for a in e.args if x in a.names))
    if e.op == "*":
        varying = [(a, e.args[:i] + e.args[i + 1 :]) for i, a in enumerate(e.args) if x in a.names]
        return node("+", *(node("*", derivative(a, x), *others) for a, others in varying))
    a, k = e.args[0], e.args[-1]
    if e.op == "^":
        outer = node("*", number(k), node("^", a, k - 1)) if k else number(0)
    elif e.op == "root":
        outer = node("*", number(Fraction(1, k)), node("^", e, 1 - k))
    else:
        outer = {"exp": e, "log": node("^", a, -1)}[e.op]
    return node("*", outer, derivative(a, x))


@remember
def replace(e: Any, values: tuple[tuple[str, Node], ...]) -> Any:
    if not isinstance(e, Node) or all(name not in e.names for name, _ in values):
        return e
    if e.op == "name":
        return dict(values)[e.args[0]]
    Work.spend(len(e.args) * (1 + len(values) // 8))
    return node(e.op, *(replace(arg, values) for arg in e.args))


COMPARISONS = {"<": NEGATIVE, "=": ZERO, ">": POSITIVE, "!=": NONZERO}
COMPARISONS |= {"<=": NEGATIVE | ZERO, ">=": POSITIVE | ZERO}
BINDING = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
Fields = tuple[tuple[str, tuple[tuple[str, str], ...]], ...]


class Parser:
    def __init__(self, text: str, fields: Fields) -> None:
        Work.spend(2 * len(text))
        self.tokens = ["", *reversed(re.findall(r"\w+|[<>!]=|[^ ]", text))]
        self.fields, self.depth = dict(fields), 0

    def take(self, token: str) -> bool:
        return self.tokens[-1] == token and self.tokens.pop() == token

    def formula(self, level: int = 1) -> Node:
        """Read operators that bind at least as tightly as ``level``."""
        self.depth += 1
        require(self.depth <= 3 * MAX_NESTING, "a formula is nested too deeply")
        left = self.operand()
        while (binds := BINDING.get(self.tokens[-1], 0)) >= level:
            parts = [left]
            while BINDING.get(self.tokens[-1]) == binds:
                op, part = self.tokens.pop(), self.formula(binds + 1)
                part = node("*", number(-1), part) if op == "-" else part
                parts.append(node("^", part, -1) if op == "/" else part)
            if op in COMPARISONS:
                require(len(parts) == 2, "comparisons cannot be chained")
                left = node("sign", minus(*parts), COMPARISONS[op])
            else:
                left = node({"-": "+", "/": "*"}.get(op, op), *parts)
        self.depth -= 1
        return left

    def operand(self) -> Node:
        token = self.tokens.pop()
        if token in ("not", "-"):
            inner = self.formula(3 if token == "not" else 7)
            return node("not", inner) if token == "not" else node("*", number(-1), inner)
        if token in ("true", "false"):
            return node("and" if token == "true" else "or")
        if re.fullmatch(r"[0-9]+", token):
            require(len(token) <= MAX_BITS // 3, "a number is too large")
            base = number(int(token))
        elif token == "(":
            base = self.formula()
            require(self.take(")"), "a bracket is not closed")
        else:
            require(token.isidentifier(), f"unexpected {token[:20]!r} in a formula")
            base = self.call(token) if self.take("(") else node("name", token)
        return power(base, self.formula(7)) if self.take("^") else base

    def call(self, function: str) -> Node:
        a, rest = self.formula(), []
        while self.take(","):
            rest.append(self.formula())
        require(self.take(")"), "a bracket is not closed")
        names = [b.args[0] if b.op == "name" else None for b in rest]
        domain = node("*", number(0), a)  # a derivative exists only where the function does
        match function, len(rest):
            case "sqrt", 0:
                return node("root", a, 2)
            case "exp" | "log", 0:
                return node(function, a)
            case "max" | "min", _:
                for b in rest:  # (a + b ± |a - b|)/2
                    gap = node("root", node("^", minus(a, b), 2), 2)
                    gap = gap if function == "max" else node("*", number(-1), gap)
                    a = node("*", number(Fraction(1, 2)), node("+", a, b, gap))
                return a
            case "implies", 1:
                return node("or", node("not", a), rest[0])
            case "iff", 1:
                neither = node("and", node("not", a), node("not", rest[0]))
                return node("or", node("and", a, rest[0]), neither)
            case "diff", 1 if names[0]:
                return node("+", domain, derivative(a, names[0]))
            case "ddt", 1 if names[0] in self.fields:
                moving = [(x, rate) for x, rate in self.fields[str(names[0])] if x in a.names]
                terms = (node("*", derivative(a, x), parse(rate)) for x, rate in moving)
                return node("+", domain, *terms)
            case "at", count if count % 2 == 0 and len(set(names[::2]) - {None}) == count // 2:
                return replace(a, tuple(zip(names[::2], rest[1::2], strict=True)))
        raise RejectedError(f"{function[:20]}(...) is unknown, or has the wrong arguments")


@remember
def parse(text: str, fields: Fields = ()) -> Node:
    parser = Parser(text, fields)
    formula = parser.formula()
    require(parser.tokens == [""], f"unexpected {parser.tokens[-1][:20]!r} in a formula")
    return formula


def frozen(fields: Mapping[str, Any]) -> Fields:
    return tuple((name, tuple(field.items())) for name, field in fields.items())


def require_names(names: Iterable[str]) -> None:
    """Or "x " would be printed as if it were the x of the formulas."""
    for name in names:
        require(parse(name).names == {name}, f"{name[:20]!r} is not a name")


# ---- Sign conditions: ("sign", polynomial, signs), ("and", *parts) or ("or", *parts)

Condition = tuple[Any, ...]
# Each root, exponential or logarithm of some a is named by a new variable v, with these facts.
AXIOMS = {
    "root": "a < 0 or v >= 0 and w = a",  # w is the power of v that undoes the root
    "exp": "v > 0 and (a = 0 and v = 1 or v > 1 + a and (1 - a)*v < 1)",
    "log": "a <= 0 or a = 1 and v = 0 or v < a - 1 and a*v > a - 1",
}


class Ratio(NamedTuple):
    """A rational function, and the conditions under which its formula is defined."""

    above: Poly
    below: Counter[Poly]
    domain: tuple[Condition, ...] = ()

    def has_sign(self, signs: Signs) -> Condition:
        odd = [(factor, k % 2) for factor, k in self.below.items()]
        return ("sign", product([(self.above, 1), *odd]), signs)


def negate(condition: Condition) -> Condition:
    op, *parts = condition
    Work.spend(1)
    if op == "sign":
        return (op, parts[0], ANY - parts[1])
    return ("or" if op == "and" else "and", *map(negate, parts))


def names_in(condition: Condition) -> set[str]:
    op, *parts = condition
    Work.spend(2)
    return set(parts[0].names) if op == "sign" else set().union(*map(names_in, parts))


def arithmetic(e: Node, value: Callable[[Node], Ratio]) -> Ratio:
    if e.op == "name":
        return Ratio(variable(e.args[0]), Counter())
    if e.op == "number":
        p, q = e.args[0].as_integer_ratio()
        return Ratio(constant(p), Counter({constant(q): 1} if q > 1 else {}))
    if e.op == "^":
        (above, below, domain), k = value(e.args[0]), e.args[1]
        if k < 0:
            domain = (*domain, ("sign", above, NONZERO))
            factor, scale = above.normal
            above = product(below.items()) * constant(sign(scale))
            below = Counter([f for f in (factor, constant(abs(scale.numerator))) if f != ONE])
        return Ratio(above ** abs(k), Counter({f: n * abs(k) for f, n in below.items()}), domain)
    require(e.op in ("+", "*"), "a condition stands where a number belongs")
    parts = [value(arg) for arg in e.args]
    factors = set().union(*(part.below for part in parts))
    Work.spend(sum(5 + len(part.domain) + len(factors) for part in parts))
    domain = tuple(dict.fromkeys(c for part in parts for c in part.domain))
    if e.op == "*":
        above = product((part.above, 1) for part in parts)
        below = sum((part.below for part in parts), Counter())
    else:
        below = reduce(Counter.__or__, (part.below for part in parts), Counter())
        above = total(product([(part.above, 1), *(below - part.below).items()]) for part in parts)
    return Ratio(above, below if above.terms else Counter(), domain)


@remember
def rational(e: Node) -> Ratio:
    return arithmetic(e, rational)


class Translation:
    """The formulas of one goal as sign conditions."""

    def __init__(self) -> None:
        self.values: dict[Node, Ratio] = {}
        self.named: list[tuple[str, Node, Condition]] = []

    def value(self, e: Node) -> Ratio:
        if e.rational:
            return rational(e)
        if e not in self.values:
            self.values[e] = self.name(e) if e.op in AXIOMS else arithmetic(e, self.value)
        return self.values[e]

    def name(self, e: Node) -> Ratio:
        a = self.value(e.args[0])
        name = f"#{len(self.named)}"
        Work.spend(len(self.named))
        for earlier, other, _ in self.named:
            if (other.op, other.args[1:]) == (e.op, e.args[1:]):
                if not self.value(minus(e.args[0], other.args[0])).above.terms:
                    name = earlier
                elif e.op == "exp" and not self.value(node("+", *e.args, *other.args)).above.terms:
                    return Ratio(ONE, Counter([variable(earlier)]), a.domain)
        v = node("name", name)
        parts = (("a", e.args[0]), ("v", v), ("w", node("^", v, e.args[-1] if e.args[1:] else 1)))
        axiom = self.is_(True, replace(parse(AXIOMS[e.op]), parts))
        self.named.append((name, e, ("or", *map(negate, a.domain), axiom)))
        needs = {"root": POSITIVE | ZERO, "log": POSITIVE, "exp": ANY}[e.op]
        return Ratio(variable(name), Counter(), (*a.domain, a.has_sign(needs)))

    def is_(self, truth: bool, e: Node) -> Condition:
        """Where e is true, or false. Where it is undefined it is neither."""
        Work.spend(10)
        if e.op == "sign":
            value, signs = self.value(e.args[0]), e.args[1]
            Work.spend(len(value.domain))
            condition = value.has_sign(signs if truth else ANY - signs)
            return ("and", *value.domain, condition) if value.domain else condition
        if e.op == "not":
            return self.is_(not truth, e.args[0])
        require(e.op in ("and", "or"), "a number stands where a condition belongs")
        op = "and" if (e.op == "and") == truth else "or"
        return (op, *(self.is_(truth, arg) for arg in e.args))

    def axioms(self, condition: Condition, ops: Iterable[str] = AXIOMS) -> list[Condition]:
        """The facts about each new variable on which a condition depends."""
        needed, found = names_in(condition), dict[int, Condition]()
        while new := [
            i for i, (v, _, _) in enumerate(self.named) if v in needed and i not in found
        ]:
            Work.spend(len(self.named))
            found |= {i: self.named[i][2] for i in new}
            needed = needed.union(*(names_in(found[i]) for i in new))
        return [found[i] for i in sorted(found) if self.named[i][1].op in ops]


# ---- Points: each value is rational, or a polynomial in one real algebraic number, "root"


def read_value(text: str) -> Any:
    require(parse(text).rational and parse(text).names <= {"root"}, "a value is not a number")
    above, below, domain = rational(parse(text))
    require(not domain, "a value may be divided only by a nonzero number")
    value = above * constant(Fraction(1, product(below.items()).terms[()]))
    return value if value.names else Fraction(value.terms.get((), 0))


class Point:
    def __init__(self, data: Mapping[str, Any], translation: Translation) -> None:
        self.translation = translation
        self.transcendental = {v: e for v, e, _ in translation.named if e.op != "root"}
        require_names(name for name in data["values"] if name[:1] != "#")
        self.values = {name: read_value(text) for name, text in data["values"].items()}
        require(not self.values.keys() & self.transcendental, "exp and log cannot be given values")
        if "root_of" in data or any(isinstance(value, Poly) for value in self.values.values()):
            self.root = read_value(data["root_of"])
            self.ends = [Fraction(read_value(end)) for end in data["between"]]
            require(all(self.root.at({"root": end}).terms for end in self.ends), "an end is a root")
            require(tarski(self.root, ONE, "root")(*self.ends) == 1, "the root is not isolated")

    def satisfies(self, condition: Condition) -> bool:
        op, *parts = condition
        if op != "sign":
            return (all if op == "and" else any)(map(self.satisfies, parts))
        return parts[1] == ANY or self.sign(parts[0]) in parts[1]

    def sign(self, p: Poly) -> int:
        lacking = p.names.difference(self.values).difference(self.transcendental)
        require(not lacking, "the point lacks a value")
        p = p.at(self.values)
        if p.names == {"root"}:
            return tarski(self.root, p, "root")(*self.ends)
        enclosures = {name: self.enclosure(name) for name in p.names}
        low = high = Fraction(0)
        for monomial, c in p.terms.items():
            ends = [c]
            for name in monomial:
                ends = [Work.paid(x * y) for x in (min(ends), max(ends)) for y in enclosures[name]]
            low, high = Work.paid(low + min(ends)), Work.paid(high + max(ends))
        require(sign(low) == sign(high), "60 digits of exp and log do not settle a sign")
        return sign(low)

    def enclosure(self, name: str) -> list[Fraction]:
        Work.spend(200)
        e = self.transcendental[name]
        a = self.translation.value(e.args[0])
        above, below = a.above.at(self.values), product(a.below.items()).at(self.values)
        require(not above.names | below.names, "exp and log need rational arguments")
        x = Fraction(above.terms.get((), 0)) / below.terms[()]
        if x == (e.op == "log"):
            return [1 - x]
        require(e.op == "log" or abs(x) < 1000, "an exponential is too large")
        with decimal.localcontext(decimal.Context(prec=60)):  # correctly rounded, and increasing
            near = decimal.Decimal(x.numerator) / x.denominator
            function = decimal.Decimal.exp if e.op == "exp" else decimal.Decimal.ln
            low, high = function(near.next_minus()), function(near.next_plus())
            return [Fraction(low.next_minus()), Fraction(high.next_plus())]


def check_point(data: Mapping[str, Any], condition: Condition, translation: Translation) -> None:
    whole = ("and", *translation.axioms(condition, ["root"]), condition)
    require(Point(data, translation).satisfies(whole), "the point does not meet its conditions")


# ---- Proofs: what is known on one branch, and the five rules that add to it

Address = tuple[int, ...]


class Branch:
    def __init__(self, polynomials: list[Poly], parent: Branch | None = None) -> None:
        self.polynomials = polynomials
        self.known: dict[Poly, Signs] = dict(parent.known) if parent else {}
        self.choices: dict[Address, Condition] = dict(parent.choices) if parent else {}
        self.closed: bool = bool(parent and parent.closed)
        Work.spend(10 + (len(self.known) + len(self.choices)) // 10)

    def signs(self, p: Poly) -> Signs:
        """The signs that p may have, by what is known of it and of its terms."""
        names = {name: self.known.get(variable(name), ANY) for name in p.names}
        doubtful = [name for name in names if names[name] != POSITIVE]
        Work.spend(5 + len(p.terms) * (1 + len(doubtful) * (8 + p.degree) // 32))
        result = ZERO
        for monomial, c in p.terms.items():
            if result == ANY:
                break
            term = POSITIVE if c > 0 else NEGATIVE
            for name in doubtful:
                term = sign_product(term, names[name], monomial.count(name))
            result = sign_sum(result, term)
        normal, scale = p.normal
        return result & sign_product(self.known.get(normal, ANY), Signs({sign(scale)}))

    def product_signs(self, powers: Iterable[tuple[Poly, int]]) -> Signs:
        return reduce(lambda s, f: sign_product(s, self.signs(f[0]), f[1]), powers, POSITIVE)

    def learn(self, p: Poly, signs: Signs) -> None:
        normal, scale = p.normal
        self.known[normal] = sign_product(signs & self.signs(p), Signs({sign(scale)}))
        self.closed |= not self.known[normal]

    def assume(self, condition: Condition, address: Address) -> None:
        op, *parts = condition
        if op == "sign":
            self.learn(*parts)
        elif op == "or":
            self.choices[address] = condition
        else:
            for i, part in enumerate(parts):
                self.assume(part, (*address, i))

    def refute(self, steps: list[Any]) -> None:
        for step in steps:
            require(step["rule"] in ("identity", "define", "split", "cases", "sturm"), "bad rule")
            getattr(self, step["rule"])(step)
        require(self.closed, "a branch of the proof ends without a contradiction")

    def identity(self, step: Any) -> None:
        """A product equals a sum of products, perhaps modulo an equation. Compare signs."""
        left, *right = (
            [(self.polynomials[i], k) for i, k in powers] for powers in (step["left"], *step["sum"])
        )
        value = total(map(product, right))
        signs = reduce(sign_sum, map(self.product_signs, right), ZERO)
        if "modulo" in step:
            equation = self.polynomials[step["modulo"]]
            require(self.signs(equation) <= ZERO, "a modulus is not known to be zero")
            value, leading, k = remainder(value, equation, step["in"])
            signs = sign_product(signs, self.signs(leading), k)
        require(product(left) == value, "an identity is false")
        (p, k), others = left[0], self.product_signs(left[1:])
        self.learn(p, Signs(s for s in ANY if sign_product(others, Signs({s}), k) & signs))

    def define(self, step: Any) -> None:
        """A new variable, by a linear equation that can always be solved for it."""
        name, equation = step["name"], self.polynomials[step["by"]]
        Work.spend(len(self.known) // 4)
        fresh = name.startswith("@") and not any(name in p.names for p in self.known)
        _, *slope = equation.coefficients(name)
        require(fresh and len(slope) == 1, "a definition is not linear in a new variable")
        require(self.signs(slope[0]) <= NONZERO, "a definition may divide by zero")
        self.learn(equation, ZERO)

    def split(self, step: Any) -> None:
        """One branch for each sign that a polynomial may have."""
        p = self.polynomials[step["on"]]
        covered = Signs().union(*(COMPARISONS[comparison] for comparison in step["branches"]))
        require(self.signs(p) <= covered, "a split is not exhaustive")
        for comparison, steps in step["branches"].items():
            branch = Branch(self.polynomials, self)
            branch.learn(p, COMPARISONS[comparison])
            branch.refute(steps)
        self.closed = True

    def cases(self, step: Any) -> None:
        """One branch for each part of an "or". Earlier plain parts may be taken as false."""
        address = tuple(step["of"])
        _, *parts = self.choices[address]
        require(len(parts) == len(step["branches"]), "the cases are not exhaustive")
        for i, (part, steps) in enumerate(zip(parts, step["branches"], strict=True)):
            branch = Branch(self.polynomials, self)
            branch.assume(part, (*address, i))
            branch.refute(steps)
            if part[0] == "sign":
                self.assume(negate(part), ())
        self.closed = True

    def sturm(self, step: Any) -> None:
        """In one variable: some known sign fails at each root, and between the roots."""
        facts = {self.polynomials[i]: self.signs(self.polynomials[i]) for i in step["of"]}
        (x,) = frozenset().union(*(p.names for p in facts))
        whole = product((p, 1) for p in facts)
        count, own = tarski(whole, ONE, x), {p: tarski(p, ONE, x) for p in facts}
        cauchy, bound = Fraction(2 + max(map(abs, whole.terms.values()))), Fraction(2)
        while (
            not whole.at({x: bound}).terms
            or not whole.at({x: -bound}).terms
            or count(-bound, bound) < count(-cauchy, cauchy)
        ):
            bound *= bound
        pending = [(-bound, bound)]
        while pending:
            low, high = pending.pop()
            if count(low, high) > 1:
                middle = (low + high) / 2
                while not whole.at({x: middle}).terms:
                    middle = (low + middle) / 2
                pending += [(low, middle), (middle, high)]
                continue
            cells = [{p: sign(p.at({x: end}).terms[()]) for p in facts} for end in (low, high)]
            cells.append({p: 0 if own[p](low, high) else cells[0][p] for p in facts})
            for cell in cells:
                require(any(cell[p] not in facts[p] for p in facts), "the signs can all hold")
        self.closed = True


def denial(facts: list[Node], statement: Node, translation: Translation) -> Condition:
    """All that a proof starts from: the facts are true, and the statement is not."""
    parts = [translation.is_(True, fact) for fact in facts]
    parts.append(negate(translation.is_(True, statement)))
    return ("and", *parts, *translation.axioms(("and", *parts)))


def read_polynomial(terms: Mapping[str, Any]) -> Poly:
    require(all(type(c) is int for c in terms.values()), "a coefficient is not an integer")
    p = Poly({tuple(sorted(monomial.split())): c for monomial, c in terms.items()})
    require(p.degree <= MAX_DEGREE and p.bits <= MAX_BITS, "a degree or a number is too large")
    return p


@remember
def is_disputed(e: Node) -> bool:
    """Others give (-8)^(1/3) and 0^x a value, so that leaving them undefined refutes nothing."""
    odd_root = e.op == "root" and e.args[1] % 2 == 1
    general = e.op == "exp" and e.args[0].op == "*" and e.args[0].args[-1].op == "log"
    return odd_root or general or any(is_disputed(a) for a in e.args if isinstance(a, Node))


def check_goal(goal: Mapping[str, Any], earlier: list[Any], fields: Fields, shown: bool) -> None:
    """``shown`` says that a goal which holds may come without a point."""
    require(isinstance(goal["hypotheses"], list), "the hypotheses are not a list")
    Work.spend(len(earlier) + 20 * len(goal["hypotheses"]))
    facts = [parse(text, fields) for text in goal["hypotheses"]]
    statement, shows = parse(goal["statement"], fields), goal["shows"]
    require(goal["role"] in ROLES, "its role is unknown")
    require(shows in ("holds", "fails", "possible"), "it shows nothing known")
    require(shows != "fails" or goal["role"] == "claim", "only a claim may fail")
    if shows != "holds" or not shown:
        translation = Translation()
        parts = [translation.is_(True, fact) for fact in facts]
        if shows != "holds":
            true = translation.is_(True, statement)
            false = translation.is_(False, statement) if is_disputed(statement) else negate(true)
            parts.append(true if shows == "possible" else false)
        check_point(goal["point"], ("and", *parts), translation)
    if shows == "holds":
        for lemma in (earlier[i] for i in goal["lemmas"]):
            Work.spend(20 + len(facts))
            applies = set(lemma["hypotheses"]) <= set(goal["hypotheses"])
            require(applies and lemma["shows"] == "holds", "a lemma does not apply")
            facts.append(parse(lemma["statement"], fields))
        branch = Branch([read_polynomial(terms) for terms in goal["polynomials"]])
        branch.assume(denial(facts, statement, Translation()), ())
        branch.refute(goal["proof"])


# ---- Claims: each part of a claim has its needs, and the verdict follows from the goals for these

ROLES = ("lemma", "claim", "correction")


@remember
def meaning() -> Any:
    """What the kinds of claim about a model require, or None if that file is not at hand."""
    here = Path(__file__).resolve().parent
    for path in (here / "meaning.py", here.parent / "epimodels" / "meaning.py"):
        if path.is_file() and (spec := spec_from_file_location("meaning", path)) and spec.loader:
            spec.loader.exec_module(module := module_from_spec(spec))
            return module.examine
    return None


def examine(part: Any, witnesses: Any, fields: Any) -> tuple[list[Any], list[str], str]:
    """The needs (see ``meaning.Need``) of one part, the theorems that it cites, and its sense."""
    if part["kind"] == "formula":
        absurd = part["statement"] == "false" and part["role"] != "claim"
        need = (part["given"], part["statement"], "lemma" if absurd else "claim", part["shows"])
        require(part["shows"] in ("holds", "possible") and not witnesses, "it is no formula")
        return [("", "", *need)], [], f"{part['shows']}: {part['statement']}"
    if "void" in witnesses:  # Only the hypotheses are at issue: they may contradict each other.
        return [("", "", part["given"], "false", "enough", "holds")], [], f"of kind {part['kind']}"
    return meaning()(part, witnesses, fields, partial(parse, fields=frozen(fields)))


def require_formulas(data: Any, fields: Fields) -> None:
    """Each text is a whole formula, so that none can break out of the brackets put around it."""
    if isinstance(data, dict):
        require_names(data)
    for part in data.values() if isinstance(data, dict) else data:
        (parse if isinstance(part, str) else require_formulas)(part, fields)


def examined(certificate: Any) -> Iterator[tuple[Any, Any, tuple[list[Any], list[str], str]]]:
    for part, w in zip(certificate["claim"]["parts"], certificate["witnesses"], strict=True):
        yield part, w, examine(part, w, certificate["fields"])


def outcomes(certificate: Any) -> list[str]:
    """For each part of the claim: it is "true", "false", "empty" or "open"."""
    goals, found = certificate["goals"], []
    shown = {(frozenset(g["hypotheses"]), g["statement"], g["shows"]) for g in goals}
    met = {frozenset(g["hypotheses"]) for g in goals if "point" in g}

    def outcome(given: frozenset[str], statement: str, role: str, shows: str) -> str:
        if role not in ("lemma", "case") and (given, "false", "holds") in shown:
            return "empty"
        if (given, statement, shows) in shown and (role in ("lemma", "case") or given in met):
            return "true"
        nowhere = shows == "holds" or (given | {statement}, "false", "holds") in shown
        fails = nowhere and (given, statement, "fails") in shown
        return "false" if fails and role in ("claim", "case") else "open"

    for _, witnesses, (needs, _, _) in examined(certificate):
        Work.spend(sum(50 + len(need[3]) // 10 for need in needs))
        seen = {(n[4] == "lemma", outcome(frozenset(n[2]), *n[3:])) for n in needs}
        order = [(True, "open"), (False, "false"), (False, "empty"), (False, "open")]
        worst = next((pair[1] for pair in order if pair in seen), "true")
        found.append("open" if "where" in witnesses and worst != "false" else worst)
    return found


def is_tied(certificate: Any) -> bool:
    if certificate["format"] == 1:
        return False
    return bool(meaning()) or all(p["kind"] == "formula" for p in certificate["claim"]["parts"])


def tie(certificate: Any, fields: Fields) -> set[str]:
    """The verdicts that the goals support. Nothing in the file says which goals are needed."""
    parts, prose = certificate["claim"]["parts"], certificate["claim"]["argument"]
    require_formulas([*parts, *certificate["witnesses"]], fields)
    require(certificate["outcomes"] == outcomes(certificate), "a goal that it needs is missing")
    found: dict[str, list[str]] = {role: [] for role in ROLES}
    cites = {step["source"] for step in prose} - {""}
    for part, outcome in zip(parts, certificate["outcomes"], strict=True):
        found[part["role"]].append(outcome)
    cites.update(name for _, _, (_, used, _) in examined(certificate) for name in used)
    require({*found["lemma"], *found["correction"]} <= {"true"}, "a lemma is not proved")
    require(cites == set(certificate["cites"]), "it cites other theorems than it uses")
    basis = "argument" if prose or not found["claim"] else "theorem" if cites else "algebra"
    require(parts and certificate["basis"] == basis, f"it claims nothing, or its basis is {basis}")
    if "false" in found["claim"]:
        return {"refuted", "conditional"} if found["correction"] else {"refuted"}
    if "empty" in found["claim"]:
        return {"vacuous"}
    return set() if "open" in found["claim"] else {"proved"}


def untied(certificate: Any) -> set[str]:
    """The verdicts that the goals support, if they are taken for the claim, as in format 1."""
    goals = certificate["goals"]
    claims = [(g["shows"], g["statement"]) for g in goals if g["role"] == "claim"]
    require(claims or (goals and certificate["cites"]), "it claims nothing")
    if any(shows == "fails" for shows, _ in claims):
        mended = any((g["role"], g["shows"]) == ("correction", "holds") for g in goals)
        return {"refuted", "conditional"} if mended else {"refuted"}
    return {"vacuous" if ("holds", "false") in claims else "proved"}


def check(certificate: Any) -> None:
    """Return if every goal is established and they support the verdict; else raise."""
    place = ""
    try:
        version = certificate["format"]
        require(type(version) is int and version in (1, FORMAT), f"its format is not 1 or {FORMAT}")
        Work.left = MAX_WORK * (1 if version == 1 else 3)
        fields = frozen(certificate["fields"])
        names = [name for key, field in certificate["fields"].items() for name in (key, *field)]
        require(len(names) <= MAX_STATES, "its fields are too large")
        require_names(names)
        goals = certificate["goals"]
        for i, goal in enumerate(goals):
            place, before = f"goal {i}: ", goals[:i]
            twins = (g for g in before if g["hypotheses"] == goal["hypotheses"])
            shown = goal["statement"] == "false" or any(g["statement"] != "false" for g in twins)
            check_goal(goal, before, fields, shown if version == 1 else "point" not in goal)
        place = ""
        supported = tie(certificate, fields) if is_tied(certificate) else untied(certificate)
        require(certificate["verdict"] in supported, "its goals do not support its verdict")
        list(describe(certificate))
    except RejectedError as error:
        raise RejectedError(f"{place}{error}") from None
    except RecursionError:
        raise RejectedError(f"{place}it is nested too deeply") from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise RejectedError(f"{place}it is malformed ({repr(error)[:80]})") from None


def describe(certificate: Any) -> Iterator[str]:
    """What has been checked, and what has been taken on trust."""
    yield f"{certificate['id']}: {certificate['verdict']}"
    for name, field in certificate["fields"].items():
        yield from (f"  field {name}: {x}' = {rate}" for x, rate in field.items())
    tied, previous = is_tied(certificate), None
    parts = list(examined(certificate)) if tied else []
    stated = {part.get("statement") for part, _, _ in parts}
    for part, witnesses, (_, _, sense) in (p for p in parts if p[0]["kind"] != "formula"):
        yield f"  {part['role']}: {sense}"
        given = [*part["given"], *(f"{total} = 0" for total in part.get("totals", []))]
        yield f"    given {', '.join(given) or 'nothing'}"
        chosen = {"field": part.get("field"), "infected": part.get("infected")} | witnesses
        keys = ("field", "infected", "state", "new", "names")
        yield from (
            f"    with {key} {chosen[key]}".replace("'", "") for key in keys if chosen.get(key)
        )
    for goal in certificate["goals"]:
        if tied and goal["statement"] not in stated and goal["shows"] != "fails":
            continue
        if goal["hypotheses"] != previous:
            previous = goal["hypotheses"]
            yield f"  given {', '.join(previous) or 'nothing'}:"
        yield f"    {goal['role']} {goal['shows']}: {goal['statement']}"
        if goal["shows"] != "holds":
            point = goal["point"]
            values = [f"{name} = {v}" for name, v in point["values"].items() if name[:1] != "#"]
            if "root_of" in point:
                low, high = point["between"]
                values.append(f"with {point['root_of']} = 0 between {low} and {high}")
            yield f"      at {', '.join(values) or 'every point'}"
    for step in certificate["claim"]["argument"] if tied else ():
        yield f"  argued (not checked here): {step['text']}"
    for key in ("cites", "rests_on"):
        if certificate[key]:
            yield f"  {key.replace('_', ' ')} (not checked here): {', '.join(certificate[key])}"
    why = "it is of format 1" if certificate["format"] == 1 else "meaning.py is not at hand"
    yield f"  basis: {certificate['basis']}" if tied else f"  not tied to a claim: {why}"


def replay(path: Path) -> Any:
    """Read a certificate file and check it."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, f"it is larger than {MAX_BYTES} bytes")
        certificate = json.loads(data)
    except (OSError, ValueError, RecursionError) as error:
        raise RejectedError(f"it cannot be read as JSON ({error})") from None
    check(certificate)
    return certificate


def printable(line: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in line)


def main(arguments: list[str]) -> int:
    paths = [p for a in map(Path, arguments) for p in (sorted(a.rglob("*.json")) or [a])]
    status = 0 if paths else 2
    if not paths:
        print("usage: python checker.py CERTIFICATE_OR_FOLDER...", file=sys.stderr)
    for path in paths:
        try:
            print(*map(printable, describe(replay(path))), sep="\n")
        except RejectedError as error:
            print(printable(f"{path}: rejected: {error}"))
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
