"""The turning points of the endemic branch: in closed form for a quadratic, else as equations."""

from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr, Symbol

from checks.algebra.polynomials import degree, factorise
from checks.algebra.ratio import Ratio, common_factor
from checks.algebra.signs import NEGATIVE, POSITIVE, ZERO
from checks.checker import ANY
from checks.errors import NotDerivedError
from checks.factoring import coefficients
from checks.formulas.logic import conjuncts
from checks.formulas.trees import names_in
from epimodels.symbolic.compact.branch import EndemicBranch, in_powers
from epimodels.symbolic.compact.notation import Notation, bounded, weight
from epimodels.symbolic.compact.results import Turning
from epimodels.symbolic.fold import no_turning_point

HEAVY = 60
"""A heavier discriminant is written with named coefficients."""


def turning(
    branch: EndemicBranch, parameter: Symbol, r0: Ratio | None, backward: Basic | None
) -> Turning:
    notation, variable = branch.notation, branch.notation.ring.meaning[branch.index]
    if len(branch.terms) == 2 or branch.is_monotone or _never_turns(branch):
        raise no_turning_point(branch.result.absent, branch.result.occupied)
    slopes = [notation.written(c * k) for k, c in enumerate(branch.named_terms) if k]
    implicit = Turning(in_powers(slopes, variable))
    if len(branch.terms) == 3:
        leading, middle, constant = branch.result.coefficients
        implicit = replace(implicit, discriminant=middle**2 - 4 * leading * constant)
    try:
        terms = [notation.exposed(term, parameter) for term in branch.terms]
    except NotDerivedError:
        return implicit
    index = notation.ring.index[parameter]
    # Where roots may leave a class negative, a double root need be no turning point.
    if len(terms) == 3 and (branch.is_admissible or backward is not sp.false):
        try:
            return _fold(branch, terms, index, r0, backward, implicit.equation)
        except NotDerivedError:
            pass
    if all(degree(term.num, index) <= 1 and degree(term.den, index) <= 0 for term in terms):
        return _along(notation, _named(notation, terms, index, variable), index, variable)
    return implicit


def _never_turns(branch: EndemicBranch) -> bool:
    """With positive coefficients but for the constant, a positive root is simple."""
    signs = [branch.notation.sign(term) for term in branch.named_terms[1:]]
    if POSITIVE in signs and not any(-1 in sign for sign in signs):
        return True
    # A reservoir's force is set by itself. If it is a factor of the constant, and so positive at
    # an endemic state, a quadratic has one root of each sign.
    fixed = (x for x in branch.closure.others.values() if x and branch.index not in x.variables)
    return (
        len(signs) == 2
        and signs[1] == POSITIVE
        and any(branch.notation.proved_sign(branch.terms[0] / x) == NEGATIVE for x in fixed)
    )


def _named(notation: Notation, terms: list[Ratio], index: int, variable: Symbol) -> list[Ratio]:
    """The coefficients, with a name for the factor of each power of the parameter."""
    ring, parameter = notation.ring, notation.ring.meaning[index]
    result = []
    for k, term in enumerate(terms):
        total = ring.zero
        for n, part in enumerate(coefficients(term.num, index)):
            value = ring.of(part) / ring.of(term.den)
            way = -1 if n and notation.samples.typical(value) < 0 else 1
            power = f"{'-' * (way < 0)}{parameter}" + f"^{n}" * (n > 1)
            where = (
                "the constant term"
                if k == 0
                else f"the coefficient of {variable}" + f"^{k}" * (k > 1)
            )
            meaning = f"factor of {power} in {where}" if n else f"{where}, at {parameter} = 0"
            stem = f"{'PQUW'[min(n, 3)]}{k}"
            if len(value.num) > 1:
                value = notation.name(value * way, stem, meaning, "polynomial") * way
            total += value * ring(parameter) ** n
        result.append(total)
    return result


def _along(notation: Notation, terms: list[Ratio], index: int, variable: Symbol) -> Turning:
    """The polynomial is P - parameter*Q, so the branch is P/Q, and turns where P'Q = PQ'."""
    ring, written = notation.ring, notation.written
    above = [term.substitute({index: ring.zero}) for term in terms]
    below = [-term.derivative(index) for term in terms]
    slope = [ring.zero] * (2 * len(terms))
    for i, p in enumerate(above):
        for j, q in enumerate(below):
            slope[i + j] += p * q * (i - j)

    def polynomial(parts: list[Ratio]) -> Expr:
        return in_powers(list(map(written, parts)), variable)

    return Turning(polynomial(slope[1:]), polynomial(above) / polynomial(below))


def _fold(
    branch: EndemicBranch,
    terms: list[Ratio],
    index: int,
    r0: Ratio | None,
    backward: Basic | None,
    equation: Expr,
) -> Turning:
    """The root at which the discriminant turns positive as the constant term falls.

    From a backward bifurcation, the two small roots persist until the discriminant vanishes, so
    that root is the first one met.
    """
    notation, ring = branch.notation, branch.notation.ring
    parameter, variable = ring.meaning[index], ring.meaning[branch.index]
    parts = _discriminant(notation, terms, index)
    constant = terms[0]
    if (
        len(parts) == 3
        and weight(parts[1] ** 2 - parts[0] * parts[2] * 4) + weight(parts[1]) > HEAVY
    ):
        terms = _named(notation, terms, index, variable)
        parts = _discriminant(notation, terms, index)
    stems, meaning = (f"{parameter}_fold",), f"{parameter} at the turning point"
    if len(parts) == 2:
        fold = notation.name(-parts[0] / parts[1], stems, meaning, "critical", always=True)
    else:
        half, way = parts[1] / 2, _rises_with(branch, constant, index)
        outside, root = notation.root(bounded(half * half - parts[0] * parts[2]))
        common = common_factor([outside * way, half] if half else [outside * way])
        above = notation.written(outside * way / common) * root - notation.written(half / common)
        formula = notation.written(common / parts[2]) * above
        fold = notation.name_formula(formula, stems, meaning, ANY, "critical")
    symbol = notation.symbol(fold)

    def there(formula: Basic) -> Basic:
        return _with_parameter(notation, formula, parameter, symbol)

    leading, middle = (notation.written(term) for term in branch.named_terms[:0:-1])
    if notation.sign(branch.named_terms[2]) != POSITIVE:
        condition = there(leading * middle) < 0
    elif backward is None or backward is sp.false or branch.start is None:
        condition = there(middle) < 0
    else:
        condition = backward
    if condition is not backward or not _ends_in_range(branch, terms, index):
        condition &= symbol > 0
    bounds = (c for c in conjuncts(notation.model.assume) if c.has(parameter))
    condition = sp.And(condition, *map(there, bounds))
    rc = None if r0 is None else there(notation.symbol(r0))
    return Turning(
        equation, None, symbol, notation.defined(fold), rc, condition & notation.condition
    )


def _ends_in_range(branch: EndemicBranch, terms: list[Ratio], index: int) -> bool:
    """Whether a backward branch is proved to turn before the parameter reaches 0 or infinity.

    It does if the middle coefficient, which starts negative, is positive at that end.
    """
    notation, ring, middle = branch.notation, branch.notation.ring, terms[1]
    try:
        way = _rises_with(branch, terms[0], index)
    except NotDerivedError:
        return False
    ends = [end for end, sign in ((0, 1), (-1, -1)) if sign in notation.sign(way)]
    above, below = (
        [ring.of(c) for c in coefficients(part, index) if not c.is_zero()]
        for part in (middle.num, middle.den)
    )
    return all(notation.proved_sign(above[end] / below[end]) == POSITIVE for end in ends)


def _rises_with(branch: EndemicBranch, constant: Ratio, index: int) -> Ratio:
    """Whether the infection gains, 1, or loses, -1, as the parameter rises."""
    notation = branch.notation
    sign, strength = notation.unsettled(constant)
    strength = -strength if sign == POSITIVE else strength
    if branch.start is not None:
        strength = notation.exposed(branch.start, notation.ring.meaning[index])
    ring, slope = notation.ring, strength.derivative(index)
    if (sign := notation.proved_sign(slope)) in (POSITIVE, NEGATIVE):
        return ring.one * min(sign)
    # A vaccine may help or harm. Which it does must not change along the branch.
    sign, rest = notation.unsettled(slope)
    parameter = ring.meaning[index]
    if not slope or parameter in notation.needs(rest):
        raise NotDerivedError("it is not known on which side of the threshold the infection grows")
    effect = notation.written(rest * min(sign))
    meaning = f"1 if raising {parameter} helps the infection, and -1 if it hinders it"
    formula = effect / sp.sqrt(effect**2)
    return notation.name_formula(formula, (f"s_{parameter}",), meaning, ANY - ZERO, "critical")


def _discriminant(notation: Notation, terms: list[Ratio], index: int) -> list[Ratio]:
    """Its coefficients in the parameter, without the factors that are positive."""
    ring = notation.ring
    whole = bounded(terms[1] ** 2 - terms[0] * terms[2] * 4)
    factors = [ring.of(f) for f, k in factorise(whole.num)[1] if degree(f, index) > 0 and k % 2]
    factors = [f for f in factors if len(notation.sign(f)) > 1]
    if len(factors) != 1 or degree(factors[0].num, index) > 2:
        raise NotDerivedError("the discriminant has a degree above two in the parameter")
    rest = notation.proved_sign(whole / factors[0]) - {0}
    if len(rest) != 1:
        raise NotDerivedError("the sign of a factor of the discriminant is not known")
    return [ring.of(c) * min(rest) for c in coefficients(factors[0].num, index)]


def _with_parameter(notation: Notation, formula: Basic, parameter: Symbol, value: Expr) -> Basic:
    inner = {
        x: _with_parameter(notation, notation.formula(entry), parameter, value)
        for x in names_in(formula)
        if (entry := notation.entry(x)) and parameter in entry.needs
    }
    return formula.xreplace({**inner, parameter: value})
