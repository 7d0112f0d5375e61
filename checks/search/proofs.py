"""Proofs as the search builds them, and as a certificate holds them."""

from dataclasses import dataclass
from typing import Any

from checks.search.ring import Polynomial, Ring
from checks.search.state import Fact, State


@dataclass(frozen=True)
class Proof:
    steps: list[dict[str, Any]]
    needs: frozenset[Fact]
    """The facts from outside these steps that they use."""


def conclude(state: State, ending: Proof | None = None) -> Proof:
    """Put before the ending, or the state's contradiction, those of its steps that are needed."""
    steps = list(reversed(ending.steps)) if ending else []
    needs = set(ending.needs if ending else filter(None, [state.contradiction]))
    for fact in reversed(state.log):
        if fact in needs:
            needs.remove(fact)
            needs.update(fact.needs)
            if fact.step:
                steps.append(fact.step)
    return Proof(steps[::-1], frozenset(needs))


def write(proof: Proof, ring: Ring) -> dict[str, Any]:
    """A table of polynomials, and steps that cite it."""
    table: dict[tuple[int, Polynomial], int] = {}
    steps = _cited(proof.steps, ring, table)
    return {"polynomials": [ring.write(c * p.raw) for c, p in table], "proof": steps}


def _cited(item: Any, ring: Ring, table: dict[tuple[int, Polynomial], int]) -> Any:
    if isinstance(item, str | int):
        return item
    if isinstance(item, list | tuple):
        return [_cited(part, ring, table) for part in item]
    if isinstance(item, dict):
        return {key: _cited(value, ring, table) for key, value in item.items()}
    return table.setdefault(ring.normal(item), len(table))
