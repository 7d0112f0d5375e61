"""A claim about a model, as it was stated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Basic, Expr, Symbol


@dataclass(frozen=True)
class ClaimSpec:
    """One claim about a model. Its formulas are not simplified (see ``checks.formulas.trees``)."""

    id: str
    kind: str
    """The key that states it in a model file, such as ``r0``."""
    assume: tuple[Basic, ...]
    value: Any
    """A formula or a condition, a table of formulas by name, an ``int`` or a word."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Its other keys, such as ``within``."""
    typed: "ClaimSpec | None" = None
    """The same with the author's definitions left in."""
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The author's names, not simplified. A formula of the claim holds each name or its value."""
