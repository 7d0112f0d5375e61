"""One thing to be shown, and the same as the text that a certificate holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Basic, Expr, Symbol

from checks import checker
from checks.formulas.texts import Texts
from checks.formulas.trees import free_symbols
from checks.search.replays import Replays
from checks.search.ring import Ring


class Workspace:
    """What the goals of one certificate share: their texts, and their rings."""

    def __init__(self, texts: Texts | None = None, calculates: bool = False) -> None:
        self.calculates = calculates
        """Whether the goals are in named quantities, and go to ``checks.search.named`` first."""
        texts = texts or Texts()
        self.text, self.fields = texts.text, texts.fields
        self.replays = Replays()
        self.ring = lru_cache(maxsize=8)(Ring)
        """Goals in the same names meet the same polynomials, and factor each only once."""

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
    is_expected: bool = False
    """A hint: it is a step of our own, so the calculation in names seeks no counterexample."""

    @cached_property
    def symbols(self) -> set[Symbol]:
        return set().union(*map(free_symbols, (*self.hypotheses, self.statement)))
