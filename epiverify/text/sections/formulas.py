"""The principal formulas, from the disease-free state to Rc."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epiverify.presentation.forms import (
    is_left_unsaid,
    named_coefficients,
    shows_compact,
    split_as_written,
    why_skipped,
)
from epiverify.presentation.wording import TITLES, why_missing
from epiverify.text.rows import LONGEST, Row, branch_text, formula_text, state_text
from epiverify.text.sections import compact

LONG = 110
"""In a longer formula, repeated groups get names."""


def rows(analysis: Analysis) -> Iterator[Row]:
    """The results in a paper's order, each in the form that reads best."""
    given = [*analysis.model.conserved, *analysis.model.assume]
    if given:
        yield "Given", [", ".join(map(to_text, given))]
    plain, named = _Plain(analysis), compact.Rows(analysis)

    def result(name: str) -> Iterator[Row]:
        return getattr(named, name)() if shows_compact(analysis, name) else plain.rows(name)

    yield from result("disease_free")
    if analysis.disease_free is not None:
        yield "New infections", [*_split(analysis)]
    yield from (*named.matrices(), *result("r0"), *named.routes(), *named.strains())
    yield from (*result("critical_value"), *named.centre())
    yield from (*result("backward_iff"), *named.causes())
    for name in ("endemic_polynomial", "fold", "rc"):
        yield from result(name)
    yield "With", plain.write.definitions
    if not shows_compact(analysis, "endemic_polynomial"):
        yield from named.endemic_polynomial("In the force")


class _Names:
    """Writes formulas, and names the groups that recur in the long ones."""

    def __init__(self, analysis: Analysis) -> None:
        model = analysis.model
        taken = {s.name for s in (*model.states, *model.parameters, *model.definitions)}
        self.fresh = (Symbol(name) for k in count(1) if (name := f"k{k}") not in taken)
        self.states = set(model.states)
        self.known = {value: name for name, value in model.definitions.items() if value.args}
        self.own: set[Expr] = set()
        self.definitions: list[str] = []

    def __call__(self, formula: Basic) -> str:
        text = to_text(formula)
        if not LONG < len(text) <= 5 * LONGEST:
            return formula_text(formula)
        formula = formula.xreplace({group: self.known[group] for group in self.own})
        while len(to_text(formula)) > LONG:
            groups = Counter(
                node for node in sp.preorder_traversal(formula) if self._is_group(node)
            )
            repeated = [group for group, times in groups.items() if times > 1]
            inner = [g for g in repeated if not any(h != g and g.has(h) for h in repeated[:40])]
            if not inner:
                break
            for group in inner:
                if group not in self.own:
                    self.own.add(group)
                    name = self.known.get(group) or self.known.setdefault(group, next(self.fresh))
                    self.definitions.append(f"{name} = {to_text(group)}")
            formula = formula.xreplace({group: self.known[group] for group in inner})
        return formula_text(formula)

    def _is_group(self, node: Basic) -> bool:
        is_root = node.is_Pow and node.exp is sp.S.Half
        return (
            bool(node.is_Add or is_root)
            and len(node.free_symbols) > 1
            and self.states.isdisjoint(node.free_symbols)
        )


class _Plain:
    """The formulas in the parameters alone."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.write, self._last_reason = analysis, _Names(analysis), ""

    def rows(self, name: str) -> Iterator[Row]:
        analysis, title = self.analysis, TITLES[name]
        if is_left_unsaid(analysis, name):
            return
        if reason := why_missing(analysis, name) or why_skipped(analysis, name):
            same, self._last_reason = reason == self._last_reason, reason
            yield (
                # A model without such a polynomial may well have endemic states.
                "Endemic polynomial" if name == "endemic_polynomial" else title,
                [reason.split(":")[0] + ", for the same reason" if same else reason],
            )
            return
        entries = list(_result(analysis, name, self.write))
        if name in analysis.conditions:
            condition = analysis.conditions[name]
            backward = condition == analysis.backward_iff
            entries.append(
                f"where {'the bifurcation is backward' if backward else self.write(condition)}"
            )
        yield title, entries


def _split(analysis: Analysis) -> Iterator[str]:
    for x, rate in split_as_written(analysis).items():
        if rate != 0:
            yield f"into {x}: {formula_text(rate)}"
    yield "all other terms are transitions"


def _result(analysis: Analysis, name: str, write: _Names) -> Iterator[str]:
    polynomial, fold, parameter = analysis.endemic_polynomial, analysis.fold, analysis.parameter
    if name == "disease_free" and analysis.disease_free:
        yield state_text({x: write(value) for x, value in analysis.disease_free.items()})
        yield f"because {analysis.disease_free_reason}"
    elif name == "critical_value":
        yield f"{parameter} = {write(analysis.critical_value)}"
    elif name == "backward_iff":
        plain = {sp.true: "always backward at R0 = 1", sp.false: "never backward at R0 = 1"}
        yield (
            plain.get(analysis.backward_iff)
            or f"backward if and only if {write(analysis.backward_iff)}"
        )
    elif name == "endemic_polynomial" and polynomial:
        x, named = polynomial.variable, named_coefficients(polynomial, analysis.model)
        total = " + ".join(f"{c}*{to_text(x**k)}" if k else c.name for c, k, _ in named)
        yield f"the positive roots of {total} that leave no class negative"
        yield from (f"{c} = {write(value)}" for c, _, value in named)
        yield from branch_text(polynomial.absent, polynomial.occupied)
    elif name == "fold" and fold:
        yield f"{parameter} = {write(fold.value)}"
    else:
        yield write(getattr(analysis, name))
