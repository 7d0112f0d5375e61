"""The proof of Theorem 1: the five diagrams in which a class empties or fills."""

from sympy import Symbol

from checks.formulas.calculus import Field
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Holds
from derivations.villavicencio import family
from derivations.villavicencio.enumeration import SIMPLEX, any_pair, take_pair, write_general_system
from derivations.villavicencio.family import (
    CLASSES,
    NONNEGATIVE,
    arrows,
    general_system,
    has_diagram,
    target,
)
from derivations.villavicencio.model import I, S, V
from derivations.villavicencio.paper import paper
from epimodels import numeric
from epimodels.numeric.routes import Point
from epimodels.theorems import regions


@paper.claim(
    "thm-1-no-inflow",
    "In Models 3, 5, 6 and 7 a class has no inflow, and tends to 0 unless it holds everyone",
    where="Proof of Theorem 1",
    standing=NONNEGATIVE,
)
def no_inflow(d: Derivation) -> None:
    field = write_general_system(d, target, "its target")
    keep_to_simplex(d, field)
    drained = {k: each for k, each in family.figure_1().items() if family.without_inflow(each)}
    d.claim("Four diagrams have a class without inflow.", Equal(len(drained), 4))
    for number, diagram in drained.items():
        (name,) = family.without_inflow(diagram)
        text = f"In Model {number}, {arrows(diagram)}, it is ${name}$."
        with d.case(text, has_diagram(diagram), SIMPLEX, name > 0, name < 1):
            d.claim("It falls.", Holds(field.ddt(name) < 0))
            check_limit(d, name, 0)
    d.cite(
        "LaSalle",
        "So that class tends to 0, unless it holds everyone at the start. That state is at rest"
        " if all the flows out of it are mass action.",
    )


@paper.claim(
    "thm-1-model-2",
    "In Model 2, S and I tend to 0 if V > 0, and there is no backward bifurcation",
    where="Proof of Theorem 1",
    standing=NONNEGATIVE,
)
def model_2(d: Derivation) -> None:
    field = write_general_system(d, target, "its target")
    keep_to_simplex(d, field)
    diagram = family.figure_1()[2]
    d.assume(has_diagram(diagram), text=f"Model 2 has the flows {arrows(diagram)}.")
    with d.case("Take a state at which $V$ is neither empty nor full.", SIMPLEX, V > 0, V < 1):
        d.claim("Then $S + I$ falls.", Holds(field.ddt(S + I) < 0))
        check_limit(d, V, 1)
    d.cite(
        "LaSalle",
        "So $S + I$ tends to 0 from every start with $V > 0$. The edge $V = 0$ is invariant if both"
        " flows into $V$ are mass action.",
    )
    with take_pair(d, field, any_pair(field)):
        d.lemma("Model 2 has none, on that edge or off it.", False)


def keep_to_simplex(d: Derivation, field: Field) -> None:
    d.lemma("The total is constant.", Equal(field.ddt(S + I + V), 0))
    regions.invariant(d, field, CLASSES)


def check_limit(d: Derivation, name: Symbol, limit: int) -> None:
    def is_close(point: Point) -> bool:
        start = {x: point[x] for x in CLASSES}
        end = numeric.integrate(general_system(target), point, start, 100).end
        return bool(abs(end[name] - limit) < abs(start[name] - limit) / 10)

    d.cross_check("The solution from such a state, by integration", True, is_close)
