"""An analysis as text for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.deciding.results import Result
from checks.formulas.printing import to_text
from checks.page.verdicts import Verdict
from epimodels.analyze import Analysis
from epimodels.structure.model import Model
from epimodels.symbolic.endemic import EndemicPolynomial
from epimodels.topics.numbers import Numbers
from epiverify.reports.characters import printable

LABEL = 21
LONG = 110
"""In a longer formula, repeated groups get names."""
EQUALS = "\0=\0"
"""No line is broken at this one. Each NUL becomes a space in the end."""
TITLES = {
    "disease_free": "Disease-free state",
    "r0": "R0",
    "critical_value": "Critical value",
    "backward_iff": "Bifurcation",
    "endemic_polynomial": "Endemic states",
    "fold": "Turning point",
    "rc": "Rc",
}

Row = tuple[str, list[str]]


def analysis_text(analysis: Analysis, width: int = 100, verdicts: Sequence[Result] = ()) -> str:
    """``verdicts`` are those on the formulas, if they have been put to the proof."""
    model, names = analysis.model, _Names(analysis)
    lines = textwrap.wrap(model.name + (f" ({model.source})" if model.source else ""), width)
    for note in analysis.notes:
        lines += textwrap.wrap(note, width, subsequent_indent="  ")
    rows = list(_formulas(analysis, names))
    rows += [("With", names.definitions)] * bool(names.definitions)
    lines += ["", *_table([*rows, *_cross_checks(analysis), _proofs(verdicts)], width)]
    if analysis.numeric:
        values = ", ".join(
            f"{p}{EQUALS}{float(model.values[p]):.6g}"
            for p in model.parameters
            if p in model.values
        )
        rows = [
            ("At the values", [values] if values else []),
            *_numbers(analysis, analysis.numeric),
        ]
        lines += ["", *_table(rows, width)]
    elif "numeric" in analysis.undecided:
        lines += [
            "",
            *_table([("Numbers", [f"undecided: {analysis.undecided['numeric']}"])], width),
        ]
    else:
        lacking = ", ".join(p.name for p in model.parameters if p not in model.values)
        hint = f"For numbers, give values to {lacking}, under [values] or with --set."
        lines += ["", *textwrap.wrap(hint, width)]
    # A model's name is the author's text, and must not steer the terminal.
    return "\n".join(map(printable, lines))


def _table(rows: Iterable[Row], width: int) -> Iterator[str]:
    for label, entries in rows:
        wrapped = [
            line
            for entry in entries
            for line in textwrap.wrap(
                entry,
                max(width - LABEL, 30),
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        ]
        for place, line in enumerate(wrapped):
            yield (label if place == 0 else "").ljust(LABEL) + line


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
        if reason := _reason(analysis, name):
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


def _reason(analysis: Analysis, name: str) -> str:
    if name in analysis.undecided:
        return f"undecided: {analysis.undecided[name]}"
    return f"none: {analysis.nonexistent[name]}" if name in analysis.nonexistent else ""


def _split(analysis: Analysis) -> Iterator[str]:
    groups = {value: name for name, value in analysis.model.definitions.items() if value.is_Add}
    for x, rate in analysis.new_infections.items():
        if rate != 0:
            yield f"into {x}: {to_text(rate.xreplace(groups))}"
    yield "all other terms are transitions"


def _result(analysis: Analysis, name: str, write: _Names) -> Iterator[str]:
    polynomial, fold, parameter = analysis.endemic_polynomial, analysis.fold, analysis.parameter
    if name == "disease_free" and analysis.disease_free:
        yield _state({x: write(value) for x, value in analysis.disease_free.items()})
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
            yield f"on the branch where {_state(dict.fromkeys(polynomial.absent, '0'))}"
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


def _cross_checks(analysis: Analysis) -> Iterator[Row]:
    counts = analysis.cross_checked
    if agreed := [n for n in counts.values() if n]:
        span = str(min(agreed)) + f" to {max(agreed)}" * (max(agreed) > min(agreed))
        which = "each formula" if len(agreed) == len(counts) else "each other formula"
        summary = [f"{which} agrees with a numeric route, at {span} point{'s' * (max(agreed) > 1)}"]
    else:
        summary = []
    if unchecked := [TITLES[name] for name, n in counts.items() if not n]:
        summary.insert(0, f"no point could be compared for: {', '.join(unchecked)}")
    yield "Cross-check", summary


def _proofs(verdicts: Sequence[Result]) -> Row:
    certified = [v for v in verdicts if v.verdict is Verdict.PROVED and v.certificate]
    lines = [f"certified: {', '.join(TITLES[v.id] for v in certified)}"] * bool(certified)
    for verdict in verdicts:
        if verdict not in certified:
            word = "on z3's word" if verdict.verdict is Verdict.PROVED else verdict.verdict
            lines.append(
                f"{TITLES[verdict.id]}: {word}" + f"; {verdict.reason}" * bool(verdict.reason)
            )
        elif verdict.reason:
            lines.append(f"{TITLES[verdict.id]}: {verdict.reason}")
    return "Proofs", lines


def _state(state: Mapping[Symbol, object]) -> str:
    texts = {x: f"{v:.6g}" if isinstance(v, float) else v for x, v in state.items()}
    return ", ".join(f"{x}{EQUALS}{text}" for x, text in texts.items())


def _direction(numbers: Numbers) -> Iterator[str]:
    if numbers.direction:
        yield numbers.direction
    if numbers.direction == "forward" and any(t.r0 and t.r0 < 1 for t in numbers.folds or ()):
        yield "but there are endemic states with R0 < 1 all the same: see the turning points"


def _numbers(analysis: Analysis, numbers: Numbers) -> Iterator[Row]:
    p = analysis.parameter
    searched = ["found by a numeric search, which may have missed others"]

    def row(title: str, name: str, entries: list[str]) -> Row:
        why = analysis.undecided.get(f"numeric.{name}")
        return title, [f"undecided: {why}"] if why else entries or ["none"]

    def number(value: float | None, prefix: str = "") -> list[str]:
        return [] if value is None else [f"{prefix}{value:.6g}"]

    rest = numbers.disease_free
    yield row("Disease-free state", "disease_free", [_state(rest)] if rest else [])
    if "numeric.disease_free" not in analysis.nonexistent:
        yield row("R0", "r0", number(numbers.r0))
        yield row("Growth rate", "growth_rate", number(numbers.growth_rate))
        yield row("Critical value", "critical_value", number(numbers.critical_value, f"{p} = "))
        yield row("Bifurcation", "direction", [*_direction(numbers)])
    turns = [
        ", ".join(number(turn.value, f"{p} = ") + number(turn.r0 or None, "where R0 = "))
        for turn in numbers.folds or ()
    ]
    yield row(
        "Turning points", "folds", (turns or ["none"]) + searched * (not numbers.folds_complete)
    )
    states = [
        f"{'stable:  ' if e.stable else 'unstable:'} {_state(e.state)}"
        for e in numbers.endemic or ()
    ]
    yield row(
        "Endemic states",
        "endemic",
        (states or ["none"]) + searched * (not numbers.endemic_complete),
    )
    if effort := numbers.effort:
        side, verb = ("above", "rise") if effort.control else ("below", "fall")
        change = abs(effort.target / float(analysis.model.values[p]) - 1)
        need = f"so {p} must {verb} by {change:.1%}" if effort.factor > 1 else "as it is now"
        limit = f"no endemic state is left with {p} {side} {effort.target:.6g}"
        yield "Eradication effort", [f"{effort.factor:.6g}: {limit}, {need}"]
    elif "numeric.effort" in analysis.undecided:
        yield row("Eradication effort", "effort", [])
