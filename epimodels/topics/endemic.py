"""The endemic equilibria, and the polynomial of which they are the roots."""

from itertools import islice
from typing import Any

import mpmath
import sympy as sp

from checks.errors import NotDerivedError
from epimodels import numeric
from epimodels.claims import counting, polynomial
from epimodels.numeric.points import Point, precise
from epimodels.structure.totals import is_frozen
from epimodels.symbolic.endemic import (
    FROZEN,
    EndemicPolynomial,
    NoPositiveStateError,
    endemic_polynomial,
)
from epimodels.symbolic.preparation import Setting
from epimodels.topics.comparing import (
    CrossCheck,
    lies_on,
    real_roots,
    require,
    shown,
    state_at,
    tried,
)
from epimodels.topics.measuring import floats
from epimodels.topics.numbers import Endemic
from epimodels.topics.topic import ClaimKind, Formula, Measure, Topic


def derive(setting: Setting) -> EndemicPolynomial:
    return endemic_polynomial(setting.model)


def measure(setting: Setting, point: Point | None = None) -> tuple[tuple[Endemic, ...], bool]:
    if setting.totals and is_frozen(setting.model, {}):
        raise NotDerivedError(FROZEN)  # The totals of the disease-free state would hide them.
    found = numeric.endemic_equilibria(setting.model, point, **setting.keywords)
    states = (
        Endemic(
            floats(e.state),
            e.stable,
            stability=e.stability,
            eigenvalues=tuple(map(complex, e.eigenvalues)),
        )
        for e in found
    )
    return tuple(states), found.complete


@precise
def compare(check: CrossCheck, polynomial: EndemicPolynomial) -> int:
    """Its real roots give equilibria, and at one point no equilibrium is missed."""
    x = polynomial.variable
    powers = set().union(*(value.atoms(sp.Pow) for value in polynomial.coordinates.values()))
    denominators = {p.base for p in powers if p.exp.is_negative and p.base.is_Add and p.has(x)}

    def roots(point: Point) -> list[Any]:
        return real_roots(numeric.evaluate(c, point) for c in polynomial.coefficients)

    def is_pole(root: Any, point: Point) -> bool:
        """At special values a coordinate may be 0/0 there, and then rounding decides it."""
        for denominator in denominators:
            at, near = (numeric.evaluate(denominator, {**point, x: root * k}) for k in (1, 1.001))
            if abs(at) <= 1e-20 * abs(near):
                return True
        return False

    def sound(point: Point) -> bool:
        found = [root for root in roots(point) if not is_pole(root, point)]
        for root in found:
            state = state_at(polynomial.coordinates, {**point, x: root})
            resting = check.is_equilibrium(state, point)
            require(resting, f"its root {shown(root)} gives no equilibrium", point)
        return bool(found)

    def complete(point: Point) -> bool:
        known = check.numbers.endemic if check.numbers else None
        for equilibrium in measure(check.setting, point)[0] if known is None else known:
            if lies_on(equilibrium.state, polynomial.absent):
                value = equilibrium.state[x]
                found = any(mpmath.almosteq(value, root, 1e-9, 0) for root in roots(point))
                require(found, f"it misses the equilibrium with {x} = {value:.6g}", point)
        return True

    count = check.count(sound)
    for point in [check.setting.model.values] if check.numbers else islice(check.points(), 1):
        tried(complete, point)
    return count


def compare_absence(check: CrossCheck) -> int:
    """That no endemic state has all classes positive, at points that are not special."""
    if not isinstance(check.results["endemic_polynomial"], NoPositiveStateError):
        return 0

    def agrees(point: Point) -> bool:
        for equilibrium in measure(check.setting, point)[0]:
            require(not lies_on(equilibrium.state, ()), "there is an endemic state", point)
        return True

    return sum(tried(agrees, point) for point in islice(check.points(), 2))


TOPIC = Topic(
    formulas=(
        Formula(
            "endemic_polynomial", derive, compare, compare_absence=compare_absence, is_long=True
        ),
    ),
    numbers=(Measure("numeric.endemic", measure),),
    claims=(
        ClaimKind(
            "endemic_count", "The number of endemic equilibria is {}", counting.endemic_count
        ),
        ClaimKind(
            "endemic_polynomial",
            "The endemic equilibria match the admissible positive roots {variable} of {}",
            polynomial.endemic_polynomial,
        ),
    ),
)
