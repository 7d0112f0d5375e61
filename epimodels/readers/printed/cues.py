"""The words by which prose shows a definition, a special case, or a step of its analysis."""

import re

_SUPPOSING = re.compile(
    r"\b(?:if|when|whenever|(?:the|this|that|in|\w+ing|special) case|setting|putting|taking|"
    r"choos\w+|absence|without|equilibri(?:um|a)|steady|eigenvalues?|roots?|solving|limit|"
    r"substitut\w+|unless|corresponds?|means|particular|gives?|yields?|obtain|we get|impl(?:y|ies)|"
    r"equivalent|threshold|critical value|others|other authors|alternatively)\b"
    r"|(?:\bet.al\.?|\\cite\w*\{[^{}]*\})[\s~]+(?:use|set|took|take|assume|consider|chose)"
    r"|\b(?:for|at)\s*$|^\W*as\W*$",
    re.IGNORECASE,
)
DEFINING = re.compile(
    r"\b(?:where|with|here|defin\w+|denot\w+|given by|let|write|assum\w+|force of infection)\b"
    r"|^\W*(?:and\W*)?$",
    re.IGNORECASE,
)
ABBREVIATING = re.compile(r"\b(?:convenience|brevity|notation|abbreviat\w+)\b")
ANALYSING = re.compile(
    r"\b(?:quadratic|cubic|polynomial|characteristic|Jacobian|eigen\w+|bifurcation|could|might"
    r"|L[yi]apunov)\b"
)


def is_supposed(lead: str) -> bool:
    """Whether these words make a formula a special case or a result. "Where" starts afresh."""
    clause = re.split(r"\b[Ww]here\b", lead)[-1]
    return bool(_SUPPOSING.search(clause)) and not ABBREVIATING.search(clause)
