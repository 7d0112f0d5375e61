"""Theorem 1: which of the 112 three-class models can bifurcate backward, in two readings."""

from sympy import Add, And, Eq, Implies, Or, symbols

from checks.formulas.calculus import at
from checks.formulas.logic import equal, every, pinned, some
from checks.page.derivation import Derivation
from checks.page.layout import routine, tabulate
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import family
from derivations.villavicencio.enumeration import (
    CRITICAL_RATES,
    E,
    any_pair,
    is_sink,
    resists,
    rule_out,
    show_backward,
    take_what_is_left,
    write_general_system,
)
from derivations.villavicencio.family import (
    BBB_DIAGRAM,
    BBB_SETTING,
    MIRROR,
    NONNEGATIVE,
    Diagram,
    Setting,
    a,
    arrows,
    b,
    constants,
    has_setting,
    infectives,
    meets_g2,
    target,
)
from derivations.villavicencio.model import I, S, V
from derivations.villavicencio.paper import paper

SECOND_SETTING: Setting = (1, 0, 1, 1)
"""The BBB model with φSV in place of φS."""


@paper.claim(
    "family-count",
    "(G1) and (G2) leave 7 diagrams with 16 models each, 112 in all",
    where="Section 3, Figure 1",
    standing=(),
)
def family_count(d: Derivation) -> None:
    p, u, w, k = symbols("p u w k")
    diagrams = [dict(zip((p, u, w), code(each), strict=True)) for each in family.all_diagrams()]
    mirror = {p: 2 - p, u: w, w: u}
    with d.case(
        r"Of the two flows between $S$ and $I$, let $p$ go to $I$. Put $u = 1$ for $S \to V$ and"
        r" $w = 1$ for $I \to V$, and 0 for the reverse. G2 allows these values.",
        Or(*(Eq(p, n) for n in range(3))),
        [Or(Eq(name, 0), Eq(name, 1)) for name in (u, w)],
    ):
        listed = family.figure_1()
        rows = [(f"Model {n}", arrows(each), str(code(each))) for n, each in listed.items()]
        header = ("Diagram", "Flows", "$(p, u, w)$")
        tabulate(d, "We rebuild Figure 1, with our numbers for 3, 5, 6 and 7.", header, rows)
        shown = some(every(map(equal, (p, u, w), code(each))) for each in listed.values())
        with routine(
            d,
            "Exchanging the names $S$ and $I$ turns $(p, u, w)$ into $(2 - p, w, u)$. Each diagram,"
            " or this mirror image, is in the table.",
        ):
            d.claim("It is one of the seven.", Or(shown, at(shown, mirror)))
        with routine(
            d,
            "Of the twelve diagrams, those with $p = 1$ and $u = w$ are their own mirror images."
            " These two and five pairs make 7.",
        ):
            d.cover(*map(pinned, diagrams))
            own, alone = every(pinned(mirror)), p * (2 - p) * (1 - (u - w) ** 2)
            d.lemma(
                "This polynomial is 1 for a diagram that is its own mirror image, and else 0.",
                Or(And(own, Eq(alone, 1)), And(~own, Eq(alone, 0))),
            )
            count = Add(*(at((1 + alone) / 2, each) for each in diagrams))
            d.claim("Count 1 for each of those, and one half for each other.", Equal(count, 7))
    with routine(
        d,
        "By G1 each of the four flows is of one of two kinds. That makes 16 models to a diagram and"
        " 112 in all, of which some coincide within a diagram.",
    ):
        kinds = at(k**4, {k: 2})
        d.claim("These are the printed numbers.", Equal([kinds, count * kinds], [16, 112]))


def code(diagram: Diagram) -> tuple[int, ...]:
    return tuple(diagram.count(flow) for flow in ((S, I), (S, V), (I, V)))


@paper.claim(
    "thm-1",
    "Of the 112 models, only the BBB model has a backward bifurcation",
    where="Theorem 1",
    standing=NONNEGATIVE,
    expect=Verdict.CONDITIONAL,
    rests_on=["family-count"],
    erratum=Erratum(
        Kind.WORDING,
        r"The text does not say what mass action is for a flow that is not an infection, and our"
        r" copy has lost the diagrams. If it is source times target, as the symmetry between $S$"
        r" and $I$ in the count of seven suggests, then exactly one other model bifurcates"
        r" backward: the BBB model with $\phi SV/N$ in place of $\phi S$. It does so at"
        r" $(\beta, \sigma, c, \phi) = (10, 1/5, 2, 1)$. With $c = 5/2$ and $N = 1$ we have"
        r" $R = 4/5$, and $(I, V) = (0, 1)$, $(1/28, 25/28)$ and $(3/4, 0)$ are equilibria.",
        "The theorem is true if only infections are mass action, or if mass action always means"
        " contact with $I$. In both readings, only the diagram of the BBB model can be backward.",
    ),
)
def source_times_target(d: Derivation) -> None:
    field = write_general_system(d, target, "its target")
    diagrams = {f"Model {number}": diagram for number, diagram in family.figure_1().items()}
    backward = [BBB_SETTING, SECOND_SETTING]
    renamed = MIRROR | {kind[x, y]: kind[MIRROR[x], MIRROR[y]] for kind in (a, b) for x, y in a}
    with routine(d, "A mirror image is the same model renamed, so Figure 1 stands for all."):
        d.lemma(
            "Exchanging $S$ and $I$ in the classes and the constants exchanges their equations.",
            Equal(
                [at(field.ddt(x), renamed) for x in MIRROR], [field.ddt(y) for y in MIRROR.values()]
            ),
        )
    rule_out(d, field, diagrams, any_pair(field), backward)
    take_what_is_left(d, backward)
    d.lemma("That leaves two models.", Or(*(has_setting(BBB_DIAGRAM, s) for s in backward)))
    d.assume(show_backward(d, target, backward), text="Now take any such model that is backward.")
    d.claim(
        "The theorem says that it is the BBB model.",
        has_setting(BBB_DIAGRAM, BBB_SETTING),
        example=constants(BBB_DIAGRAM, SECOND_SETTING, CRITICAL_RATES),
    )
    d.needs(r"The flow from $S$ to $V$, not being an infection, is linear.", Eq(b[S, V], 0))


@paper.claim(
    "thm-1-incidence",
    "If mass action means contact with I, only the BBB model has a backward bifurcation",
    where="Theorem 1",
    standing=NONNEGATIVE,
)
def source_times_infectives(d: Derivation) -> None:
    field = write_general_system(d, infectives, "$I$")
    uninvaded = Or(resists(field, (S, I)), resists(field, (I, V)))
    summary = (
        "As the flow between $S$ and $V$ goes one way, a linearly stable disease-free state has"
        " $S = 1$ or $V = 1$, and the two empty classes cannot invade it."
    )
    with routine(d, summary), d.case("Take such a state.", meets_g2()[1], Eq(sum(E.values()), 1)):
        d.assume(E[S] >= 0, Eq(E[I], 0), E[V] >= 0, field.at_rest(E))
        d.lemma("It is linearly stable only so.", Implies(is_sink(field), uninvaded))
    d.step("Exchanging $S$ and $I$ now changes a model, so we take all twelve diagrams.")
    diagrams = {f"Diagram {k}": each for k, each in enumerate(family.all_diagrams(), 1)}
    rule_out(d, field, diagrams, And(I > 0, uninvaded), [BBB_SETTING])
    take_what_is_left(d, [BBB_SETTING])
    d.claim("It is the BBB model.", has_setting(BBB_DIAGRAM, BBB_SETTING))
    show_backward(d, infectives, [BBB_SETTING])
