"""A result's correction and missing hypothesis, as plain text."""

import re
from collections.abc import Iterable

import sympy as sp

from checks.formulas.calculus import Deferred, carry_out
from checks.formulas.printing import to_text
from checks.page.derivation import Derivation
from checks.page.entries import Assumption, Obligation
from checks.page.statements import Equal, Iff


def correction_text(
    derivation: Derivation, corrections: Iterable[Obligation], failed: Obligation
) -> tuple[str, tuple[str, ...]]:
    """What is true instead, and the definitions and hypotheses that the failed part lacks."""
    names = derivation.names
    written = [o for o in corrections if o in derivation.entries and not o.is_routine]
    further = {h: None for o in written for h in o.hypotheses if h not in failed.hypotheses}
    correction = "; ".join(map(obligation_text, written))
    assumes = [to_text(h) for h in further if h not in names.values()]
    for conclusion in derivation.conclusions:
        value = conclusion.theorem.claim.get("value")
        has_cases = any(need.role == "case" for need in conclusion.deciding)
        if conclusion.role == "correction" and has_cases and isinstance(value, sp.Expr):
            correction, assumes = to_text(value), []  # No single case states the formula.
    return correction, (*_definitions([correction, *assumes], names), *assumes)


def hypothesis_text(missing: Assumption) -> str:
    parts = (f"({to_text(c)})" if isinstance(c, sp.Or) else to_text(c) for c in missing.conditions)
    return " and ".join(parts) or missing.text


def obligation_text(obligation: Obligation) -> str:
    """The right formula, if the obligation puts one beside a derived one; or all of it."""
    statement = obligation.statement
    if obligation.need and statement.formula is sp.true:
        return obligation.text
    if isinstance(statement, Equal | Iff) and isinstance(statement.printed, sp.Basic):
        is_derivative = isinstance(statement, Equal) and statement.printed.has(Deferred)
        return to_text(
            sp.factor(carry_out(statement.printed)) if is_derivative else statement.printed
        )
    return to_text(statement.formula)


def _definitions(texts: list[str], names: dict[sp.Symbol, sp.Basic]) -> list[str]:
    """Those of the names that these texts use, directly or not."""
    found: list[str] = []
    for name, definition in reversed(names.items()):
        if name.name in re.findall(r"\w+", " ".join([*texts, *found])):
            found.insert(0, to_text(definition))
    return found
