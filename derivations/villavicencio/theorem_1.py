"""Theorem 1: which of the 112 three-class models can bifurcate backward, in two readings."""

from sympy import And, Eq, Or, symbols

from checks.formulas.calculus import at
from checks.page.derivation import Derivation
from checks.page.statements import Equal, Holds
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.villavicencio import family
from derivations.villavicencio.enumeration import (
    CRITICAL_RATES,
    E,
    any_pair,
    resists,
    rule_out,
    take_what_is_left,
    write_general_system,
)
from derivations.villavicencio.family import (
    BBB_DIAGRAM,
    BBB_SETTING,
    NONNEGATIVE,
    SETTINGS,
    Setting,
    a,
    arrows,
    b,
    constants,
    has_setting,
    infectives,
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
    every, distinct = family.all_diagrams(), family.figure_1()
    d.step(
        f"There are {len(every)} ways to direct the four flows of G2. They are listed and counted"
        " by a program, so the certificate holds only the arithmetic."
    )
    d.step("Exchanging the names $S$ and $I$ leaves these, with our numbers for 3, 5, 6 and 7.")
    for number, diagram in distinct.items():
        d.step(f"Model {number} has the flows {arrows(diagram)}.")
    n, s = symbols("n s")
    counts = {n: len(every), s: sum(family.mirrored(diagram) == diagram for diagram in every)}
    d.lemma(
        "Of the $n$ diagrams, $s$ are their own mirror images. So Burnside's count agrees.",
        Equal(at((n + s) / 2, counts), len(distinct)),
    )
    d.claim("This is the printed number of diagrams.", Equal(len(distinct), 7))
    d.claim("Each flow is of one of two kinds.", Equal(len(SETTINGS), 16))
    models = {(diagram, setting) for diagram in distinct.values() for setting in SETTINGS}
    d.claim("The total counts models that coincide within a diagram.", Equal(len(models), 112))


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
    rule_out(d, field, diagrams, any_pair(field), backward)
    with take_what_is_left(d, target, backward):
        d.claim(
            "The theorem says that it is the BBB model.",
            Holds(has_setting(BBB_DIAGRAM, BBB_SETTING)),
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
    with d.case(
        "The flow between $S$ and $V$ goes one way. Let a disease-free equilibrium hold both.",
        Eq(a[S, V] * a[V, S], 0),
        [E[S] > 0, Eq(E[I], 0), E[V] > 0, *field.at_rest(E)],
    ):
        d.lemma(
            "Then every state without infection is at rest, so none is asymptotically stable. We"
            " need only look at $S = 1$ and $V = 1$.",
            And(*field.at_rest({I: 0})),
        )
    d.step("Exchanging $S$ and $I$ now changes a model, so we take all twelve diagrams.")
    diagrams = {f"Diagram {k}": each for k, each in enumerate(family.all_diagrams(), 1)}
    pair = And(I > 0, Or(resists(field, (S, I)), resists(field, (I, V))))
    rule_out(d, field, diagrams, pair, [BBB_SETTING])
    with take_what_is_left(d, infectives, [BBB_SETTING]):
        d.claim("It is the BBB model.", Holds(has_setting(BBB_DIAGRAM, BBB_SETTING)))
