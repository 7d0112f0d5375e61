"""The page on which a claim is derived. It records; ``checks.deciding`` then judges the record."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks import checker
from checks.formulas.exact import exact
from checks.formulas.logic import equal, every, some
from checks.formulas.texts import Texts
from checks.page.entries import (
    Abbreviation,
    Assumption,
    Citation,
    CrossCheck,
    EndOfCase,
    Entry,
    Number,
    Obligation,
    Role,
    Route,
    Step,
)
from checks.page.statements import Equal, Holds, Statement
from checks.page.theorem import Conclusion, Hint, Need, Theorem, as_statement


class Derivation:
    def __init__(
        self, standing: Iterable[Basic] = (), typical: Mapping[Symbol, Any] | None = None
    ) -> None:
        self.entries: list[Entry] = []
        self.cross_checks: list[CrossCheck] = []
        self.hypotheses: tuple[Basic, ...] = _conditions(standing)
        self.typical = _point(typical)
        self.missing_hypothesis: Assumption | None = None
        self.lost: str | None = None
        self.texts = Texts()
        self.calculates = False
        """Set it on a page with many names, which the prover then keeps closed while it can."""
        self.conclusions: list[Conclusion] = []
        self._names: dict[Basic, None] = {}
        self._instance: tuple[Basic, ...] | None = None
        self._premises: tuple[Basic, ...] = ()

    def clear(self) -> None:
        """Begin the page again, with no hypothesis."""
        self.__init__(typical=self.typical)  # type: ignore[misc]

    def step(self, text: str, formula: Any = None, name: Any = None) -> Any:
        """Show a result, as ``name = formula`` if it has a name, and hand it back."""
        self.entries.append(Step(text, formula, name))
        return formula

    def assume(self, *conditions: Any, text: str = "") -> tuple[Basic, ...]:
        """Add hypotheses for all that follows, up to the end of the enclosing case."""
        return self._assume(Assumption(text, _conditions(conditions)))

    @contextmanager
    def case(self, text: str, *conditions: Any) -> Iterator[tuple[Basic, ...]]:
        """Hypotheses for one block. If cases stand for the whole claim, ``cover`` them."""
        outside = self.hypotheses
        yield self._assume(Assumption(text, _conditions(conditions), opens_case=True))
        self.hypotheses = outside
        self.entries.append(EndOfCase())

    def cover(self, *cases: Any, using: Iterable[Any] | None = None) -> Obligation:
        """Prove that one of these cases, each a condition or a list of them, always applies."""
        whole = some(every(_conditions([case])) for case in cases)
        return self.lemma("The cases cover all that is assumed.", whole, using)

    @contextmanager
    def instance(self, text: str, *conditions: Any) -> Iterator[tuple[Basic, ...]]:
        """A case that is no part of the claim: a theorem in it can refute, and cannot prove."""
        outside = self._instance
        with self.case(text, *conditions) as added:
            self._instance = (*(outside or ()), *added)
            yield added
        self._instance = outside

    def _assume(self, assumption: Assumption) -> tuple[Basic, ...]:
        self.entries.append(assumption)
        self.hypotheses = _conditions((*self.hypotheses, *assumption.conditions))
        return assumption.conditions

    def let(self, text: str, name: Symbol, value: Expr) -> Basic:
        """Give an expression a new name. Returns the defining equation, for ``using``."""
        value = exact(value)
        if any(name in part.free_symbols for part in (value, *self.hypotheses)):
            raise ValueError(f"{name} is already in use, so it cannot be defined")
        powers = value.atoms(sp.Pow)
        if value.has(sp.log) or any(not (p.exp.is_Integer and p.exp > 0) for p in powers):
            # Otherwise the equation would quietly exclude the points where it has no meaning.
            self.lemma("", Equal(value, value))
        definition = sp.Eq(name, value, evaluate=False)
        self.step(text, value, name)
        self.hypotheses += (definition,)
        return definition

    def name(self, text: str, name: Symbol, value: Expr, meaning: str = "") -> Basic:
        """As ``let``, for a name that is a witness of the theorems below, and no part of them."""
        value = exact(value)
        self.entries.append(Abbreviation(text, value, name, meaning))
        definition = equal(name, value)
        self._names[definition] = None
        self.hypotheses += (definition,)
        return definition

    def aid(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> Obligation:
        """A lemma that only helps the prover. It is examined if it is quoted, and may fail."""
        return self._oblige("lemma", text, statement, using, need="aid")

    def lemma(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> Obligation:
        """A step of our own. If it is not proved, the claim is undecided, never refuted.

        ``using`` lists earlier lemmas and claims that the proof may quote, and the hypotheses
        to try first. A lemma ``False`` says that its hypotheses cannot hold together.
        """
        return self._oblige("lemma", text, statement, using)

    def claim(
        self,
        text: str,
        statement: Any,
        using: Iterable[Any] | None = None,
        example: Mapping[Symbol, Any] | None = None,
    ) -> Obligation:
        """What the author asserts, or a part or consequence of it. If it fails, so do they.

        ``example`` suggests rational values for a counterexample, or for an ``Exists``.
        """
        return self._oblige("claim", text, statement, using, example)

    def correct(self, text: str, statement: Any, using: Iterable[Any] | None = None) -> Obligation:
        """What is true instead. It is reported only if the claim fails and this is proved."""
        return self._oblige("correction", text, statement, using)

    def needs(self, text: str, *conditions: Any) -> None:
        """The hypothesis that the author left out, which makes a failed claim conditional.

        Each failed part is proved again with it, unless ``correct`` gives the mended statement.
        """
        self.missing_hypothesis = Assumption(text, _conditions(conditions))

    def _oblige(
        self,
        role: Role,
        text: str,
        statement: Any,
        using: Any,
        example: Any = None,
        need: str = "",
        asserted: Any = None,
    ) -> Obligation:
        if isinstance(statement, Theorem):
            statement = self._apply(statement, "", using, role)
        if isinstance(statement, Conclusion):
            statement.role = role
            theorem = statement.theorem
            hint, value = theorem.hint("claim", using), theorem.claim.get("value")
            return [self._meet(n, role, hint, text, example, value) for n in statement.deciding][-1]
        hints = _flatten(using or ())
        lemmas = tuple(hint for hint in hints if isinstance(hint, Obligation))
        chosen = _conditions(hint for hint in hints if not isinstance(hint, Obligation))
        needed = {*chosen, *(h for lemma in lemmas for h in lemma.hypotheses)}
        if stray := needed - set(self.hypotheses):
            raise ValueError(f"`using` relies on what is not assumed here: {stray}")
        obligation = Obligation(
            role,
            text,
            statement if isinstance(statement, Statement) else Holds(statement),
            self.hypotheses,
            lemmas,
            None if using is None else chosen,
            _point(example),
            need,
            self._premises,
            asserted,
        )
        self.entries.append(obligation)
        return obligation

    def apply(self, theorem: Theorem, text: str = "", using: Hint = None) -> Conclusion:
        """Add each hypothesis of a theorem as a lemma, and return its conclusion.

        ``text`` puts that into words. ``using`` serves each hypothesis that it can apply to.
        """
        return self._apply(theorem, text, using, "lemma")

    def _apply(self, theorem: Theorem, text: str, using: Hint, role: Role) -> Conclusion:
        part, witnesses, needs, cites = self._examine(theorem)
        written = len(self.entries)
        for need in (need for need in needs if need.role == "lemma"):
            own: Role = "correction" if role == "correction" else "lemma"
            self._meet(need, own, theorem.hint(need.label, using))
        cited = tuple(dict.fromkeys(cites))
        is_repeated = role == "correction" and self.conclusions and written == len(self.entries)
        if cited and not is_repeated and (words := text or theorem.conclusion):
            self.entries.append(Citation(", ".join(cited), words, applied=True))
        deciding = tuple(need for need in needs if need.role != "lemma")
        self.conclusions.append(Conclusion(theorem, part, witnesses, cited, deciding))
        return self.conclusions[-1]

    def _examine(self, theorem: Theorem) -> tuple[Any, Any, list[Need], list[str]]:
        data, own = self.texts.data, {*self._names, *(self._instance or ())}
        given = [h for h in self.hypotheses if h not in own]
        names = {h.lhs: h.rhs for h in self.hypotheses if h in self._names}
        part = data({"kind": theorem.kind, "given": given, **theorem.claim})
        witnesses = data({"names": names or None, "where": self._instance, **theorem.witnesses})
        checker.Work.left = checker.MAX_WORK
        needs, cites, _ = checker.examine(part, witnesses, self.texts.fields)
        return part, witnesses, [Need(*need) for need in needs], cites

    def needed(self, theorem: Theorem, label: str) -> list[tuple[list[Basic], Basic]]:
        """Each need with this label: what it adds to the hypotheses in force, and its statement.

        Nothing is written.
        """
        read, needs = self.texts.read, self._examine(theorem)[2]
        return [
            ([h for h in map(read, need.given) if h not in self.hypotheses], read(need.statement))
            for need in needs
            if need.label == label
        ]

    def _meet(
        self,
        need: Need,
        role: Role,
        hint: Hint,
        text: str = "",
        example: Any = None,
        asserted: Any = None,
    ) -> Obligation:
        """Write one need of a theorem, unless it stands on the page already."""
        _, note, given, formula, kind, shows = need
        hypotheses = tuple(map(self.texts.read, given))
        read = self.texts.read(formula)
        statement = Holds(read) if kind == "case" else as_statement(read, shows)
        for o in self.obligations if kind == "lemma" else ():
            same = o.need == kind and o.role in (role, "lemma") and o.statement == statement
            if same and set(o.hypotheses) == set(hypotheses):
                return o
        page, known = self.hypotheses, set(hypotheses)
        self.hypotheses, self._premises = hypotheses, tuple(h for h in hypotheses if h not in page)
        try:
            using = hint(statement.formula) if callable(hint) else hint
            if using is not None:
                using = [h for h in _flatten(using) if _relies_on(h) <= known]
                using += [h for h in self._premises if not callable(hint)]
            return self._oblige(role, text or note, statement, using, example, kind, asserted)
        finally:
            self.hypotheses, self._premises = page, ()

    def finish(self) -> None:
        """A conclusion that was not claimed is a lemma. Fields are named in the page's order."""
        for conclusion in (c for c in self.conclusions if not c.role):
            self.lemma("", conclusion)
        for o in self.obligations:
            for formula in (*o.hypotheses, o.statement.formula):
                self.texts.text(formula)

    def mended(self, part: Obligation) -> Obligation:
        """A part of the claim, under the hypothesis that its author left out."""
        added = self.missing_hypothesis.conditions if self.missing_hypothesis else ()
        hypotheses = (*part.hypotheses, *added)
        return replace(part, role="correction", text="", hypotheses=hypotheses, example={}, need="")

    def argue(self, text: str, source: str = "") -> None:
        """A step in prose, which nothing checks. The verdict then has the basis ``argument``."""
        self.entries.append(Citation(source, text))

    def cite(self, theorem: str, text: str) -> None:
        """Argue by a theorem that is only named."""
        self.argue(text, theorem)

    def start_from(self, values: Mapping[Symbol, Any]) -> None:
        """Suggest rational values at which the hypotheses hold; sampling starts there."""
        self.typical = _point(values)

    def cross_check(self, text: str, quantity: Any, route: Route, tolerance: float = 1e-6) -> None:
        """Compare a derived expression, list or condition with a numeric route to the same.

        The route is called at a few points that meet the present hypotheses, and at any
        counterexample, with an mpmath number for each name. It returns None to pass a point by.
        """
        self.cross_checks.append(CrossCheck(text, quantity, route, self.hypotheses, tolerance))

    def reproduce(self, text: str, computed: Any, printed: str, truncated: bool = False) -> None:
        """A printed number, which the computed one must match to its last digit."""
        self.entries.append(Number(text, float(computed), printed, truncated))

    def observe(self, text: str, seen: Any) -> None:
        """A fact about a figure or a simulation, which the recomputed one must show too."""
        self.entries.append(Number(text, bool(seen)))

    def unreadable(self, missing: str) -> None:
        """Our copy of the text has lost the statement."""
        self.lost = missing

    @property
    def names(self) -> dict[Symbol, Basic]:
        """The definition of each name that ``name`` has given, in their order."""
        return {h.lhs: h for h in self._names}

    @property
    def obligations(self) -> list[Obligation]:
        return [entry for entry in self.entries if isinstance(entry, Obligation)]


def _relies_on(hint: Any) -> set[Basic]:
    return set(hint.hypotheses if isinstance(hint, Obligation) else _conditions([hint]))


def _flatten(items: Iterable[Any]) -> list[Any]:
    nested = (_flatten(item) if isinstance(item, list | tuple) else [item] for item in items)
    return [item for part in nested for item in part]


def _conditions(conditions: Iterable[Any]) -> tuple[Basic, ...]:
    return tuple(dict.fromkeys(c for c in map(exact, _flatten(conditions)) if c is not sp.true))


def _point(values: Mapping[Symbol, Any] | None) -> dict[Symbol, Expr]:
    return {name: exact(value) for name, value in (values or {}).items()}
