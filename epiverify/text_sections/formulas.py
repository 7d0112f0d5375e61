"""The formulas in the parameters alone."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.printing import to_text
from epimodels.analyze import Analysis
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import EndemicPolynomial
from epiverify.text_sections.rows import TITLES, Row, state_text, why_missing

LONG = 110
"""In a longer formula, repeated groups get names."""


def rows(analysis: Analysis) -> Iterator[Row]:
    names = _Names(analysis)
    yield from _formulas(analysis, names)
    yield "With", names.definitions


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
        if len(text) <= LONG:
            return text
        formula = formula.xreplace({group: self.known[group] for group in self.own})
        while len(text := to_text(formula)) > LONG:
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
        return text

    def _is_group(self, node: Basic) -> bool:
        is_root = node.is_Pow and node.exp is sp.S.Half
        return (
            bool(node.is_Add or is_root)
            and len(node.free_symbols) > 1
            and self.states.isdisjoint(node.free_symbols)
        )


def _formulas(analysis: Analysis, write: _Names) -> Iterator[Row]:
    given = [*analysis.model.conserved, *analysis.model.assume]
    yield "Given", [", ".join(map(to_text, given))] * bool(given)
    shown = None
    for name, title in TITLES.items():
        if name == "r0" and analysis.disease_free is not None:
            yield "New infections", [*_split(analysis)]
        if reason := why_missing(analysis, name):
            yield (
                # A model without such a polynomial may well have endemic states.
                "Endemic polynomial" if name == "endemic_polynomial" else title,
                [reason.split(":")[0] + ", for the same reason" if reason == shown else reason],
            )
            shown = reason
            continue
        entries = list(_result(analysis, name, write))
        if name in analysis.conditions:
            condition = analysis.conditions[name]
            backward = condition == analysis.backward_iff
            entries.append(
                f"where {'the bifurcation is backward' if backward else write(condition)}"
            )
        yield title, entries


def _split(analysis: Analysis) -> Iterator[str]:
    groups = {value: name for name, value in analysis.model.definitions.items() if value.is_Add}
    for x, rate in analysis.new_infections.items():
        if rate != 0:
            yield f"into {x}: {to_text(rate.xreplace(groups))}"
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
        if polynomial.absent:
            yield f"on the branch where {state_text(dict.fromkeys(polynomial.absent, '0'))}"
    elif name == "fold" and fold:
        yield f"{parameter} = {write(fold.value)}"
    else:
        yield write(getattr(analysis, name))


def named_coefficients(
    polynomial: EndemicPolynomial, model: Model
) -> list[tuple[Symbol, int, Expr]]:
    """A name that the model does not use, the power and the value of each, from the top down."""
    names = (*model.states, *model.parameters, *model.definitions)
    taken = {x.name.rstrip("0123456789_") for x in names}
    letter = next((letter for letter in "acbqpzAC" if letter not in taken), "coefficient")
    terms = list(enumerate(reversed(polynomial.coefficients)))
    return [(Symbol(f"{letter}{k}"), k, value) for k, value in reversed(terms)]
