"""What a reader must know beside a verdict: how the claim was read, and what was found instead."""

from dataclasses import replace

from checks.deciding.results import Result
from checks.formulas.printing import to_text
from checks.page.entries import Assumption, Step

READ = "The claim is read where "
"""Begins each hypothesis that the manuscript did not state."""
FOUND = "At the counterexample, "
THEIRS = "as the manuscript defines it"
"""The meaning of each of the author's own names."""
LONGEST = 100
"""Longer conditions are left to the report."""


def with_remarks(result: Result) -> Result:
    """The result, with these sentences of its derivation added to its ``reason``."""
    remarks = [result.reason] if result.reason else []
    for entry in result.entries:
        if isinstance(entry, Assumption) and entry.text.startswith(READ):
            conditions = ", ".join(map(to_text, entry.conditions))
            shown = f" ({conditions})" if len(conditions) <= LONGEST else ""
            remarks.append(f"read where {entry.text.removeprefix(READ).rstrip('.')}{shown}")
        elif isinstance(entry, Step) and entry.text.startswith(FOUND) and result.counterexample:
            remarks.append(f"a{entry.text[1:].rstrip('.')}")
    return replace(result, reason="; ".join(dict.fromkeys(remarks)) or None)
