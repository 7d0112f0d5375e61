"""Certificates as a forger would make them: well formed, and not of the claim that they name."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

import sympy as sp

from checks import checker
from checks.audit.certificates import Certificate, copy_of
from checks.deciding.decide import judge
from checks.deciding.examination import Examination
from checks.errors import NotDerivedError
from checks.page.claims import Claim
from checks.page.derivation import Derivation

SECONDS = 60


def forged(claim: Claim, true: Certificate, random: Random) -> Iterator[tuple[str, Certificate]]:
    goals, parts = true["goals"], true["claim"]["parts"]
    yield "missing goal", without_goal(true, random.randrange(len(goals)))
    stated = {part.get("statement") for part in parts}
    built = [
        i for i, g in enumerate(goals) if g["role"] == "lemma" and g["statement"] not in stated
    ]
    if built:
        yield "theorem", without_goal(true, random.choice(built))
    if failing := [i for i, goal in enumerate(goals) if goal["shows"] == "fails"]:
        yield "verdict", without_goal(true, failing[0]) | {"verdict": "proved"}
    fake = copy_of(true)
    part = random.choice([p for p in fake["claim"]["parts"] if p["role"] == "claim"] or [{}])
    if _change(part, random, besides=("role", "kind", "shows", "field", "given", "infected")):
        yield "claim", fake
    fake = copy_of(true)
    if _change(fake["witnesses"], random):
        yield "witness", fake
    fake = copy_of(true)
    if _change(fake["fields"], random):
        yield "field", fake
    others = {
        "hypothesis": replace(claim, standing=(*claim.standing, sp.Symbol("forged") > 0)),
        "swap": replace(claim, derive=_something_else, standing=()),
    }
    for kind, other in others.items():  # Each is a true certificate of another claim.
        try:
            found = judge(other, Examination(other.derivation(), SECONDS).run()).certificate
        except NotDerivedError:
            continue
        if found and found != true:
            yield kind, found


def _something_else(d: Derivation) -> None:
    d.lemma("", sp.Eq(1, 1, evaluate=False))
    d.cite("LaSalle", "So the title is true.")


def without_goal(certificate: Certificate, gone: int) -> Certificate:
    """With the references to later goals, and the outcomes, put right."""
    fake = copy_of(certificate)
    del fake["goals"][gone]
    for goal in (goal for goal in fake["goals"] if "lemmas" in goal):
        goal["lemmas"] = [i - (i > gone) for i in goal["lemmas"] if i != gone]
    checker.Work.left = checker.MAX_WORK
    return fake | {"outcomes": checker.outcomes(fake)}


def _change(data: Any, random: Random, besides: tuple[str, ...] = ()) -> bool:
    """Alter one formula somewhere in a table or list; False if there is none."""
    if not (places := [p for p in _places(data) if p[0] is not data or p[1] not in besides]):
        return False
    container, key = random.choice(places)
    is_condition = any(sign in container[key] for sign in ("<", ">", "=", "true", "false"))
    container[key] = f"not ({container[key]})" if is_condition else f"{container[key]} + 1"
    return True


def _places(data: Any) -> Iterator[tuple[Any, Any]]:
    for key in data if isinstance(data, dict) else range(len(data)):
        yield from [(data, key)] if isinstance(data[key], str) else _places(data[key])


def is_intact(fake: Certificate, true: Certificate) -> bool:
    """Whether it says the same and still needs, and has, each goal that it did."""

    def needs(certificate: Certificate) -> list[Any]:
        pairs = zip(certificate["claim"]["parts"], certificate["witnesses"], strict=True)
        return [checker.examine(part, own, certificate["fields"])[0] for part, own in pairs]

    def shown(certificate: Certificate) -> set[Any]:
        return {(frozenset(g["hypotheses"]), g["statement"]) for g in certificate["goals"]}

    checker.Work.left = checker.MAX_WORK
    if any(fake[key] != true[key] for key in ("claim", "fields", "verdict")):
        return False
    needed = {(frozenset(need[2]), need[3]) for part in needs(true) for need in part}
    # A claim that is refuted twice stays refuted with one counterexample.
    enough = true["verdict"] != "proved" or not needed & (shown(true) - shown(fake))
    return enough and needs(fake) == needs(true)
