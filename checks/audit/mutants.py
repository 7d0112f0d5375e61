"""Audit one claim: what becomes of its verdict, and of its certificate, under each mutation."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from enum import StrEnum
from random import Random
from typing import Any

from sympy import Basic

from checks.audit import certificates, forgeries, formulas
from checks.audit.certificates import Certificate
from checks.deciding.comparison import difference
from checks.deciding.crosscheck import check_finding
from checks.deciding.decide import judge
from checks.deciding.examination import Examination
from checks.errors import DisagreementError
from checks.formulas.calculus import Field
from checks.page.claims import Claim
from checks.page.entries import Assumption, Number, Obligation
from checks.page.statements import digits
from checks.search.budget import Budget

Change = Callable[[Obligation], Obligation]
SECONDS = 6
"""For each step of a mutant."""


class Fate(StrEnum):
    CAUGHT = "caught"
    """The verdict changes for a proved reason, or the checker rejects the certificate."""
    WITHDRAWN = "withdrawn"
    """The verdict becomes undecided, because a step is no longer proved."""
    STILL_RIGHT = "still right"
    """The verdict is proved anew for the mutant, and a second route agrees."""
    SURVIVED = "unexplained"


@dataclass(frozen=True)
class Mutant:
    claim: str
    kind: str
    fate: Fate
    detail: str = ""


def audit(claim: Claim, seed: int, count: int) -> list[Mutant]:
    """``count`` mutants of each kind, for each printed formula, and for the claim as a whole."""
    random = Random(f"{seed} {claim.id}")
    examination = Examination(claim.derivation(), 200).run()
    certificate = judge(claim, examination).certificate
    found = [Mutant(claim.id, "digit", fate) for fate in _digits(examination)]
    for kind, detail, change in _changes(claim, examination, count, random):
        fate, false_step = _examine(examination, change)
        found.append(Mutant(claim.id, kind, fate, detail))
        if false_step and certificate and (forged := _forge(certificate, examination, *false_step)):
            fate = Fate.SURVIVED if certificates.is_accepted(forged) else Fate.CAUGHT
            found.append(Mutant(claim.id, "proof of a false mutant", fate, detail))
    if certificate:
        for kind, fate in _tampered(claim, examination, certificate, count, random):
            found.append(Mutant(claim.id, kind, fate))
    return found


def _tampered(
    claim: Claim, examination: Examination, true: Certificate, count: int, random: Random
) -> Iterator[tuple[str, Fate]]:
    """The fates of damaged and of forged copies of the true certificate."""
    for kind in certificates.KINDS:
        for _ in range(1 if kind == "verdict" else count):
            if damaged := certificates.damage(true, kind, random):
                yield kind, _judge_damage(damaged, kind)
    for kind, fake in forgeries.forged(claim, true, random):
        fate = Fate.CAUGHT
        if certificates.is_accepted(fake) and not difference(fake, claim, examination.derivation):
            fate = Fate.STILL_RIGHT if forgeries.is_intact(fake, true) else Fate.SURVIVED
        yield f"forged {kind}", fate


def _digits(examination: Examination) -> Iterator[Fate]:
    for number in examination.derivation.entries:
        if isinstance(number, Number) and number.printed:
            moved = replace(number, computed=number.computed + 2 * float(digits(number.printed)[1]))
            yield Fate.SURVIVED if moved.agrees else Fate.CAUGHT


def _changes(
    claim: Claim, examination: Examination, count: int, random: Random
) -> Iterator[tuple[str, str, Change]]:
    everything = [o for o in examination.derivation.obligations if o in examination.findings]
    for target in [o for o in everything if o.role != "lemma"] or everything[-1:]:
        for kind in formulas.KINDS:
            for statement in formulas.mutants(target.statement, kind, count, random):
                yield kind, str(statement.printed)[:200], _restate(target, statement)
    entries = examination.derivation.entries
    stated = [c for entry in entries if isinstance(entry, Assumption) for c in entry.conditions]
    used = [
        h
        for h in dict.fromkeys(stated or claim.standing)
        if any(h in o.hypotheses for o in everything)
    ]
    for hypothesis in random.sample(used, min(count, len(used))):
        yield "dropped hypothesis", str(hypothesis)[:200], _drop(hypothesis)
    parts = [part for o in everything for part in (*o.hypotheses, o.statement.formula)]
    pairs = [
        (old, new) for old in formulas.fields_in(*parts) for new in formulas.without_a_term(old)
    ]
    for old, new in random.sample(pairs, min(count, len(pairs))):
        yield "dropped term", str(new.equations)[:200], _remodel(old, new)


def _restate(target: Obligation, statement: Any) -> Change:
    return lambda o: replace(o, statement=statement) if o is target else o


def _drop(hypothesis: Basic) -> Change:
    def change(o: Obligation) -> Obligation:
        kept = tuple(h for h in o.hypotheses if h != hypothesis)
        return o if kept == o.hypotheses else replace(o, hypotheses=kept)

    return change


def _remodel(old: Field, new: Field) -> Change:
    def change(o: Obligation) -> Obligation:
        if old not in formulas.fields_in(*o.hypotheses, o.statement.formula):
            return o
        sides = {key: getattr(o.statement, key) for key in o.statement.__dataclass_fields__}
        return replace(
            o,
            statement=type(o.statement)(**formulas.swap(sides, old, new)),
            hypotheses=formulas.swap(o.hypotheses, old, new),
            using=formulas.swap(o.using, old, new),
        )

    return change


def _examine(
    original: Examination, change: Change
) -> tuple[Fate, tuple[Obligation, Obligation] | None]:
    """The mutant's fate, and the step that was true and is now false, before and after."""
    trial = copy(original)
    trial.findings, trial.certify = dict(original.findings), False
    changed: dict[Obligation, Obligation] = {}
    for old, before in original.findings.items():
        if (new := change(old)) is old:
            continue
        new = changed[old] = replace(new, lemmas=tuple(changed.get(o, o) for o in old.lemmas))
        trial.budget = Budget.of(SECONDS)
        after = trial.findings[new] = trial.find(new)
        try:
            check_finding(trial, new)
        except DisagreementError:
            return Fate.SURVIVED, None
        if not after.shows:
            return Fate.WITHDRAWN, None
        if after.shows != before.shows:
            became_false = (before.shows, after.shows) == ("holds", "fails")
            return Fate.CAUGHT, ((old, new) if became_false else None)
    return Fate.STILL_RIGHT, None


def _forge(
    certificate: Certificate, examination: Examination, old: Obligation, new: Obligation
) -> Certificate | None:
    """The proof of the true statement, offered for one that has a counterexample."""
    text, forged = examination.workspace.text, certificates.copy_of(certificate)
    for goal in forged["goals"]:
        if [*goal["hypotheses"], goal["statement"]] == [
            *map(text, (*old.hypotheses, old.statement.formula))
        ]:
            goal["hypotheses"] = [text(hypothesis) for hypothesis in new.hypotheses]
            goal["statement"] = text(new.statement.formula)
            return forged | {"fields": examination.workspace.fields}
    return None


def _judge_damage(damaged: Certificate, kind: str) -> Fate:
    """Its statements are the true ones, so it may be a proof yet, if a step was not needed."""
    if not certificates.is_accepted(damaged):
        return Fate.CAUGHT
    intact = kind != "verdict" and certificates.identities_hold(damaged)
    return Fate.STILL_RIGHT if intact else Fate.SURVIVED
