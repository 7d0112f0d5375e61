"""Where solutions end. The paper shows this by simulation, so the proofs are ours."""

from checks.formulas.calculus import at, partial
from checks.page.derivation import Derivation
from checks.page.statements import Equal
from derivations.safan import printed
from derivations.safan.limits import CORNER, competitive, dies_out, persists, two_basins
from derivations.safan.model import S0, S1, I, model, mu, numerically, r
from derivations.safan.paper import paper
from derivations.safan.states import TRIANGLE, flow, plane
from epimodels import numeric
from epimodels.theorems import planar, regions
from epimodels.theorems.linearisation import Stable


@paper.claim(
    "convergence",
    "Every solution tends to an equilibrium",
    where="Our addition to Section 5",
    rests_on=["simplex"],
    ours=True,
)
def convergence(d: Derivation) -> None:
    below, above = [~printed.BACKWARD, printed.R0 <= 1], [~printed.BACKWARD, printed.R0 > 1]
    d.cover(printed.BACKWARD, below, above)
    with d.case("Take the backward case.", printed.BACKWARD):
        d.claim("No other limit is possible.", competitive())
    with d.case("Take the other $r$, up to the threshold.", below):
        dies_out(d)
    with d.case("Take them above the threshold.", above):
        persists(d)
        d.claim(
            "Without infection $I$ stays 0, and the other classes tend to 1 and 0.",
            Equal([at(flow.ddt(x), {I: 0}) for x in model.states], [mu * (1 - S0), 0, -mu * S1]),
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
    ours=True,
)
def order(d: Derivation) -> None:
    d.assume(r >= 1)
    d.claim(
        r"Its rates keep opposite signs: $S_0' \le 0 \le I'$ lasts for ever, and so does"
        r" $I' \le 0 \le S_0'$.",
        competitive(),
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
    rests_on=["simplex", "prop-1", "eq-4"],
)
def separatrix(d: Derivation) -> None:
    d.assume(printed.BISTABLE)
    d.cross_check("The eigenvalues of the endemic states", [0, 1], numerically.stabilities)
    d.claim("By Proposition 1, that is $(1, 0, 0)$, $E^-$ or $E^+$.", competitive())
    d.claim("The first is a sink.", Stable(plane, CORNER))
    with d.case("Take an endemic state.", plane.at_rest(), I > 0):
        with d.case("By (4), $E^+$ lies above $P/2$.", I > printed.P / 2):
            d.claim("It is a sink too.", Stable(plane))
        with d.case("And $E^-$ lies below.", I < printed.P / 2):
            d.claim(
                "Its determinant is negative, so it is a saddle.", planar.determinant(plane) < 0
            )
    d.argue(
        "The solutions that tend to the saddle form a curve through it. All others lie in the"
        " basins of the two sinks, which are open. So each path between these crosses the curve.",
        "Stable manifold theorem",
    )


@paper.claim(
    "basins",
    "In Fig. 7 the infection dies out in one explicit polygon, and reaches E+ in another",
    where="Our addition to Section 5",
    rests_on=["simplex", "eq-4"],
    ours=True,
)
def basins(d: Derivation) -> None:
    two_basins(d)
