"""Which form of a result to show, and which names."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.formulas.logic import conjuncts
from checks.formulas.printing import to_text
from epimodels.analyze import FEW_CLASSES, Analysis
from epimodels.structure.model import Model
from epimodels.symbolic.compact import Compact, Name
from epimodels.symbolic.compact.results import Equilibria, Reproduction, formulas_of
from epimodels.symbolic.endemic import EndemicPolynomial
from epimodels.symbolic.limits import Limit
from epimodels.topics.host_types import TypeFormula

PLAIN = 200
"""Up to this many characters, a small model's formula is best read in its parameters alone."""


def shows_compact(analysis: Analysis, name: str) -> bool:
    """Whether to show the result of this name in named quantities."""
    compact = analysis.compact
    if compact is None:
        return False
    if name in ("endemic_polynomial", "fold", "rc"):
        has, long = compact.equilibria is not None, analysis.endemic_polynomial
        plain = long and long.expression
        name = "endemic_polynomial"
    else:
        plain = analysis.r0 if name == "disease_free" else getattr(analysis, name)
        name = "r0" if name == "disease_free" else name
        has = name in compact.formulas
    if not has or len(analysis.model.states) > FEW_CLASSES:
        return has
    return name in analysis.undecided or (plain is not None and len(to_text(plain)) > PLAIN)


def why_skipped(analysis: Analysis, name: str) -> str:
    """Why there is neither form of a result, if its long form was not asked for."""
    if ("fold" if name == "rc" else name) not in analysis.skipped:
        return ""
    reasons = analysis.compact.undecided if analysis.compact else {}
    why = reasons.get("equilibria", "no short form was found")
    return f"not derived: {why}; --json and --out try elimination"


def split_as_written(analysis: Analysis) -> dict[Symbol, Expr]:
    """The new infections, with the model's own names in them."""
    model = analysis.model
    sums = {value: name for name, value in model.definitions.items() if value.is_Add}
    result = {}
    for x, rate in analysis.new_infections.items():
        terms, new = sp.Add.make_args(model.written.get(x, rate)), sp.Add.make_args(rate)
        own = [term for term in terms if term.xreplace(model.definitions) in new]
        result[x] = rate.xreplace(sums)
        if len(own) == len(new) and len(to_text(result[x])) > PLAIN / 5:
            result[x] = sp.Add(*own)
    return result


def polynomial_text(polynomial: Expr, variable: Symbol) -> str:
    """By falling powers of the variable, which stands last in each term."""
    terms = []
    for term in sp.Add.make_args(polynomial):
        factor, monomial = term.as_independent(variable, as_Add=False)
        power = sp.degree(monomial, variable)
        last = [monomial] if power else []
        first = to_text(factor) if not (last and factor.is_Add) else f"({to_text(factor)})"
        parts = [first] if factor != 1 or not last else []
        terms.append((-power, "*".join([*parts, *map(to_text, last)])))
    return " + ".join(text for _, text in sorted(terms)).replace("+ -", "- ")


def brief_unnamed(found: Reproduction) -> Expr | None:
    """R0 in the parameters alone, if it adds something and fits on a line."""
    plain = found.unnamed
    return plain if plain not in (None, found.r0) and len(to_text(plain)) <= PLAIN / 2 else None


def in_order(condition: Basic) -> list[Basic]:
    """The parts of a case: a reproduction number first, then the coefficients from the lowest."""
    return sorted(
        conjuncts([condition]), key=lambda c: (1 not in c.args, bool(c.lhs.args), str(c.lhs))
    )


def is_left_unsaid(analysis: Analysis, name: str) -> bool:
    """Without a polynomial there is no fold and no Rc, which needs no saying."""
    return name in ("fold", "rc") and {"fold", "endemic_polynomial"} <= set(analysis.skipped)


def centre_names(analysis: Analysis) -> tuple[Symbol, Symbol]:
    """The coefficients a and b, set apart if the model has an a or a b of its own."""
    model = analysis.model
    taken = {x.name for x in (*model.states, *model.parameters, *model.definitions)}
    return sp.symbols("a b" if taken.isdisjoint("ab") else "a_cm b_cm")


def double_root(quadratic: Equilibria) -> Expr:
    leading, middle, _ = quadratic.coefficients
    return -middle / (2 * leading)


class Glossary:
    """Hands out each name once, when a formula first needs it."""

    def __init__(self, compact: Compact, known: Iterable[Symbol] = ()) -> None:
        self.compact, self.known = compact, set(known)

    def new(self, *shown: Any) -> tuple[Name, ...]:
        names = self.compact.names_in(*formulas_of(shown), besides=self.known)
        self.known.update(name.symbol for name in names)
        return names

    def at_rest(self) -> dict[Symbol, Any]:
        """The disease-free state, with each coordinate under its name if it has one."""
        assert self.compact.reproduction
        names = {name.meaning: name.symbol for name in self.compact.names}
        state = self.compact.reproduction.disease_free
        shown = {names.get(f"{x} at the disease-free state", x): f for x, f in state.items()}
        self.known.update(shown)
        return shown


def shown_form(analysis: Analysis, each: TypeFormula) -> tuple[Expr, Basic]:
    """In names, if R0 is shown with them."""
    return (
        each.named
        if each.named and shows_compact(analysis, "r0")
        else (each.formula, each.condition)
    )


def shown_limits(analysis: Analysis) -> tuple[list[Limit], Basic]:
    """The limits of R0 and where they hold: in names, if R0 is shown with them."""
    limits = [
        replace(limit, value=limit.named[0], condition=limit.named[1])
        if limit.named and shows_compact(analysis, "r0")
        else limit
        for limit in analysis.r0_limits or ()
    ]
    return limits, sp.And(*(limit.condition for limit in limits))


def named_coefficients(
    polynomial: EndemicPolynomial, model: Model
) -> list[tuple[Symbol, int, Expr]]:
    """A name that the model does not use, the power and the value of each, from the top down."""
    names = (*model.states, *model.parameters, *model.definitions)
    taken = {x.name.rstrip("0123456789_") for x in names}
    letter = next((letter for letter in "acbqpzAC" if letter not in taken), "coefficient")
    terms = list(enumerate(reversed(polynomial.coefficients)))
    return [(Symbol(f"{letter}{k}"), k, value) for k, value in reversed(terms)]
