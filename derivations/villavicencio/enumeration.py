"""How each three-class model is decided.

At a backward bifurcation, a branch of equilibria leaves an equilibrium E that lacks some class,
on the side where the missing classes cannot invade E. Close to E, the branch has every class of E
and one more. So a model is ruled out by showing that it has no such pair of equilibria at all.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations

import sympy as sp
from sympy import And, Basic, Eq, Or, Symbol

from checks.formulas.calculus import Field, at, partial
from checks.page.derivation import Derivation
from checks.page.layout import routine, tabulate
from checks.page.statements import Equal, Exists
from derivations.villavicencio import family
from derivations.villavicencio.family import (
    BBB_DIAGRAM,
    CLASSES,
    Diagram,
    Reading,
    Setting,
    arrows,
    b,
    constants,
    general_system,
    has_diagram,
    has_setting,
    meets_g2,
    unmixed,
)
from derivations.villavicencio.model import I, S, V
from epimodels.numeric.routes import Routes
from epimodels.symbolic.centre_manifold import centre_manifold
from epimodels.symbolic.disease_free import reduced_model
from epimodels.theorems.castillo_chavez_song import quadratic_coefficient

E = dict(zip(CLASSES, sp.symbols("S_0 I_0 V_0"), strict=True))
SIMPLEX = (S >= 0, I >= 0, V >= 0, Eq(S + I + V, 1))

CRITICAL_RATES = (10, 2, 1, 2)
"""β, c, φ and σβ, with R = 1."""


def write_general_system(d: Derivation, partner: Reading, words: str) -> Field:
    d.step(
        f"With $N = 1$, let the flow from $X$ to $Y$ be $a_{{XY}} X$ plus $b_{{XY}} X$ times"
        f" {words}. Each model of the family is a case of this system. The BBB model has"
        r" $b_{SI} = \beta$, $a_{IS} = c$, $a_{SV} = \phi$ and $b_{VI} = \sigma\beta$."
    )
    return general_system(partner).vector_field


def is_sink(field: Field) -> Basic:
    """E is linearly stable, among the states with the total 1."""
    rates = sp.Matrix([at(field.ddt(x), {S: 1 - I - V}) for x in (I, V)])
    block = sp.Matrix([[at(partial(rate, y), E) for y in (I, V)] for rate in rates])
    return And(block.trace() < 0, block.det(method="berkowitz") > 0)


def any_pair(field: Field) -> Basic:
    """E and the state are such a pair, whichever classes E lacks."""
    proper = [absent for size in (1, 2) for absent in combinations(CLASSES, size)]
    return Or(*(And(resists(field, absent), outgrows(absent)) for absent in proper))


def resists(field: Field, absent: Sequence[Symbol]) -> Basic:
    """E lacks exactly these one or two classes, and they cannot invade it."""
    block = sp.Matrix([[at(partial(field.ddt(x), y), E) for y in absent] for x in absent])
    stable = [block.trace() < 0, *([block.det(method="berkowitz") > 0] if absent[1:] else [])]
    return And(*(Eq(E[x], 0) if x in absent else E[x] > 0 for x in CLASSES), *stable)


def outgrows(absent: Sequence[Symbol]) -> Basic:
    """The state has each class but these, and one of these too."""
    return And(*(x > 0 for x in CLASSES if x not in absent), sp.Add(*absent) > 0)


@contextmanager
def take_pair(d: Derivation, field: Field, pair: Basic) -> Iterator[None]:
    with d.case(
        "A backward bifurcation needs a pair of equilibria. Take one, $(S_0, I_0, V_0)$.",
        Eq(sum(E.values()), 1),
        field.at_rest(E),
    ):
        d.assume(SIMPLEX, field.at_rest(), text="Take another, $(S, I, V)$.")
        d.assume(
            pair,
            text="Let the first lack some classes, for which its Jacobian has a stable block. Let"
            " the second have the classes of the first, and more.",
        )
        yield


def shared_terms(backward: Sequence[Setting]) -> list[Symbol]:
    """The constants that the first diagram has in each of these settings."""
    first, *others = (family.present(BBB_DIAGRAM, setting) for setting in backward)
    return [constant for constant in first if all(constant in other for other in others)]


def _listed(backward: Sequence[Setting]) -> str:
    *first, last = (f"${sp.latex(constant)}$" for constant in shared_terms(backward))
    return f"{', '.join(first)} and {last}"


def rule_out(
    d: Derivation,
    field: Field,
    diagrams: Mapping[str, Diagram],
    pair: Basic,
    backward: Sequence[Setting],
) -> None:
    """Prove that no model bifurcates backward, but for the first diagram in these settings."""
    ruled_out = {diagram: has_diagram(diagram) for diagram in diagrams.values()}
    ruled_out[BBB_DIAGRAM].append(Or(*(Eq(constant, 0) for constant in shared_terms(backward))))
    summary = (
        "A backward bifurcation needs a pair of equilibria: one that lacks some classes, which"
        " cannot invade it, and one with its classes and more. We look for a pair in each diagram."
    )
    rows = []
    with routine(d, summary), take_pair(d, field, pair):
        for name, diagram in diagrams.items():
            rates = f"one of {_listed(backward)} is 0" if diagram == BBB_DIAGRAM else ""
            but = f". Let one of {_listed(backward)} be 0" if rates else ""
            with d.case(f"{name} has the flows {arrows(diagram)}{but}.", ruled_out[diagram]):
                none = d.lemma("It has no such pair.", False)
            rows.append((name, arrows(diagram), rates or "any rates", none))
    tabulate(d, "These have no such pair.", ("Diagram", "Flows", "Rates", "No pair"), rows)
    with routine(d, "No model of the family is left out."), d.case("Assume G2.", meets_g2()):
        d.cover(*map(has_diagram, family.all_diagrams()))


def take_what_is_left(d: Derivation, backward: Sequence[Setting]) -> None:
    d.start_from(constants(BBB_DIAGRAM, backward[-1], CRITICAL_RATES))
    d.assume(
        has_diagram(BBB_DIAGRAM),
        unmixed(BBB_DIAGRAM),
        [constant > 0 for constant in shared_terms(backward)],
        text="So a model with a backward bifurcation has the first diagram, with each flow of one"
        f" kind, and with positive {_listed(backward)}.",
    )


def show_backward(d: Derivation, partner: Reading, backward: Sequence[Setting]) -> Basic:
    """Prove that each of these settings can be backward. Returns the condition for that."""
    general = general_system(partner)
    kept = {constant for setting in backward for constant in family.present(BBB_DIAGRAM, setting)}
    system = general.substitute({name: 0 for name in general.parameters if name not in kept})
    system = reduced_model(replace(system, nonnegative=(), disease_free={V: 1}), [S])
    rates = [at(general.vector_field.ddt(x), {S: 1 - I - V}) for x in system.states]
    planar = [system.equations[x] for x in system.states]
    for x, rate in zip(system.states, planar, strict=True):
        d.step(f"With $S = 1 - I - V$, the rate of ${x}$ is", rate, f"{x}'")
    with routine(d, "They follow from the general system."):
        d.lemma("The other constants are 0.", Equal(rates, planar))
    d.assume(
        Eq(b[V, I], centre_manifold(system).critical),
        text="Take the state $V = 1$, and give $b_{VI}$ its critical value there.",
    )
    is_backward = quadratic_coefficient(d, system) > 0
    for setting in backward:
        flows = tuple(flow for flow, kind in zip(BBB_DIAGRAM, setting, strict=True) if kind)
        d.lemma(
            f"With mass action in {arrows(flows)} alone, it is backward at some rates.",
            Exists(And(has_setting(BBB_DIAGRAM, setting), is_backward)),
        )
    text = "The side on which the branch starts, by Newton's method"
    d.cross_check(text, is_backward, Routes(system).is_backward)
    return is_backward
