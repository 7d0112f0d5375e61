"""What is known of a claim once it has been decided. Every output is made from this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import CRootOf, Expr, Symbol

from checks.formulas.printing import to_text
from checks.page.entries import Assumption, Entry, Number, Obligation
from checks.page.verdicts import Erratum, Verdict


@dataclass(frozen=True)
class Outcome:
    """What became of one obligation: "holds", "fails", "possible", "empty" or "" (open)."""

    shows: str
    evidence: str | None = None
    point: Mapping[Symbol, Expr] | None = None
    """The exact counterexample or example."""


@dataclass(frozen=True)
class Result:
    id: str
    statement: str
    verdict: Verdict
    where: str = ""
    evidence: str | None = None
    """``certificate`` if the checker has replayed it all, ``solver`` if z3's word is needed."""
    cites: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()
    samples: int = 0
    counterexample: Mapping[Symbol, Expr] | None = None
    correction: str | None = None
    correction_assumes: tuple[str, ...] = ()
    """Hypotheses and definitions of the correction, beyond those of the claim."""
    hypothesis: str | None = None
    """The hypothesis under which a conditional claim is proved."""
    reason: str | None = None
    routes_disagree: bool = False
    erratum: Erratum | None = None
    entries: tuple[Entry, ...] = field(default=(), repr=False)
    """The derivation, in order."""
    outcomes: Mapping[Obligation, Outcome] = field(default_factory=dict, repr=False)
    missing_hypothesis: Assumption | None = field(default=None, repr=False)
    cross_checks: tuple[str, ...] = field(default=(), repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    ours: bool = False
    """Whether the claim is our own addition to a paper."""
    basis: str | None = None
    """What the evidence covers: all (``algebra``), each hypothesis of the theorems under ``cites``
    (``theorem``), or some lemmas, beside a step in prose (``argument``)."""

    def undecided(self, reason: str, routes_disagree: bool = False) -> "Result":
        """The same derivation, with its verdict withdrawn."""
        withdrawn: dict[str, Any] = dict.fromkeys(
            ("evidence", "counterexample", "correction", "hypothesis", "erratum", "certificate")
        )
        return replace(
            self,
            verdict=Verdict.UNDECIDED,
            reason=reason,
            routes_disagree=routes_disagree,
            basis=None,
            **withdrawn,
        )

    def to_json(self) -> dict[str, Any]:
        point, erratum = self.counterexample, self.erratum
        return {
            "id": self.id,
            "statement": self.statement,
            "where": self.where,
            "ours": self.ours,
            "verdict": str(self.verdict),
            "evidence": self.evidence,
            "basis": self.basis,
            "cites": list(self.cites),
            "rests_on": list(self.rests_on),
            "samples": self.samples,
            "counterexample": None
            if point is None
            else {x.name: value_text(v) for x, v in point.items()},
            "correction": self.correction,
            "correction_assumes": list(self.correction_assumes),
            "hypothesis": self.hypothesis,
            "reason": self.reason,
            "routes_disagree": self.routes_disagree,
            "values": [
                {"what": entry.text, "printed": entry.printed, "computed": entry.computed}
                for entry in self.entries
                if isinstance(entry, Number)
            ],
            "erratum": erratum
            and {
                "kind": str(erratum.kind),
                "note": erratum.note,
                "consequence": erratum.consequence,
                "echoes": erratum.echoes or None,
            },
        }


def value_text(value: Expr) -> str:
    """An exact value. One without radicals is ``root(p, k)``: p's k-th real root from the left."""
    roots = {
        root: Symbol(f"root({to_text(root.poly.as_expr())}, {root.index + 1})")
        for root in value.atoms(CRootOf)
    }
    return to_text(value.xreplace(roots))
