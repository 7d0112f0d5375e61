"""The eight verdicts, and the four kinds of erratum."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    PROVED = "proved"
    CONDITIONAL = "conditional"
    VACUOUS = "vacuous"
    REFUTED = "refuted"
    REPRODUCED = "reproduced"
    SAMPLED = "sampled"
    UNREADABLE = "unreadable"
    UNDECIDED = "undecided"

    @property
    def is_adverse(self) -> bool:
        """Whether something is wrong with the claim as it was stated."""
        return self in (Verdict.CONDITIONAL, Verdict.VACUOUS, Verdict.REFUTED)

    @property
    def is_open(self) -> bool:
        return self in (Verdict.SAMPLED, Verdict.UNDECIDED)


class Kind(StrEnum):
    SUBSTANCE = "error of substance"
    MISPRINT = "misprint"
    WORDING = "loose wording"
    COPY = "possibly our text copy"


@dataclass(frozen=True)
class Erratum:
    """A judgement on a claim that is not right as printed. It is prose, and is not checked."""

    kind: Kind
    note: str
    """What is wrong and what is right, in a sentence or two."""
    consequence: str
    """Whether a main result depends on it."""
    echoes: str = ""
    """The id of the claim whose finding this one only repeats. A finding is counted once."""
