"""The formulas of one certificate as text, and back.

The trusted side writes what must be proved as text, and compares goals with it letter by letter.
So each such text is read into a tree that prints as that very text again.
"""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Basic

from checks.checker import BINDING
from checks.formulas.calculus import Field, at, partial
from checks.formulas.exact import exact
from checks.formulas.printing import to_text
from checks.formulas.trees import FUNCTIONS, RELATIONS, verbatim

_OPERATIONS = {"or": sp.Or, "and": sp.And, "+": sp.Add, "-": sp.Add, "*": sp.Mul, "/": sp.Mul}
_OPERATIONS |= RELATIONS
_FUNCTIONS = FUNCTIONS | {"implies": sp.Implies}


class Texts:
    def __init__(self) -> None:
        self.fields: dict[str, dict[str, str]] = {}
        self._fields: dict[Field, str] = {}
        self._texts: dict[Basic, str] = {sp.true: "true", sp.false: "false"}
        self._trees: dict[str, Basic] = {"true": sp.true, "false": sp.false}
        self._groups: dict[str, Basic] = {}

    def _name(self, vector_field: Field) -> str:
        if vector_field not in self._fields:
            name = f"f{len(self._fields) + 1}" if self._fields else "f"
            self._fields[vector_field] = name
            self.fields[name] = {
                x.name: to_text(rate) for x, rate in vector_field.equations.items()
            }
        return self._fields[vector_field]

    def text(self, formula: Basic) -> str:
        if formula not in self._texts:
            text = self._texts[formula] = to_text(formula, self._name)
            self._trees.setdefault(text, formula)
        return self._texts[formula]

    def data(self, value: Any) -> Any:
        """Tables, lists and matrices of formulas as JSON. A string is taken for a plain word."""
        if isinstance(value, Field):
            return self._name(value)
        if isinstance(value, Mapping):
            return {str(key): self.data(part) for key, part in value.items() if part is not None}
        if isinstance(value, list | tuple | sp.MatrixBase):
            rows = value.tolist() if isinstance(value, sp.MatrixBase) else value
            return [self.data(part) for part in rows]
        return value if isinstance(value, str) else self.text(exact(value))

    def read(self, text: str) -> Basic:
        """A condition that the trusted side wrote. It is not for what a user has typed."""
        if text not in self._trees:
            tree = _Reader(text, self).formula()
            while self._texts.setdefault(tree, text) != text:
                tree = verbatim(sp.And, tree, sp.true)  # It has another spelling already.
            self._trees[text] = tree
        return self._trees[text]


class _Reader:
    """The checker's grammar. A bracket that holds a known text gives that text's own tree."""

    def __init__(self, text: str, texts: Texts) -> None:
        self.text, self.texts, self.place = text, texts, 0
        self.matches = list(re.finditer(r"\w+|[<>!]=|[^ ]", text))
        self.tokens = [match[0] for match in self.matches] + [""]
        self.closing: dict[int, int] = {}
        opened = []
        for i, token in enumerate(self.tokens):
            if token == "(":
                opened.append(i)
            elif token == ")":
                self.closing[opened.pop()] = i

    def next(self) -> str:
        self.place += 1
        return self.tokens[self.place - 1]

    def formula(self, level: int = 1) -> Basic:
        left = self.operand()
        while (binds := BINDING.get(self.tokens[self.place], 0)) >= level:
            parts = [left]
            while BINDING.get(self.tokens[self.place]) == binds:
                operator, part = self.next(), self.formula(binds + 1)
                if operator == "/":
                    part = verbatim(sp.Pow, part, sp.S.NegativeOne)
                parts.append(_negated(part) if operator == "-" else part)
            left = verbatim(_OPERATIONS[operator], *parts)
        return left

    def operand(self) -> Basic:
        token = self.next()
        if token == "not":
            return verbatim(sp.Not, self.formula(3))
        if token == "-":
            return _negated(self.formula(7))
        if token == "(":
            base = self.group()
        elif token.isdigit():
            base = sp.Integer(int(token))
        elif self.tokens[self.place] == "(":
            base = self.call(token)
        else:
            base = {"true": sp.true, "false": sp.false}.get(token, sp.Symbol(token))
        if self.tokens[self.place] != "^":
            return base
        self.next()
        return verbatim(sp.Pow, base, self.formula(7))

    def group(self) -> Basic:
        end, groups = self.closing[self.place - 1], self.texts._groups
        inner = self.text[self.matches[self.place].start() : self.matches[end].start()]
        if inner not in groups:
            known = self.texts._trees.get(inner)
            groups[inner] = self.formula() if known is None else known
        self.place = end + 1
        return groups[inner]

    def call(self, function: str) -> Basic:
        parts = []
        while self.next() != ")":
            parts.append(self.formula())
        first, *rest = parts
        if function == "ddt":
            fields = {name: field for field, name in self.texts._fields.items()}
            return fields[rest[0].name].ddt(first)
        if function == "at":
            return at(first, dict(zip(rest[::2], rest[1::2], strict=True)))
        if function == "diff":
            return partial(first, *rest)
        if function == "iff":
            return verbatim(sp.Implies if first == rest[0] else sp.Equivalent, *parts)
        if function == "sqrt":
            return verbatim(sp.Pow, first, sp.S.Half)
        return verbatim(_FUNCTIONS[function], *parts)


def _negated(term: Basic) -> Basic:
    return -term if term.is_Number else verbatim(sp.Mul, sp.S.NegativeOne, term)
