"""The three-class models of Section 3: their diagrams, and one system that holds them all.

Classes are shares of the population, so N = 1. In the general system the flow from X to Y is
X (a_XY + b_XY Z), where Z is the partner in mass action. A model of the family is a choice of
which constants are zero.
"""

from collections.abc import Callable, Iterable
from itertools import permutations, product
from typing import Any

import sympy as sp
from sympy import Basic, Eq, Expr, Symbol

from derivations.villavicencio.model import I, S, V
from epimodels.structure.model import Model

Flow = tuple[Symbol, Symbol]
Diagram = tuple[Flow, ...]
"""The two flows between S and I, then the one between S and V, then the one between I and V."""
Setting = tuple[int, ...]
"""For each flow of a diagram, 1 if it is mass action and 0 if it is proportional to its source."""
Reading = Callable[[Flow], Symbol]
"""The class by which mass action multiplies the source of a flow."""

CLASSES = (S, I, V)
MIRROR = {S: I, I: S, V: V}
FLOWS: tuple[Flow, ...] = tuple(permutations(CLASSES, 2))

a = {(source, sink): Symbol(f"a_{source}{sink}") for source, sink in FLOWS}
b = {(source, sink): Symbol(f"b_{source}{sink}") for source, sink in FLOWS}
NONNEGATIVE = tuple(constant >= 0 for constant in (*a.values(), *b.values()))

BBB_DIAGRAM: Diagram = ((S, I), (I, S), (S, V), (V, I))
BBB_SETTING: Setting = (1, 0, 0, 1)


def target(flow: Flow) -> Symbol:
    return flow[1]


def infectives(flow: Flow) -> Symbol:
    return I


def all_diagrams() -> list[Diagram]:
    """Every choice of directions that G2 allows."""
    pairs = [((S, I), (I, S)), ((S, I), (S, I)), ((I, S), (I, S))]
    choices = product(pairs, [(S, V), (V, S)], [(V, I), (I, V)])
    return [(*pair, first, second) for pair, first, second in choices]


def mirrored(diagram: Diagram) -> Diagram:
    """The diagram with the names S and I exchanged. No other renaming keeps G2."""
    *pair, with_i, with_s = ((MIRROR[source], MIRROR[sink]) for source, sink in diagram)
    return (*sorted(pair, key=lambda flow: flow != (S, I)), with_s, with_i)


def figure_1() -> dict[int, Diagram]:
    """One diagram of each mirror pair, under the number that the proof of Theorem 1 gives it.

    The text identifies Models 1, 2 and 4. The order of the other four is ours.
    """
    every = all_diagrams()
    distinct = [each for k, each in enumerate(every) if mirrored(each) not in every[:k]]
    drained = [each for each in distinct if without_inflow(each)]
    fed = [each for each in distinct if not without_inflow(each)]
    return dict(sorted(zip((1, 2, 4, 3, 5, 6, 7), fed + drained, strict=True)))


def without_inflow(diagram: Diagram) -> list[Symbol]:
    return [name for name in CLASSES if name not in map(target, diagram)]


def general_system(partner: Reading) -> Model:
    rates: dict[Symbol, Expr] = dict.fromkeys(CLASSES, sp.S.Zero)
    for flow in FLOWS:
        source, sink = flow
        size = source * (a[flow] + b[flow] * partner(flow))
        rates[source] -= size
        rates[sink] += size
    return Model(
        rates,
        infected=(I,),
        bifurcation_parameter=b[V, I],
        nonnegative=(*a.values(), *b.values()),
        conserved=(Eq(S + I + V, 1),),
    )


def present(diagram: Diagram, setting: Setting) -> list[Symbol]:
    """For each flow of one model, the constant that carries it."""
    return [(b if kind else a)[flow] for flow, kind in zip(diagram, setting, strict=True)]


def constants(
    diagram: Diagram, setting: Setting, rates: Iterable[Any] = (1, 1, 1, 1)
) -> dict[Symbol, Any]:
    """The constants of the general system for one model, from the rates of its four flows."""
    values: dict[Symbol, Any] = dict.fromkeys([*a.values(), *b.values()], sp.S.Zero)
    for constant, rate in zip(present(diagram, setting), rates, strict=True):
        values[constant] += rate
    return values


def has_diagram(diagram: Diagram) -> list[Basic]:
    """Exactly the diagram's flows are there. This covers its 16 models, and mixtures of them."""
    flowing = [a[flow] + b[flow] > 0 for flow in FLOWS if flow in diagram]
    return flowing + [Eq(kind[flow], 0) for flow in FLOWS if flow not in diagram for kind in (a, b)]


def meets_g2() -> list[Basic]:
    """Something flows between S and I, and each of them is joined to V in one direction."""
    on, off = ({flow: test(a[flow] + b[flow], 0) for flow in FLOWS} for test in (sp.Gt, Eq))
    single = (sp.Or(on[x, V] & off[V, x], off[x, V] & on[V, x]) for x in (S, I))
    return [on[S, I] | on[I, S], *single]


def unmixed(diagram: Diagram) -> list[Basic]:
    """Each flow is of one kind only. The diagram must not repeat a flow."""
    return [sp.Or(Eq(a[flow], 0), Eq(b[flow], 0)) for flow in diagram]


def has_setting(diagram: Diagram, setting: Setting) -> Basic:
    """The flows are of these kinds. The diagram must not repeat a flow."""
    kinds = zip(diagram, setting, strict=True)
    return sp.And(*(Eq((a if mass_action else b)[flow], 0) for flow, mass_action in kinds))


def arrows(diagram: Diagram) -> str:
    """The flows as inline LaTeX."""
    return ", ".join(rf"${source} \to {sink}$" for source, sink in diagram)
