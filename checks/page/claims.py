"""Claims as data, with permanent ids, and the papers that collect them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Symbol

from checks.page.derivation import Derivation
from checks.page.statements import Statement
from checks.page.theorem import Conclusion, Theorem
from checks.page.verdicts import Erratum, Verdict

Derive = Callable[[Derivation], Statement | Theorem | Conclusion | None]


@dataclass(frozen=True, eq=False)
class Claim:
    id: str
    title: str
    """The statement in plain words, as one line of text."""
    derive: Derive
    """Writes the derivation. A statement that it returns is the claim's last part."""
    where: str = ""
    standing: tuple[Basic, ...] = ()
    typical: Mapping[Symbol, Any] = field(default_factory=dict)
    expect: Verdict = Verdict.PROVED
    """The verdict on record. It is compared with the one that is reached, and never used."""
    erratum: Erratum | None = None
    rests_on: tuple[str, ...] = ()
    """Ids of claims whose results, or proved corrections, the argument quotes in prose."""
    ours: bool = False
    """Whether it is our own addition, which the paper does not state."""

    def derivation(self) -> Derivation:
        derivation = Derivation(self.standing, self.typical)
        if (statement := self.derive(derivation)) is not None:
            derivation.claim("", statement)
        derivation.finish()
        return derivation


@dataclass(frozen=True, eq=False)
class Paper:
    id: str
    citation: str
    """Authors and year."""
    title: str
    standing: tuple[Basic, ...] = ()
    """Hypotheses of every claim."""
    typical: Mapping[Symbol, Any] = field(default_factory=dict)
    """Parameter values at which sampling starts, where a claim's hypotheses allow it."""
    reading: str = ""
    """How the paper is read where it leaves a choice."""
    notation: Mapping[Symbol, Any] = field(default_factory=dict)
    """Named groups, which reports put in place of the expressions that they stand for."""
    latex_names: Mapping[Symbol, str] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    labels: dict[str, Any] = field(default_factory=dict)
    """The paper's numbered formulas, such as ``{"(11)": condition}``. Reports tag them."""

    def label(self, label: str, formula: Any) -> Any:
        """Add to ``labels`` where a formula is defined, and hand the formula back."""
        self.labels[label] = formula
        return formula

    def claim(
        self,
        name: str,
        title: str,
        *,
        where: str,
        expect: Verdict = Verdict.PROVED,
        erratum: Erratum | None = None,
        rests_on: Iterable[str] = (),
        standing: Iterable[Basic] | None = None,
        ours: bool = False,
    ) -> Callable[[Derive], Derive]:
        """Register a derivation. ``standing`` replaces the paper's standing hypotheses."""
        if erratum and erratum.echoes and "/" not in erratum.echoes:
            erratum = replace(erratum, echoes=f"{self.id}/{erratum.echoes}")

        def register(derive: Derive) -> Derive:
            claim = Claim(
                id=f"{self.id}/{name}",
                title=title,
                derive=derive,
                where=where,
                standing=self.standing if standing is None else tuple(standing),
                typical=self.typical,
                expect=expect,
                erratum=erratum,
                rests_on=tuple(i if "/" in i else f"{self.id}/{i}" for i in rests_on),
                ours=ours,
            )
            if any(other.id == claim.id for other in self.claims):
                raise ValueError(f"{claim.id} is defined twice")
            self.claims.append(claim)
            return derive

        return register
