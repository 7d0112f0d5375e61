"""The formulas in named quantities, in the order and the words of a paper's analysis section."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy as sp
from sympy import Basic, Symbol

from epimodels.analyze import Analysis
from epimodels.symbolic.compact import Compact, Name
from epimodels.symbolic.compact.results import Equilibria, Strain
from epiverify.presentation.forms import (
    Glossary,
    brief_unnamed,
    centre_names,
    double_root,
    in_order,
)
from epiverify.reports.document import Block, Display, Inline, Paragraph, Styled, joined
from epiverify.reports.formulas import boxes
from epiverify.reports.formulas.boxes import Row
from epiverify.reports.phrases import remarked
from epiverify.reports.sections.wording import (
    AT_THRESHOLD,
    R0,
    RC,
    head,
    other_states,
    proviso,
    said,
)
from epiverify.reports.sheet import Sheet


def headed(title: str, *text: Inline) -> Paragraph:
    return said(head(title), *text)


def named_symbols(analysis: Analysis) -> dict[str, Symbol]:
    model, compact = analysis.model, analysis.compact or Compact(())
    rates = compact.equilibria.frozen if compact.equilibria else ()
    symbols = (*model.states, *model.parameters, *model.definitions, *compact.by_symbol, *rates)
    return {x.name: x for x in symbols}


def bifurcation_at(analysis: Analysis, sheet: Sheet) -> list[Inline]:
    """With several strains, the direction is that of one of them."""
    strains = analysis.compact.strains if analysis.compact else ()
    number = next((strain.number for strain in strains if strain.driven), None)
    at = AT_THRESHOLD if number is None else sheet.inline(sp.Eq(number, 1, evaluate=False))
    return ["The bifurcation at ", at]


class NamedFormulas:
    """A method to a result. Each name is explained where it is first used."""

    def __init__(self, analysis: Analysis, sheet: Sheet) -> None:
        self.analysis, self.sheet = analysis, sheet
        self.compact, model = analysis.compact or Compact(()), analysis.model
        number = self.compact.reproduction and self.compact.reproduction.symbol
        self.glossary = Glossary(self.compact, [*model.definitions, *filter(None, [number])])
        self.symbols = named_symbols(analysis)

    def _where(self, *shown: Any, first: Iterable[Name] = ()) -> Iterator[Block]:
        """The new names, each with its definition and its meaning."""
        yield from self.sheet.notes()
        if names := [*first, *self.glossary.new(*shown)]:
            yield said("where")
            for name in names:
                yield from self._defined(name)
            yield from self.sheet.notes()

    def _defined(self, name: Name) -> Iterator[Block]:
        sheet = self.sheet
        row = [sheet.inline(name.symbol), boxes.EQUALS, *sheet.row(name.formula, whole=False)]
        yield self._remarked(row, name.meaning)

    def _remarked(self, row: Row, meaning: str) -> Display:
        return remarked(row, meaning, self.symbols, self.sheet)

    def _proviso(self, condition: Basic) -> Iterator[Block]:
        yield from (*proviso(condition, self.sheet), *self._where(condition))

    def _vector(self, vector: Mapping[Symbol, Basic], letter: str = "") -> Display:
        """A tuple, under a bold letter or else under the tuple of its compartments."""

        def listed(parts: Iterable[Basic]) -> Row:
            comma = [boxes.COMMA, boxes.gap(0.17)]
            rows = [self.sheet.row(part, whole=False) for part in parts]
            return boxes.bracketed(boxes.separated(rows, comma, 2))

        name = [self.sheet.name(rf"\mathbf{{{letter}}}")] if letter else listed(vector)
        return self.sheet.display([*name, boxes.EQUALS, *listed(vector.values())])

    def disease_free(self) -> Iterator[Block]:
        state = self.glossary.at_rest()
        reason = self.analysis.disease_free_reason
        filled = {x: value for x, value in state.items() if value != 0}
        yield headed("Disease-free state", f"We take this one, because {reason}:")
        yield self.sheet.show(filled or state)
        yield from self._where(state)
        if filled and len(filled) < len(state):
            yield Paragraph(["All other classes are empty."])
        yield from self._proviso(self.analysis.conditions.get("disease_free", sp.true))

    def matrices(self) -> Iterator[Block]:
        if found := self.compact.reproduction:
            order = joined([self.sheet.inline(x) for x in self.analysis.model.infected])
            yield said(
                *("With the classes in the order ", *order, ", the matrices of van den Driessche"),
                " and Watmough (2002) are",
            )
            exits = self._exit_rates(found.V)
            losses = found.V.xreplace({name.formula: name.symbol for name in exits})
            yield from (self.sheet.show(found.F, "F"), self.sheet.show(losses, "V"))
            yield from self._where(found.F, found.V, first=exits)

    def _exit_rates(self, losses: sp.ImmutableMatrix) -> list[Name]:
        """Names for the diagonal of a matrix that would be wider than the page."""
        rates = dict(zip(self.analysis.model.infected, losses.diagonal(), strict=True))
        if sum(self.sheet.inline(rate).width + 1 for rate in rates.values()) < self.sheet.width - 6:
            return []
        names: dict[Basic, Name] = {}
        for x, rate in ((x, rate) for x, rate in rates.items() if rate.is_Add):
            symbol = Symbol(f"k_{x}")
            known = self.compact.by_symbol.get(symbol)
            if symbol.name not in self.symbols or (known and known.formula == rate):
                names.setdefault(rate, Name(symbol, rate, f"rate of leaving {x}"))
        self.glossary.known.update(name.symbol for name in names.values())
        return list(names.values())

    def r0(self) -> Iterator[Block]:
        found = self.compact.reproduction
        assert found
        yield said("The spectral radius of ", self.sheet.name("FV^{-1}"), " is")
        yield self.sheet.show(found.r0, R0)
        yield from self._where(found.r0)
        if brief_unnamed(found) is not None:
            yield from (said("In the parameters alone,"), self.sheet.show(found.unnamed, R0))
            yield from self.sheet.notes()
        yield from self._proviso(found.condition)

    def routes(self) -> Iterator[Block]:
        found = self.compact.reproduction
        if found and found.routes:
            yield said("It is a sum over the routes of infection:")
            yield self.sheet.show(sp.Add(*found.routes, evaluate=False), R0)
            yield from self._where(found.routes)

    def strains(self) -> Iterator[Block]:
        for strain in self.compact.strains:
            yield from self._strain(strain)

    def _strain(self, strain: Strain) -> Iterator[Block]:
        inline = self.sheet.inline
        text: list[Inline] = ["The strain with the number ", inline(strain.number), " fills "]
        text += [*joined([inline(x) for x in strain.classes]), ". "]
        if strain.driven:
            text.append("The threshold, the bifurcation and the endemic states below are its own. ")
        yield Paragraph([Styled("Strain. ", "strong"), *text])
        yield from self._where(strain.number)
        if strain.boundary and not strain.driven:
            yield from self._equilibria(strain.boundary, said("Alone, it has an equilibrium for"))
        if strain.invasion is not None:
            yield said("Where it persists alone, the others can invade if")
            yield self.sheet.show(strain.invasion > 1)
            yield from self._where(strain.invasion)

    def critical_value(self) -> Iterator[Block]:
        found = self.compact.threshold
        assert found
        self.glossary.known.add(found.symbol)
        at = self.sheet.inline(sp.Eq(found.parameter, found.symbol, evaluate=False))
        yield headed(
            "Critical value", "The threshold ", AT_THRESHOLD, " is reached at ", at, ", with"
        )
        yield self.sheet.show(found.value, found.symbol)
        yield from self._where(found.value)
        yield from self._proviso(found.condition)

    def centre(self) -> Iterator[Block]:
        centre = self.compact.centre
        if centre is None:
            return
        order = joined([self.sheet.inline(x) for x in centre.right], ", ")
        yield headed(
            "Centre manifold",
            "At the critical value, the Jacobian at the disease-free state has a simple eigenvalue"
            " zero. In the order ",
            *order,
            ", its right and left null vectors are",
        )
        yield from (self._vector(centre.right, "w"), self._vector(centre.left, "v"))
        yield from self._where(centre.right, centre.left)
        yield said("The coefficients of Castillo-Chavez and Song (2004) are then")
        yield from map(self.sheet.show, (centre.a, centre.b), centre_names(self.analysis))
        yield from self._where(centre.a, centre.b)

    def backward_iff(self) -> Iterator[Block]:
        backward = self.compact.backward_iff
        start = bifurcation_at(self.analysis, self.sheet)
        if backward in (sp.true, sp.false):
            how = "always" if backward is sp.true else "never"
            yield Paragraph([head("Bifurcation"), *start, f" is {how} backward."])
            return
        yield headed("Bifurcation", *start, " is backward if and only if")
        yield self.sheet.show(backward)
        yield from self._where(backward)

    def causes(self) -> Iterator[Block]:
        if causes := self.analysis.forward_if:
            yield said("Each of these changes rules out a backward bifurcation:")
            yield from (self._remarked(self._conditions(c.condition), c.meaning) for c in causes)

    def _conditions(self, condition: Basic) -> Row:
        parts = in_order(condition)
        comma = [boxes.COMMA, boxes.gap(0.28)]
        return boxes.separated([self.sheet.row(part) for part in parts], comma, 2)

    def endemic_polynomial(self, title: str = "Endemic states") -> Iterator[Block]:
        endemic = self.compact.equilibria
        if endemic is None:
            return
        lead: list[Inline] = ["There is one for"]
        if endemic.absent:
            empty = joined([self.sheet.inline(x) for x in endemic.absent])
            lead = ["On the branch without ", *empty, ", there is one for"]
        yield from self._equilibria(endemic, headed(title, *lead))
        yield from other_states(endemic.occupied, self.sheet)
        if endemic.counts:
            are_all = endemic.admissible and not endemic.occupied
            what = "endemic states" if are_all else "positive roots"
            yield said(f"By the signs of the coefficients, the number of {what} is")
            for case in endemic.counts:
                row = [boxes.words(" or ".join(map(str, case.roots))), boxes.gap(1)]
                if case.condition is None:
                    row.append(boxes.words("otherwise."))
                else:
                    row += [boxes.words("if"), boxes.gap(0.28), *self._conditions(case.condition)]
                yield self.sheet.display(row)
            yield from self._where(endemic.counts)

    def _equilibria(self, endemic: Equilibria, lead: Paragraph) -> Iterator[Block]:
        variable = self.sheet.inline(endemic.variable)
        which = "" if endemic.admissible else " that leaves no class negative"
        yield said(*lead.text, " each positive root ", variable, f"{which} of")
        yield self.sheet.show(sp.Eq(endemic.polynomial, 0, evaluate=False))
        if endemic.variable not in self.analysis.model.definitions:
            self.glossary.known.add(endemic.variable)
            yield said("in which the unknown is")
            yield self.sheet.show(endemic.meaning, endemic.variable)
        yield from self._where(endemic.polynomial, endemic.meaning)
        filled = {x: f for x, f in endemic.coordinates.items() if x not in endemic.absent}
        yield from (said("A root gives the state"), self._vector(filled))
        yield from self._where(filled)
        yield from self._proviso(endemic.condition)

    def fold(self) -> Iterator[Block]:
        turning, parameter = self.compact.turning, self.analysis.parameter
        if turning is None:
            none, undecided = self.compact.nonexistent, self.compact.undecided
            why = (
                f"None: {none['turning']}."
                if "turning" in none
                else f"Undecided: {undecided['turning']}."
            )
            yield Paragraph([head("Turning point"), why])
        elif turning.fold is not None:
            self.glossary.known.add(turning.symbol)
            backward = turning.condition == self.compact.backward_iff
            lead = "Where the bifurcation is backward, two" if backward else "Two"
            at = self.sheet.inline(sp.Eq(parameter, turning.symbol, evaluate=False))
            yield headed("Turning point", f"{lead} endemic states merge at ", at, ", with")
            yield self.sheet.show(turning.fold, turning.symbol)
            yield from self._where(turning.fold)
            yield from self._proviso(sp.true if backward else turning.condition)
        elif turning.discriminant is not None:
            endemic = self.compact.equilibria
            assert endemic
            yield headed(
                "Turning points",
                "Two endemic states merge where ",
                self.sheet.inline(parameter),
                " solves",
            )
            yield self.sheet.show(sp.Eq(turning.discriminant, 0, evaluate=False))
            root = sp.Eq(endemic.variable, double_root(endemic), evaluate=False)
            yield Paragraph(["and the double root ", self.sheet.inline(root), " is positive."])
            yield from self._where(turning.discriminant)
        else:
            if turning.branch is None:
                yield headed("Turning points", "The branch turns where a root also solves")
            else:
                yield headed("Turning points", "Along the endemic branch,")
                yield from (self.sheet.show(turning.branch, parameter), said("and it turns where"))
            yield self.sheet.show(sp.Eq(turning.equation, 0, evaluate=False))
            yield from self._where(turning.branch, turning.equation)
        if turning and self.compact.equilibria and not self.compact.equilibria.admissible:
            yield Paragraph(["A double root that leaves a class negative is no turning point."])

    def rc(self) -> Iterator[Block]:
        if (rc := self.compact.formulas.get("rc")) is not None:
            yield headed(
                "Critical reproduction number", "At the turning point, ", R0, " has the value"
            )
            yield self.sheet.show(rc, RC)
            yield from self._where(rc)
