"""The checker replays every proof that the search finds, but a short one only once."""

from collections.abc import Iterable, Mapping
from typing import Any

from checks import checker

SHORT = 40_000
"""Characters of JSON. A longer proof may be too much for the checker, and another is sought."""


def is_proof(data: Mapping[str, Any], denial: checker.Condition) -> bool:
    checker.Work.left = checker.MAX_WORK // 2
    try:
        branch = checker.Branch([checker.read_polynomial(p) for p in data["polynomials"]])
        branch.assume(denial, ())
        branch.refute(data["proof"])
    except checker.RejectedError:
        return False
    return True


class Replays:
    """Each proof is replayed at once, except between ``postpone`` and ``settle``."""

    def __init__(self) -> None:
        self._owed: list[tuple[Mapping[str, Any], checker.Condition]] | None = None

    def postpone(self) -> None:
        self._owed = []

    def admit(self, data: Mapping[str, Any], denial: checker.Condition, length: int) -> bool:
        if self._owed is None or length > SHORT:
            return is_proof(data, denial)
        self._owed.append((data, denial))
        return True

    def settle(self, replayed: Iterable[Mapping[str, Any]]) -> bool:
        """Whether the postponed proofs hold. Those of these goals have been replayed since."""
        done = {id(goal["proof"]) for goal in replayed if "proof" in goal}
        owed, self._owed = self._owed or [], None
        return all(id(data["proof"]) in done or is_proof(data, denial) for data, denial in owed)
