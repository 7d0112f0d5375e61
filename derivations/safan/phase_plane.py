"""Where solutions end. The paper shows this by simulation, so the proofs are ours."""

from sympy import Rational

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from derivations.safan import printed, routes
from derivations.safan.model import FIGURE_7, S0, S1, I, model, numerically, r
from derivations.safan.paper import paper
from derivations.safan.states import TRIANGLE, having, plane
from epimodels import numeric
from epimodels.theorems import planar, regions

CORNER = {S0: 1, I: 0}

# Two polygons that no solution leaves at the values of Fig. 7. They lie on either side of E-.
DYING = (S0 - Rational(8, 25), Rational(3, 250) - I, I, 1 - S0 - I)
PERSISTING = (Rational(3, 10) - S0, I - Rational(1, 100) - S0 / 30, S0, 1 - S0 - I)


@paper.claim(
    "convergence",
    "For R0 ≠ 1, every solution tends to an equilibrium",
    where="Our addition to Section 5",
    rests_on=["simplex", "eq-3"],
)
def convergence(d: Derivation) -> None:
    d.step("By (3) there are at most three equilibria.")
    planar.poincare_bendixson(d, plane, TRIANGLE, 1 / I, Rational(1))
    with d.case("It remains to rule out a cycle that touches an edge.", regions.closed(TRIANGLE)):
        d.lemma("The flow crosses $S_0 = 0$ inward.", at(plane.ddt(S0), {S0: 0}) > 0)
        with d.case("Let there be some infection.", I > 0):
            d.lemma("It crosses $S_1 = 0$ inward.", at(plane.ddt(1 - S0 - I), {S0: 1 - I}) > 0)
        with d.case("Let some not be naive.", S0 < 1):
            d.lemma(
                "On $I = 0$ it runs to the infection-free state.", at(plane.ddt(S0), {I: 0}) > 0
            )
    with d.case("So such a cycle would pass through that state.", printed.R0 < 1):
        planar.sink(d, plane, CORNER)
    with d.case("Above the threshold, it is not a sink.", printed.R0 > 1):
        planar.saddle(d, plane, CORNER)
        d.lemma("Its unstable direction has $I > 0$.", at(partial(plane.ddt(I), I), CORNER) > 0)
    d.cite(
        "Stable manifold theorem",
        "No cycle passes through a sink. The saddle attracts only the edge $I = 0$, which no other"
        " solution reaches and which leaves the triangle backward in time. So there is no cycle.",
    )
    d.cross_check(
        "The rates at the end of a long integration",
        [0, 0, 0],
        lambda p: numerically.rates(p | numerically.limit(p | {S0: 0.5, I: 0.25, S1: 0.25})),
    )


@paper.claim(
    "order",
    "For r ≥ 1, once I rises and S0 falls they do so for ever",
    where="Our addition to Section 5",
    rests_on=["simplex"],
)
def order(d: Derivation) -> None:
    d.assume(r >= 1)
    planar.competitive(d, plane, TRIANGLE)
    d.cite(
        "Kamke–Hirsch",
        "The rates themselves obey the linearised system, which keeps the same order. So the signs"
        r" $S_0' \le 0 \le I'$ last for ever, and so do the signs $I' \le 0 \le S_0'$.",
    )
    with d.case("For a numeric check, take any state.", regions.closed(TRIANGLE)):
        d.cross_check(
            "The slope of the growth of I as the recovered give way to the naive",
            partial(plane.ddt(I), S0),
            lambda p: (J := numeric.jacobian(model, p, p | {S1: 1 - p[S0] - p[I]}))[1, 0] - J[1, 2],
        )


@paper.claim(
    "separatrix",
    "With two endemic states, a curve through E− separates the basins of E+ and of (1, 0, 0)",
    where="Section 5, Fig. 7",
    rests_on=["prop-1", "fig-5", "convergence"],
)
def separatrix(d: Derivation) -> None:
    d.assume(printed.BACKWARD, printed.R0_STAR < printed.R0, printed.R0 < 1)
    d.step(
        "There are three equilibria: the sink $E^+$, the saddle $E^-$ and the infection-free one."
    )
    planar.sink(d, plane, CORNER)
    d.cite(
        "Stable manifold theorem",
        "The solutions that tend to $E^-$ form a curve through it. Every other solution tends to"
        " one of the two sinks, whose basins are open. So the curve separates these basins.",
    )
    d.cross_check("The eigenvalues of the endemic states", [0, 1], numerically.stabilities)


@paper.claim(
    "basins",
    "In Fig. 7 the infection dies out in one explicit polygon, and reaches E+ in another",
    where="Our addition to Section 5",
    rests_on=["convergence", "eq-4"],
)
def basins(d: Derivation) -> None:
    d.assume(having(FIGURE_7), text="Take the values of Fig. 7.")
    d.step("The first polygon is where these are not negative.", list(DYING))
    regions.invariant(d, plane, DYING)
    with d.case("Take a state in it with some infection.", regions.closed(DYING), I > 0):
        d.lemma(
            "It is not at rest, as $S_0$ rises or $I$ falls.",
            (plane.ddt(S0) > 0) | (plane.ddt(I) < 0),
        )
    d.step("The second polygon is where these are not negative.", list(PERSISTING))
    regions.invariant(d, plane, PERSISTING)
    naive = printed.endemic_state(printed.I_MINUS)[S0]
    d.lemma("It does not hold $E^-$, which has more naive.", at(naive, FIGURE_7) > Rational(3, 10))
    d.cite(
        "Poincaré–Bendixson",
        "Each solution tends to an equilibrium in its polygon: the infection-free one in the"
        " first, and $E^+$ in the second.",
    )
    d.cross_check("Integration from the first polygon", 0, routes.final_from(0.33, 0.01, 0.66))
    d.cross_check(
        "Integration from the second", printed.I_PLUS, routes.final_from(0.29, 0.02, 0.69)
    )
