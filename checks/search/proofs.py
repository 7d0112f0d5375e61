"""Proofs as the search builds them, and as a certificate holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from checks.checker import Address
from checks.factoring import Raw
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


def by_cases(address: Address, branches: Sequence[Proof]) -> Proof:
    """From a proof for each part of the ``or`` at this place."""
    step = {"rule": "cases", "of": list(address), "branches": [p.steps for p in branches]}
    return Proof([step], frozenset().union(*(p.needs for p in branches)))


def by_split(state: State, on: Raw, branches: Mapping[str, Proof]) -> Proof:
    """From a proof for each comparison of a polynomial with 0 that the state allows."""
    step = {"rule": "split", "on": on, "branches": {c: p.steps for c, p in branches.items()}}
    needs = frozenset(state.support([on])).union(*(p.needs for p in branches.values()))
    return Proof([step], needs)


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
