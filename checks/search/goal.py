"""One thing to be shown, and the same as the text that a certificate holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Basic, Expr, Symbol

from checks import checker
from checks.formulas.calculus import Field
from checks.formulas.printing import to_text
from checks.search.ring import Ring


class Workspace:
    """What the goals of one certificate share: names for their vector fields, and their rings."""

    def __init__(self) -> None:
        self._names: dict[Field, str] = {}
        self._texts: dict[Basic, str] = {}
        self.fields: dict[str, dict[str, str]] = {}
        self.ring = lru_cache(maxsize=8)(Ring)
        """Goals in the same names meet the same polynomials, and factor each only once."""

    def _name(self, vector_field: Field) -> str:
        if vector_field not in self._names:
            name = self._names[vector_field] = f"f{len(self._names) + 1}" if self._names else "f"
            self.fields[name] = {
                x.name: to_text(rate) for x, rate in vector_field.equations.items()
            }
        return self._names[vector_field]

    def text(self, formula: Basic) -> str:
        if formula not in self._texts:
            self._texts[formula] = to_text(formula, self._name)
        return self._texts[formula]

    def parse(self, formula: Basic) -> checker.Node:
        text = self.text(formula)
        needed = self.fields.items() if "ddt(" in text else ()
        return checker.parse(text, tuple((name, tuple(f.items())) for name, f in needed))


@dataclass(frozen=True)
class Goal:
    """Wherever the hypotheses are true, so is the statement."""

    hypotheses: tuple[Basic, ...]
    statement: Basic
    lemmas: tuple[Basic, ...] = ()
    """Statements that are already proved under these hypotheses."""
    using: tuple[Basic, ...] | None = None
    """A hint: the hypotheses to try first, beside the lemmas and the signs of single names."""
    examples: tuple[Mapping[Symbol, Expr], ...] = ()
    """A hint: sets of rational values to try first in a counterexample."""
    fallback: Mapping[Symbol, Expr] | None = None
    """A hint: values to try once a short search has failed. They may be far from simple."""

    @cached_property
    def symbols(self) -> set[Symbol]:
        return set().union(*(part.free_symbols for part in (*self.hypotheses, self.statement)))
