"""The end of Section 7: whether a pair of eigenvalues would cross the imaginary axis."""

from typing import Any

import sympy as sp
from sympy import Add, And, Eq, Expr, Matrix, Ne, Symbol

from checks.formulas.calculus import at, carry_out, partial
from checks.formulas.logic import pinned
from checks.page.derivation import Derivation
from checks.page.layout import quote, routine
from checks.page.statements import Equal
from checks.page.verdicts import Erratum, Kind, Verdict
from derivations.naji_muhseen import routes
from derivations.naji_muhseen.hopf import (
    ETA,
    GAMMA,
    NO_HOPF,
    PHI,
    PRIMES,
    THETA,
    dOmega1,
    dOmega2,
    dOmega3,
    rho1,
    rho2,
)
from derivations.naji_muhseen.linearisation import (
    DELTA,
    ENTRIES,
    IN_ENTRIES,
    OMEGAS,
    Omega1,
    Omega2,
    Omega3,
    b12,
    b13,
    b22,
    b23,
    b32,
    b33,
    claim_sink,
    hurwitz_signs,
    name_entries,
)
from derivations.naji_muhseen.model import psi
from derivations.naji_muhseen.paper import paper
from derivations.naji_muhseen.states import ENDEMIC, ENDEMIC_POINT, flow, take_endemic_state
from epimodels.numeric.routes import slope
from epimodels.symbolic.stability import characteristic_coefficients
from epimodels.theorems.roots import ImplicitFunction
from epimodels.theorems.sotomayor import jacobian_derivative, parameter_derivative

BRACKET = b22 + b12 + b33
PRINTED = {
    Omega1: sp.Integer(-1),
    Omega2: -BRACKET,
    Omega3: -Omega2 - Omega1 * BRACKET,
}
"""The derivatives in ψ that follow (27)."""


def chain_rule(omega: Symbol, slopes: Matrix) -> Expr:
    """The rate of a coefficient of (17), when the entries of the matrix change at these rates."""
    pairs = zip(ENTRIES, slopes, strict=True)
    return Add(*(rate * partial(IN_ENTRIES[omega], entry) for entry, rate in pairs))


def derivative_in_psi(d: Derivation, omega: Symbol) -> Expr:
    """The derivative of a coefficient of (17), with the endemic state held fixed."""
    take_endemic_state(d)
    slopes = jacobian_derivative(flow, ENDEMIC, psi)
    with routine(d, r"With $E^*$ held fixed, only $b_{11}' = -1$ and $b_{21}' = 1$ are not zero."):
        d.lemma("Differentiate each entry of the Jacobian.", Equal(slopes, carry_out(slopes)))
    name_entries(d)
    k = OMEGAS.index(omega)
    d.let("So the chain rule gives", PRIMES[k], chain_rule(omega, carry_out(slopes)))
    d.cross_check(
        "A difference in ψ of the numeric coefficient",
        PRIMES[k],
        slope(lambda point: routes.omegas(point)[k], psi),
    )
    return PRIMES[k]


@paper.claim(
    "omega-1-prime",
    "The derivative of Ω1 in ψ is −1",
    where="Section 7, after (27)",
    expect=Verdict.REFUTED,
    rests_on=["omega-primes-along-branch"],
    erratum=Erratum(
        Kind.MISPRINT,
        r"With $E^*$ held fixed, as in the printed $\Omega_2'$, the derivative is $+1$. The value"
        r" $-1$ is that of $b_{11}'$. It is not the derivative along the branch of equilibria"
        " either.",
        NO_HOPF,
    ),
)
def first_derivative(d: Derivation) -> None:
    derived = derivative_in_psi(d, Omega1)
    d.claim(
        "The paper gives this value.",
        Equal(derived, quote(d, PRINTED[Omega1])),
        example=ENDEMIC_POINT,
    )
    d.correct("It has the other sign.", Equal(derived, 1))


@paper.claim(
    "omega-2-prime",
    "With E* held fixed, the derivative of Ω2 in ψ is −(b22 + b12 + b33)",
    where="Section 7, after (27)",
)
def second_derivative(d: Derivation) -> None:
    d.claim(
        "This is the printed value.", Equal(derivative_in_psi(d, Omega2), quote(d, PRINTED[Omega2]))
    )


@paper.claim(
    "omega-3-prime",
    "The derivative of Ω3 in ψ is −Ω2 − Ω1(b22 + b12 + b33)",
    where="Section 7, after (27)",
    expect=Verdict.REFUTED,
    rests_on=["omega-primes-along-branch"],
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"The formula is $\Omega_1'\Omega_2 + \Omega_1\Omega_2'$ with the printed derivatives,"
        r" so it takes $\Omega_3 = \Omega_1\Omega_2$ to hold near $\psi^*$, and not only there."
        r" That presupposes $\Delta' = 0$, which is what (27) is to test. With $E^*$ held fixed,"
        r" $\Omega_3' = b_{33}(b_{22} + b_{12}) - b_{32}(b_{13} + b_{23})$.",
        "The argument of Section 7 rests on it. " + NO_HOPF,
        echoes="transversality",
    ),
)
def third_derivative(d: Derivation) -> None:
    derived = derivative_in_psi(d, Omega3)
    d.let("The first coefficient of (17) is", Omega1, IN_ENTRIES[Omega1])
    d.let("The second is", Omega2, IN_ENTRIES[Omega2])
    d.claim(
        "The paper gives this value.",
        Equal(derived, quote(d, PRINTED[Omega3])),
        example=ENDEMIC_POINT,
    )
    d.correct("It is this instead.", Equal(derived, b33 * (b22 + b12) - b32 * (b13 + b23)))


@paper.claim(
    "omega-primes-along-branch",
    "Along the branch of equilibria, Ω1′, Ω2′ and Ω3′ can all differ from the printed values",
    where="Not in the paper",
    standing=(),
    ours=True,
)
def along_branch(d: Derivation) -> None:
    d.start_from(ENDEMIC_POINT)
    d.assume(pinned(ENDEMIC_POINT), text="One example is enough.")
    jacobian, push = flow.jacobian(ENDEMIC), parameter_derivative(flow, ENDEMIC, psi)
    coefficients = characteristic_coefficients(jacobian)[1:]

    def value(quantity: Any) -> Any:
        return carry_out(quantity).xreplace(ENDEMIC_POINT)

    velocity = d.step(
        r"Solve $Ju + f_\psi = 0$ at $E^*$.", -value(jacobian).solve(value(push)), Symbol("u")
    )
    slopes = dict(zip(ENDEMIC.values(), velocity, strict=True))
    equations = [equation.lhs for equation in flow.at_rest(ENDEMIC)]
    with routine(d, r"By the implicit function theorem, $E^*$ moves with $\psi$ at this velocity."):
        d.claim("It solves the differentiated equations.", ImplicitFunction(equations, psi, slopes))
    t, speeds = Symbol("t"), {psi: 1, **slopes}
    tangent = {name: name + t * speed for name, speed in speeds.items()}
    derived = [at(partial(at(omega, tangent), t), {t: 0}) for omega in coefficients]
    d.assume(
        pinned(dict(zip(PRIMES, derived, strict=True))),
        text="The derivatives that (25) needs are those along this tangent.",
    )
    d.lemma("They have these values.", Equal(PRIMES, [value(each) for each in derived]))
    d.cross_check(
        "Differences in ψ along the isolated branch",
        PRIMES,
        slope(routes.omegas_on_branch, psi),
    )
    name_entries(d)
    printed = [formula.xreplace(IN_ENTRIES) for formula in PRINTED.values()]
    d.claim("Each differs from the printed one.", And(*map(Ne, PRIMES, printed)))


@paper.claim(
    "transversality",
    "At ψ* the quantity ηΘ + ΓΦ is zero, so that the eigenvalues do not cross the axis",
    where="End of Section 7",
    expect=Verdict.VACUOUS,
    erratum=Erratum(
        Kind.SUBSTANCE,
        r"Section 7 examines a Hopf point $\psi^*$ that does not exist: at every endemic state"
        r" $\Delta \ge 2\mu^3$. At an imaginary pair of any cubic, $\eta\Theta + \Gamma\Phi ="
        r" 2\Omega_2\Delta'$, so the printed zero only repeats what the printed $\Omega_3'$"
        " presupposes.",
        NO_HOPF,
    ),
)
def transversality(d: Derivation) -> None:
    test = ETA * THETA + GAMMA * PHI
    pair = [Eq(rho1, 0), Eq(rho2**2, Omega2)]
    with d.case("Take an imaginary pair of roots of any cubic.", pair):
        d.lemma(
            r"The test quantity is a multiple of $\Delta'$.",
            Equal(test, 2 * Omega2 * (dOmega1 * Omega2 + Omega1 * dOmega2 - dOmega3)),
            using=pair,
        )
    _, determinant, _ = hurwitz_signs(d)
    d.cross_check("Δ, from the numeric Jacobian", DELTA, routes.delta)
    critical = d.assume(
        Eq(DELTA, 0), pair, text=r"The paper supposes such a pair at $\psi^*$, where $\Delta = 0$."
    )
    d.claim(
        "It finds that the test quantity vanishes.",
        Equal(test, 0),
        using=[determinant, critical[0]],
    )


@paper.claim("sec-7", "System (5) has no Hopf bifurcation at E*", where="Sections 7 and 9")
def no_bifurcation(d: Derivation) -> None:
    *_, sink = hurwitz_signs(d)
    d.cross_check("Δ, from the numeric Jacobian", DELTA, routes.delta)
    claim_sink(d, sink, "None is imaginary, as a Hopf bifurcation in any parameter would need.")
