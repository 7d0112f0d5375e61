"""Damaged certificates, and a second opinion on those that the checker still accepts."""

import json
from collections.abc import Iterator
from math import prod
from random import Random
from typing import Any

from checks import checker
from checks.search.ring import Ring

Certificate = dict[str, Any]
KINDS = ("proof coefficient", "proof step", "proof branch", "verdict")


def is_accepted(certificate: Certificate) -> bool:
    try:
        checker.check(certificate)
    except checker.RejectedError:
        return False
    return True


def copy_of(certificate: Certificate) -> Certificate:
    return json.loads(json.dumps(certificate))


def _lists_of_steps(steps: list[Any]) -> Iterator[list[Any]]:
    yield steps
    for step in steps:
        branches = step.get("branches", [])
        for branch in branches.values() if isinstance(branches, dict) else branches:
            yield from _lists_of_steps(branch)


def steps_of(goal: dict[str, Any]) -> list[Any]:
    """The steps on every branch of a goal's proof."""
    return [step for steps in _lists_of_steps(goal.get("proof", [])) for step in steps]


def damage(certificate: Certificate, kind: str, random: Random) -> Certificate | None:
    """A copy with one piece of damage, or None if there is nothing of that kind to damage."""
    mutant = copy_of(certificate)
    goals = mutant["goals"]
    if kind == "verdict":
        mutant["verdict"] = "refuted" if mutant["verdict"] == "proved" else "proved"
        return mutant
    containers = {
        "proof coefficient": [p for goal in goals for p in goal.get("polynomials", [])],
        "proof step": [s for goal in goals for s in _lists_of_steps(goal.get("proof", []))],
        "proof branch": [step.get("branches") for goal in goals for step in steps_of(goal)],
    }[kind]
    if not (containers := [container for container in containers if container]):
        return None
    container = random.choice(containers)
    key = random.choice(list(container) if isinstance(container, dict) else range(len(container)))
    if kind == "proof coefficient":
        container[key] += 1
    else:
        del container[key]
    return mutant


def identities_hold(certificate: Certificate) -> bool:
    """Each identity of each proof, multiplied out by flint instead of by the checker."""
    for goal in certificate["goals"]:
        table = [checker.read_polynomial(terms) for terms in goal.get("polynomials", [])]
        ring = Ring({name for p in table for name in p.names if not name.startswith("@")})
        raws = [ring.read(p) for p in table]
        for step in (step for step in steps_of(goal) if step["rule"] == "identity"):
            left, *right = (
                prod((raws[i] ** k for i, k in powers), start=ring.constant(1))
                for powers in (step["left"], *step["sum"])
            )
            value = sum(right, ring.constant(0))
            if "modulo" in step:
                value = ring.remainder(value, raws[step["modulo"]], ring.index[step["in"]])[0]
            if left != value:
                return False
    return True
