"""The proof of Theorem 1: the five diagrams in which a class empties or fills."""

from collections.abc import Sequence

import mpmath
from sympy import Add, And, Basic, Eq, Symbol, symbols

from checks.formulas.calculus import Field
from checks.page.derivation import Derivation
from checks.page.layout import routine, tabulate
from derivations.villavicencio import family
from derivations.villavicencio.enumeration import SIMPLEX, any_pair, take_pair, write_general_system
from derivations.villavicencio.family import (
    CLASSES,
    NONNEGATIVE,
    Flow,
    a,
    arrows,
    b,
    general_system,
    has_diagram,
    target,
)
from derivations.villavicencio.model import I, S
from derivations.villavicencio.paper import paper
from epimodels import numeric
from epimodels.numeric.routes import Point
from epimodels.theorems.regions import LinearDecay, Nagumo

k, m, z = symbols("k m z")


@paper.claim(
    "thm-1-no-inflow",
    "In Models 3, 5, 6 and 7 a class has no inflow, and tends to 0 unless it holds everyone",
    where="Proof of Theorem 1",
    standing=NONNEGATIVE,
)
def no_inflow(d: Derivation) -> None:
    field = write_general_system(d, target, "its target")
    rows = []
    with routine(d, "In each of these diagrams, one class loses to both others and never gains."):
        for number in (3, 5, 6, 7):
            diagram = family.figure_1()[number]
            (name,) = family.without_inflow(diagram)
            with d.case(f"Take Model {number}.", has_diagram(diagram)):
                only = d.claim(f"That class is ${name}$.", And(*only_loses([name])))
            rows.append((f"Model {number}", arrows(diagram), name, only))
    tabulate(d, "The classes are these.", ("Diagram", "Flows", "Class", "No inflow"), rows)
    for name in dict.fromkeys(row[2] for row in rows):
        with d.case(f"Let ${name}$ be that class.", only_loses([name])):
            empties(d, field, [name])


@paper.claim(
    "thm-1-model-2",
    "In Model 2, S and I tend to 0 if V > 0, and there is no backward bifurcation",
    where="Proof of Theorem 1",
    standing=NONNEGATIVE,
)
def model_2(d: Derivation) -> None:
    field = write_general_system(d, target, "its target")
    diagram = family.figure_1()[2]
    d.assume(has_diagram(diagram), text=f"Model 2 has the flows {arrows(diagram)}.")
    empties(d, field, [S, I])
    with take_pair(d, field, any_pair(field)):
        d.lemma("Model 2 has none, on that edge or off it.", False)


def outflows(group: Sequence[Symbol]) -> list[Flow]:
    return [(source, sink) for source in group for sink in CLASSES if sink not in group]


def only_loses(group: Sequence[Symbol]) -> list[Basic]:
    """Each class of the group flows into each other class, and nothing flows back."""
    back = [Eq(kind[sink, source], 0) for source, sink in outflows(group) for kind in (a, b)]
    return [*(a[flow] + b[flow] > 0 for flow in outflows(group)), *back]


def empties(d: Derivation, field: Field, group: Sequence[Symbol]) -> None:
    """The group's share stays below an exponential that decays."""
    share, rate = Add(*group), k * (1 - m)
    with d.case(
        f"Let $m < 1$ be the first value of ${share}$, and $k$ the smaller constant of its two"
        f" outflows. While ${share} \\le m$, it falls at a relative rate of at least $k(1 - m)$.",
        [m >= 0, m < 1, k > 0],
        [k <= a[flow] + b[flow] for flow in outflows(group)],
    ):
        both = Field.of(field.equations | {z: -rate * z})
        sides = [*CLASSES, z - share, m - z]
        d.step("Compare it with the solution of $z' = -k(1 - m)z$ that starts at $m$.")
        with routine(d, f"The solution stays on the simplex, with ${share} \\le z \\le m$."):
            d.claim("No solution leaves this region.", Nagumo(both, sides, SIMPLEX[-1:]))
            decay = d.apply(LinearDecay(both, z, rate))
        d.claim(f"So ${share}$ tends to 0 with $z$.", decay)

        def is_below(point: Point) -> bool:
            start, time = {x: point[x] for x in CLASSES}, 1 / point[k]
            end = numeric.integrate(general_system(target), point, start, time).end
            return bool(sum(end[x] for x in group) <= point[m] * mpmath.exp(point[m] - 1))

        with d.case("Take such a start.", SIMPLEX, Eq(share, m), m > 0):
            d.cross_check("The bound at the time 1/k, by integration", True, is_below)
