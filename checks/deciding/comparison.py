"""Whether a certificate is about a given claim. That it proves what it states is the checker's."""

import re
from typing import Any

from checks.deciding.certificate import assertion
from checks.page.claims import Claim
from checks.page.derivation import Derivation

_CHOICES = {"state": "disease-free state", "new": "split into new infections"}
"""Witnesses that bear on what a claim means."""
_WORDS = {"given": "assumptions", "value": "formula", "statement": "formula"}


def difference(certificate: dict[str, Any], claim: Claim, derivation: Derivation) -> str | None:
    """The first way in which a certificate of format 2 is not of this claim and derivation."""
    mended = [derivation.mended(o) for o in derivation.obligations if o.role == "claim"]
    corrections = [o for o in derivation.obligations if o.role == "correction"]
    own = assertion(derivation, [*corrections, *mended])
    for name, rates in certificate["fields"].items():
        known = derivation.texts.fields.get(name, {})
        for x in (x for x in {**rates, **known} if rates.get(x) != known.get(x)):
            return f"the equation of {x} is another"
    stated, expected = _parts(certificate), _parts(own)
    asserted = ([p for p in parts if p["role"] != "correction"] for parts in (stated, expected))
    theirs, ours = asserted
    for one, other in zip(theirs, ours, strict=False):
        for key in (key for key in {**one, **other} if one.get(key) != other.get(key)):
            return f"it differs from the claim in its {_WORDS.get(key, key)}"
    if len(theirs) != len(ours):
        return f"it has {len(theirs)} parts, and the claim {len(ours)}"
    if any(part not in expected for part in stated):
        return "its correction is another"
    if certificate["verdict"] == "conditional" and not derivation.missing_hypothesis:
        return "it is called conditional, but the claim is refuted"
    header = {"id": claim.id, "title": claim.title, "rests_on": list(claim.rests_on)}
    for key in (key for key in header if certificate.get(key) != header[key]):
        return f"it differs from the claim in its {key}"
    if certificate["claim"]["argument"] != own["claim"]["argument"]:
        return "its steps in prose are others"
    return None


def _parts(stated: dict[str, Any]) -> list[dict[str, Any]]:
    parts = []
    for part, witnesses in zip(stated["claim"]["parts"], stated["witnesses"], strict=True):
        chosen = {word: witnesses[key] for key, word in _CHOICES.items() if key in witnesses}
        if "variable" in part:  # The coordinates say which roots are admissible.
            chosen["coordinates"] = witnesses.get("families")
        names = witnesses.get("names", {})
        if names.keys() & set(re.findall(r"\w+", str([part, chosen]))):
            chosen["named quantities"] = names
        parts.append(part | chosen)
    return parts
